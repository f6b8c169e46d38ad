"""A user's files as text, so that a worker runs them as they were when the study began.

They are imported into a private package. So a file may have any name, ``solvers.py`` too, and two
solvers may each have a ``helper.py`` of their own.
"""

import builtins
import importlib
import importlib.abc
import linecache
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from solvers.fingerprint import digest
from solvers.sources import Source, closure, find_under, installed_root

_OURS = ("ssdfo", "solvers", "benchmarks", "profiles", "configs")


@dataclass(frozen=True)
class Carried:
    """A module, first in ``sources``, and the modules under ``folder`` that it imports."""

    folder: str
    sources: tuple[Source, ...]

    def load(self) -> ModuleType:
        package = "_user_solver_" + digest([(s.name, s.path, s.text) for s in self.sources])
        if package not in sys.modules:
            sys.meta_path.insert(0, _Importer(package, self.sources))
        if self.folder not in sys.path:
            sys.path.append(self.folder)  # for compiled neighbours; last, so that it hides nothing
        return importlib.import_module(f"{package}.{self.sources[0].name}")


def carry(start: Source, folder: Path) -> Carried:
    """Gather ``start`` and what it imports from ``folder``."""

    def find(name: str) -> Source | None:
        return None if is_ours(name, folder) else find_under(folder, name)

    found: dict[str, Source] = {}
    waiting = [start]
    while waiting:  # importing a.b runs a/__init__.py, which has imports of its own
        for source in closure(waiting.pop(), find):
            if source.name not in found:
                found[source.name] = source
                parents = source.name.split(".")[:-1]
                names = (".".join(parents[: i + 1]) for i in range(len(parents)))
                waiting.extend(filter(None, map(find, names)))
    return Carried(str(folder), tuple(found.values()))


def is_ours(name: str, folder: Path) -> bool:
    """Whether this module in this folder is part of this project, as in a clone of it."""
    return name.partition(".")[0] in _OURS and installed_root(name) == folder


class _Importer(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Serves sources as the modules of a private package, and sends their imports there."""

    def __init__(self, package: str, sources: Sequence[Source]) -> None:
        self._package = package
        self._sources = {f"{package}.{source.name}": source for source in sources}
        self._folders = {n[:i] for n in self._sources for i, c in enumerate(n) if c == "."}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        source = self._sources.get(name)
        if source is None:
            return ModuleSpec(name, self, is_package=True) if name in self._folders else None
        spec = ModuleSpec(name, self, origin=source.path)
        spec.has_location = True
        if source.is_package:
            spec.submodule_search_locations = [str(Path(source.path).parent)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        source = self._sources.get(module.__name__)
        if source is None:
            return
        lines = source.text.splitlines(keepends=True)
        linecache.cache[source.path] = (len(source.text), None, lines, source.path)  # tracebacks
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": self._import}
        exec(compile(source.text, source.path, "exec", dont_inherit=True), vars(module))

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        private = f"{self._package}.{name}"
        carried = private in self._sources or private in self._folders
        # A file named cma.py that imports cma means the package.
        itself = globals is not None and globals.get("__name__") == private
        if level or not carried or (itself and not self._sources[private].is_package):
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(private, fromlist=fromlist)
        return module if fromlist else sys.modules[f"{self._package}.{name.partition('.')[0]}"]
