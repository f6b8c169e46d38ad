"""From the name of a solver to a checked description that can travel to a worker."""

import contextlib
import copy
import functools
import os
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from solvers import registry, signature
from solvers.answer import as_answer
from solvers.contract import Bounds, Function, Run, Vector
from solvers.errors import SolverError, suggestion
from solvers.fingerprint import builtin_digest, digest
from solvers.registry import Entry
from solvers.user import functions, matlab, programs
from solvers.user.functions import UserFunction
from solvers.user.programs import Program, ProgramRun


@dataclass(frozen=True)
class Solver:
    """A solver with its options. It pickles, and holds the text of a user's files."""

    label: str
    options: dict[str, Any] = field(hash=False)
    origin: str  # "ssdfo", "original", "written here" or "user"
    version: str  # of the package behind it, such as "nlopt 2.7.1", or ""
    fingerprint: str  # of the code, the version and the options
    _place: Entry | UserFunction | Program = field(repr=False, compare=False)
    takes_bounds: bool = False

    def load(self) -> Run:
        """Import all that a run needs, and return the function that makes one."""
        place = self._place
        if isinstance(place, Program):
            return ProgramRun(place)
        solve = _ready(place) if isinstance(place, Entry) else place.load()
        version, fingerprint = _identify(place, self.options)
        if fingerprint != self.fingerprint:
            change = f"{version}, not {self.version}" if version != self.version else "other code"
            raise SolverError(
                f"{self.label} is not as it was when the study began: it has {change}"
            )
        wanted = signature.supplied(solve, self.options, builtin=isinstance(place, Entry))
        needed = [name for name in wanted if signature.lacks_default(solve, name)]

        def run(
            fun: Function,
            x0: Vector,
            *,
            maxfev: int,
            seed: int,
            bounds: Bounds | None = None,
            accuracy: float | None = None,
        ) -> Vector | None:
            if bounds is not None:
                if not self.takes_bounds:
                    raise SolverError(f"{self.label} takes no bounds")
                bounds = np.array(bounds[0], np.float64), np.array(bounds[1], np.float64)
            if self.origin == "user":  # so that a solver that takes no seed repeats too
                random.seed(seed)
                np.random.seed(seed)  # noqa: NPY002
            given = {"maxfev": maxfev, "seed": seed, "bounds": bounds, "accuracy": accuracy}
            keywords = {k: given[k] for k in wanted if given[k] is not None or k in needed}
            keywords |= copy.deepcopy(self.options)
            returned = solve(fun, np.array(x0, dtype=np.float64), **keywords)
            return as_answer(returned, len(x0), scored=accuracy is not None)

        return run


def resolve(
    reference: str | list[str] | UserFunction,
    label: str | None = None,
    options: Mapping[str, Any] | None = None,
    base: str | os.PathLike[str] | None = None,
) -> Solver:
    """Find a solver, and check its import, its signature and its options.

    ``reference`` is a built-in or an entry point in any letter case, ``file.py:function`` or
    ``module:function``, ``file.m``, a command as a list, or a function that is already found. Files
    are relative to ``base``, or else to the working directory.
    """
    found = None
    if isinstance(reference, UserFunction):
        found, reference = reference, reference.function
    if not (isinstance(reference, list) or (isinstance(reference, str) and reference.strip())):
        raise SolverError(f"a solver's name must be text, not {reference!r}")
    if label is not None and not (isinstance(label, str) and label.strip()):
        raise SolverError(f"{reference}: a label must be text, not {label!r}")
    if not isinstance(options, Mapping | None) or not all(type(k) is str for k in options or {}):
        raise SolverError(f"{reference}: options must be a table of names and values")
    options = dict(options or {})
    base = Path(base or ".")
    if isinstance(reference, list):
        return _of_program(programs.locate(reference, base, copy.deepcopy(options)), label)
    if found is None and matlab.is_reference(reference := reference.strip()):
        return _of_program(matlab.locate(reference, base, copy.deepcopy(options)), label)
    name, place = (reference, found) if found else find(reference, base)
    origin: str = "user"
    if isinstance(place, Entry):
        solve = place.builtin.solve
        origin, options = place.builtin.origin, _checked_builtin_options(place, options)
    else:
        solve = place.load()
        signature.check_call(reference, solve, options)
    version, fingerprint = _identify(place, options)
    takes_bounds = "bounds" in signature.supplied(solve, options)
    options = copy.deepcopy(options)
    return Solver(label or name, options, origin, version, fingerprint, place, takes_bounds)


def _of_program(program: Program, label: str | None) -> Solver:
    signature.check_options(program.name, program.options)
    program = program.checked()
    version, takes_bounds = program.greeting.version, program.greeting.takes_bounds
    label, options = label or program.name, dict(program.options)
    return Solver(label, options, "user", version, program.fingerprint, program, takes_bounds)


def find(reference: str, base: Path) -> tuple[str, Entry | UserFunction]:
    """A solver's default label, and where it is."""
    if functions.is_reference(reference):
        user = functions.locate(reference, base)
        return functions.default_label(user), user
    if entry := registry.entries().get(reference.casefold()):
        return entry.name, entry
    points = functions.entry_points()
    if point := points.get(reference.casefold()):
        return point.name, UserFunction(point.module, point.attr or "solve")
    known = [e.name for e in registry.entries().values()] + [p.name for p in points.values()]
    raise SolverError(
        f"there is no solver {reference!r}.{suggestion(reference, known)} "
        "`ssdfo-bench solvers` lists them; name your own as file.py:function or file.m."
    )


def _checked_builtin_options(entry: Entry, options: dict[str, Any]) -> dict[str, Any]:
    solve = entry.builtin.solve
    registry.require(entry.builtin)
    signature.check_call(entry.name, solve, options, builtin=True)
    options = signature.typed(entry.name, solve, options)
    if options:
        try:
            _start(solve, options)
        except (TypeError, ValueError) as error:
            raise SolverError(f"{entry.name}: {error}") from error
    return options


def _identify(place: Entry | UserFunction, options: dict[str, Any]) -> tuple[str, str]:
    """A solver's version and fingerprint, as things are in this process."""
    if isinstance(place, UserFunction):
        return place.version(), digest(place.digest(), place.version(), options)
    version, defaults = registry.require(place.builtin), signature.defaults(place.builtin.solve)
    changed = {k: v for k, v in options.items() if k not in defaults or v != defaults[k]}
    return version, digest(_builtin_digest(place.module), place.name, version, changed)


_builtin_digest = functools.cache(builtin_digest)  # as a module is imported once a process


@functools.cache
def _ready(entry: Entry) -> Callable[..., object]:
    """A built-in's function, after a false start that triggers its package's lazy imports."""
    registry.require(entry.builtin)
    _start(entry.builtin.solve, {})
    return entry.builtin.solve


class _Started(BaseException):
    """The solver has asked for its first value."""


def _start(solve: Callable[..., object], options: Mapping[str, Any]) -> None:
    """Run a solver up to its first evaluation, by when it has checked its options."""

    def stop(x: Vector) -> float:
        raise _Started

    with contextlib.suppress(_Started):
        solve(stop, np.ones(2), maxfev=100, seed=0, **options)
