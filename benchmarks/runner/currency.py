"""Whether a store holds the runs that the present code would make."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.runner.plan import tasks_of
from benchmarks.runner.task import Task
from benchmarks.store import Contents, Record, StoreError, read_contents
from benchmarks.store.records import slot_of
from benchmarks.study import Study, choose, load_study
from benchmarks.study.series import built_in_configs
from solvers import registry


def shortfalls(store: Path) -> dict[str, str]:
    """Say what is wrong with the runs of each solver that is not current."""
    contents = read_contents(store)
    return dict(_shortfalls(contents, _study_of(store, contents.manifest.name)))


def _study_of(store: Path, name: str) -> Study:
    """Load the config beside a store, or else the built-in one that the store is named after."""
    beside = store.resolve().with_name(f"{store.resolve().name}.toml")
    if beside.is_file():
        return load_study(str(beside))
    if name not in built_in_configs():
        raise StoreError(f"{name} is no built-in study, so its config must be {beside}")
    return load_study(name)


def _shortfalls(contents: Contents, study: Study) -> Iterator[tuple[str, str]]:
    usual = [entrant.label for entrant in study.entrants if entrant.label not in study.on_request]
    known = {entrant.label.casefold() for entrant in study.entrants} | registry.entries().keys()
    labels = dict.fromkeys([*usual, *contents.manifest.solvers])
    selection = choose(study, [label for label in labels if label.casefold() in known])

    reported = {slot_of(record): record for record in contents.current()}
    newest = {slot_of(record): record for record in contents.records}
    states: dict[str, Counter[str]] = {}
    for task in tasks_of(selection):
        if task.slot not in reported or reported[task.slot]["key"] != task.key:
            record = reported.get(task.slot) or newest.get(task.slot)
            states.setdefault(task.solver.label, Counter())[_state(task, record)] += 1

    for entrant in selection.entrants:
        if entrant.unavailable:
            yield entrant.label, f"cannot be checked: {entrant.unavailable}"
        elif counts := states.get(entrant.label):
            yield entrant.label, ", ".join(f"{count} {state}" for state, count in counts.items())
    for label in labels:
        if label.casefold() not in known:
            yield label, "cannot be checked: the config does not name it"


def _state(task: Task, record: Record | None) -> str:
    """Why the stored run, if there is one, does not count for this task."""
    if record is None:
        return "missing"
    if record["fingerprint"] != task.solver.fingerprint:
        return "stale (the solver has changed)"
    if record["case"] != task.case:
        return "stale (the problem, target or budget has changed)"
    if record["key"] != task.key:
        return "stale (the limits have changed)"
    return "stored, but left out of reports until the study is run again"
