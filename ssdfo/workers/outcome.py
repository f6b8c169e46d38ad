"""A worker's answer: a value, or the exception of f in a form that can leave a process."""

import pickle
import traceback
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from ssdfo.base import Vector
from ssdfo.evaluator import Escaped, Function, Values, value
from ssdfo.returned import real_scalar


class WorkerTraceback(Exception):
    """Shows where in a worker an exception was raised."""


class Failure:
    """An exception as a value, so that it does not cost the other values of its batch."""

    def __init__(self, error: BaseException) -> None:
        self.error = error

    def __reduce__(self) -> tuple[Any, ...]:
        error, kind = self.error, type(self.error)
        whole = _pickled(error)
        # Pickle calls the class with `args`, which garbles one with an `__init__` of its own.
        if whole and str(pickle.loads(whole)) != str(error):
            whole = None
        args = tuple(arg if _pickled(arg) else repr(arg) for arg in error.args)
        attributes = {name: entry for name, entry in vars(error).items() if _pickled(entry)}
        module = kind.__module__.replace("__mp_main__", "__main__")  # a spawned pool's name for it
        parts = (module, kind.__qualname__), id(kind), args, attributes
        return _arrived, (whole, parts, "".join(traceback.format_exception(error)))


Outcome = float | Failure


def attempt(fun: Function, exploring: bool, x: Vector) -> Outcome:
    try:
        return value(fun, exploring, x)
    except (Exception, SystemExit) as error:
        return Failure(error)


def values_first(outcomes: Iterable[tuple[int, Outcome]]) -> Values:
    """Yield every value, and then raise the exception that a serial run would have met first."""
    errors = {}
    for number, outcome in outcomes:
        if isinstance(outcome, Failure):
            errors[number] = outcome.error
        else:
            yield number, real_scalar(outcome)  # the caller's map may have made it itself
    if errors:
        error = errors[min(errors)]
        raise Escaped(error) if isinstance(error, StopIteration) else error


def _pickled(thing: Any) -> bytes | None:
    try:
        data = pickle.dumps(thing)
        pickle.loads(data)
    except Exception:
        return None
    return data


def _arrived(whole: bytes | None, parts: tuple[Any, ...], trace: str) -> Failure:
    error = None
    with suppress(Exception):
        error = pickle.loads(whole) if whole else None
    if error is None:
        error = _rebuilt(*parts)
    object.__setattr__(error, "__cause__", WorkerTraceback(f"\n{trace}"))
    return Failure(error)


def _rebuilt(
    name: tuple[str, str], address: int, args: tuple[Any, ...], attributes: dict[str, Any]
) -> BaseException:
    """Find the class here, though it be local to a function. A fork keeps its address."""
    kinds = [
        kind for kind in _family(BaseException) if (kind.__module__, kind.__qualname__) == name
    ]
    with suppress(Exception):
        kind = min(kinds, key=lambda kind: id(kind) != address)
        error = kind.__new__(kind, *args)
        object.__setattr__(error, "args", args)
        vars(error).update(attributes)
        str(error)  # which may need an attribute that was left behind
        return error
    return RuntimeError(f"fun raised {name[1]}{args}, which cannot leave its process")


def _family(kind: type[BaseException]) -> Iterator[type[BaseException]]:
    yield kind
    for child in type.__subclasses__(kind):
        yield from _family(child)
