"""Pickling f for a new interpreter, which cannot import a lambda, a closure or the script."""

import builtins
import dis
import importlib
import io
import marshal
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any


class Unsendable(Exception):
    """f cannot be taken to another process."""


def dumps(fun: Any) -> bytes:
    """cloudpickle is used if it is installed, since it also sends the classes of a script."""
    try:
        from cloudpickle import Pickler
    except ImportError:
        Pickler = _Pickler
    buffer = io.BytesIO()
    try:
        Pickler(buffer).dump(fun)
    except Exception as error:
        raise Unsendable(str(error)) from None
    return buffer.getvalue()


class _Pickler(pickle.Pickler):
    """Sends a function that cannot be imported as its code, with the values that it names."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._namespaces: dict[int, dict[str, Any]] = {}  # functions of a module share theirs

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, ModuleType):
            return importlib.import_module, (thing.__name__,)
        if isinstance(thing, CodeType):
            return marshal.loads, (marshal.dumps(thing),)
        if isinstance(thing, CellType):
            return _cell, ()
        if not isinstance(thing, FunctionType) or _importable(thing):
            return NotImplemented
        scope, cells = thing.__globals__, thing.__closure__ or ()
        own: dict[str, Any] = {name: scope.get(name) for name in ("__name__", "__package__")}
        empty = thing.__code__, self._namespaces.setdefault(id(scope), own), cells
        # What it refers to follows as its state, since that may refer to the function in turn.
        steps = list(_instructions(thing.__code__))
        names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        named = {name: scope[name] for name in names if name in scope}
        attributes = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")}
        contents = []
        for cell in cells:
            with suppress(ValueError):  # not assigned yet
                contents.append((cell, cell.cell_contents))
        reached = [*named.values(), *(content for _, content in contents)]
        modules = [found for entry in reached for found in _submodules(entry, attributes)]
        state = modules, named, contents, thing.__defaults__, thing.__kwdefaults__, vars(thing)
        return _function, empty, state, None, None, _fill


def _importable(function: FunctionType) -> bool:
    found: Any = sys.modules.get(function.__module__)
    for name in function.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is function and function.__module__ != "__main__"


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _submodules(thing: Any, attributes: set[str]) -> Iterator[ModuleType]:
    """After ``import a.b`` the code names only a, whose own import may not bring b."""
    for name in attributes if isinstance(thing, ModuleType) else ():
        if module := sys.modules.get(f"{thing.__name__}.{name}"):
            yield module
            yield from _submodules(module, attributes)


def _cell() -> CellType:
    return CellType()


def _function(code: CodeType, scope: dict[str, Any], cells: tuple[CellType, ...]) -> FunctionType:
    scope["__builtins__"] = builtins
    return FunctionType(code, scope, closure=cells)


def _fill(function: FunctionType, state: tuple[Any, ...]) -> None:
    _, named, contents, function.__defaults__, function.__kwdefaults__, attributes = state
    function.__globals__.update(named)
    vars(function).update(attributes)
    for cell, content in contents:
        cell.cell_contents = content
