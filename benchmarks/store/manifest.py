"""What a store is meant to hold, and so which of its records are current.

A command adds what it selects, and brings up to date the case and fingerprint of all that its
config names, selected or not. The seeds are the latest command's. Of several current records of one
run, the one with the limits last asked of that solver counts, or else the newest.
"""

import json
import zipfile
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.store.records import FORMAT, Record, StoreError, check_format, slot_of

MANIFEST = "study.json"
_BEFORE_FORMAT_2 = {"score": "target", "nfmax_plus": 0}  # what format 1 implies of the setting


@dataclass
class Enrolled:
    """The version of a solver whose runs count, and the limits last asked of it."""

    fingerprint: str
    origin: str
    version: str
    options: dict[str, Any]
    secmax: float
    memory_mb: int
    borrowed: bool = False  # from a baseline, so the code installed here has no say
    takes_bounds: bool = False


@dataclass
class Manifest:
    """The union of what has been asked of one store."""

    name: str
    band: str | None
    secmax: float
    setting: dict[str, Any]
    seeds: list[int]
    groups: dict[str, list[str]] = field(default_factory=dict)
    unavailable: dict[str, str] = field(default_factory=dict)
    solvers: dict[str, Enrolled] = field(default_factory=dict)
    instances: dict[str, str] = field(default_factory=dict)  # "NAME:n" -> its case
    bounded: list[str] = field(default_factory=list)  # those of the instances that have bounds

    def left_out(self) -> dict[str, list[str]]:
        """Return the instances that a solver does not meet, since it takes no bounds."""
        unable = (label for label, solver in self.solvers.items() if not solver.takes_bounds)
        return dict.fromkeys(unable, self.bounded) if self.bounded else {}

    def left_out_notes(self) -> list[str]:
        share = f"{len(self.bounded)} of {len(self.instances)}"
        return [
            f"{label} takes no bounds, so it is left out of the problems that have them ({share})."
            for label in self.left_out()
        ]

    def planned(self) -> int:
        """Count the runs of a full store."""
        pairs = len(self.instances) * len(self.solvers) - sum(map(len, self.left_out().values()))
        return pairs * len(self.seeds)

    def current(self, records: Iterable[Record]) -> list[Record]:
        """Return one record a run: that with the limits last asked for, or else the newest."""
        chosen: dict[tuple[str, str, int], Record] = {}
        seeds = set(self.seeds)
        for record in records:
            if record["seed"] not in seeds or not self._counts(record):
                continue
            slot = slot_of(record)
            if slot not in chosen or not self._has_latest_limits(chosen[slot]):
                chosen[slot] = record
        return [chosen[slot] for slot in sorted(chosen)]

    def differences(self, other: "Manifest") -> str:
        """Describe how the terms of two stores differ, or return an empty string."""
        return ", ".join(
            f"{key} is {value} against {other.setting.get(key)}"
            for key, value in self.setting.items()
            if value != other.setting.get(key)
        )

    def join_groups(self, other: "Manifest") -> None:
        for name, labels in other.groups.items():
            self.groups[name] = list(dict.fromkeys([*self.groups.get(name, ()), *labels]))

    def encode(self) -> bytes:
        return json.dumps({"format": FORMAT} | asdict(self), indent=1, default=str).encode() + b"\n"

    def _counts(self, record: Record) -> bool:
        instance, label, _ = slot_of(record)
        return (
            label in self.solvers
            and self.solvers[label].fingerprint == record["fingerprint"]
            and self.instances.get(instance) == record["case"]
        )

    def _has_latest_limits(self, record: Record) -> bool:
        solver = self.solvers[record["solver"]]
        return (record["secmax"], record["memory_mb"]) == (solver.secmax, solver.memory_mb)


def read_manifest(folder: Path | zipfile.Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        why = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise StoreError(f"{folder} is not a store: {why}")
    try:
        plain = json.loads(path.read_bytes())
        check_format(plain.pop("format"), path)
        solvers = {label: Enrolled(**entry) for label, entry in plain.pop("solvers").items()}
        plain["setting"] = _BEFORE_FORMAT_2 | plain["setting"]
        return Manifest(**plain, solvers=solvers)
    except StoreError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise StoreError(
            f"{path} is damaged ({error}). Delete it and repeat the commands that filled "
            "the store: they will find their runs again"
        ) from error
