"""Read runs from a plain table that another program or a spreadsheet wrote."""

import os
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd

from profiles.reading.formulas import from_spreadsheet
from profiles.reading.numerals import read_numbers
from profiles.reading.runs import KEY, REQUIRED, STATUSES
from profiles.reading.sheet import Sheet, read_sheet
from profiles.study import ReportError

_COUNTS = ("n", "seed", "nf", "nf_hit", "outside")
_REALS = ("sec", "f0", "f_best", "f_opt", "sec_hit", "q_final")
_OPTIONAL = ("seed", "family", "nf_hit", "outside", *_REALS)
_STATUS_WORDS = {status: status for status in STATUSES} | {"failed": "stopped"}
_LARGEST_COUNT = 2**53


def read_runs(path: str | os.PathLike[str], encoding: str | None = None) -> pd.DataFrame:
    """Return the runs in a file with the columns ``problem,n,solver,status,nf``.

    ``sec``, ``seed``, ``f0``, ``f_best``, ``f_opt``, ``family``, ``outside``, ``nf_hit``,
    ``sec_hit`` and ``q_final`` are optional, and other columns are ignored.
    Whatever had to be assumed is listed in the result's ``attrs["notes"]``.

    Raises:
        ReportError: with the line, for a row that is wrong, ambiguous or there twice.
    """
    sheet = read_sheet(Path(path), REQUIRED, _OPTIONAL, encoding)
    for name in ("problem", "n", "solver", "status"):
        sheet.refuse(sheet.is_empty(name), name, "is empty")
    runs = pd.DataFrame(
        {
            "problem": _names(sheet, "problem"),
            "solver": _names(sheet, "solver"),
            "status": _statuses(sheet),
            **read_numbers(sheet, _COUNTS, _REALS),
        }
    )
    if "family" in sheet.columns:
        runs["family"] = pd.Series(_names(sheet, "family")).mask(sheet.is_empty("family"))
    if "seed" not in runs or runs["seed"].isna().all():
        runs["seed"] = 0.0
    _check_numbers(sheet, runs)
    runs = runs.astype({"n": np.int64, "seed": np.int64})
    _check_duplicates(sheet, runs)
    runs.attrs["notes"] = sheet.notes
    return runs


def _names(sheet: Sheet, column: str) -> pd.Categorical:
    """Return the names; those that differ only in letter case take the first spelling."""
    codes, texts = sheet.columns[column]
    first: dict[str, str] = {}
    names = [unicodedata.normalize("NFC", from_spreadsheet(text)) for text in texts]
    return pd.Categorical([first.setdefault(name.casefold(), name) for name in names])[codes]


def _statuses(sheet: Sheet) -> pd.Categorical:
    codes, texts = sheet.columns["status"]
    words = [_STATUS_WORDS.get(text.casefold()) for text in texts]
    statuses = pd.Categorical(words, categories=STATUSES)[codes]
    sheet.refuse(statuses.isna(), "status", f"is not one of {', '.join(_STATUS_WORDS)}")
    return statuses


def _check_numbers(sheet: Sheet, runs: pd.DataFrame) -> None:
    solved = runs["status"] == "solved"
    for name, least in (("n", 1), ("seed", 0), ("nf", 0)):
        values = runs[name]
        wrong = ~values.between(least, _LARGEST_COUNT) | (values != values.round())
        if name == "nf":  # an unsolved run needs no cost
            wrong &= solved | ~(values.isna() | (values == np.inf))
        sheet.refuse(wrong, name, f"must be a whole number, {least} or more")
    for name in runs.columns.intersection(["sec", "nf_hit", "sec_hit", "outside"]):
        sheet.refuse(runs[name] < 0, name, "is negative")
    if "sec" in runs:
        sheet.refuse(solved & np.isinf(runs["sec"]), "sec", "must be finite for a solved run")


def _check_duplicates(sheet: Sheet, runs: pd.DataFrame) -> None:
    repeats = runs.duplicated(KEY)
    if repeats.any():
        second = int(repeats.argmax())
        run = runs.iloc[second]
        first = int((runs[KEY] == run[KEY]).all(axis=1).argmax())
        raise ReportError(
            f"{sheet.place(second)}: a second run of {run['solver']!r} on "
            f"{run['problem']!r} with n = {run['n']}, after line {sheet.line(first)}; "
            "remove one, or tell them apart in a column named seed"
        )
