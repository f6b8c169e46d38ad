"""Turn a function of the user's process into something that the harness's processes can run."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from types import BuiltinFunctionType, FunctionType
from typing import Any

from ssdfo_bench.api.identity import Identity
from ssdfo_bench.api.owners import loose_modules, may_be_edited
from ssdfo_bench.api.pickling import Pickler
from ssdfo_bench.folders import NAMES


@dataclass(frozen=True)
class Frozen:
    """The fields of ``solvers.user.pickled.Pickled``, which the user's process cannot import."""

    module: str
    function: str
    payload: bytes
    identity: str
    imports: tuple[str, ...]


class Freezer:
    """Freezes the functions of one call."""

    @functools.cached_property
    def _loose(self) -> set[str]:
        return loose_modules()

    def freeze(self, function: Callable[..., Any], name: str) -> Frozen:
        try:
            return _frozen(function, name, Pickler(self._loose))
        except Exception:  # a module may hold a lock or a file; then the workers import it
            unreachable = {each for each in self._loose if each.partition(".")[0] in NAMES}
        try:
            return _frozen(function, name, Pickler(unreachable))
        except Exception as error:
            raise ValueError(
                f"{name} cannot be sent to another process ({type(error).__name__}: {error}). "
                "Open files, locks and connections inside the function, not outside it"
            ) from error


def name_of(function: object) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def _frozen(function: Callable[..., Any], name: str, pickler: Pickler) -> Frozen:
    payload, identity = pickler.dumps(function), Identity(pickler)
    digest = identity.of(function).hex()
    named = isinstance(function, FunctionType | BuiltinFunctionType)
    module = function.__module__ if named and not pickler.by_value(function) else ""
    imports = tuple(sorted(filter(may_be_edited, identity.imports)))
    return Frozen(module, name, payload, digest, imports)
