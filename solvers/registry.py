"""The built-in solvers: found by looking into their packages, so that there is no list to edit.

To add one, put a module in ``solvers/wrapped/`` or ``solvers/written/`` with a tuple ``SOLVERS`` of
``solvers.contract.Builtin`` entries. Decorate its function with ``budgeted`` (parts/budget.py), or
with ``relayed`` (parts/relay.py) if it calls a package. If it takes ``bounds``, put ``boxed``
(parts/box.py) above that. The keyword ``accuracy`` gives it the study's tolerance under final
scoring, and None otherwise. Then run::

    python -m solvers.listing docs/solvers.md
    pytest tests/solvers -k NAME
"""

import contextlib
import functools
import importlib
import io
import pkgutil
import warnings
from dataclasses import dataclass
from importlib import metadata

from solvers.contract import Builtin
from solvers.errors import Unavailable, one_line

_PACKAGES = ("solvers.wrapped", "solvers.written")


@dataclass(frozen=True)
class Entry:
    """Where a built-in solver is. A worker that has this imports no other solver."""

    module: str
    name: str

    @property
    def builtin(self) -> Builtin:
        return next(b for b in importlib.import_module(self.module).SOLVERS if b.name == self.name)


@functools.cache
def entries() -> dict[str, Entry]:
    """The built-in solvers by their case-folded names, in alphabetical order."""
    found: dict[str, Entry] = {}
    for package in _PACKAGES:
        folders = importlib.import_module(package).__path__
        for module in pkgutil.iter_modules(folders, f"{package}."):
            for builtin in getattr(importlib.import_module(module.name), "SOLVERS", ()):
                entry = Entry(module.name, builtin.name)
                if (other := found.setdefault(builtin.name.casefold(), entry)) is not entry:
                    raise RuntimeError(f"{other.module} and {module.name} define {builtin.name}")
    return dict(sorted(found.items()))


def builtins() -> list[Builtin]:
    """Every built-in solver, whether or not its package is installed."""
    return [entry.builtin for entry in entries().values()]


def require(builtin: Builtin) -> str:
    """Import the package behind a solver, and return its name and version ("" if it has none)."""
    need = builtin.requires
    if need is None:
        return ""
    try:
        # NumPy 2 prints a page about a module that was compiled for NumPy 1.
        with contextlib.redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
            importlib.import_module(need.module)
        return f"{need.distribution} {metadata.version(need.distribution)}"
    except Exception as error:
        raise Unavailable(
            f"{builtin.name} needs {need.distribution}, which does not load "
            f"({one_line(error)}). To get it: {need.cure}"
        ) from error
