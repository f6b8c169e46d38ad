"""Format 1 of a checkpoint, which docs/costly.md describes: a JSON object on each line."""

import json
import math
from typing import Any, NamedTuple

import numpy as np

from ssdfo.base import Vector
from ssdfo.box import Box

FORMAT = 1
KEY = "ssdfo_checkpoint"
NONFINITE = ("nan", "inf", "-inf")  # written as strings, since JSON has no such numbers


class Record(NamedTuple):
    """An evaluation. Its point is `base` with `changes`, and `f` is None if it is only asked for.

    `maxfev` is the budget of the call that made it. A `restart` is the point that a run starts from
    anew, and its number is the count of the values before it.
    """

    number: int
    f: float | None
    base: Vector
    changes: list[list[Any]]
    maxfev: float
    restart: bool = False

    @property
    def x(self) -> Vector:
        x = self.base.copy()
        for index, entry in self.changes:
            x[int(index)] = entry
        return x


def header(x0: Vector, bounds: Box | None) -> dict[str, Any]:
    pairs = None
    if bounds is not None:
        sides = ([v if math.isfinite(v) else None for v in side.tolist()] for side in bounds)
        pairs = [list(pair) for pair in zip(*sides, strict=True)]
    return {KEY: FORMAT, "x0": x0.tolist(), "bounds": pairs}


def encoded(entry: dict[str, Any]) -> bytes:
    """A float's `repr` reads back to the same bits."""
    return json.dumps(entry).encode() + b"\n"


class Writer:
    """Makes the lines of one call. A point near the last that was written whole is a difference."""

    def __init__(self, maxfev: float) -> None:
        self._maxfev = maxfev
        self._whole: tuple[int, Vector] | None = None

    def evaluation(self, number: int, f: float | None, x: Vector) -> bytes:
        entry: dict[str, Any] = {"nfev": number} if f is None else {"nfev": number, "f": _json(f)}
        if self._whole is None:
            entry["maxfev"] = _json(self._maxfev) if self._maxfev == math.inf else int(self._maxfev)
        else:
            like, base = self._whole
            changed = (x != base).nonzero()[0]
            # Two points of one gradient differ in two entries.
            if changed.size < x.size and changed.size <= max(2, math.isqrt(x.size)):
                changes = list(zip(changed.tolist(), x[changed].tolist(), strict=True))
                return encoded(entry | {"like": like, "except": changes})
        self._whole = number, x.copy()
        return encoded(entry | {"x": x.tolist()})

    def restart(self, number: int, f: float, x: Vector) -> bytes:
        self._whole = None
        return encoded({"restart": number, "best_f": _json(f), "best_x": x.tolist()})


class Reader:
    """Reads lines in their order. One that is damaged raises ValueError."""

    def __init__(self, n: int) -> None:
        self._n, self._maxfev = n, math.inf
        self._whole: tuple[int, Vector] | None = None

    def record(self, entry: Any) -> Record:
        try:
            return self._record(entry)
        except KeyError as error:
            raise ValueError(f"it has no {error}") from None
        except (TypeError, OverflowError) as error:
            raise ValueError(str(error)) from None

    def _record(self, entry: Any) -> Record:
        if not isinstance(entry, dict):
            raise ValueError("it is no JSON object")
        if "restart" in entry:
            number, x = _count(entry["restart"]), self._point(entry["best_x"])
            return Record(number, _number(entry["best_f"]), x, [], self._maxfev, restart=True)
        number, f = _count(entry["nfev"]), _number(entry["f"]) if "f" in entry else None
        if "maxfev" in entry:
            self._maxfev = _number(entry["maxfev"])
        if "like" not in entry:
            self._whole = number, self._point(entry["x"])
            return Record(number, f, self._whole[1], [], self._maxfev)
        if self._whole is None or self._whole[0] != entry["like"]:
            raise ValueError(f"the line of evaluation {entry['like']}, which it needs, is missing")
        for index, value in entry["except"]:
            if not 0 <= index < self._n or index % 1 or not math.isfinite(value):
                raise ValueError(f"x[{index!r}] cannot be {value!r}")
        return Record(number, f, self._whole[1], entry["except"], self._maxfev)

    def _point(self, entries: Any) -> Vector:
        x = np.array(entries, float)
        if x.shape != (self._n,) or not np.isfinite(x).all():
            raise ValueError(f"its point is not {self._n} finite numbers")
        return x


def _json(value: float) -> float | str:
    return value if math.isfinite(value) else repr(value)


def _number(value: Any) -> float:
    if type(value) not in (float, int) and value not in NONFINITE:
        raise ValueError(f"{value!r} is no number")
    return float(value)


def _count(value: Any) -> int:
    if type(value) not in (int, float) or value < 1 or value % 1:
        raise ValueError(f"{value!r} is no number of an evaluation")
    return int(value)
