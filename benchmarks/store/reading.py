"""Read a store. This takes no lock, so it works while a study is running."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from benchmarks.store.manifest import Manifest, read_manifest
from benchmarks.store.records import Folder, Record, StoreError, read_records
from benchmarks.waiting import doing

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Contents:
    """All that is in a store, stale records included."""

    manifest: Manifest
    records: list[Record]
    notes: list[str]

    def current(self) -> list[Record]:
        return self.manifest.current(self.records)


def read_contents(folder: Folder) -> Contents:
    try:
        with doing(f"reading {folder}"):
            return Contents(read_manifest(Path(folder)), *read_records(Path(folder)))
    except OSError as error:
        raise StoreError(f"cannot read {error.filename}: {error.strerror}") from error


def read_store(folder: Folder) -> tuple["pd.DataFrame", dict[str, Any]]:
    """Return the current runs, and the keyword arguments of ``profiles.StudyInfo``."""
    from benchmarks.store.table import run_table  # slow to import, and only reports need it

    contents = read_contents(folder)
    current = contents.current()
    return run_table(current, contents.manifest.setting["tolerance"]), _describe(contents, current)


def _describe(contents: Contents, current: list[Record]) -> dict[str, Any]:
    manifest = contents.manifest
    solvers = manifest.solvers
    limits = Counter(record["secmax"] for record in current)
    usual = (
        manifest.secmax
        if manifest.secmax in limits or not limits
        else max(limits, key=limits.__getitem__)
    )
    groups = {
        name: tuple(label for label in labels if label in solvers)
        for name, labels in manifest.groups.items()
    }
    return {
        "name": manifest.name,
        "tolerance": manifest.setting["tolerance"],
        "secmax": usual,
        "nfmax_per_n": manifest.setting["nfmax_per_n"],
        "nfmax_plus": manifest.setting["nfmax_plus"],
        "score": manifest.setting["score"],
        "band": manifest.band,
        "instances": _pairs(manifest.instances),
        "solvers": tuple(solvers),
        "seeds": tuple(manifest.seeds),
        "groups": {name: labels for name, labels in groups.items() if labels},
        "origins": {label: solver.origin for label, solver in solvers.items()},
        "versions": {label: solver.version for label, solver in solvers.items() if solver.version},
        "unavailable": {k: why for k, why in manifest.unavailable.items() if k not in solvers},
        "left_out": {label: _pairs(names) for label, names in manifest.left_out().items()},
        "bounded": bool(manifest.bounded),
        "borrowed": tuple(label for label, solver in solvers.items() if solver.borrowed),
        "variation": ", ".join(f"{k} = {v}" for k, v in manifest.setting["variation"].items()),
        "optimum": manifest.setting["optimum"],
        "notes": tuple(contents.notes),
    }


def _pairs(instances: Iterable[str]) -> tuple[tuple[str, int], ...]:
    return tuple((problem, int(n)) for problem, _, n in (i.rpartition(":") for i in instances))
