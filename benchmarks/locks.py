"""A lock on a path that no dead holder keeps, also where the file system has no ``flock``."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from time import monotonic, sleep

from filelock import SoftFileLease, Timeout

LEASE = 30.0  # seconds; a holder renews its lease three times as often
_RETRY = 0.05  # seconds


class Busy(TimeoutError):
    """A living process holds the lock."""


@contextmanager
def locked(
    path: Path, patience: float, say: Callable[[str], None] = lambda line: None
) -> Iterator[Callable[[], bool]]:
    """Hold the lock, after waiting up to ``patience`` seconds. Yields a test of whether it is lost.

    The system frees a ``flock`` when its holder dies. Without one, a lease stands in, which anyone
    may take once it has gone unrenewed. So a holder that was suspended can lose it.
    """
    with ExitStack() as stack:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        stack.callback(os.close, descriptor)
        if _flock(descriptor, patience):
            yield lambda: False
            return
        lease = SoftFileLease(f"{path}.lease", lease_duration=LEASE)
        _take(lease, patience, say)
        stack.callback(lease.release)
        token = lease.token
        yield lambda: (owner := lease.owner) is None or owner.token != token


def _flock(descriptor: int, patience: float) -> bool:
    """Take the system's lock, or return False if there is none to be had here."""
    deadline = monotonic() + patience
    while True:
        try:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if monotonic() >= deadline:
                raise Busy from None
            sleep(_RETRY)
        except (OSError, ImportError):  # Lustre says ENOSYS, NFS ENOLCK, and Windows has no fcntl
            return False
        else:
            return True


def _take(lease: SoftFileLease, patience: float, say: Callable[[str], None]) -> None:
    try:
        lease.acquire(timeout=2 * _RETRY)
    except Timeout:
        say(f"{lease.lock_file} is taken. Waiting {LEASE:g} s to see whether its holder is alive.")
        try:
            lease.acquire(timeout=max(patience, 1.2 * LEASE))
        except Timeout:
            raise Busy from None
