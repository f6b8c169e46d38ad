"""Write to a store, so that being killed at any moment loses at most the record in hand."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self

from benchmarks import waiting
from benchmarks.locks import Busy, locked
from benchmarks.store.manifest import MANIFEST, Manifest, read_manifest
from benchmarks.store.records import (
    Folder,
    Record,
    StoreError,
    decode,
    encode,
    file_of,
    read_records,
    record_files,
)


class Writer:
    """A store's only writer, for the length of a ``with`` block.

    ``manifest`` (None in a new store), ``records`` and ``notes`` are what is in the store.
    """

    def __init__(self, folder: Folder, say: Callable[[str], None] = waiting.say) -> None:
        self.folder, self._say = Path(folder), say
        self._lock_is_lost: Callable[[], bool] = lambda: False
        self.manifest: Manifest | None = None
        self.records: list[Record] = []
        self.notes: list[str] = []

    def __enter__(self) -> Self:
        if self.folder.is_file():
            raise StoreError(
                f"cannot write to {self.folder}: it is a file, and a store is a folder"
            )
        with ExitStack() as stack, self._writing():
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                lock = locked(self.folder / ".lock", patience=0, say=self._say)
                is_lost = stack.enter_context(lock)
            except Busy:
                raise StoreError(
                    f"another process is writing to {self.folder}; "
                    "wait for it, or choose another folder with --out"
                ) from None
            if (self.folder / MANIFEST).exists():
                self.manifest = read_manifest(self.folder)
            with waiting.doing(f"reading {self.folder}", self._say):
                self.records, self.notes = read_records(self.folder)
            (self.folder / "runs").mkdir(exist_ok=True)
            for path in record_files(self.folder):
                _mend_last_line(path)
            self._unlock, self._lock_is_lost = stack.pop_all().close, is_lost
        return self

    def __exit__(self, *exception: object) -> None:
        self._lock_is_lost = lambda: False
        self._unlock()

    def save(self, manifest: Manifest) -> None:
        """Replace the manifest, in one step."""
        draft = self.folder / f".{MANIFEST}.new"
        with self._writing():
            with draft.open("wb") as file:
                file.write(manifest.encode())
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.folder / MANIFEST)
        self.manifest = manifest

    def append(self, record: Record) -> None:
        with self._writing(), file_of(self.folder, record["solver"]).open("ab") as file:
            file.write(encode(record))
        self.records.append(record)

    def take_in(self, records: list[Record]) -> int:
        """Append those of another store's records that this one lacked, and count them."""
        held = {record["key"] for record in self.records}
        new = [record for record in records if record["key"] not in held]
        for record in new:
            self.append(record)
        return len(new)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            if self._lock_is_lost():
                raise StoreError(
                    f"another process took over {self.folder} while this one was suspended. "
                    "What is stored there is safe"
                )
            yield
        except OSError as error:
            raise StoreError(
                f"cannot write to {self.folder}: {error.strerror}. What is stored there is "
                "safe, and the same command goes on from it"
            ) from error


def _mend_last_line(path: Path) -> None:
    """Cut off a torn record, or end a whole one's line, so that the next starts afresh."""
    text = path.read_bytes()
    last = text.rpartition(b"\n")[2]
    if last and decode(last, path):
        with path.open("ab") as file:
            file.write(b"\n")
    elif last:
        os.truncate(path, len(text) - len(last))
