"""Pack stores into one small archive, and unpack their records.

The build runs this file alone, so it imports only the standard library. An archive is read only by
the release that made it.

A record comes back unchanged but for the inner points of its history, whose digits would fill most
of the archive. Their time and their q are kept as cells between numbers of three digits, so a
tolerance of three digits is met at the same evaluation as before.
"""

import json
import struct
import zipfile
from bisect import bisect_left
from collections.abc import Iterable
from itertools import accumulate, islice, pairwise
from pathlib import Path
from typing import Any

Record = dict[str, Any]

_EDGES = [float(f"{digits}e{power}") for power in range(-20, 4) for digits in range(100, 1000)]
_AXES = ("nf", "sec", "q")


def pack(stores: Iterable[Path], archive: Path) -> None:
    """Write each store into a folder of ``archive`` that has its name."""
    with zipfile.ZipFile(archive, "w") as packed:
        for store in stores:
            files = sorted(store.glob("runs/*.jsonl"))
            records = [json.loads(line) for f in files for line in f.read_bytes().splitlines()]
            records.sort(key=lambda record: (record["problem"], record["n"]))  # stable
            members = {"study.json": (store / "study.json").read_bytes(), **_members(records)}
            for name, data in members.items():  # a ZipInfo has a fixed date, so builds repeat
                packed.writestr(zipfile.ZipInfo(f"{store.name}/{name}"), data, zipfile.ZIP_LZMA)


def unpack(store: zipfile.Path) -> list[Record]:
    """Return the records of one store in an archive, oldest first for each run."""
    plain = json.loads((store / "columns").read_bytes())
    columns = {name: iter(values) for name, values in plain["columns"].items()}
    records = [
        {name: next(columns[name]) for name in plain["layouts"][layout]} for layout in plain["rows"]
    ]
    axes = [iter(_from_planes((store / axis).read_bytes())) for axis in _AXES]
    for record in records:
        count, *exact = record["history"]
        cells = zip(*(list(accumulate(islice(axis, count))) for axis in axes), strict=True)
        rounded = [[nf, _middle(sec), _f_in(q, record)] for nf, sec, q in cells]
        record["history"] = sorted(rounded + exact)
    return records


def _members(records: list[Record]) -> dict[str, bytes]:
    """Lay records out by column, since like values compress well together."""
    layouts: dict[tuple[str, ...], int] = {}
    rows = [layouts.setdefault(tuple(record), len(layouts)) for record in records]
    columns: dict[str, list[Any]] = {}
    histories = []
    for record in records:
        cells, exact = _split(record)
        histories.append(cells)
        for name, value in (record | {"history": [len(cells), *exact]}).items():
            columns.setdefault(name, []).append(value)
    plain = {"layouts": list(layouts), "rows": rows, "columns": columns}
    return {"columns": json.dumps(plain, separators=(",", ":")).encode()} | {
        axis: _steps([point[i] for point in cells] for cells in histories)
        for i, axis in enumerate(_AXES)
    }


def _split(record: Record) -> tuple[list[tuple[int, int, int]], list[list[Any]]]:
    """Return the points of a history that cells can stand for, and those to be kept exactly."""
    history = record["history"]
    if record["f_opt"] is None or record["f0"] <= record["f_opt"]:
        return [], history
    hit = next((p for p in history if _q(p[2], record) <= record["tolerance"]), None)
    cells, exact = [], []
    for point in history:
        nf, sec, f = point
        when, level = bisect_left(_EDGES, sec), bisect_left(_EDGES, _q(f, record))
        inner = point is not hit and point is not history[-1]
        on_scale = 0 < when < len(_EDGES) and 0 < level < len(_EDGES)
        if inner and on_scale and bisect_left(_EDGES, _q(_f_in(level, record), record)) == level:
            cells.append((nf, when, level))
        else:
            exact.append(point)
    return cells, exact


def _q(f: float, record: Record) -> float:
    return (f - record["f_opt"]) / (record["f0"] - record["f_opt"])


def _f_in(level: int, record: Record) -> float:
    if _EDGES[level] == 1:
        return record["f0"]
    return record["f_opt"] + _middle(level) * (record["f0"] - record["f_opt"])


def _middle(cell: int) -> float:
    return (_EDGES[cell - 1] + _EDGES[cell]) / 2


def _steps(sequences: Iterable[list[int]]) -> bytes:
    """Return the differences within sequences: all their first bytes, then all second ones..."""
    steps = [after - before for each in sequences for before, after in pairwise([0, *each])]
    data = struct.pack(f"<{len(steps)}q", *steps)
    return b"".join(data[plane::8] for plane in range(8))


def _from_planes(planes: bytes) -> tuple[int, ...]:
    count, data = len(planes) // 8, bytearray(len(planes))
    for plane in range(8):
        data[plane::8] = planes[plane * count : (plane + 1) * count]
    return struct.unpack(f"<{count}q", data)
