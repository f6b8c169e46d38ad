"""Share the names of our top-level packages with the user's own files and folders.

In a user's process the user's come first, as the order of ``sys.path`` says. Where the harness
works, inside ``claimed()``, ours come first. The packages that are named here import this module,
so it imports only the standard library.
"""

import contextlib
import importlib
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

ROOT = Path(__file__).parents[1]
NAMES = ("benchmarks", "configs", "profiles", "solvers")

_lock = threading.RLock()
_set_aside: dict[str, ModuleType] = {}  # our modules, while the user's have their names


class SharedPath(Sequence[str]):
    """The ``__path__`` of a package of ours: its folder, and the user's of the same name.

    Python prefers an installed package to a folder without ``__init__.py``, wherever that is.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def __getitem__(self, index: Any) -> Any:
        return list(self)[index]

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __iter__(self) -> Iterator[str]:
        ours = str(ROOT / self._name)
        first = [ours] if _OwnFinder in sys.meta_path else []
        found = (os.path.join(entry, self._name) for entry in _entries())
        return iter(dict.fromkeys([*first, *filter(os.path.isdir, found), ours]))


def on_demand(package: str, **modules: str) -> Callable[[str], Any]:
    """Return a package's ``__getattr__``, which takes each name from its module when asked.

    So importing a user's module through the package loads nothing of ours, and needs no extra.
    """

    def get(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{package}.{modules[name]}"), name)

    return get


class _OwnFinder:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(ROOT)]) if name in (*NAMES, "ssdfo") else None


def claim() -> None:
    """Put our packages first for good, in a new process of the harness."""
    sys.meta_path.insert(0, _OwnFinder)


def is_claimed() -> bool:
    """Say whether the caller is running inside the harness."""
    with _lock:
        return _OwnFinder in sys.meta_path


@contextlib.contextmanager
def claimed() -> Iterator[None]:
    """Let imports find our packages, and afterwards give the user's modules their names back."""
    with _lock:
        if is_claimed():
            yield
            return
        contested = [name for name in NAMES if _is_contested(name)]
        theirs = _take(sys.modules, contested)
        sys.modules.update(_take(_set_aside, contested))
        claim()
        try:
            yield
        finally:
            sys.meta_path.remove(_OwnFinder)
            _set_aside.update(_take(sys.modules, contested))
            sys.modules.update(theirs)


def search_path() -> list[str]:
    """Return ``sys.path`` as it holds in any working directory."""
    return [os.path.abspath(entry) for entry in sys.path if isinstance(entry, str)]


def _entries() -> list[str]:
    """Return the search path, without any other copy of this project."""
    return [
        entry
        for entry in search_path()
        if Path(entry) == ROOT or not os.path.isfile(os.path.join(entry, "ssdfo", "__init__.py"))
    ]


def _is_contested(name: str) -> bool:
    if name in sys.modules and not isinstance(
        getattr(sys.modules[name], "__path__", None), SharedPath
    ):
        return True
    return any(PathFinder.find_spec(name, [entry]) for entry in _entries() if Path(entry) != ROOT)


def _take(modules: dict[str, ModuleType], packages: Sequence[str]) -> dict[str, ModuleType]:
    return {name: modules.pop(name) for name in list(modules) if name.partition(".")[0] in packages}
