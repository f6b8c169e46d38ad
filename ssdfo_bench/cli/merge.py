"""``ssdfo-bench merge``: combine stores, and leave out their stale runs."""

import argparse
from pathlib import Path

from benchmarks.store import merge


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "stores", nargs="+", type=Path, metavar="DIR", help="where they disagree, the later wins"
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="a new store, or one to add to"
    )


def run(arguments: argparse.Namespace) -> int:
    print("\n".join(merge(arguments.stores, arguments.out)))
    return 0
