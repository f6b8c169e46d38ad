"""`Optimizer`: the run of `minimize`, for a caller who evaluates f by other means than a call."""

import weakref
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ssdfo.arguments import told_values
from ssdfo.base import Matrix
from ssdfo.checkpoint.file import Checkpoint
from ssdfo.checkpoint.replay import Mismatch, Replay, start_anew
from ssdfo.evaluator import Batch
from ssdfo.handover import Handover, Iterated, Wanted
from ssdfo.job import read_job
from ssdfo.status import Status


class Optimizer:
    """Asks for points and is told their values. The points are those of `minimize`.

    ::

        optimizer = ssdfo.Optimizer(x0, maxfev=200)
        while not optimizer.done:
            optimizer.tell([f(x) for x in optimizer.ask()])
        optimizer.result

    The arguments and options are those of `minimize`, without ``fun``, ``args`` and ``workers``.
    With a ``checkpoint``, `ask` and `tell` may be called in different processes.
    """

    def __init__(
        self,
        x0: ArrayLike,
        bounds: Any = None,
        maxfev: float | None = None,
        checkpoint: Any = None,
        *,
        x_scale: ArrayLike | None = None,
        variant: str = "plus",
        maxtime: float | None = None,
        ftarget: float | None = None,
        callback: Any = None,
        **options: Any,
    ) -> None:
        for name in {"fun", "args", "workers"} & set(options):
            raise ValueError(
                f"Optimizer takes no {name}: you evaluate the points of ask() yourself"
            )
        job = read_job(x0, variant, maxfev, maxtime, ftarget, callback, bounds, x_scale, options)
        self._job, self._file = job, None
        if checkpoint is not None:
            self._file = Checkpoint(checkpoint, job.variables, job.maxfev)
        self._asked: Batch = {}  # of the caller, perhaps in an earlier process
        self._wanted: Batch | None = None  # by the run: None while it works, and empty at its end
        self._result: OptimizeResult | None = None
        self._close: Callable[[], object] = lambda: None
        with self._file or nullcontext():
            self._begin()

    @property
    def done(self) -> bool:
        """Whether the run has ended. `result` says why."""
        return self._wanted == {} and not self._asked

    @property
    def result(self) -> OptimizeResult | None:
        """The best so far, in the form of `minimize`'s result. None before the first value."""
        if self._result is not None or not self._run.objective.nfev:
            return self._result
        return self._run.so_far(Status.RUNNING)

    def ask(self) -> Matrix:
        """The next points as rows, to evaluate in any order. They stay the same until told."""
        with self._file or nullcontext():
            self._catch_up()
            if self._wanted and not self._asked:
                if self._file:  # so that `tell` is right even in a process that rounds otherwise
                    self._file.write((number, None, x) for number, x in self._wanted.items())
                self._asked = self._wanted
        if self.done:
            raise RuntimeError("the run is done, so there is nothing to ask for; see .result")
        return np.array(list(self._asked.values()))

    def tell(self, values: ArrayLike | Iterable[float]) -> None:
        """Give the values at the points of `ask`, in their order. NaN marks one that failed."""
        asked = self._asked
        if not asked:
            cure = "the run is done" if self.done else "call ask() first"
            raise RuntimeError(f"no points are waiting for their values: {cure}")
        told = told_values(values, len(asked))
        with self._file or nullcontext():
            self._catch_up()
            if not _same(asked, self._asked):
                self._asked = {}  # a second try must not put these values at other points
                raise RuntimeError("another run has moved the checkpoint on since; ask() again")
            if self._file:
                self._file.write(zip(asked, told, asked.values(), strict=True))
            self._asked = {}
            if self._wanted and _same(asked, self._wanted):
                self._wanted = None
                self._handover.answer(told)
                self._advance()
            else:  # they were asked for by a run with other points, or another budget
                self._begin()

    def __reduce__(self) -> NoReturn:
        raise TypeError("an Optimizer cannot be pickled or copied; give it a checkpoint to keep it")

    def _catch_up(self) -> None:
        """With what other processes have written, and with a step that Ctrl-C cut short."""
        if self._file and self._file.stale:
            self._begin()
        self._advance()

    def _begin(self) -> None:
        """Start the run, and bring it as far as the checkpoint goes."""
        self._close()
        self._handover = handover = Handover()
        # The thread must not refer to this object, or that would never be collected.
        self._close = weakref.finalize(self, handover.close)
        job = replace(self._job, notify=self._job.notify and handover.notify)
        self._run = Replay(self._file, handover).run(job) if self._file else job.run(handover)
        waiting = self._file.contents.asked if self._file else {}
        self._asked = {number: asked.x for number, asked in waiting.items()}
        self._wanted = self._result = None
        handover.start(partial(self._run.finish, job.method))
        self._advance()

    def _advance(self) -> None:
        """Wait until the run wants values, or ends."""
        while self._wanted is None:
            event = self._handover.event()
            if isinstance(event, Wanted):
                self._wanted = event.batch
            elif isinstance(event, Iterated):
                self._handover.answer(self._call_back(event.state))
            else:
                self._wanted = {}
                self._end(event.outcome)

    def _call_back(self, state: OptimizeResult) -> BaseException | None:
        assert self._job.notify
        try:
            self._job.notify(state)
        except BaseException as error:
            return error
        return None

    def _end(self, outcome: OptimizeResult | BaseException) -> None:
        if not isinstance(outcome, BaseException):
            self._result = outcome
        elif not (self._file and isinstance(outcome, Mismatch)):
            self._result = self._run.so_far(Status.ERROR)
            raise outcome
        elif not self._asked:
            start_anew(self._file, outcome)
            self._begin()
        elif best := self._file.contents.best:  # the values that are on their way come first
            self._result = self._run.so_far(Status.RUNNING)
            self._result.update(x=best.x, fun=best.f, nfev=self._file.contents.count)


def _same(one: Batch, other: Batch) -> bool:
    if one is other:
        return True
    return list(one) == list(other) and all((one[k] == other[k]).all() for k in one)
