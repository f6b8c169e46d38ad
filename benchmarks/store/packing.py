"""Pack stores into one small archive, and unpack their records unchanged.

The build runs this file alone, so it imports only the standard library. Records are laid out by
column, instance by instance, and histories as binary numbers. That compresses a quarter better than
their JSON does. An archive is read only by the release that made it.
"""

import json
import struct
import zipfile
from collections.abc import Iterable
from itertools import accumulate, islice, pairwise
from pathlib import Path
from typing import Any

_TICKS = 10**7  # in a second: the resolution to which histories give their times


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


def unpack(store: zipfile.Path) -> list[dict[str, Any]]:
    """Return the records of one store in an archive, oldest first for each run."""
    plain = json.loads((store / "columns").read_bytes())
    columns = {name: iter(values) for name, values in plain["columns"].items()}
    records = [
        {name: next(columns[name]) for name in plain["layouts"][layout]} for layout in plain["rows"]
    ]
    nf, ticks = (_from_planes((store / name).read_bytes()) for name in ("nf", "ticks"))
    f = struct.unpack(f"<{len(nf)}d", (store / "f").read_bytes())
    steps = zip(nf, ticks, f, strict=True)
    for record in records:
        own = list(islice(steps, record["history"]))
        sums = (accumulate(step[i] for step in own) for i in (0, 1))
        record["history"] = [
            [count, time / _TICKS, step[2]] for count, time, step in zip(*sums, own, strict=True)
        ]
    for row, index, seconds in plain["off the ticks"]:
        records[row]["history"][index][1] = seconds
    return records


def _members(records: list[dict[str, Any]]) -> dict[str, bytes]:
    layouts: dict[tuple[str, ...], int] = {}
    rows = [layouts.setdefault(tuple(record), len(layouts)) for record in records]
    columns: dict[str, list[Any]] = {}
    for record in records:
        for name, value in record.items():
            columns.setdefault(name, []).append(len(value) if name == "history" else value)
    histories = [record["history"] for record in records]
    odd = [
        (row, index, seconds)
        for row, history in enumerate(histories)
        for index, (_, seconds, _) in enumerate(history)
        if round(seconds * _TICKS) / _TICKS != seconds
    ]
    plain = {"layouts": list(layouts), "rows": rows, "columns": columns, "off the ticks": odd}
    f = [point[2] for history in histories for point in history]
    return {
        "columns": json.dumps(plain, separators=(",", ":")).encode(),
        "nf": _steps([nf for nf, _, _ in history] for history in histories),
        "ticks": _steps([round(sec * _TICKS) for _, sec, _ in history] for history in histories),
        "f": struct.pack(f"<{len(f)}d", *f),
    }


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
