"""Numbers as people write them: decimal points or commas, grouped digits, Fortran exponents.

Only a number like 1,234 or 1.234 can be read in two ways. The file's other numbers decide it.
"""

import math
import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from profiles.reading.runs import Floats
from profiles.reading.sheet import Sheet

_NO_VALUE = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "missing"}
_TWO_WAYS = r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}"
_IS_TWO_WAYS = re.compile(_TWO_WAYS).fullmatch
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_SPELLING = str.maketrans({"−": "-", "d": "e", "D": "e", ",": "."})


def read_numbers(sheet: Sheet, counts: Sequence[str], reals: Sequence[str]) -> dict[str, Floats]:
    """Return those of the columns that the sheet has, with NaN where a cell holds no value."""
    names = [name for name in (*counts, *reals) if name in sheet.columns]
    marks = _decimal_marks("\n".join(text for name in names for text in sheet.columns[name].texts))
    return {name: _column(sheet, name, marks, is_count=name in counts) for name in names}


def _decimal_marks(cells: str) -> str:
    """Return the marks that some cell uses, beyond doubt, as its decimal mark."""
    pattern = r"^(?!{two_ways}$)(?:[^\n{mark}]*)[{mark}]\d+(?:[eEdD][+-]?\d+)?$"
    return "".join(
        mark
        for mark in ".,"
        if mark in cells
        and re.search(pattern.format(two_ways=_TWO_WAYS, mark=mark), cells, re.MULTILINE)
    )


def _column(sheet: Sheet, name: str, marks: str, is_count: bool) -> Floats:
    codes, texts = sheet.columns[name]
    values = [_parse(text) for text in texts]
    sheet.refuse(np.array([value is None for value in values])[codes], name, "is not a number")
    unclear = np.zeros(len(texts), dtype=bool)
    for index, text in compress(enumerate(texts), map(_IS_TWO_WAYS, texts)):
        grouping = _is_grouping(text[-4], marks, is_count, sheet.separator)
        unclear[index] = grouping is None
        if grouping:
            values[index] = _parse(text.replace(text[-4], ""))
    fault = "is ambiguous: write a whole number without grouping, a fraction with four decimals"
    sheet.refuse(unclear[codes], name, fault)
    return np.array(values, dtype=float)[codes]


def _is_grouping(mark: str, marks: str, is_count: bool, separator: str) -> bool | None:
    """Say whether the mark in a number like 1,234 groups digits; None if nothing tells."""
    if len(marks) == 1:
        return mark != marks
    if marks or is_count or mark == separator:
        return None
    return False


def _parse(text: str) -> float | None:
    """Return the value, taking a lone point or comma as the decimal mark; None for no number."""
    try:
        return None if "_" in text else float(text.replace(",", "."))
    except ValueError:
        pass
    if text.casefold() in _NO_VALUE:
        return math.nan
    text = text.replace("−", "-")
    if (grouped := _GROUPED.fullmatch(text)) and not _IS_TWO_WAYS(text):
        text = text.replace(grouped[1], "")
    try:
        return float(text.translate(_SPELLING))
    except ValueError:
        return None
