"""The CUTEst instances, and how to pick among them by collection, name and size."""

import csv
import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from benchmarks.problems.backends import BACKENDS
from benchmarks.problems.errors import ProblemError
from benchmarks.problems.fortran import SIF_NAMES
from benchmarks.problems.problem import Instance, Problem

CATALOGUE = Path(__file__).with_name("catalogue.csv")
FORTRAN_ONLY = Path(__file__).with_name("fortran-only.csv")
BANDS = {"small": range(2, 31), "medium": range(31, 101), "large": range(101, 9001)}  # of n
COLLECTIONS = ("paper", "outside", "bounded")
OPTIMA = {"best": "f_opt", "local": "f_ref"}
RENAMED = {sif: name.upper() for name, sif in SIF_NAMES.items()}


@dataclass(frozen=True)
class Entry:
    """A row of the catalogue. docs/optima.md describes f_opt, found_by and f_ref.

    Attributes:
        parameters: the SIF parameters that give this n.
        values: the columns f0, f1 and f2. They are f at xᵢ = x0ᵢ + 0.01·k·sin(k·i)·max(|x0ᵢ|, 1),
            moved into the bounds, for k = 0, 1, 2. They come from the Fortran CUTEst for the
            paper's collection, and otherwise from S2MPJ's own evaluator.
        rtol: the relative difference allowed from those. It is 1e-9, except in nine problems
            where S2MPJ and the Fortran differ: 1e-2 for SCOSINE, and 1e-6 for the rest.
        nf_authors: the evaluations that the authors' MATLAB code needed for q ≤ 1e-4 against
            f_ref. It is empty if that failed or, for n > 1000, was not run. Through our Octave
            adapter that code gives this count on 24 of 30 random small instances, and comes
            within 10% of it on 28.
        fortran_us: rough microseconds for one Fortran evaluation.
    """

    problem: str
    n: int
    parameters: tuple[tuple[str, int], ...]
    # The families that only CUTEst has come without reference figures.
    f_opt: float | None = None
    found_by: str = ""
    f_ref: float | None = None
    values: tuple[float, ...] = ()
    rtol: float = 0.0
    nf_authors: int | None = None
    fortran_us: float | None = None
    collection: str = "paper"

    @property
    def name(self) -> str:
        return f"{self.problem}:{self.n}"


def load(name: str, backend: str = "s2mpj", incremental: bool = True) -> Problem:
    """Load "NAME:n", or "NAME" if the family has one size."""
    instances = select([name], backend=backend)
    if len(instances) > 1:
        family, sizes = instances[0].problem, ", ".join(str(each.n) for each in instances)
        raise ProblemError(f"{family} needs a size, as in {instances[0].name}; it has n = {sizes}")
    return instances[0].load(incremental=incremental)


def select(
    names: Iterable[str] | None = None,
    min_n: int | None = None,
    max_n: int | None = None,
    backend: str = "s2mpj",
    optimum: str = "best",
    collection: str | None = "paper",
) -> list[Instance]:
    """Return the instances with these names ("NAME" or "NAME:n") and sizes, each once.

    A name is looked up in every collection. Without names, `collection` is taken; None means all.
    """
    _check_choice("optimum", optimum, OPTIMA)
    return [
        BACKENDS[backend](
            entry.problem,
            entry.n,
            getattr(entry, OPTIMA[optimum]),
            (entry.fortran_us or 1 + 0.03 * entry.n) * 1e-6,
            entry.parameters,
            bounded=entry.collection == "bounded",
        )
        for entry in entries(names, min_n, max_n, backend, collection)
    ]


def check_backend(backend: str) -> None:
    """Raise ProblemError, with the cure, unless this back end can build problems here."""
    _check_choice("backend", backend, BACKENDS)
    BACKENDS[backend].require()


def entries(
    names: Iterable[str] | None = None,
    min_n: int | None = None,
    max_n: int | None = None,
    backend: str = "s2mpj",
    collection: str | None = "paper",
) -> list[Entry]:
    """Return the catalogue's rows for the instances that `select` gives."""
    _check_choice("backend", backend, BACKENDS)
    if collection is not None:
        _check_choice("collection", collection, COLLECTIONS)
    rows = _read(CATALOGUE) + (_read(FORTRAN_ONLY) if backend == "pycutest" else [])
    if names is not None:
        names = [names] if isinstance(names, str) else names
        rows = list(dict.fromkeys(row for name in names for row in _matches(name, rows)))
    elif collection is not None:
        rows = [row for row in rows if row.collection == collection]
    return [
        row
        for row in rows
        if (min_n is None or row.n >= min_n) and (max_n is None or row.n <= max_n)
    ]


def _check_choice(what: str, choice: str, choices: Iterable[str]) -> None:
    if choice not in list(choices):
        raise ProblemError(f"{what} must be one of {', '.join(choices)}, not {choice!r}")


def _matches(name: str, rows: list[Entry]) -> list[Entry]:
    if not isinstance(name, str):
        raise ProblemError(f'a problem is named "NAME" or "NAME:n", not {name!r}')
    written, colon, size = (part.strip() for part in name.partition(":"))
    family = RENAMED.get(written.upper(), written.upper())
    members = [row for row in rows if row.problem.upper() == family]
    if not members:
        raise ProblemError(_unknown(written, rows))
    if not colon:
        return members
    if sized := [row for row in members if size.lstrip("0") == str(row.n)]:
        return sized
    sizes = ", ".join(str(row.n) for row in members)
    raise ProblemError(f"{family} has no size {size!r}; it has n = {sizes}")


def _unknown(name: str, rows: list[Entry]) -> str:
    if any(row.problem == name.upper() for row in _read(FORTRAN_ONLY)):
        return f"S2MPJ lacks {name.upper()}; it needs the pycutest back end"
    nearest = difflib.get_close_matches(
        name.upper(), {row.problem.upper() for row in rows}, cutoff=0.5
    )
    hint = f"did you mean {' or '.join(nearest)}? " if nearest else ""
    return f"unknown problem {name!r}; {hint}`ssdfo-bench problems --collection all` lists them"


@cache
def _read(path: Path) -> list[Entry]:
    with path.open(encoding="utf-8", newline="") as file:
        return [_entry(row) for row in csv.DictReader(file)]


def _entry(row: dict[str, str]) -> Entry:
    settings = (setting.split("=") for setting in row["parameters"].split())
    identity = row["problem"], int(row["n"]), tuple((key, int(text)) for key, text in settings)
    if "f_opt" not in row:
        return Entry(*identity)
    return Entry(
        *identity,
        f_opt=float(row["f_opt"]),
        found_by=row["found_by"],
        f_ref=float(row["f_ref"]),
        values=(float(row["f0"]), float(row["f1"]), float(row["f2"])),
        rtol=float(row["rtol"]),
        nf_authors=int(row["nf_authors"]) if row["nf_authors"] else None,
        fortran_us=float(row["fortran_us"]) if row["fortran_us"] else None,
        collection=row["collection"],
    )
