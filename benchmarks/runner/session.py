"""Bring a store up to date with a study: make the runs that it lacks, and keep each at once."""

from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, field

from joblib import cpu_count

from benchmarks.isolation.ledger import FAULT
from benchmarks.problems import check_backend
from benchmarks.runner.baseline import Loan, borrow
from benchmarks.runner.cluster import cluster_workers
from benchmarks.runner.dispatch import Workers, local_workers
from benchmarks.runner.plan import Shard, cheapest_first, tasks_of, updated_manifest
from benchmarks.runner.progress import Progress
from benchmarks.runner.task import Task
from benchmarks.store import Record, Writer, read_contents
from benchmarks.store.records import Folder
from benchmarks.study import ConfigError, Selection


@dataclass
class Summary:
    """What one command did. A fault is the harness's or the problem's, and is not stored."""

    made: int = 0
    stored: int = 0  # current runs in the store, old and new
    crashes: list[Record] = field(default_factory=list)
    faults: list[tuple[Task, str]] = field(default_factory=list)


def run_study(
    selection: Selection,
    out: Folder,
    *,
    jobs: int | None = None,
    baseline: Folder | None = None,
    scheduler: str | None = None,
    shard: Shard = Shard(),  # noqa: B008  # frozen
    say: Callable[[str], None] = print,
) -> Summary:
    """Make the selected runs that the store ``out`` lacks. ``jobs`` defaults to all cores."""
    if not scheduler:
        check_backend(selection.study.setting.backend)
    lender = None if baseline is None else read_contents(baseline)
    if lender is None:
        _require_a_run(selection)
    with Writer(out) as store:
        manifest = updated_manifest(store.manifest, selection)
        loan = borrow(lender, manifest, selection) if lender else Loan()
        for note in (*store.notes, *loan.notes, *manifest.left_out_notes()):
            say(note)
        for entrant in selection.entrants:
            if entrant.unavailable and entrant.label not in loan.solvers:
                say(f"{entrant.label} is unavailable: {entrant.unavailable}")
        store.save(manifest)
        store.take_in(loan.records)

        stored = {record["key"] for record in store.records}
        asked = [task for task in tasks_of(selection) if shard.holds(task)]
        missing = [task for task in asked if task.key not in stored and not loan.spares(task)]
        done = len(asked) - len(missing)
        say(f"{manifest.name}: {len(missing)} runs to make, {done} already in {store.folder}")
        jobs = min(jobs or cpu_count(), len(missing))
        place = cluster_workers(scheduler, say) if scheduler else local_workers(jobs)
        summary = _make(missing, place, store) if missing else Summary()
        summary.stored = len(manifest.current(store.records))
        return summary


def _require_a_run(selection: Selection) -> None:
    entrants = selection.entrants
    if not any(entrant.solver for entrant in entrants):
        reasons = " ".join(entrant.unavailable for entrant in entrants)
        raise ConfigError(f"every solver asked for is unavailable. {reasons}")
    if not any(entrant.meets(instance) for entrant in entrants for instance in selection.instances):
        labels = ", ".join(entrant.label for entrant in entrants if entrant.solver)
        raise ConfigError(
            f"every problem has bounds, and no solver asked for takes them: {labels}. "
            "A solver of your own takes them as the keyword `bounds`"
        )


def _make(tasks: list[Task], place: AbstractContextManager[Workers], store: Writer) -> Summary:
    summary = Summary()
    with place as workers, closing(Progress(tasks)) as progress:
        for task, measured in workers.results(cheapest_first(tasks, send_ahead=workers.several)):
            if measured["status"] == FAULT:
                summary.faults.append((task, measured["message"]))
            else:
                record = task.record(measured)
                store.append(record)
                summary.made += 1
                if record["status"] == "crashed":
                    summary.crashes.append(record)
            progress.advance(task)
    return summary
