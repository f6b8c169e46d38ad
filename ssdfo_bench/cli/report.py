"""Write the tables, figures and page of a store, of runs made elsewhere, or of both."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from benchmarks.store.records import Folder
from profiles import PARTS, ReportError, write_report
from ssdfo_bench.cli.arguments import names
from ssdfo_bench.sources import read_sources

_PASSED_ON = (
    *("solvers", "tolerance", "score", "evaluation_cost", "families"),
    *("plot", "pair", "against", "instances", "all_instances", "panels", "tolerances"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    several: dict[str, Any] = {"type": names, "action": "extend"}
    add(
        "sources",
        type=Path,
        nargs="+",
        metavar="DIR|FILE.csv",
        help="a store, tables of runs, or both",
    )
    add(
        "--solvers", metavar="A,B", **several, help="compare these solvers or groups (paper, today)"
    )
    add("--tolerance", type=float, metavar="Q", help="score at another q than the study's")
    add("--score", metavar="target", help="score a study of final answers by its first hits")
    add(
        "--evaluation-cost",
        type=float,
        default=0.0,
        metavar="SECONDS",
        help="add this to the time of each evaluation",
    )
    add("--families", metavar="tuning|held-out", help="compare on these families of problems only")
    add("--out", type=Path, metavar="DIR", help="the folder (default: DIR/report or FILE-report)")
    add("--only", metavar="PART", **several, help=f"write only these of: {', '.join(PARTS)}")
    add(
        "--plot",
        metavar="A,B",
        **several,
        help="draw these (default: the five most robust, and yours)",
    )
    add("--pair", metavar="A,B", **several, help="the two solvers of the log-ratio plot")
    add("--against", metavar="A", help="take differences and ratios to A, and print the ratios")
    add(
        "--instance",
        dest="instances",
        default=[],
        metavar="NAME:n",
        **several,
        help="add convergence plots of these",
    )
    add("--all-instances", action="store_true", help="count in profiles those that none solved")
    add("--panels", metavar="A,B", **several, help="add single profiles: data-nf, performance-sec")
    add(
        "--tolerances",
        metavar="Q,Q",
        type=_numbers,
        action="extend",
        default=[],
        help="add profiles at these, side by side",
    )
    add("--encoding", help="of FILE.csv (default: detected)")


def run(arguments: argparse.Namespace) -> int:
    sources: list[Path] = arguments.sources
    runs, study = read_sources(sources, arguments.encoding)
    files = [source for source in sources if not source.is_dir()]
    usual = files[0].with_name(f"{files[0].stem}-report") if files else sources[0] / "report"
    folder = arguments.out or usual
    for file in files:
        if folder.is_dir() and folder.samefile(file.resolve().parent):
            raise ReportError(
                f"a report in {folder} could overwrite {file.name}; give another --out"
            )
    options = {name: getattr(arguments, name) for name in _PASSED_ON}
    text = write_report(runs, folder, study, parts=arguments.only or PARTS, **options)
    print(f"{text}\nThe report is in {folder}")
    return 0


def report_store(
    dir: Folder,
    out: Folder | None = None,
    solvers: Sequence[str] | None = None,
    tolerance: float | None = None,
    **options: Any,
) -> str:
    """Write a store's report to ``out``, by default ``dir/report``; return the terminal text."""
    runs, study = read_sources([dir])
    folder = Path(dir) / "report" if out is None else Path(out)
    text = write_report(runs, folder, study, solvers, tolerance, **options)
    return f"{text}\nThe report is in {folder}"


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in names(text)]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"must be numbers such as 0.1,1e-3, not {text!r}"
        ) from None
