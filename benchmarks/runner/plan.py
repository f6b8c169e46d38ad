"""Which runs a command asks for, in what order, and what that makes of the store's manifest."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

from benchmarks.runner.task import Task, case_of
from benchmarks.store.manifest import Enrolled, Manifest
from benchmarks.study import Selection
from solvers import Solver

_USUAL_OWN_SEC = 20e-6  # a solver's time for an evaluation, for ordering and for the time left


@dataclass(frozen=True)
class Shard:
    """Part ``index`` of ``count``, from 1. A run's part depends on nothing but its seed."""

    index: int = 1
    count: int = 1

    def holds(self, task: Task) -> bool:
        return self.count == 1 or task.solver_seed % self.count == self.index - 1


def count_runs(selection: Selection) -> int:
    pairs = sum(e.meets(instance) for instance in selection.instances for e in selection.entrants)
    return pairs * len(selection.study.seeds)


def tasks_of(selection: Selection) -> Iterator[Task]:
    study = selection.study
    for instance in selection.instances:
        case = case_of(instance, study.setting)
        for seed, entrant in product(study.seeds, selection.entrants):
            if entrant.solver and entrant.meets(instance):
                limits = selection.secmax_of(entrant), study.memory_mb, study.load_secmax
                task = Task(instance, entrant.solver, seed, study.setting, *limits)
                vars(task)["case"] = case  # its cache, since a digest for each task is slow
                yield task


def weight(task: Task) -> float:
    """Guess the seconds that a run takes if it uses its whole budget."""
    return task.setting.nfmax(task.instance.n) * (task.instance.cost_hint + _USUAL_OWN_SEC)


def cheapest_first(tasks: Iterable[Task], *, send_ahead: bool) -> list[Task]:
    """Order runs instance by instance, so that a partial report compares like with like.

    With ``send_ahead`` an instance's first run precedes the instance before it: one worker then
    compiles it while the others are busy, and they do not all wait for it.
    """
    blocks: dict[str, list[Task]] = {}
    for task in sorted(tasks, key=lambda task: (weight(task), task.instance.name)):
        blocks.setdefault(task.instance.name, []).append(task)
    ordered: list[Task] = []
    held_back: list[Task] = []
    for block in blocks.values():
        ahead = 1 if send_ahead else 0
        ordered += block[:ahead] + held_back
        held_back = block[ahead:]
    return ordered + held_back


def updated_manifest(old: Manifest | None, selection: Selection) -> Manifest:
    """Add a selection to what a store was asked before.

    All that the study knows is brought up to date, selected or not, so that runs of old code or
    at an old target drop out of the report together.
    """
    study = selection.study
    manifest = Manifest(
        study.name, study.band, study.secmax, study.setting.plain(), list(study.seeds)
    )
    manifest.groups = {name: list(labels) for name, labels in study.groups.items()}
    if old:
        _carry_over(old, manifest, selection)
    manifest.instances |= {i.name: case_of(i, study.setting) for i in selection.instances}
    bounded = dict.fromkeys(old.bounded if old else (), True)
    bounded |= {i.name: i.bounded for i in (*study.instances, *selection.instances)}
    manifest.bounded = [name for name in manifest.instances if bounded.get(name)]
    for entrant in selection.entrants:
        if entrant.solver:
            limits = selection.secmax_of(entrant), study.memory_mb
            manifest.solvers[entrant.label] = _enrolled(entrant.solver, *limits)
            manifest.unavailable.pop(entrant.label, None)
        else:
            manifest.unavailable[entrant.label] = entrant.unavailable
    if not all(study.admits(int(name.rpartition(":")[2])) for name in manifest.instances):
        manifest.band = None  # the paper's figures for the band would not be comparable
    return manifest


def _carry_over(old: Manifest, manifest: Manifest, selection: Selection) -> None:
    study = selection.study
    known = {instance.name: instance for instance in study.instances}
    same_terms = not manifest.differences(old)
    for name, case in old.instances.items():
        if name in known:
            manifest.instances[name] = case_of(known[name], study.setting)
        elif same_terms:
            manifest.instances[name] = case
    seen = [e for e in (*study.entrants, *selection.entrants) if e.label in old.solvers]
    solvers = {entrant.label: entrant.solver for entrant in seen if entrant.solver}
    for label, was in old.solvers.items():
        if label in solvers and not was.borrowed:
            manifest.solvers[label] = _enrolled(solvers[label], was.secmax, was.memory_mb)
        else:
            manifest.solvers[label] = replace(was)
    manifest.unavailable = dict(old.unavailable)
    manifest.groups = old.groups | manifest.groups


def _enrolled(solver: Solver, secmax: float, memory_mb: int) -> Enrolled:
    identity = solver.fingerprint, solver.origin, solver.version, solver.options
    return Enrolled(*identity, secmax, memory_mb, takes_bounds=solver.takes_bounds)
