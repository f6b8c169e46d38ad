"""The arguments of ``run`` as the values of a config, with each function frozen."""

import functools
import inspect
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssdfo_bench.api.freezing import Freezer, Frozen, name_of

_A_PROBLEM = "(name, fun, x0), with f_opt and then bounds if it has them"


@dataclass(frozen=True)
class Request:
    """What the study's process is asked to do."""

    study: str | None
    solvers: list[Any] | None
    problems: list[str | Frozen] | None
    keys: dict[str, Any]
    out: str
    baseline: str | None
    jobs: Any
    scheduler: str | None


def solver_entries(given: Any, freezer: Freezer, key: str = "solvers") -> list[Any]:
    """Return names and tables, from one solver, several, or a dict of them by label."""
    if isinstance(given, Mapping) and not _is_entry(given):
        return [_solver(each, freezer, label) for label, each in _some(given.items(), key)]
    single = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    return [_solver(each, freezer) for each in _some([given] if single else given, key)]


def problem_entries(given: Any, freezer: Freezer) -> list[str | Frozen]:
    """Return names and frozen sources, from one problem, several, or a dict of them by name."""
    if isinstance(given, Mapping) and "fun" not in given:
        given = [_named(name, rest) for name, rest in given.items()]
    elif isinstance(given, str | Mapping) or not isinstance(given, Iterable) or _is_row(given):
        given = [given]
    return [_problem(each, i, freezer) for i, each in enumerate(_some(given, "problems"))]


def config_keys(keys: dict[str, Any], freezer: Freezer) -> dict[str, Any]:
    clean = {key: plain(value) for key, value in keys.items() if value is not None}
    if isinstance(groups := keys.get("groups"), Mapping):
        clean["groups"] = {k: solver_entries(v, freezer, f"groups: {k}") for k, v in groups.items()}
    return clean


def plain(value: Any) -> Any:
    """Return what TOML would give for a tuple, a range, a path or a NumPy value."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value if type(value) in (type(None), bool, int, float, str) else _Other(repr(value))


@dataclass(frozen=True)
class _Other:
    """A value that no config can hold. It travels only to be named in the complaint."""

    text: str

    def __repr__(self) -> str:
        return self.text


def _some(items: Iterable[Any], key: str) -> list[Any]:
    if not (listed := sorted(items, key=str) if isinstance(items, set) else list(items)):
        raise ValueError(f"{key} is empty; leave it out for the study's own")
    return listed


def _is_entry(given: Mapping[Any, Any]) -> bool:
    return isinstance(given.get("command"), list) or (
        "solver" in given and not {"label", "options", "secmax"}.isdisjoint(given)
    )


def _solver(given: Any, freezer: Freezer, label: Any = None) -> Any:
    if isinstance(given, str | os.PathLike) and label is None:
        return os.fspath(given)
    entry = dict(given) if isinstance(given, Mapping) else {"solver": given}
    if label is not None:
        entry["label"] = label
    if not callable(solve := entry.get("solver")):
        if "solver" in entry and not isinstance(solve, str | os.PathLike):
            raise ValueError(f"solvers: a solver is a function or a name, not {solve!r:.60}")
        return plain(entry)
    entry.setdefault("label", name_of(solve))
    return plain(entry) | {"solver": freezer.freeze(solve, str(entry["label"]))}


def _is_row(given: Any) -> bool:
    """Say whether this is one problem, and not a name followed by a function that yields some."""
    if not isinstance(given, tuple | list) or len(given) < 3 or not callable(given[1]):
        return False
    return not (isinstance(given[2], str) or callable(given[2]) or _is_row(given[2]))


def _named(name: str, rest: Any) -> Any:
    if isinstance(rest, Mapping):
        return {"name": name, **rest}
    if not isinstance(rest, tuple | list):
        raise ValueError(f"problems: {name} needs a start; give {name!r}: (fun, x0)")
    return name, *rest


def _problem(given: Any, index: int, freezer: Freezer) -> str | Frozen:
    if isinstance(given, os.PathLike):
        return f"{os.fspath(given)}:problems"
    if isinstance(given, str):
        return str(given)
    if not callable(given) or hasattr(given, "x0"):
        return freezer.freeze(functools.partial(list, [given]), f"problems[{index}]")
    try:
        inspect.signature(given).bind()
    except TypeError:
        raise ValueError(
            f"problems: {name_of(given)} takes arguments, so it needs a name and a start. "
            f"Give {_A_PROBLEM}"
        ) from None
    return freezer.freeze(given, name_of(given))
