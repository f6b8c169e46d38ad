"""The options that every variant has, checked before f is first called."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ssdfo.hints import hint


class Rule(NamedTuple):
    """What a setting must be, in words and as a test of a real number."""

    words: str
    holds: Callable[[float], bool]
    convert: Callable[[Any], Any] = float

    def check(self, name: str, value: Any) -> Any:
        if not (isinstance(value, Real | np.bool_) and self.holds(float(value))):
            raise ValueError(f"{name} must be {self.words}, not {value!r}")
        return self.convert(value)


COUNT = Rule("a whole number, 1 or more", lambda v: v >= 1 and v.is_integer(), int)
LIMIT = Rule("a whole number, 1 or more", lambda v: v == math.inf or COUNT.holds(v))
NUMBER = Rule("a number", lambda v: not math.isnan(v))
NON_NEGATIVE = Rule("a number, 0 or more", lambda v: v >= 0)
SIZE = Rule("a finite number, 0 or more", lambda v: 0 <= v < math.inf)
FRACTION = Rule("a number between 0 and 1", lambda v: 0 < v < 1)
GROWTH = Rule("a finite number above 1", lambda v: 1 < v < math.inf)
SWITCH = Rule("True or False", lambda v: v >= 0 and v.is_integer(), bool)


def option(default: Any, rule: Rule) -> Any:
    return field(default=default, metadata={"rule": rule})


@dataclass(frozen=True)
class Options:
    """The options of every variant."""

    tol: float = option(1e-12, SIZE)
    gtol: float = option(0.0, SIZE)  # ε_g of Algorithm 1
    maxiter: float = option(math.inf, LIMIT)
    disp: bool = option(False, SWITCH)

    def __post_init__(self) -> None:
        for entry in fields(self):
            value = getattr(self, entry.name)
            value = (
                entry.default if value is None else entry.metadata["rule"].check(entry.name, value)
            )
            object.__setattr__(self, entry.name, value)


T = TypeVar("T", bound=Options)


def build_options(
    kind: type[T],
    given: Mapping[str, Any],
    arguments: Iterable[str],
    variants: Mapping[str, type[Options]],
) -> T:
    """Check `given`. An unknown name is an error that says what may have been meant."""
    names = _names(kind)
    for name in given:
        if name not in names:
            owners = [variant for variant, other in variants.items() if name in _names(other)]
            raise ValueError(
                f"unknown option {name!r}{hint(name, [*names, *arguments], owners)} "
                f"This variant's options are {', '.join(names)}"
            )
    return kind(**given)


def _names(kind: type[Options]) -> list[str]:
    return [entry.name for entry in fields(kind)]
