"""``ssdfo-bench status``: say whether stored runs are current. The exit code is 1 if not."""

import argparse
from pathlib import Path

from benchmarks.runner.currency import shortfalls
from benchmarks.store.manifest import MANIFEST


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folders",
        nargs="*",
        type=Path,
        default=[Path("results", "published")],
        metavar="DIR",
        help="a store, or a folder of stores (default: results/published)",
    )


def run(arguments: argparse.Namespace) -> int:
    code = 0
    for store in [store for folder in arguments.folders for store in _stores(folder)]:
        found = shortfalls(store)
        print(f"{store}: {'not current' if found else 'current'}")
        for label, fault in found.items():
            print(f"  {label}: {fault}")
            code = 1
    return code


def _stores(folder: Path) -> list[Path]:
    """The stores in a folder. One that has none is taken for a store itself."""
    inside = sorted(path.parent for path in folder.glob(f"*/{MANIFEST}"))
    return [folder] if (folder / MANIFEST).is_file() or not inside else inside
