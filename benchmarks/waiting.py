"""Say what a slow step is doing, and end a step of the user's that does not end by itself."""

import signal
import sys
import sysconfig
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

FIRST_WORD = 2.0  # seconds of silence before a step is named
NEXT_WORD = 30.0  # seconds until it is named again; this doubles each time, so that logs stay short
LOAD_SECMAX = 300.0  # seconds for a user's file to load, unless the config says otherwise
_LONGEST_ALARM = 1e8  # seconds; macOS refuses more
_NOT_THE_USERS = (
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    *(f"{Path(__file__).parents[1] / name}/" for name in ("benchmarks", "solvers", "ssdfo_bench")),
    "<",
)


class TooSlow(ValueError):
    """A user's file did not load in time."""


class _Alarm(BaseException):
    """Passes through a user's ``except Exception``."""


def say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


@contextmanager
def ticking(tick: Callable[[], None], pauses: Iterator[float]) -> Iterator[None]:
    """Call ``tick`` from another thread after each pause, while the block lasts."""
    over = threading.Event()

    def loop() -> None:
        while not over.wait(next(pauses)):
            tick()

    threading.Thread(target=loop, daemon=True).start()
    try:
        yield
    finally:
        over.set()


@contextmanager
def doing(what: str, say: Callable[[str], None] = say, remark: str = "") -> Iterator[None]:
    """Name a step if it takes long. ``what`` follows "Still", as in "loading my.py"."""
    start, thread = time.monotonic(), threading.get_ident()

    def tell() -> None:
        where = _place(sys._current_frames().get(thread)) if remark else ""
        say(f"Still {what} after {time.monotonic() - start:.0f} s{where}. {remark}".strip())

    with ticking(tell, _pauses()):
        yield


@contextmanager
def loading(what: str, secmax: float) -> Iterator[None]:
    """Load a user's code in the command's own process: with a word on it, and with a limit."""
    remark = f"The limit, load_secmax, is {secmax:g} s."
    with doing(f"loading {what}", remark=remark), limited(what, secmax):
        yield


@contextmanager
def limited(what: str, secmax: float) -> Iterator[None]:
    """Raise TooSlow in a block that lasts longer. Only a main thread can be interrupted."""
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "SIGALRM"):
        yield
        return

    def ring(number: int, frame: FrameType | None) -> None:
        raise _Alarm(_place(frame))

    handler = signal.signal(signal.SIGALRM, ring)
    timer = signal.setitimer(signal.ITIMER_REAL, min(secmax, _LONGEST_ALARM))
    try:
        yield
    except _Alarm as alarm:
        raise TooSlow(
            f"{what} was still loading after {secmax:g} s{alarm}. "
            "If it needs longer, raise load_secmax in the config"
        ) from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler or signal.SIG_DFL)


def _pauses() -> Iterator[float]:
    yield FIRST_WORD
    pause = NEXT_WORD
    while True:
        yield pause
        pause *= 2


def _place(frame: FrameType | None) -> str:
    """Name the innermost line of the user's own that a thread is in, if there is one."""
    for each, line in traceback.walk_stack(frame) if frame else ():
        if not (file := each.f_code.co_filename).startswith(_NOT_THE_USERS):
            return f", at line {line} of {Path(file).name}"
    return ""
