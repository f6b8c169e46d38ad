"""Lower the catalogue's best known values to what stored runs have reached.

Only runs on the catalogue's own problem count, so none with a variation or through pycutest. A
rounding error that is too small to be `DOUBTFUL` goes unnoticed.
"""

import csv
import fcntl
import math
import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from benchmarks.problems import Instance, ProblemError, select
from benchmarks.problems.catalogue import entries
from benchmarks.problems.floors import FLOORS, UNBOUNDED
from benchmarks.runner.task import case_of
from benchmarks.store import Record
from benchmarks.store.records import instance_of
from benchmarks.study import Setting

# The finest accuracy q at which each collection's f_opt is meant to be right.
TOLERANCES = {"paper": Setting.tolerance, "outside": 1e-10, "bounded": 1e-10}
NOTICEABLE = 0.01  # of the target's height above f_opt; a change makes the instance's runs stale
ROUNDING = 1e-13  # relative to |f|, for an instance that starts very near its optimum
# A record has no x. But where terms cancel at a huge x, what is left is huge as well, and so is f
# on a slope without end: both dwarf the descent from f0 to f_ref.
DOUBTFUL = 1000

Row = dict[str, str]  # of the catalogue, as text, so that the other cells are written back as is


@dataclass(frozen=True)
class Finding:
    """A value below an instance's best known one."""

    name: str
    f0: float
    old: float
    new: float
    solver: str
    tolerance: float = Setting.tolerance

    @property
    def old_q(self) -> float:
        """The accuracy q that the old value has against the new one."""
        return (self.old - self.new) / (self.f0 - self.new)

    @property
    def noticeable(self) -> bool:
        fall, q = self.old - self.new, self.tolerance
        target_moves = (1 - q) * fall > NOTICEABLE * q * (self.f0 - self.old)
        return target_moves and fall > ROUNDING * abs(self.old)


@dataclass
class Survey:
    """What some runs mean for the catalogue. An instance is at most once in each mapping."""

    lower: dict[str, Finding] = field(default_factory=dict)
    doubtful: dict[str, Finding] = field(default_factory=dict)
    used: int = 0  # runs
    foreign: int = 0  # runs on something other than the catalogue's problem


def settled() -> set[str]:
    """Name the instances that no run can lower: f_opt is fixed, or next to a lower bound."""
    names = set()
    for entry in entries(collection=None):
        assert entry.f_opt is not None
        bound = FLOORS.get(entry.problem, -math.inf)
        lowest = Finding(
            entry.name, entry.values[0], entry.f_opt, bound, "", TOLERANCES[entry.collection]
        )
        if entry.problem in UNBOUNDED or not lowest.noticeable:
            names.add(entry.name)
    return names


def survey(records: Iterable[Record], catalogue: Path, trusted: Collection[str] = ()) -> Survey:
    """Find each instance's lowest value. Among equal values the first record has the credit."""
    rows = {instance_of(row): row for row in _read(catalogue)}
    instances = {instance.name: instance for instance in select(collection=None)}
    tolerances = {entry.name: TOLERANCES[entry.collection] for entry in entries(collection=None)}
    result = Survey()
    for record in records:
        name, f = instance_of(record), float(record["f_best"])
        if name not in rows or not _is_run_of(instances[name], record):
            result.foreign += 1
            continue
        result.used += 1
        f0, f_opt, f_ref = (float(rows[name][key]) for key in ("f0", "f_opt", "f_ref"))
        finding = Finding(name, f0, f_opt, f, record["solver"], tolerances[name])
        # Any value of an unbounded problem can be beaten, and says only where a run ended.
        if record["problem"] in UNBOUNDED or not math.isfinite(f) or not finding.noticeable:
            continue
        plausible = name in trusted or f0 - f <= DOUBTFUL * (f0 - f_ref)
        found = result.lower if plausible else result.doubtful
        if name not in found or f < found[name].new:
            found[name] = finding
    return result


def _is_run_of(instance: Instance, record: Record) -> bool:
    """Say whether the run had this very function and start, whatever its budget and target.

    A name proves nothing, nor does the manifest: a user's problem may have a catalogue name, and a
    store keeps the runs of its earlier settings. The record's own digest covers all of that.
    """
    then = replace(instance, f_opt=record["f_opt"])
    tolerance, nfmax = record.get("tolerance", Setting.tolerance), record.get("nfmax", 0)
    # A record has only the total of its budget a·n + b, so try b < n and b = a.
    budgets = {divmod(nfmax, instance.n), (nfmax // (instance.n + 1),) * 2}
    score = "final" if "f_final" in record else "target"
    return any(
        case_of(then, Setting(tolerance, a, incremental, score=score, nfmax_plus=b))
        == record["case"]
        for a, b in budgets
        for incremental in (True, False)
    )


def check_writable(catalogue: Path) -> None:
    """Raise ProblemError, with the cure, unless the catalogue can be replaced."""
    if not (os.access(catalogue, os.W_OK) and os.access(catalogue.parent, os.W_OK)):
        raise _unwritable(catalogue, "it or its folder is read-only")


def lower_catalogue(catalogue: Path, findings: Iterable[Finding]) -> None:
    """Write f_opt and found_by in one step. A value that is lower by now stays."""
    check_writable(catalogue)
    try:
        with _locked(catalogue.parent):
            rows = {instance_of(row): row for row in _read(catalogue)}
            for finding in findings:
                row = rows[finding.name]
                if finding.new < float(row["f_opt"]):
                    row.update(f_opt=repr(finding.new), found_by=_as_text(finding.solver))
            _write(catalogue, list(rows.values()))
    except OSError as error:
        raise _unwritable(catalogue, error.strerror or str(error)) from error


def _unwritable(catalogue: Path, why: str) -> ProblemError:
    return ProblemError(
        f"cannot write the catalogue {catalogue}: {why}. It is unchanged, and stored runs are "
        'safe. Repeat the command with a writable checkout of ssdfo (pip install -e ".[study]"), '
        "or add --dry-run to see what would change"
    )


def _as_text(label: str) -> str:
    """Keep a spreadsheet from taking a solver's label for a formula."""
    return f"'{label}" if label.lstrip().startswith(("=", "+", "-", "@")) else label


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Lock the folder itself, which leaves no file in the package."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _read(catalogue: Path) -> list[Row]:
    with catalogue.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _write(catalogue: Path, rows: list[Row]) -> None:
    with tempfile.TemporaryDirectory(dir=catalogue.parent, suffix=".partial") as scratch:
        draft = Path(scratch, catalogue.name)
        with draft.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
            file.flush()
            os.fsync(file.fileno())
        shutil.copymode(catalogue, draft)
        draft.replace(catalogue)
