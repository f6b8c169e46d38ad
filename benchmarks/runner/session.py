"""Bring a store up to date with a study: make the runs that it lacks, and keep each at once."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass, field
from itertools import repeat

from joblib import cpu_count

from benchmarks.isolation.ledger import FAULT
from benchmarks.problems import check_backend
from benchmarks.runner.baseline import Loan, borrow
from benchmarks.runner.cluster import cluster_workers
from benchmarks.runner.dispatch import Workers, local_workers
from benchmarks.runner.plan import Shard, cheapest_first, count_runs, tasks_of, updated_manifest
from benchmarks.runner.progress import IDLE_CHECK, Progress
from benchmarks.runner.task import Task
from benchmarks.store import Contents, Record, Writer, read_contents
from benchmarks.store.records import Folder
from benchmarks.study import ConfigError, Selection
from benchmarks.waiting import doing, ticking

MOST_RUNS = 1_000_000  # of one command, which holds about 8 KB for each
MANY_RUNS = 50_000  # planning them takes a second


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
    baseline: Folder | Contents | None = None,
    scheduler: str | None = None,
    shard: Shard = Shard(),  # noqa: B008  # frozen
    say: Callable[[str], None] = print,
) -> Summary:
    """Make the selected runs that the store ``out`` lacks. ``jobs`` defaults to all cores."""
    if not scheduler:
        check_backend(selection.study.setting.backend)
    lender = baseline if isinstance(baseline, Contents | None) else read_contents(baseline)
    if lender is None:
        _require_a_run(selection)
    size = _checked_size(selection, shard, say)
    with Writer(out, say) as store:
        manifest = updated_manifest(store.manifest, selection)
        loan = borrow(lender, manifest, selection, store.manifest) if lender else Loan()
        for note in (*store.notes, *loan.notes, *manifest.left_out_notes()):
            say(note)
        for entrant in selection.entrants:
            if entrant.unavailable and entrant.label not in loan.solvers:
                say(f"{entrant.label} is unavailable: {entrant.unavailable}")
        store.save(manifest)
        store.take_in(loan.records)

        stored = {record["key"] for record in store.records}
        with doing(f"planning {size:,} runs", say):
            asked = [task for task in tasks_of(selection) if shard.holds(task)]
            missing = [t for t in asked if not (stored and t.key in stored) and not loan.spares(t)]
        done = len(asked) - len(missing)
        say(f"{manifest.name}: {len(missing)} runs to make, {done} already in {store.folder}")
        jobs = min(jobs or cpu_count(), len(missing))
        place = cluster_workers(scheduler, say) if scheduler else local_workers(jobs)
        summary = _make(missing, place, store, say) if missing else Summary()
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


def _checked_size(selection: Selection, shard: Shard, say: Callable[[str], None]) -> int:
    size, study = count_runs(selection), selection.study
    account = (
        f"{size:,} runs (instances: {len(selection.instances)}, "
        f"solvers: {len(selection.entrants)}, seeds: {len(study.seeds):,})"
    )
    if size > MOST_RUNS * shard.count:
        raise ConfigError(
            f"{study.name} has {account}, and one command makes at most {MOST_RUNS:,}. Ask for "
            f"fewer, or split it with --shard I/{math.ceil(size / MOST_RUNS)}"
        )
    if size > MANY_RUNS:
        say(f"Planning {account}.")
    return size


def _make(
    tasks: list[Task],
    place: AbstractContextManager[Workers],
    store: Writer,
    say: Callable[[str], None],
) -> Summary:
    summary = Summary()
    with place as workers, ExitStack() as stack:
        with doing("putting the runs in order", say):
            ordered = cheapest_first(tasks, send_ahead=workers.several)
            progress = stack.enter_context(closing(Progress(tasks)))
        stack.enter_context(ticking(lambda: progress.idle(workers.obstacle), repeat(IDLE_CHECK)))
        for task, measured in workers.results(ordered):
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
