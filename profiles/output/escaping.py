"""Users' text stays text: in a terminal, Markdown, a spreadsheet and a file name."""

import csv
import re
from pathlib import Path

import pandas as pd

from profiles.output.mathematics import readable
from profiles.reading.formulas import spreadsheet

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def plain(text: str) -> str:
    """Replace line breaks and other control characters by spaces."""
    return _CONTROL.sub(" ", text)


def markdown(text: str) -> str:
    # A bracket is markup only before a parenthesis or a colon; intervals stay legible.
    escaped = re.sub(r"[\\`*_<>|&$~@]|(?<=\])[(:]|:(?=//)", r"\\\g<0>", readable(plain(text)))
    return re.sub(r"^[#+=-]", r"\\\g<0>", escaped)


def file_name(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_+-]+", "-", text)[:100]


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table with its text guarded. On large ones this is faster than ``to_csv``."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(table.columns)
        writer.writerows(zip(*(_cells(column) for _, column in table.items()), strict=True))


def _cells(column: pd.Series) -> list[object]:
    if not pd.api.types.is_numeric_dtype(column):
        column = column.astype("category").cat.rename_categories(spreadsheet)
    return column.to_numpy(dtype=object, na_value=None).tolist()
