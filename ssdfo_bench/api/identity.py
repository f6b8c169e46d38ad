"""Digest what a function does, so that an unchanged one finds its runs in another process.

A pickle will not do: it holds file names, line numbers, the order of sets and random class ids.
"""

import dis
import hashlib
import importlib.util
import inspect
from collections.abc import Iterator
from contextlib import suppress
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

from ssdfo_bench.api.owners import is_shared
from ssdfo_bench.api.pickling import Pickler

_PLAIN = (type(None), type(...), bool, int, float, complex, str, TypeVar)
_KIND_OF_CODE = (
    inspect.CO_VARARGS | inspect.CO_VARKEYWORDS | inspect.CO_GENERATOR | inspect.CO_COROUTINE
)
_IDLE_IN_A_CLASS = {
    *("__dict__", "__doc__", "__firstlineno__", "__module__", "__weakref__"),
    *("__slotnames__", "_abc_impl"),  # caches, which pickling and isinstance fill
}


class Identity:
    """Digests what ``pickler`` copies, and gathers in ``imports`` the modules that it names."""

    def __init__(self, pickler: Pickler) -> None:
        self.imports: set[str] = set()
        self._pickler = pickler
        # It holds each object, so that ids stay apart.
        self._seen: dict[int, tuple[object, bytes]] = {}

    def of(self, value: Any) -> bytes:
        kind = type(value)
        if kind in _PLAIN:
            return ascii(hex(value) if kind is int else [value]).encode()
        if kind in (bytes, bytearray):
            return hashlib.sha256(value).digest()
        if id(value) not in self._seen:
            self._seen[id(value)] = value, b"a way back to itself"
            parts = [self.of(part) for part in self._parts(value)]
            digest = hashlib.sha256(kind.__name__.encode())
            for part in sorted(parts) if kind in (set, frozenset) else parts:
                digest.update(b"%d:%b" % (len(part), part))
            self._seen[id(value)] = value, digest.digest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple, set, frozenset):
            return list(value)
        if type(value) is dict:
            return [part for item in value.items() for part in item]
        if isinstance(value, set | frozenset):
            return [type(value), set(value), getattr(value, "__dict__", None)]
        if isinstance(value, CodeType):
            return _code(value)
        if isinstance(value, CellType):
            with suppress(ValueError):  # it is empty
                return [value.cell_contents]
            return []
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, FunctionType | type) and not self._pickler.by_value(value):
            self.imports.add(value.__module__)
            return [value.__module__, value.__qualname__]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            own = {k: v for k, v in sorted(vars(value).items()) if k not in _IDLE_IN_A_CLASS}
            return [value.__name__, value.__bases__, own]
        return self._reduced(value)

    def _module(self, module: ModuleType) -> list[Any]:
        if module.__name__ in self._pickler.loose or is_shared(module):
            return [module.__name__, sorted(self._pickler.contents(module).items())]
        self.imports.add(module.__name__)
        return [module.__name__]

    def _function(self, function: FunctionType) -> list[Any]:
        scope, used = function.__globals__, {}
        for code in _nested(function.__code__):
            steps = list(_steps(code))
            for index, step in enumerate(steps):
                if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in scope:
                    used[step.argval] = scope[step.argval]
                elif step.opname == "IMPORT_NAME":
                    level, names = (each.argval for each in steps[index - 2 : index])
                    self._note_import("." * level + step.argval, names or (), scope)
        own = {k: v for k, v in vars(function).items() if not k.startswith("__")}
        defaults = function.__defaults__, function.__kwdefaults__
        return [function.__code__, *defaults, function.__closure__, used, own]

    def _note_import(self, name: str, names: tuple[str, ...], scope: dict[str, Any]) -> None:
        """Note an import inside a function, which the worker makes from the files."""
        with suppress(ImportError):
            module = importlib.util.resolve_name(name, scope.get("__package__"))
            self.imports |= {module, *(f"{module}.{each}" for each in names)}

    def _reduced(self, value: Any) -> list[Any]:
        if type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):
            return [value.py_func, getattr(value, "targetoptions", None)]  # its pickle has a UUID
        reduce = self._pickler.dispatch_table.get(type(value))
        try:
            parts = self._pickler.special(value) or (
                reduce(value) if reduce else value.__reduce_ex__(4)
            )
        except Exception:  # a part of a class that cloudpickle builds anew
            return [repr(value)]
        if isinstance(parts, str):
            return [getattr(value, "__module__", None), parts]
        return [list(part) if i in (3, 4) and part else part for i, part in enumerate(parts)]


def _code(code: CodeType) -> list[Any]:
    """Return the instructions with their operands, without lines, docstring or the code's name."""
    steps = list(_steps(code))
    offsets = [step.offset for step in steps]

    def operand(step: dis.Instruction) -> Any:
        if step.opcode in dis.hasjrel:  # as a count of instructions, which layout leaves alone
            return sum(offset < step.argval for offset in offsets)
        return code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.arg

    handlers = [
        [sum(offset < at for offset in offsets) for at in (entry.start, entry.end, entry.target)]
        for entry in dis.Bytecode(code).exception_entries  # type: ignore[attr-defined]
    ]
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    names = code.co_names, code.co_varnames, code.co_freevars
    instructions = [(step.opname, operand(step)) for step in steps]
    return [code.co_flags & _KIND_OF_CODE, counts, names, instructions, handlers]


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    return (s for s in dis.get_instructions(code) if s.opname not in ("NOP", "EXTENDED_ARG"))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
