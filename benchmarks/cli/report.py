"""Write the tables, figures and page of a store, or of a table of runs from elsewhere."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from benchmarks.cli.arguments import names
from benchmarks.store import read_store
from benchmarks.store.records import Folder
from profiles import PARTS, ReportError, StudyInfo, read_runs, write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    several: dict[str, Any] = {"type": names, "action": "extend"}
    add("source", type=Path, metavar="DIR|FILE.csv", help="a store, or a table of runs")
    add(
        "--solvers", metavar="A,B", **several, help="compare these solvers or groups (paper, today)"
    )
    add("--tolerance", type=float, metavar="Q", help="score at a looser q than the study's")
    add("--out", type=Path, metavar="DIR", help="the folder (default: DIR/report or FILE-report)")
    add("--only", metavar="PART", **several, help=f"write only these of: {', '.join(PARTS)}")
    add("--plot", metavar="A,B", **several, help="draw these (default: the five most robust)")
    add("--pair", metavar="A,B", **several, help="of the log-ratio plot (default: the first two)")
    add("--against", metavar="A", help="take paired differences to A (default: the leader)")
    add("--instance", metavar="NAME:n", **several, help="add convergence plots of these")
    add("--encoding", help="of FILE.csv (default: detected)")


def run(arguments: argparse.Namespace) -> int:
    source: Path = arguments.source
    options = {
        "solvers": arguments.solvers,
        "tolerance": arguments.tolerance,
        "parts": arguments.only or PARTS,
        "plot": arguments.plot,
        "pair": arguments.pair,
        "against": arguments.against,
        "instances": arguments.instance or (),
    }
    if source.is_dir():
        print(report_store(source, arguments.out, **options))
    else:
        print(_report_file(source, arguments.out, arguments.encoding, **options))
    return 0


def report_store(
    dir: Folder,
    out: Folder | None = None,
    solvers: Sequence[str] | None = None,
    tolerance: float | None = None,
    **options: Any,
) -> str:
    """Write a store's report to ``out``, by default ``dir/report``; return the terminal text."""
    runs, study = read_store(Path(dir))
    folder = Path(dir) / "report" if out is None else Path(out)
    text = write_report(runs, folder, StudyInfo(**study), solvers, tolerance, **options)
    return f"{text}\nThe report is in {folder}"


def _report_file(file: Path, out: Path | None, encoding: str | None, **options: Any) -> str:
    runs = read_runs(file, encoding)
    folder = file.with_name(f"{file.stem}-report") if out is None else out
    if folder.is_dir() and folder.samefile(file.resolve().parent):
        raise ReportError(f"a report in {folder} could overwrite {file.name}; give another --out")
    study = StudyInfo(name=file.stem, tolerance=None, notes=runs.attrs["notes"])
    return f"{write_report(runs, folder, study, **options)}\nThe report is in {folder}"
