"""Reading a checkpoint: the check of the whole file, and its records one by one."""

import codecs
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ssdfo.checkpoint.lines import FORMAT, KEY, Reader, Record, encoded

CHUNK = 2**20  # bytes read at once, so that a long run is replayed in little memory
LONGEST_HEADER = 2**26  # bytes beyond our own, so that a huge file of another kind is not read
ELSEWHERE = "It was left untouched. Give another path for a new run"


@dataclass
class Contents:
    """What a file holds. The run to go on with is the part after the last `restart`."""

    start: int = 0  # the offset of that part
    end: int = 0  # the offset after the last line that is whole
    ends_line: bool = True
    count: int = 0  # of all the values
    last: int = 0  # the highest number with a value in that part
    best: Record | None = None
    restart: Record | None = None
    asked: dict[int, Record] = field(default_factory=dict)  # and not told yet

    def note(self, record: Record) -> None:
        if record.f is None:
            self.asked[record.number] = record
        elif record.restart:
            self.restart, self.last, self.asked = record, record.number, {}
        else:
            self.count, self.last = self.count + 1, max(self.last, record.number)
            self.asked.pop(record.number, None)
            if record.f < (math.inf if self.best is None else self.best.f):  # type: ignore[operator]
                self.best = record


def read_contents(path: Path, header: dict[str, Any]) -> Contents:
    """Check every line. Only the last may be torn, and it is then left out."""
    contents, reader = Contents(), Reader(len(header["x0"]))
    with open(path, "rb") as file:
        first = b""
        while not first.strip() and file.peek(1):
            first += file.readline(LONGEST_HEADER + len(encoded(header)))
        if not file.peek(1) and _unfinished(first, encoded(header)):
            return contents
        _check_header(path, first, header)
        contents.start = contents.end = offset = len(first)
        contents.ends_line = first.endswith(b"\n")
        for place, line in enumerate(file, first.count(b"\n") + 1):
            offset += len(line)
            if line.isspace():
                continue
            try:
                record = reader.record(json.loads(line.decode()))
            except ValueError as error:
                # A write that was cut short lacks its end. A power cut may leave zeros instead.
                if (b"\0" in line or not line.endswith(b"\n")) and not file.peek(1):
                    break
                raise ValueError(
                    f"line {place} of the checkpoint {path} is damaged: {_cause(error)}. "
                    "It was left untouched. Mend that line, or cut the file before it"
                ) from None
            contents.note(record)
            contents.end, contents.ends_line = offset, line.endswith(b"\n")
            if record.restart:
                contents.start = offset
    return contents


def read_records(path: Path, n: int, start: int, end: int) -> Iterator[Record]:
    """The records between two offsets. The file is not kept open in between."""
    reader = Reader(n)
    while start < end:
        with open(path, "rb") as file:
            file.seek(start)
            chunk = file.read(min(CHUNK, end - start))
            chunk += file.readline(end - start - len(chunk))
        if not chunk:
            return
        start += len(chunk)
        for line in chunk.decode().split("\n"):
            if line.strip():
                yield reader.record(json.loads(line))


def _unfinished(data: bytes, header: bytes) -> bool:
    """Whether a file is new, or the write of its first line was cut short."""
    return not data.strip() or (len(data) <= len(header) and header.startswith(data.rstrip(b"\0")))


def _check_header(path: Path, line: bytes, wanted: dict[str, Any]) -> None:
    if line.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise ValueError(f"{path} is UTF-16 text, but a checkpoint is UTF-8. {ELSEWHERE}")
    try:
        found = json.loads(line.decode("utf-8-sig"))
        version = found[KEY] + 0
    except (ValueError, TypeError, KeyError):
        raise ValueError(
            f"{path} is no checkpoint of ssdfo, whose first line is a JSON object with a number "
            f'under "{KEY}". {ELSEWHERE}'
        ) from None
    if version != FORMAT:
        raise ValueError(
            f"the checkpoint {path} has format {version!r}, and this ssdfo reads format {FORMAT}. "
            "It was left untouched. Upgrade ssdfo"
        )
    for name in ("x0", "bounds"):
        if found.get(name) != wanted[name]:
            difference = _difference(name, found.get(name), wanted[name])
            raise ValueError(f"the checkpoint {path} is of another run: {difference}. {ELSEWHERE}")


def _difference(name: str, stored: Any, given: Any) -> str:
    if not (isinstance(stored, list) and isinstance(given, list)):
        return f"it has {name} = {stored!r:.60}, not {given!r:.60}"
    if len(stored) != len(given):
        return f"its {name} has length {len(stored)}, not {len(given)}"
    i = next(i for i, entry in enumerate(given) if stored[i] != entry)
    return f"it has {name}[{i}] = {stored[i]!r}, not {given[i]!r}"


def _cause(error: ValueError) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"it is no JSON from column {error.colno} on"
    return str(error)
