"""Pickle a user's function with all that it uses, as it is in memory now."""

import functools
import importlib
import inspect
import io
import marshal
import operator
import random
import sys
from collections.abc import Collection
from types import CodeType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from ssdfo_bench.api.owners import is_shared

_CACHED = type(functools.cache(print))
_OF_THE_IMPORT = {
    *("__builtins__", "__cached__", "__doc__", "__file__", "__loader__", "__path__", "__spec__"),
    *("__annotations__", "__warningregistry__"),
}


class Pickler(cloudpickle.Pickler):
    """Takes the script and the ``loose`` modules by value, and every other module by name."""

    def __init__(self, loose: Collection[str]) -> None:
        self.loose, self._file = loose, io.BytesIO()
        super().__init__(self._file)

    def dumps(self, value: object) -> bytes:
        new = set(self.loose) - cloudpickle.list_registry_pickle_by_value()
        modules = [sys.modules[name] for name in new if sys.modules[name].__name__ == name]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            self.dump(value)
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
        return self._file.getvalue()

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, ModuleType) and obj.__name__ in self.loose:
            # cloudpickle gives a module's functions this dict as their globals.
            shared = self.globals_ref.setdefault(id(vars(obj)), {})
            return _Module, (shared,), self.contents(obj)
        if isinstance(obj, ModuleType) and is_shared(obj):
            return _shared_package, (obj.__name__,), self.contents(obj)
        if isinstance(obj, CodeType):  # cloudpickle would drop the file's name from tracebacks
            return marshal.loads, (marshal.dumps(obj),)
        return self.special(obj) or super().reducer_override(obj)

    def special(self, obj: Any) -> tuple[Any, ...] | None:
        """Reduce the objects that cloudpickle would lose or wrongly copy."""
        # As in `from random import gauss`. A copy would miss the seed of each run.
        if obj is getattr(random.random, "__self__", None):
            return operator.attrgetter("random.__self__"), (random,)
        if obj is np.random.mtrand._rand:
            return operator.attrgetter("mtrand._rand"), (np.random,)
        if isinstance(obj, _CACHED) and self.by_value(obj):
            return _cached, (obj.__wrapped__, obj.cache_parameters())
        return None

    def by_value(self, obj: Any) -> bool:
        """Say whether a function or a class is copied, as no worker could import it."""
        module = getattr(obj, "__module__", None)
        if module == "__main__" or module in self.loose or module not in sys.modules:
            return True
        try:
            return operator.attrgetter(obj.__qualname__)(sys.modules[module]) is not obj
        except AttributeError:
            return True

    def contents(self, module: ModuleType) -> dict[str, Any]:
        """Return what is the user's in a module."""
        items = vars(module).items()
        if is_shared(module):
            return {k: v for k, v in items if inspect.ismodule(v) and v.__name__ in self.loose}
        return {name: value for name, value in items if name not in _OF_THE_IMPORT}


class _Module:
    """Stands for a module. Unlike a real one, it can adopt its functions' globals."""

    def __init__(self, contents: dict[str, Any]) -> None:
        self.__dict__ = contents


def _shared_package(name: str) -> ModuleType:
    package = ModuleType(name)
    vars(package)["__getattr__"] = functools.partial(getattr, importlib.import_module(name))
    return package


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
