"""The part of a study that one command runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.problems import Instance, select
from benchmarks.study.entrants import Roster, solver_entry
from benchmarks.study.instances import distinct, find_instances
from benchmarks.study.model import Entrant, Study
from benchmarks.study.values import ConfigError, located, nearest, positive
from solvers import registry
from solvers.user import functions, matlab
from solvers.user.functions import UserFunction

Solvers = Sequence[str | dict[str, Any]]  # names, or tables as in a config
Problems = Sequence[str | UserFunction]


@dataclass(frozen=True)
class Selection:
    """Solvers and instances to run now. They may go beyond the study's own."""

    study: Study
    entrants: tuple[Entrant, ...]
    instances: tuple[Instance, ...]
    named: frozenset[str] = frozenset()  # labels asked for one by one, not through a group
    secmax: float | None = None  # in place of the study's and of any solver's

    def secmax_of(self, entrant: Entrant) -> float:
        return float(self.secmax or entrant.secmax or self.study.secmax)


def choose(
    study: Study,
    solvers: Solvers | None = None,
    problems: Problems | None = None,
    secmax: float | None = None,
) -> Selection:
    """Narrow or widen a study as ``--solvers``, ``--problems`` and ``--secmax`` do."""
    with located("--secmax"):
        secmax = None if secmax is None else positive(secmax)
    usual = tuple(entrant for entrant in study.entrants if entrant.label not in study.on_request)
    with located("--solvers"):
        entrants, named = _entrants(study, solvers) if solvers else (usual, frozenset())
    with located("--problems"):
        instances = distinct(i for name in problems or () for i in _instances(study, name))
    if not entrants:
        raise ConfigError(f"{study.name} has no solvers: name some in its config, or in --solvers")
    instances = instances or study.instances
    with located("variation"):
        for instance in instances:
            instance.check(study.setting.variation)
    return Selection(study, entrants, instances, named, secmax)


def choose_each(
    studies: Sequence[Study],
    solvers: Solvers | None = None,
    problems: Problems | None = None,
    secmax: float | None = None,
) -> list[Selection]:
    """Choose from a series. A problem that some of its configs have goes to those alone."""
    if not problems:
        return [choose(study, solvers, None, secmax) for study in studies]
    foreign = [name for name in problems if not any(_own(study, name) for study in studies)]
    return [
        choose(study, solvers, names, secmax)
        for study in studies
        if (names := [name for name in problems if name in foreign or _own(study, name)])
    ]


def _entrants(study: Study, names: Solvers) -> tuple[tuple[Entrant, ...], frozenset[str]]:
    roster = Roster(study.entrants, study.load_secmax)
    groups = {name.casefold(): labels for name, labels in study.groups.items()}
    labels: list[str] = []
    named = set()
    for name in names:
        if isinstance(name, str) and name.casefold() in groups:
            labels += groups[name.casefold()]
        else:
            if isinstance(name, str):
                _check_spelling(name, study)
            labels.append(roster.add(solver_entry(name), Path()).label)
            named.add(labels[-1])
    by_label = {entrant.label: entrant for entrant in roster.entrants}
    return tuple(by_label[label] for label in dict.fromkeys(labels)), frozenset(named)


def _check_spelling(name: str, study: Study) -> None:
    """Refuse an unknown word here, where the study's labels and groups are among the guesses."""
    known = [*study.groups, *(entrant.label for entrant in study.entrants)]
    known += [entry.name for entry in registry.entries().values()]
    is_file = functions.is_reference(name) or matlab.is_reference(name)
    if is_file or name.casefold() in map(str.casefold, known):
        return
    points = functions.entry_points()
    if name.casefold() not in points:
        hint = nearest(name, [*known, *(point.name for point in points.values())])
        raise ConfigError(f"there is no solver or group {name!r}. {hint}")


def _instances(study: Study, name: str | UserFunction) -> Sequence[Instance]:
    """Return the study's instances of that name, or else those that the name finds elsewhere."""
    if own := _own(study, name):
        return own
    try:
        return find_instances(
            [name], study.setting, Path(), study.load_secmax, study.min_n, study.max_n
        )
    except ValueError as error:
        theirs = {i.problem for i in study.instances} - _catalogue(study)
        if not (theirs and isinstance(name, str)):
            raise
        raise ConfigError(
            f"{error} The study's own problems: {nearest(name, sorted(theirs))}"
        ) from error


def _own(study: Study, name: str | UserFunction) -> list[Instance]:
    word = name.casefold() if isinstance(name, str) else None
    return [i for i in study.instances if word in (i.name.casefold(), i.problem.casefold())]


def _catalogue(study: Study) -> set[str]:
    return {instance.problem for instance in select(backend=study.setting.backend, collection=None)}
