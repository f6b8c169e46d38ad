"""Workers that are not our own processes: the caller's map, and threads."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial

from ssdfo.evaluator import Batch, Function, Serial, Values
from ssdfo.workers.outcome import Failure, Outcome, attempt, values_first

Outcomes = Iterator[tuple[int, Outcome]]


class Parallel(Serial):
    """Shares out a batch. A single point is evaluated here, as a serial run would."""

    parallel = True

    def values(self, batch: Batch, exploring: bool) -> Values:
        if len(batch) == 1:
            return super().values(batch, exploring)
        return values_first(self.outcomes(batch, exploring))

    @abstractmethod
    def outcomes(self, batch: Batch, exploring: bool) -> Outcomes:
        """After a failure, start nothing more, but wait for what has begun."""

    def close(self) -> None:
        """End the workers, if they are ours."""


class Mapped(Parallel):
    def __init__(self, fun: Function, mapper: Callable[..., Iterable[Outcome]]) -> None:
        super().__init__(fun)
        self._mapper = mapper

    def outcomes(self, batch: Batch, exploring: bool) -> Outcomes:
        answers = self._mapper(partial(attempt, self.fun, exploring), list(batch.values()))
        for number, outcome in zip(batch, answers, strict=True):
            yield number, outcome
            if isinstance(outcome, Failure) and isinstance(answers, Iterator):
                return  # a lazy map has not paid for the rest yet


class Threads(Parallel):
    def __init__(self, fun: Function, count: int) -> None:
        super().__init__(fun)
        self._count, self._executor = count, ThreadPoolExecutor(count)

    def outcomes(self, batch: Batch, exploring: bool) -> Outcomes:
        waiting = list(reversed(batch))
        busy: dict[Future[Outcome], int] = {}
        while waiting or busy:
            while waiting and len(busy) < self._count:
                number = waiting.pop()
                busy[self._executor.submit(attempt, self.fun, exploring, batch[number])] = number
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                if isinstance(future.result(), Failure):
                    waiting.clear()
                yield busy.pop(future), future.result()

    def close(self) -> None:
        self._executor.shutdown()
