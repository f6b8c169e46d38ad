"""``ssdfo-bench``. Each command is a module with ``add_arguments(parser)`` and ``run(arguments)``.

Only the chosen command's module is imported, and nothing here needs the extra ``study``.
"""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from importlib import metadata

from ssdfo_bench.extra import require_study_extra
from ssdfo_bench.folders import claimed

_COMMANDS = {
    "run": "run a study, or go on with one, and write its report",
    "report": "write the tables and figures of a store or a CSV file",
    "status": "say whether stored runs are current for this code",
    "solvers": "list the solvers, and whether each is available",
    "problems": "list the CUTEst instances",
    "optima": "look for lower values than the best known ones",
    "merge": "combine stores, and leave out their stale runs",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0, or 1 after a fault, 2 for bad input and 130 after Ctrl-C."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with claimed():
            arguments = _parser(words[0] if words else "").parse_args(words)
            code = arguments.command_function(arguments)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError) as error:
        print(f"ssdfo-bench: error: {error}", file=sys.stderr)
        return 2


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ssdfo-bench", description="Compare derivative-free solvers on CUTEst."
    )
    parser.add_argument("--version", action="version", version=f"ssdfo {metadata.version('ssdfo')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:
            require_study_extra()
            module = importlib.import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(command_function=module.run)
    return parser
