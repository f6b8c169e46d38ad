"""List the solvers: source, origin, options, known deviations, and whether each is available."""

import argparse
import shutil
import textwrap

from benchmarks.waiting import doing
from solvers.listing import Description, describe, describe_all
from ssdfo_bench.cli.arguments import names
from ssdfo_bench.cli.columns import aligned

_ORIGINS = {
    "ssdfo": "this project's solver",
    "original": "the original, wrapped",
    "written here": "written here, from its description",
    "user": "a user's",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names",
        type=names,
        nargs="*",
        metavar="SOLVER",
        help="show only these; file.py:function is checked",
    )
    parser.add_argument("--brief", action="store_true", help="one line a solver")


def run(arguments: argparse.Namespace) -> int:
    solvers = [_described(name) for given in arguments.names for name in given] or describe_all()
    print(_table(solvers) if arguments.brief else "\n\n".join(map(_paragraph, solvers)))
    return 0


def _described(name: str) -> Description:
    with doing(f"loading {name}", remark="Ctrl-C gives up."):
        return describe(name)


def _table(solvers: list[Description]) -> str:
    rows = [("solver", "origin", "available", "method")]
    rows += [
        (s.name, s.origin, "no" if s.obstacle else s.version or "yes", s.summary) for s in solvers
    ]
    return aligned(rows, "<<<<")


def _paragraph(solver: Description) -> str:
    yes = f"yes ({solver.version})" if solver.version else "yes"
    fields = [
        ("origin", _ORIGINS[solver.origin]),
        ("source", solver.source),
        ("available", f"no: {solver.obstacle}" if solver.obstacle else yes),
        ("options", ", ".join(solver.options) or "none"),
        *(("deviation", deviation) for deviation in solver.deviations),
    ]
    width = max(min(shutil.get_terminal_size().columns, 100), 40)
    lines = [
        textwrap.fill(
            text,
            width,
            initial_indent=f"  {key:<11}",
            subsequent_indent=" " * 13,
            break_on_hyphens=False,
            break_long_words=False,
        )
        for key, text in fields
    ]
    return "\n".join([": ".join(filter(None, [solver.name, solver.summary])), *lines])
