"""``ssdfo-bench optima``: look for values below the best known ones, and lower the catalogue."""

import argparse
import sys
import textwrap
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks import optima
from benchmarks.problems import catalogue, select
from benchmarks.runner.session import run_study
from benchmarks.store import Record, read_contents
from benchmarks.study import ConfigError, Selection, choose, load_study
from benchmarks.waiting import say
from ssdfo_bench.cli.arguments import count, names
from ssdfo_bench.cli.columns import aligned
from ssdfo_bench.cli.messages import list_crashes, list_faults

LOCAL_SOLVERS = ("SSDFO+", "L-BFGS-B")
GLOBAL_SOLVER = "IPOP-CMA-ES"
GLOBAL_MAX_N = 100  # its covariance matrix is dense
_GLOBAL_ENTRY = {"solver": "CMA-ES", "label": GLOBAL_SOLVER, "options": {"restarts": 9}}
# The bands cover the paper's collection.
_PLACES = (*catalogue.BANDS, *(name for name in catalogue.COLLECTIONS if name != "paper"))
_NEED_A_BAND = ("solvers", "problems", "seeds", "secmax", "jobs", "out", "scheduler")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "band",
        nargs="?",
        choices=_PLACES,
        help="the band or collection to search; without it, nothing is run",
    )
    add(
        "--from",
        dest="stores",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="DIR",
        help="take in the values in these stores",
    )
    add("--dry-run", action="store_true", help="run and write nothing; say what would change")
    add_list = partial(add, type=names, action="extend")
    add_list("--trust", metavar="NAME:n", help="take these instances' doubtful values too")
    default = f"{', '.join(LOCAL_SOLVERS)}, and {GLOBAL_SOLVER} for n <= {GLOBAL_MAX_N}"
    add_list("--solvers", metavar="A,B", help=f"as for run (default: {default})")
    add_list(
        "--problems",
        metavar="NAME,NAME:n",
        help="search these (default: all that could be lowered)",
    )
    add("--seeds", type=count, metavar="N", help="runs of a solver on an instance (default: 1)")
    add("--secmax", type=float, metavar="S", help="CPU seconds for each run (default: the band's)")
    add("--jobs", type=count, metavar="N", help="runs at a time (default: one a core)")
    add("--out", type=Path, metavar="DIR", help="the store (default: results/local/optima-BAND)")
    add("--scheduler", metavar="ADDRESS", help="make the runs on this Dask cluster")


def run(arguments: argparse.Namespace) -> int:
    # All that can be refused is refused before the search, which may take hours.
    _check_combination(arguments)
    trusted = {instance.name for instance in select(arguments.trust or [])}
    records = [record for store in arguments.stores for record in _records(store)]
    if not arguments.dry_run:
        optima.check_writable(catalogue.CATALOGUE)
    faults = 0
    if arguments.band:
        selections = _selections(arguments)
        out = arguments.out or Path("results", "local", selections[0].study.name)
        if not arguments.dry_run:
            faults = sum(_search(selection, out, arguments) for selection in selections)
        records += _records(out) if out.exists() else []
    found = optima.survey(records, catalogue.CATALOGUE, trusted)
    if found.lower and not arguments.dry_run:
        optima.lower_catalogue(catalogue.CATALOGUE, found.lower.values())
    _describe(found, arguments.dry_run)
    return 1 if faults else 0


def _check_combination(arguments: argparse.Namespace) -> None:
    if arguments.band:
        return
    bands = ", ".join(_PLACES)
    if not arguments.stores:
        raise ConfigError(
            f"name a band or collection to search ({bands}), or stores to take in with --from"
        )
    for option in _NEED_A_BAND:
        if getattr(arguments, option) is not None:
            raise ConfigError(f"--{option} is for a search: name a band ({bands}) first")


def _records(store: Path) -> list[Record]:
    """Return stale runs too: an old solver's value is still a value of the function."""
    contents = read_contents(store)
    for note in contents.notes:
        say(f"{store}: {note}")
    return contents.records


def _selections(arguments: argparse.Namespace) -> list[Selection]:
    in_band = arguments.band in catalogue.BANDS
    # A collection is searched at every size, within the small band's limits on a run.
    whole_collection = {"collection": arguments.band, "min_n": 1, "max_n": sys.maxsize}
    study = load_study(
        arguments.band if in_band else "small",
        name=f"optima-{arguments.band}",
        optimum="none",
        solvers=[_GLOBAL_ENTRY],
        seeds=arguments.seeds or 1,
        **({} if in_band else whole_collection),
    )
    if not in_band:
        study = replace(study, band=None, min_n=None, max_n=None)
    solvers = arguments.solvers or [*LOCAL_SOLVERS, GLOBAL_SOLVER]
    whole = choose(study, solvers, arguments.problems, arguments.secmax)
    if not arguments.problems:
        settled = optima.settled()
        whole = replace(whole, instances=tuple(i for i in whole.instances if i.name not in settled))
    if arguments.solvers:
        return [whole]
    local = tuple(entrant for entrant in whole.entrants if entrant.label != GLOBAL_SOLVER)
    small = tuple(instance for instance in whole.instances if instance.n <= GLOBAL_MAX_N)
    large = tuple(instance for instance in whole.instances if instance.n > GLOBAL_MAX_N)
    parts = replace(whole, instances=small), replace(whole, instances=large, entrants=local)
    return [part for part in parts if part.instances]


def _search(selection: Selection, out: Path, arguments: argparse.Namespace) -> int:
    """Make the runs that the store lacks, and count the faults."""
    try:
        summary = run_study(
            selection, out, jobs=arguments.jobs, scheduler=arguments.scheduler, say=say
        )
    except KeyboardInterrupt:
        say("Interrupted. The catalogue is unchanged, and the same command goes on from here.")
        raise
    list_crashes(summary)
    list_faults(summary)
    return len(summary.faults)


def _describe(found: optima.Survey, dry_run: bool) -> None:
    print(f"Runs read: {found.used}.")
    if found.foreign:
        print(
            f"Runs left out: {found.foreign} (a variation, a problem of your own, pycutest, "
            "or another version of S2MPJ)."
        )
    if found.lower:
        verb = "Would lower" if dry_run else "Lowered"
        print(f"{verb} {len(found.lower)} of the values in {catalogue.CATALOGUE}:")
        _tabulate(found.lower.values())
        print("A study's runs on these instances go stale, and `ssdfo-bench run` makes them anew.")
    else:
        print("Nothing to lower: the catalogue is unchanged.")
    if found.doubtful:
        print(
            f"Held back, as over {optima.DOUBTFUL} times as far below f0 as f_ref is. This may be "
            "rounding error at a huge x; if a value is real, take it with --trust NAME:n."
        )
        _tabulate(found.doubtful.values())


def _tabulate(findings: Collection[optima.Finding]) -> None:
    rows = [
        (each.name, f"{each.old:.10g}", f"{each.new:.10g}", f"{each.old_q:.1e}", each.solver)
        for each in sorted(findings, key=lambda each: each.name)
    ]
    heading = ("instance", "old f_opt", "new value", "q of old", "found by")
    print(textwrap.indent(aligned([heading, *rows], "<>>><"), "  "))
