"""The checkpoint of a run: what its file holds, and the writing of more."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Self

from ssdfo.base import Vector
from ssdfo.checkpoint.contents import Contents, read_contents, read_records
from ssdfo.checkpoint.disk import HeldFile
from ssdfo.checkpoint.lines import Record, Writer, encoded, header
from ssdfo.variables import Variables


class Checkpoint:
    """`with` locks the file, and reads it if it is not as this object left it.

    Lines are only ever added. `stale` says that the file was read on entry.
    """

    def __init__(self, path: Any, variables: Variables, maxfev: float) -> None:
        if not isinstance(path, str | bytes | os.PathLike) or not os.fspath(path):
            raise ValueError(f"checkpoint must be the path of a file, not {path!r}")
        self.path = Path(os.fsdecode(path)).expanduser().absolute()  # f may change the folder
        if self.path.exists() and not self.path.is_file():
            raise ValueError(f"the checkpoint {self.path} is a folder or a device, not a file")
        if not self.path.parent.is_dir():
            raise ValueError(f"the folder of the checkpoint {self.path} does not exist")
        self.maxfev, self.n, self.stale = maxfev, variables.x0.size, True
        self.contents = Contents()
        self._header = header(variables.x0, variables.bounds)
        self._stamp: tuple[int, int] | None = None

    def __enter__(self) -> Self:
        self._file = HeldFile(self.path)
        try:
            self.stale = self._file.stamp() != self._stamp
            if self.stale:
                self.read()
        except BaseException:
            self._file.close()
            raise
        return self

    def __exit__(self, kind: Any, *details: object) -> None:
        self._stamp = None if kind else self._file.stamp()
        self._file.close()

    def read(self) -> None:
        self.contents, self._writer = read_contents(self.path, self._header), Writer(self.maxfev)
        if not self.contents.end:  # now, so that a full disk is found before f is paid for
            self._append(encoded(self._header))
            self.contents.start = self.contents.end

    def records(self) -> Iterator[Record]:
        """Those since the last restart, as far as the file goes at this moment."""
        return read_records(self.path, self.n, self.contents.start, self.contents.end)

    def write(self, evaluations: Iterable[tuple[int, float | None, Vector]]) -> None:
        """Store numbers with their values and points. A value of None is only asked for."""
        records = [Record(number, f, x, [], self.maxfev) for number, f, x in evaluations]
        self._append(b"".join(self._writer.evaluation(r.number, r.f, r.base) for r in records))
        for record in records:
            self.contents.note(record)

    def restart(self) -> None:
        """Begin a new run at the best point, after all that is stored."""
        contents, best = self.contents, self.contents.best
        assert best and best.f is not None
        self._append(self._writer.restart(contents.count, best.f, best.x))
        contents.note(best._replace(number=contents.count, restart=True))
        contents.start = contents.end

    def _append(self, data: bytes) -> None:
        data = data if self.contents.ends_line else b"\n" + data
        self._file.write(self.contents.end, data)
        self.contents.end += len(data)
        self.contents.ends_line = True
