"""Our own worker processes, seen from their parent.

An executor would not do: when one of its workers dies, it throws away what the others are doing.
"""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import wait

from ssdfo.evaluator import Batch, Function, Values
from ssdfo.workers.borrowed import Outcomes, Parallel
from ssdfo.workers.draws import Generators, Watch
from ssdfo.workers.outcome import Failure, Outcome
from ssdfo.workers.starting import Worker

Start = Callable[[Function, int, Generators], Iterator[Worker]]

GLANCE = 1.0  # seconds between looks for a dead worker whose pipe a child of f holds open
GRACE = 5.0  # seconds that idle workers get to end by themselves


class Pool(Parallel):
    """The workers start before f is first called, so they inherit nothing that it starts."""

    def __init__(self, fun: Function, count: int, start: Start) -> None:
        super().__init__(fun)
        self._generators, self._watch = Generators(), Watch()
        self._workers: list[Worker] = []
        self._busy: dict[Worker, int] = {}
        try:
            for worker in start(fun, count, self._generators):
                self._workers.append(worker)
        except BaseException:
            self.close()
            raise

    def values(self, batch: Batch, exploring: bool) -> Values:
        point = hash(next(iter(batch.values())).tobytes())
        for number, f in super().values(batch, exploring):
            if len(batch) == 1:
                self._watch.saw(point, f)
            yield number, f

    def outcomes(self, batch: Batch, exploring: bool) -> Outcomes:
        drawn, waiting, busy = self._generators.drawn_from(), list(reversed(batch)), self._busy
        self._watch.check(drawn)
        while waiting or busy:
            for worker in self._workers:
                if waiting and worker not in busy:
                    busy[worker] = number = waiting.pop()
                    with suppress(OSError):  # its death is noticed below
                        worker.pipe.send((batch[number], exploring, drawn))
            ready = wait([worker.pipe for worker in busy], GLANCE)
            for worker in [
                w for w in busy if w.pipe in ready or (not ready and w.code() is not None)
            ]:
                outcome = _answer(worker)
                if isinstance(outcome, Failure):
                    waiting.clear()
                yield busy.pop(worker), outcome

    def close(self) -> None:
        for worker in self._workers:
            if worker in self._busy:
                worker.kill()
            with suppress(OSError):
                worker.pipe.send(None)
            worker.pipe.close()
        _await(self._workers)


def _answer(worker: Worker) -> Outcome:
    with suppress(EOFError, OSError):
        if worker.pipe.poll():
            return worker.pipe.recv()
    _await([worker])
    code = worker.code() or 0
    if code == -signal.SIGINT:
        raise KeyboardInterrupt
    how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
    return Failure(
        RuntimeError(
            f"a worker died with {how}. fun may have crashed or run out of memory; "
            "the best result so far is this exception's .result"
        )
    )


def _await(workers: list[Worker]) -> None:
    deadline = time.monotonic() + GRACE
    for worker in workers:
        while worker.code() is None and time.monotonic() < deadline:
            time.sleep(0.001)
        worker.kill()  # which does nothing to one that has ended
