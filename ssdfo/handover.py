"""A run that pauses whenever it wants values, so that its caller can hold the loop.

The methods call f from deep inside their searches. A thread keeps that stack while it waits. It and
its caller never run at the same time.
"""

import contextvars
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, NamedTuple

from scipy.optimize import OptimizeResult

from ssdfo.evaluator import Batch, Evaluator, Values

PATIENCE = 1.0  # seconds to wait for an abandoned thread, which then ends unwatched


class Wanted(NamedTuple):
    """The answer is the list of their values."""

    batch: Batch


class Iterated(NamedTuple):
    """The answer is None, or the exception of the callback."""

    state: OptimizeResult


class Ended(NamedTuple):
    outcome: OptimizeResult | BaseException


Event = Wanted | Iterated | Ended


class _Abandoned(BaseException):
    """Unwinds the thread."""


class Handover(Evaluator):
    """`values` and `notify` are for the run, and the other methods for its caller."""

    def __init__(self) -> None:
        self._events: SimpleQueue[Event] = SimpleQueue()
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._thread: threading.Thread | None = None

    def start(self, work: Callable[[], OptimizeResult]) -> None:
        context = contextvars.copy_context()
        self._thread = threading.Thread(
            target=context.run, args=(self._run, work), name="ssdfo.Optimizer", daemon=True
        )
        self._thread.start()

    def event(self) -> Event:
        """Wait for the run's next pause."""
        event = self._events.get()
        if self._thread and isinstance(event, Ended):
            self._thread.join()
        return event

    def answer(self, answer: Any) -> None:
        self._answers.put(answer)

    def close(self) -> None:
        self._answers.put(_Abandoned())
        # The garbage collector may call this in any thread, and under any lock.
        if self._thread and self._thread is not threading.current_thread():
            self._thread.join(PATIENCE)

    def values(self, batch: Batch, exploring: bool) -> Values:
        return zip(batch, self._ask(Wanted(batch)), strict=True)

    def notify(self, state: OptimizeResult) -> None:
        self._ask(Iterated(state))

    def _ask(self, event: Event) -> Any:
        self._events.put(event)
        answer = self._answers.get()
        if isinstance(answer, BaseException):
            raise answer
        return answer

    def _run(self, work: Callable[[], OptimizeResult]) -> None:
        try:
            self._events.put(Ended(work()))
        except BaseException as error:
            self._events.put(Ended(error))
