"""The runs of one report: a store, tables made elsewhere, or both."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.problems.catalogue import RENAMED
from benchmarks.problems.families import family_of
from benchmarks.store import read_store
from benchmarks.store.records import Folder
from profiles import ReportError, StudyInfo, read_runs
from profiles.study import counted, listing


def read_sources(
    paths: Sequence[Folder], encoding: str | None = None
) -> tuple[pd.DataFrame, StudyInfo]:
    """Return the runs of at most one store and any number of files, and their study."""
    first, *others = sorted(map(Path, paths), key=lambda path: not path.is_dir())
    if others and others[0].is_dir():
        raise ReportError(
            f"{first} and {others[0]} are both stores; join them first with `ssdfo-bench merge`"
        )
    if first.is_dir():
        runs, info = read_store(first)
        study = StudyInfo(**info)
    else:
        runs = read_runs(first, encoding)
        score = "final" if "q_final" in runs else "target"
        study = StudyInfo(first.stem, tolerance=None, notes=runs.attrs["notes"], score=score)
    for file in others:
        runs, study = _joined(runs, study, file, encoding)
    return _with_families(runs), study


def _joined(
    runs: pd.DataFrame, study: StudyInfo, file: Path, encoding: str | None
) -> tuple[pd.DataFrame, StudyInfo]:
    """Add a file's runs. Beside a store, only those on its instances, and as the ones to test."""
    more = read_runs(file, encoding)
    notes = [*study.notes, *more.attrs["notes"]]
    if "q_final" in more and study.score != "final":
        raise ReportError(
            f"{file} has final answers (q_final), and the other runs ended at the target; "
            "their costs cannot be compared"
        )
    present = {*runs["solver"], *study.solvers}
    taken = {name.casefold() for name in present}
    if twice := sorted(name for name in set(more["solver"]) if name.casefold() in taken):
        raise ReportError(
            f"{file} has runs of {listing(twice)}, and so has another source; "
            "give that solver another name in the file"
        )
    problems = [*runs["problem"].unique(), *(problem for problem, _ in study.instances)]
    spelling = {_catalogue_name(name): name for name in problems} | {n: n for n in problems}
    more["problem"] = [
        spelling.get(name) or spelling.get(_catalogue_name(name), name) for name in more["problem"]
    ]
    if study.instances:
        pairs = pd.MultiIndex.from_frame(more[["problem", "n"]])
        fits = pairs.isin(list(study.instances))
        strangers = [f"{problem}:{n}" for problem, n in pairs[~fits].unique()]
        if not fits.any():
            raise ReportError(
                f"the store has none of the instances of {file}: {listing(strangers)}"
            )
        if strangers:
            lacks = counted(len(strangers), "instance")
            notes.append(
                f"Left out of {file.name}, as not in the store: {lacks}, {listing(strangers)}."
            )
        more = more[fits]
        own = [name for name, origin in study.origins.items() if origin == "user"]
        study = replace(study, under_test=[*study.under_test, *own, *more["solver"].unique()])
        notes.append(f"The runs of {file.name} are taken on trust to have had the same limits.")
        more = more.assign(machine=f"that of {file.name}")
    columns = [table.dropna(axis=1, how="all") for table in (runs, more)]
    joined = pd.concat(columns, ignore_index=True)
    return joined.reindex(columns=joined.columns.union(runs.columns)), replace(study, notes=notes)


def _with_families(runs: pd.DataFrame) -> pd.DataFrame:
    """Take from the catalogue what the runs do not say of their families."""
    problems = runs["problem"].astype("category")
    known = [family_of(_catalogue_name(name)) for name in problems.cat.categories]
    table = pd.DataFrame(known, columns=["family", "tuning"]).iloc[problems.cat.codes]
    table.index = runs.index
    for name in runs.columns.intersection(table.columns):
        table[name] = runs[name].astype(object).where(runs[name].notna(), table[name])
    return runs.assign(**table)


def _catalogue_name(name: str) -> str:
    return RENAMED.get(name.upper(), name.upper())
