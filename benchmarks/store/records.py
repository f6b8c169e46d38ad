"""Records as JSON Lines, one file a solver."""

import json
import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

FORMAT = 2

Folder = str | os.PathLike[str]
Record = dict[str, Any]

_NUMBER = (int, float)
_FIELDS: dict[str, type | tuple[type, ...]] = {
    **dict.fromkeys(("key", "problem", "solver", "status", "case", "fingerprint"), str),
    **dict.fromkeys(("n", "seed", "nf", "memory_mb"), int),
    **dict.fromkeys(("sec", "f0", "f_best", "secmax"), _NUMBER),
    "f_opt": (*_NUMBER, type(None)),
    "machine": str,
    "history": list,
}
# Format 1 has none of these, and the last two belong to final scoring.
_OPTIONAL: dict[str, type | tuple[type, ...]] = {
    "outside": int,
    "ended": str,
    "f_final": (*_NUMBER, type(None)),
}


class StoreError(ValueError):
    """A store cannot be read, written or combined with another."""


def check_format(found: object, path: object) -> None:
    if isinstance(found, int) and found > FORMAT:
        raise StoreError(
            f"{path} is in store format {found}, which is newer than format {FORMAT} "
            "of this ssdfo-bench; upgrade ssdfo to use it"
        )


def record_files(folder: Path) -> list[Path]:
    return sorted((folder / "runs").glob("*.jsonl"))


def file_of(folder: Path, label: str) -> Path:
    """Return where a solver's records go. They name the solver, so files may be shared."""
    return folder / "runs" / f"{quote(label, safe='+')[:100].lstrip('.') or 'runs'}.jsonl"


def encode(record: Record) -> bytes:
    return json.dumps(record, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def decode(line: bytes, path: Path) -> Record | None:
    """Return the record on a line, or None if the line is damaged."""
    try:
        record = json.loads(line)
    except ValueError:
        return None
    if not isinstance(record, dict):
        return None
    check_format(record.get("format"), path)
    whole = all(isinstance(record.get(name, ...), kind) for name, kind in _FIELDS.items())
    whole &= all(isinstance(record[k], kind) for k, kind in _OPTIONAL.items() if k in record)
    return record if whole and all(map(_is_point, record["history"])) else None


def _is_point(point: object) -> bool:
    """An empty history is whole: it belongs to a run that never came down to f0."""
    return type(point) is list and len(point) == 3 and {*map(type, point)} <= {*_NUMBER}


def read_records(folder: Path) -> tuple[list[Record], list[str]]:
    """Return all records, oldest first within a solver, and a note on each damaged line."""
    records, notes = [], []
    for path in record_files(folder):
        lines = path.read_bytes().split(b"\n")
        for number, line in enumerate(lines, start=1):
            if record := decode(line, path):
                records.append(record)
            elif line.strip():
                what = "a torn last record" if number == len(lines) else "a damaged record"
                notes.append(f"Dropped {what}: runs/{path.name}, line {number}.")
    return records, notes


def instance_of(record: Record) -> str:
    return f"{record['problem']}:{record['n']}"


def slot_of(record: Record) -> tuple[str, str, int]:
    """Return a run's place in a table: instance, solver and seed."""
    return instance_of(record), record["solver"], record["seed"]
