"""Take the other solvers' runs from an existing store."""

from dataclasses import dataclass, field, replace

from benchmarks.runner.task import Task
from benchmarks.store import Contents, Manifest, Record, StoreError
from benchmarks.store.manifest import Enrolled
from benchmarks.store.records import instance_of, slot_of
from benchmarks.study import Selection


@dataclass
class Loan:
    """What a baseline gives to a study."""

    solvers: dict[str, Enrolled] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    slots: set[tuple[str, str, int]] = field(default_factory=set)

    def spares(self, task: Task) -> bool:
        """Say whether a run is not to be made here: it is lent, or two versions would mix."""
        lent = self.solvers.get(task.solver.label)
        if lent is None:
            return False
        return task.slot in self.slots or lent.fingerprint != task.solver.fingerprint


def borrow(
    baseline: Contents, manifest: Manifest, selection: Selection, before: Manifest | None
) -> Loan:
    """Find the baseline's runs on the same instances, and enrol their solvers in ``manifest``.

    A solver that is asked for by name stays the store's own if it was so ``before``.
    """
    own = {k for k, solver in before.solvers.items() if not solver.borrowed} if before else set()
    seeds = set(manifest.seeds)
    fitting = [
        record
        for record in baseline.current()
        if manifest.instances.get(instance_of(record)) == record["case"] and record["seed"] in seeds
    ]
    if not fitting:
        why = baseline.manifest.differences(manifest) or "its instances, targets or seeds differ"
        raise StoreError(f"the baseline has no run that fits this study: {why}")
    loan = Loan(notes=[f"In the baseline: {note}" for note in baseline.notes])
    for label in dict.fromkeys(record["solver"] for record in fitting):
        theirs = baseline.manifest.solvers[label]
        if _is_under_test(label, theirs, selection):
            loan.notes.append(f"{label} is not as in the baseline, so it runs here.")
        elif label not in own & selection.named:
            loan.solvers[label] = replace(theirs, borrowed=True)
    loan.records = [record for record in fitting if record["solver"] in loan.solvers]
    loan.slots = set(map(slot_of, loan.records))
    loan.notes.append(
        f"The baseline gives {len(loan.records)} runs of {len(loan.solvers)} solvers."
    )
    manifest.solvers |= loan.solvers
    manifest.join_groups(baseline.manifest)
    return loan


def _is_under_test(label: str, theirs: Enrolled, selection: Selection) -> bool:
    """Say whether the user means the solver as it is here, and the baseline's is another.

    A rival of another version is still the rival. But not one that was asked for by name, that
    has other options, or that the user wrote.
    """
    ours = next((e.solver for e in selection.entrants if e.label == label), None)
    if ours is None or ours.fingerprint == theirs.fingerprint:
        return False
    return label in selection.named or ours.origin == "user" or ours.options != theirs.options
