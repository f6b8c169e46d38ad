"""Read a store. This takes no lock, so it works while a study is running."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from benchmarks.store.manifest import Manifest, read_manifest
from benchmarks.store.records import Folder, Record, StoreError, read_records

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = [
    *("problem", "n", "solver", "seed", "status", "nf", "sec", "f0", "f_best", "f_opt"),
    *("history", "message", "own_sec", "machine", "secmax"),
]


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
        return Contents(read_manifest(Path(folder)), *read_records(Path(folder)))
    except OSError as error:
        raise StoreError(f"cannot read {error.filename}: {error.strerror}") from error


def read_store(folder: Folder) -> tuple["pd.DataFrame", dict[str, Any]]:
    """Return the current runs, and the keyword arguments of ``profiles.StudyInfo``."""
    import pandas as pd  # slow to import, and only reports need it

    contents = read_contents(folder)
    current = contents.current()
    runs = pd.DataFrame(current, columns=_COLUMNS)
    runs = runs.astype(dict.fromkeys(("sec", "f0", "f_best", "f_opt", "own_sec", "secmax"), float))
    return runs, _describe(contents, current)


def _describe(contents: Contents, current: list[Record]) -> dict[str, Any]:
    manifest = contents.manifest
    solvers = manifest.solvers
    limits = Counter(record["secmax"] for record in current)
    usual = (
        manifest.secmax
        if manifest.secmax in limits or not limits
        else max(limits, key=limits.__getitem__)
    )
    sizes = (name.rpartition(":") for name in manifest.instances)
    groups = {
        name: tuple(label for label in labels if label in solvers)
        for name, labels in manifest.groups.items()
    }
    return {
        "name": manifest.name,
        "tolerance": manifest.setting["tolerance"],
        "secmax": usual,
        "nfmax_per_n": manifest.setting["nfmax_per_n"],
        "band": manifest.band,
        "instances": tuple((problem, int(n)) for problem, _, n in sizes),
        "solvers": tuple(solvers),
        "seeds": tuple(manifest.seeds),
        "groups": {name: labels for name, labels in groups.items() if labels},
        "origins": {label: solver.origin for label, solver in solvers.items()},
        "versions": {label: solver.version for label, solver in solvers.items() if solver.version},
        "unavailable": {k: why for k, why in manifest.unavailable.items() if k not in solvers},
        "notes": (*_setting_notes(manifest), *contents.notes),
    }


def _setting_notes(manifest: Manifest) -> list[str]:
    notes = []
    if variation := manifest.setting["variation"]:
        terms = ", ".join(f"{name} = {value}" for name, value in variation.items())
        notes.append(f"The problems are varied: {terms}.")
    if manifest.setting["optimum"] == "local":
        notes.append("f_opt is the local reference value, not the best known one.")
    if borrowed := [label for label, solver in manifest.solvers.items() if solver.borrowed]:
        notes.append(f"Taken from a baseline: {', '.join(borrowed)}.")
    return notes
