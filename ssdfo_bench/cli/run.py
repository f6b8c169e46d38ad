"""``ssdfo-bench run``: run a study, or go on with one, and write its report."""

import argparse
import re
import shlex
from pathlib import Path

from benchmarks.problems.backends import BACKENDS
from benchmarks.runner.plan import Shard
from benchmarks.runner.session import run_study
from benchmarks.study import built_in_studies, load_studies
from benchmarks.waiting import doing, say
from ssdfo_bench.cli.arguments import count, names
from ssdfo_bench.cli.messages import list_crashes, list_faults
from ssdfo_bench.parts import Part, parts_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY", help=f"{', '.join(built_in_studies())}, or a TOML file")
    add(
        "--solvers",
        type=names,
        action="extend",
        metavar="A,B",
        help="built-in names, the study's labels or groups, file.py:function or module:function",
    )
    add(
        "--problems",
        type=names,
        action="extend",
        metavar="NAME,NAME:n",
        help="families, instances, or file.py:function for your own",
    )
    add("--secmax", type=float, metavar="S", help="CPU seconds for each run, for every solver")
    add("--backend", choices=BACKENDS, help="what evaluates the CUTEst problems")
    add("--jobs", type=count, metavar="N", help="runs at a time (default: one a core)")
    add("--out", type=Path, metavar="DIR", help="the store (default: results/local/STUDY)")
    add(
        "--baseline",
        metavar="DIR|published",
        help="take the other solvers' runs from this store, or from the published runs",
    )
    add("--scheduler", metavar="ADDRESS", help="make the runs on this Dask cluster")
    add("--shard", type=_shard, default=Shard(), metavar="I/N", help="run part I of N, from 1")
    add("--no-report", action="store_true", help="only fill the store")


def run(arguments: argparse.Namespace) -> int:
    overrides = {"backend": arguments.backend} if arguments.backend else {}
    studies = load_studies(arguments.study, **overrides)
    chosen = arguments.solvers, arguments.problems, arguments.secmax, arguments.baseline
    return max([_run_one(part, arguments) for part in parts_of(studies, *chosen)])


def _run_one(part: Part, arguments: argparse.Namespace) -> int:
    usual = _default_folder(part.selection.study.name, arguments.shard)
    out = arguments.out / part.folder if arguments.out else usual
    try:
        summary = run_study(
            part.selection,
            out,
            jobs=arguments.jobs,
            baseline=part.baseline,
            scheduler=arguments.scheduler,
            shard=arguments.shard,
            say=say,
        )
    except KeyboardInterrupt:
        say("Interrupted. The finished runs are stored, and the same command goes on from there.")
        say(f"For a report on them: ssdfo-bench report {shlex.quote(str(out))}")
        raise
    list_crashes(summary)
    try:
        if summary.stored and not arguments.no_report:
            with doing("writing the report"):
                from ssdfo_bench.cli.report import report_store  # slow to import

                text = report_store(out)
            print(text, flush=True)
    finally:
        list_faults(summary)
    return 1 if summary.faults else 0


def _default_folder(name: str, shard: Shard) -> Path:
    part = f"-shard-{shard.index}-of-{shard.count}" if shard.count > 1 else ""
    return Path("results", "local", name + part)


def _shard(text: str) -> Shard:
    match = re.fullmatch(r"(\d+)/(\d+)", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise argparse.ArgumentTypeError(f"must be I/N with I from 1 to N, not {text!r}")
    return Shard(int(match[1]), int(match[2]))
