"""A run is deterministic given the values, so the stored ones bring it back to where it was."""

from dataclasses import replace

from ssdfo.arguments import warn
from ssdfo.base import Vector
from ssdfo.checkpoint.file import Checkpoint
from ssdfo.checkpoint.lines import Record
from ssdfo.evaluator import Batch, Evaluator, Values
from ssdfo.job import Job
from ssdfo.run import Run


class Mismatch(BaseException):
    """The run wants another point than the stored one. It is no error, so nothing must catch it."""


class Replay(Evaluator):
    """Answers from a checkpoint, and asks `fresh` for the values that it lacks."""

    def __init__(self, checkpoint: Checkpoint, fresh: Evaluator) -> None:
        self._checkpoint, self._fresh, self.parallel = checkpoint, fresh, fresh.parallel
        self._records, self._last = checkpoint.records(), checkpoint.contents.last
        self._restart = checkpoint.contents.restart
        self._ahead: dict[int, list[Record]] = {}  # read early: workers finish in any order

    def run(self, job: Job) -> Run:
        """The run of the file: from x0, or from the last restart with the evaluations before it."""
        if self._restart is None:
            return job.run(self)
        count, variables = self._restart.number, job.variables.starting_at(self._restart.x)
        run = replace(job, variables=variables, maxfev=max(job.maxfev, count)).run(self)
        run.objective.nfev = count - 1  # the start, whose value is known, makes it the count
        return run

    def replays(self, number: int) -> bool:
        return number <= self._last

    def values(self, batch: Batch, exploring: bool) -> Values:
        stored = {number: self._stored(number, x) for number, x in batch.items()}
        yield from ((number, f) for number, f in stored.items() if f is not None)
        if missing := {number: batch[number] for number, f in stored.items() if f is None}:
            yield from self._fresh.values(missing, exploring)

    def _stored(self, number: int, x: Vector) -> float | None:
        if number > self._last:
            return None
        if self._restart and number == self._restart.number:
            return self._restart.f
        foreign, ahead = False, self._ahead.pop(number, [])
        while record := ahead.pop(0) if ahead else self._read_on_to(number):
            if (record.x == x).all():
                return record.f
            foreign = foreign or not self._ends_another_budget(record)
        if foreign and self._checkpoint.contents.best:
            raise Mismatch(number)
        return None

    def _read_on_to(self, number: int) -> Record | None:
        for record in self._records:
            if record.f is not None and record.number == number:
                return record
            if record.f is not None and record.number > number:
                self._ahead.setdefault(record.number, []).append(record)
        return None

    def _ends_another_budget(self, record: Record) -> bool:
        """A method may spend its last evaluations differently, as on a value at its answer."""
        maxfev, last_few = self._checkpoint.maxfev, 2 * self._checkpoint.n + 20
        return record.maxfev != maxfev and record.number >= min(record.maxfev, maxfev) - last_few


class Storing(Evaluator):
    """Puts each value on disk before it is used."""

    def __init__(self, checkpoint: Checkpoint, inner: Evaluator) -> None:
        self._checkpoint, self._inner, self.parallel = checkpoint, inner, inner.parallel

    def values(self, batch: Batch, exploring: bool) -> Values:
        for number, f in self._inner.values({k: x.copy() for k, x in batch.items()}, exploring):
            self._checkpoint.write([(number, f, batch[number])])
            yield number, f


def start_anew(checkpoint: Checkpoint, mismatch: Mismatch) -> None:
    """Say that the points differ, and make the best stored one the start."""
    best, count = checkpoint.contents.best, checkpoint.contents.count
    assert best
    warn(
        f"the points of the checkpoint {checkpoint.path} no longer match this run's, from "
        f"evaluation {mismatch.args[0]} on, as happens with other options, versions or hardware. "
        f"The run goes on from the best of its {count} points, where f = {best.f}. All are kept"
    )
    checkpoint.restart()
