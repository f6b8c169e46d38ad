"""A file that one process at a time holds, and whose writes are on disk when they return."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path
from weakref import WeakSet

LOCKED_BYTE = 2**31 - 2  # Windows lets nobody else read a locked byte, so it lies past the lines
BUSY = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)


class HeldFile:
    """The system lifts the lock when the process ends, however it ends."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = open(path, "a+b", buffering=0)  # noqa: SIM115
        _held.add(self)
        try:
            self._lock()
        except OSError as error:
            if error.errno in BUSY:  # and otherwise the file system has no locks
                self.close()
                raise ValueError(
                    f"the checkpoint {path} is in use by another run. End it, or give another path"
                ) from None

    def _lock(self) -> None:
        if sys.platform == "win32":
            import msvcrt

            self._file.seek(LOCKED_BYTE)
            msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def stamp(self) -> tuple[int, int]:
        """Changes when anybody writes."""
        status = os.fstat(self._file.fileno())
        return status.st_size, status.st_mtime_ns

    def write(self, offset: int, data: bytes) -> None:
        """Replace all from `offset` on. After an error the file ends at `offset`."""
        try:
            if self._file.seek(0, os.SEEK_END) > offset:
                self._file.truncate(offset)
            rest = memoryview(data)
            while rest:
                rest = rest[self._file.write(rest) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(offset)
            words = f"{error.strerror}; the checkpoint keeps all that it held"
            raise OSError(error.errno, words, str(self._path)) from None
        if not offset:
            self._sync_folder()

    def _sync_folder(self) -> None:
        """A new file's name is on disk only with its folder."""
        with suppress(OSError):  # Windows opens no folder
            folder = os.open(self._path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def close(self) -> None:
        _held.discard(self)
        self._file.close()


def _let_go() -> None:
    """A fork shares the lock, and would hold it after its parent is killed."""
    for file in list(_held):
        file.close()


_held: WeakSet[HeldFile] = WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go)
