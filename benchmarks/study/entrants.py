"""The solvers of a study, under labels that tell them apart."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.study import values
from benchmarks.study.model import Entrant
from benchmarks.study.values import Check, ConfigError
from benchmarks.waiting import loading
from solvers import registry, resolve
from solvers.user.functions import UserFunction


def _command(value: Any) -> list[str]:
    if not (isinstance(value, list) and value and all(isinstance(word, str) for word in value)):
        raise ConfigError(
            f'must be a list of texts, as in ["./my-solver", "--fast"], not {value!r}'
        )
    return value


_KEYS: dict[str, Check] = {
    "solver": lambda value: value if isinstance(value, UserFunction) else values.text(value),
    "command": _command,
    "label": values.line,
    "options": values.mapping,
    "secmax": values.positive,
}


def solver_entry(value: Any) -> dict[str, Any]:
    """Check one item of a list of solvers: a name, or a table that has one."""
    if not isinstance(value, dict):
        return {"solver": values.text(value)}
    entry = values.table(value, _KEYS)
    if "solver" in entry and "command" in entry:
        raise ConfigError('an entry has both "solver" and "command"; keep one')
    if "solver" not in entry and "command" not in entry:
        raise ConfigError('an entry lacks the key "solver", which names the solver, or "command"')
    return entry


class Roster:
    """Collects entrants. A bare name that is already a label means that entrant."""

    def __init__(self, entrants: Iterable[Entrant], load_secmax: float) -> None:
        self._load_secmax = load_secmax
        self._by_label = {entrant.label.casefold(): entrant for entrant in entrants}
        self.listed: set[str] = set()  # labels in the config's `solvers`
        self.groups: dict[str, tuple[str, ...]] = {}

    @property
    def entrants(self) -> list[Entrant]:
        return list(self._by_label.values())

    def add(self, entry: dict[str, Any], base: Path) -> Entrant:
        if entry.keys() == {"solver"} and (known := self._by_label.get(entry["solver"].casefold())):
            return known
        entrant = _entrant(entry, base, self._load_secmax)
        first = self._by_label.setdefault(entrant.label.casefold(), entrant)
        if first is entrant:  # without looking it up
            return first
        if (first.solver, first.secmax) != (entrant.solver, entrant.secmax):
            raise ConfigError(
                f"two different solvers are labelled {entrant.label!r}; "
                "give one of them a label of its own"
            )
        return first

    def add_group(self, name: str, entries: Iterable[dict[str, Any]], base: Path) -> None:
        if name.casefold() in {*self._by_label, *registry.entries()}:
            raise ConfigError("a solver has that name, so --solvers could not tell them apart")
        self.groups[name] = tuple(dict.fromkeys(self.add(entry, base).label for entry in entries))


def _entrant(entry: dict[str, Any], base: Path, load_secmax: float) -> Entrant:
    reference = entry.get("command") or entry["solver"]
    label, secmax = entry.get("label"), entry.get("secmax")
    find = partial(resolve, reference, label, entry.get("options"), base)
    built_in = registry.entries().get(reference.casefold()) if isinstance(reference, str) else None
    if built_in is None:
        with loading(_name_of(reference), load_secmax):
            solver = find()
        return Entrant(solver.label, lambda: solver, secmax)
    entrant = Entrant(label or built_in.name, find, secmax)
    if "options" in entry:  # a bare built-in name cannot be wrong, so it can wait
        _ = entrant.solver
    return entrant


def _name_of(reference: str | list[str] | UserFunction) -> str:
    if isinstance(reference, UserFunction):
        return reference.function
    return reference if isinstance(reference, str) else " ".join(reference)
