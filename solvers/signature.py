"""Check, before any run, that a function can be called as a solver with the options given."""

import functools
import inspect
import json
import math
import sys
import typing
from collections.abc import Callable, Container, Mapping
from inspect import Parameter
from types import NoneType, UnionType
from typing import Any

from solvers.errors import SolverError, suggestion

_ALWAYS = ("maxfev", "seed")
_EXPECTED = "A solver is solve(fun, x0, *, maxfev, seed), or just solve(fun, x0)."
_KINDS = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}


# Python 3.14 evaluates annotations on demand, and a name imported only for type checkers fails.
if sys.version_info >= (3, 14):
    from annotationlib import Format

    _signature = functools.partial(inspect.signature, annotation_format=Format.FORWARDREF)
else:
    _signature = inspect.signature


def _parameters(solve: Callable[..., object]) -> list[Parameter]:
    try:
        return list(_signature(solve).parameters.values())
    except ValueError:  # some compiled functions do not tell
        return list(inspect.signature(lambda fun, x0, **keywords: None).parameters.values())


def _keywords(solve: Callable[..., object]) -> dict[str, Parameter]:
    """The parameters that can be given by name, after fun and x0."""
    return {
        p.name: p
        for i, p in enumerate(_parameters(solve))
        if p.kind is p.KEYWORD_ONLY or (p.kind is p.POSITIONAL_OR_KEYWORD and i >= 2)
    }


def _accepts(solve: Callable[..., object], name: str) -> bool:
    return name in _keywords(solve) or any(p.kind is p.VAR_KEYWORD for p in _parameters(solve))


def supplied(
    solve: Callable[..., object], options: Container[str] = (), *, builtin: bool = False
) -> list[str]:
    """The keywords that the study gives to this function.

    ``**keywords`` would swallow bounds unread, so they go only to a function that names them. In a
    user's function ``accuracy`` is an option like any other, and so is a ``bounds`` that is set.
    """
    named = ("bounds", "accuracy") if builtin else () if "bounds" in options else ("bounds",)
    always = [name for name in _ALWAYS if _accepts(solve, name)]
    return always + [name for name in named if name in _keywords(solve)]


def lacks_default(solve: Callable[..., object], name: str) -> bool:
    return name in (keywords := _keywords(solve)) and keywords[name].default is Parameter.empty


def defaults(solve: Callable[..., object], *, builtin: bool = False) -> dict[str, Any]:
    """The function's options, with their defaults."""
    given = supplied(solve, builtin=builtin)
    return {name: p.default for name, p in _keywords(solve).items() if name not in given}


def required(solve: Callable[..., object]) -> list[str]:
    """The options that have no default."""
    return [name for name, default in defaults(solve).items() if default is Parameter.empty]


def check_call(
    name: str, solve: Callable[..., object], options: Mapping[str, Any], *, builtin: bool = False
) -> None:
    """Raise a SolverError unless ``solve`` takes a function, a point and these options."""
    given = supplied(solve, options, builtin=builtin)
    check_options(name, options, given)
    for option in options:
        if not _accepts(solve, option):
            known = defaults(solve, builtin=builtin)
            listing = f"Its options: {', '.join(known)}." if known else "It has none."
            hint = suggestion(option, known)
            raise SolverError(f"{name} has no option {option!r}.{hint} {listing}")
    lazy = (inspect.isgeneratorfunction, inspect.iscoroutinefunction, inspect.isasyncgenfunction)
    if any(test(solve) for test in lazy):
        raise SolverError(f"{name} is a generator or async, so a call runs nothing. {_EXPECTED}")
    parameters = _parameters(solve)
    if parameters and parameters[0].name == "x0":
        raise SolverError(f"{name} takes x0 first. {_EXPECTED}")
    signature = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    try:
        signature.bind(None, None, **dict.fromkeys(given), **options)
    except TypeError as error:
        raise SolverError(
            f"{name} has the wrong signature {signature}: {error}. {_EXPECTED} "
            "Any other parameter needs a default, or a value in the config's options."
        ) from error


def check_options(name: str, options: Mapping[str, Any], given: Container[str] = ()) -> None:
    """Raise a SolverError for options that no solver can have, or that are among ``given``."""
    for option, value in options.items():
        if option in _ALWAYS or option in given:
            raise SolverError(f"{name}: {option} is set by the study, and cannot be an option")
        try:
            json.dumps(value, sort_keys=True)
        except (TypeError, ValueError) as error:
            raise SolverError(
                f"{name}: option {option} must be made of numbers, text, booleans, lists and "
                f"tables, not {value!r}"
            ) from error


def typed(name: str, solve: Callable[..., object], options: Mapping[str, Any]) -> dict[str, Any]:
    """A built-in's options, checked against its annotations, with 1 made 1.0 where it is real."""
    parameters = _keywords(solve)
    return {
        option: _as_annotated(f"{name}: option {option}", value, parameters[option].annotation)
        if option in parameters
        else value
        for option, value in options.items()
    }


def _as_annotated(what: str, value: Any, annotation: object) -> object:
    kinds: Any = typing.get_args(annotation) if isinstance(annotation, UnionType) else (annotation,)
    if not all(kind in _KINDS or kind is NoneType for kind in kinds):
        return value
    if type(value) is int and int not in kinds and float in kinds:
        return float(value)
    if type(value) in kinds and (type(value) is not float or math.isfinite(value)):
        return value
    wanted = " or ".join(_KINDS[kind] for kind in kinds if kind is not NoneType)
    raise SolverError(f"{what} must be {wanted}, not {value!r}")
