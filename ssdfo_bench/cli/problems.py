"""List a collection of CUTEst instances, or those with the given names and sizes."""

import argparse
import csv
import sys

from benchmarks.problems import ProblemError, user_instances
from benchmarks.problems.backends import BACKENDS
from benchmarks.problems.catalogue import BANDS, COLLECTIONS, Entry, entries
from benchmarks.problems.families import family_of
from ssdfo_bench.cli.arguments import names
from ssdfo_bench.cli.columns import aligned

COLUMNS = ("problem", "n", "parameters", "f0", "f_opt", "found_by")
FAMILY_COLUMNS = ("family", "split")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", type=names, nargs="*", metavar="PROBLEM", help="NAME or NAME:n, in any case"
    )
    parser.add_argument(
        "--collection",
        choices=[*COLLECTIONS, "all"],
        help="default: paper, or all if problems are named",
    )
    parser.add_argument("--band", choices=BANDS, help="one of the paper's bands of sizes")
    parser.add_argument("--min-n", type=int, metavar="N", help="at least N variables")
    parser.add_argument("--max-n", type=int, metavar="N", help="at most N variables")
    parser.add_argument("--backend", choices=BACKENDS, default="s2mpj", help="default: s2mpj")
    parser.add_argument(
        "--user", metavar="FILE.py:FUNCTION", help="check and list problems of your own instead"
    )
    parser.add_argument(
        "--families", action="store_true", help="add the family, and whether it is for tuning"
    )
    parser.add_argument("--csv", action="store_true", help="print CSV, with every digit")


def run(arguments: argparse.Namespace) -> int:
    rows = [entry for entry in _named(arguments) if _has_size(entry.n, arguments)]
    if not rows:
        raise ProblemError("no instance has these names, sizes and collection")
    table = [COLUMNS, *(_cells(entry, "" if arguments.csv else ".6g") for entry in rows)]
    families = [family_of(entry.problem) for entry in rows]
    if arguments.families:
        added = [FAMILY_COLUMNS, *((each.name, each.split) for each in families)]
        table = [(*row, *more) for row, more in zip(table, added, strict=True)]
    if arguments.csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows(table)
    else:
        print(aligned(table, "<><>><" + "<<" * arguments.families))
        print(f"\ninstances: {len(rows)}, families: {len(set(families))}")
    return 0


def _named(arguments: argparse.Namespace) -> list[Entry]:
    wanted = [name for given in arguments.names for name in given]
    if arguments.user is None:
        collection = arguments.collection or ("all" if wanted else "paper")
        rows = entries(wanted or None, backend=arguments.backend, collection=None)
        return [entry for entry in rows if collection in ("all", entry.collection)]
    return [
        Entry(each.problem, each.n, (), each.f_opt, values=() if each.f0 is None else (each.f0,))
        for each in user_instances(arguments.user)
        if not wanted or each.problem in wanted or each.name in wanted
    ]


def _has_size(n: int, arguments: argparse.Namespace) -> bool:
    return (
        (arguments.band is None or n in BANDS[arguments.band])
        and (arguments.min_n is None or n >= arguments.min_n)
        and (arguments.max_n is None or n <= arguments.max_n)
    )


def _cells(entry: Entry, style: str) -> tuple[str, ...]:
    parameters = " ".join(f"{name}={value}" for name, value in entry.parameters)
    values = (entry.values[0] if entry.values else None, entry.f_opt)
    numbers = ("" if value is None else format(value, style) for value in values)
    return entry.problem, str(entry.n), parameters, *numbers, entry.found_by
