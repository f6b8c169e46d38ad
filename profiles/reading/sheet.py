"""A delimited text file as columns of text: its encoding, header, separator and line numbers."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from profiles.study import ReportError

MAX_BYTES = 200_000_000
_HEADER_WITHIN = 100  # lines
_MAX_COLUMNS = 200
_SEPARATORS = ",;\t| "
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, with which it begins
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)
}
_BLANKS = " \t\n\u00a0\u202f\u200b\u3000\ufeff"


class Column(NamedTuple):
    """The cells ``texts[codes]``; each distinct text is then parsed once."""

    codes: NDArray[np.intp]
    texts: list[str]


@dataclass(frozen=True)
class Sheet:
    path: Path
    separator: str
    columns: dict[str, Column]
    records: NDArray[np.intp]  # of each row, counted from the header
    body: str  # the text from the header on
    lines_above: int
    notes: list[str]

    def line(self, row: int) -> int:
        """Return the line on which a row begins; a quoted cell can span several."""
        return self.lines_above + _line_of_record(self.body, self.separator, self.records[row])

    def place(self, row: int) -> str:
        return f"{self.path}, line {self.line(row)}"

    def is_empty(self, name: str) -> NDArray[np.bool_]:
        return _is_blank(self.columns[name])

    def refuse(self, rows: ArrayLike, name: str, fault: str) -> None:
        """Raise for the first of the marked rows, if there is one."""
        if (wrong := np.flatnonzero(rows)).size:
            codes, texts = self.columns[name]
            text = texts[codes[wrong[0]]]
            value = f" {text[:60]!r}" if text else ""
            raise ReportError(f"{self.place(wrong[0])}: {name}{value} {fault}")


def read_sheet(
    path: Path, required: Sequence[str], optional: Sequence[str], encoding: str | None
) -> Sheet:
    """Read the named columns, without empty rows and repeats of the header."""
    text, notes = _decode(path, _read_bytes(path), encoding)
    lines = (
        text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a").split("\n", _HEADER_WITHIN)
    )
    above, separator, header = _find_header(path, lines[:_HEADER_WITHIN], required)
    for name in (*required, *optional):
        if header.count(name) > 1:
            raise ReportError(f"{path}, line {above + 1}: two columns are named {name}")
    body = "\n".join(lines[above:])
    cells = _split(path, body, separator, len(header), above)
    wanted = {name: cells[header.index(name)] for name in (*required, *optional) if name in header}
    blank = np.logical_and.reduce([_is_blank(column) for column in cells])
    heading = np.logical_and.reduce([_spells(wanted[name], name) for name in required])
    records = np.flatnonzero(~blank & ~heading)
    if not records.size:
        raise ReportError(f"{path} has no runs below its header")
    columns = {name: _take(column, records) for name, column in wanted.items()}
    sheet = Sheet(path, separator, columns, records, body, above, notes)
    if (overlong := np.flatnonzero(~_is_blank(cells[-1])[records])).size:
        raise _too_many_cells(sheet.place(overlong[0]))
    return sheet


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded too.
            data = file.read(MAX_BYTES + 1) if path.stat().st_size <= MAX_BYTES else None
    except OSError as error:
        raise ReportError(f"cannot read {path}: {error.strerror}") from None
    if data is None or len(data) > MAX_BYTES:
        raise ReportError(
            f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB; "
            "drop the columns that are not needed, or split it by dimension"
        )
    return data


def _decode(path: Path, data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"MATLAB 5.0 MAT")):
        raise ReportError(f"{path} is a workbook, archive or MAT-file; save the table as CSV")
    notes = []
    chosen = encoding or _marked_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise ReportError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if chosen:
            raise ReportError(f"{path} is not in the encoding {chosen}: {error}") from None
        # Only the stray bytes: a file joined from two encodings must not split a name in two.
        text = data.decode(errors="surrogateescape").translate(_STRAY_BYTES)
        notes.append(
            f"{path.name} is not UTF-8 and was read as Windows-1252; "
            "if names look wrong, give its encoding with --encoding."
        )
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ReportError(f"{path}, line {line}: a zero byte; this is not a text file")
    return text.lstrip("\ufeff"), notes


def _marked_encoding(data: bytes) -> str | None:
    """Recognise a byte-order mark, or UTF-16 by the zero in every other byte."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None


def _find_header(
    path: Path, lines: list[str], required: Sequence[str]
) -> tuple[int, str, list[str]]:
    """Return the header's place, its separator and its names."""
    candidates = [
        (place, separator, [_column_name(cell) for cell in cells])
        for place, line in enumerate(lines)
        for separator in _SEPARATORS
        for cells in _records(line[:10_000], separator)
    ]

    # A title may name the columns too, so spaces are the last choice of separator.
    def merit(candidate: tuple[int, str, list[str]]) -> tuple[int, bool]:
        return len(set(required) & set(candidate[2])), candidate[1] != " "

    best = max(candidates, key=merit, default=(0, ",", []))
    absent = [name for name in required if name not in best[2]]
    if len(absent) > len(required) - 2:
        raise ReportError(
            f"{path} has no header with the columns {', '.join(required)} "
            f"in its first {_HEADER_WITHIN} lines"
        )
    if absent:
        raise ReportError(f"{path}, line {best[0] + 1}: the header lacks {', '.join(absent)}")
    if len(best[2]) > _MAX_COLUMNS:
        raise ReportError(f"{path}, line {best[0] + 1}: more than {_MAX_COLUMNS} columns")
    return best


def _column_name(cell: str) -> str:
    """Take "Q final" and "q-final" for q_final."""
    return re.sub(r"(?<=\w)[ -](?=\w)", "_", cell.strip(_BLANKS).casefold())


def _split(path: Path, body: str, separator: str, width: int, above: int) -> list[Column]:
    """Return the header's columns and one more, which a row that fits leaves empty."""
    try:
        table = pd.read_csv(
            io.BytesIO(body.encode()),
            sep=separator,
            header=None,
            names=range(width + 1),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        if not (found := re.search(r"(in line|starting at row) (\d+)", str(error))):
            raise ReportError(f"cannot read {path}: {error}") from None
        overlong = found[1] == "in line"
        line = above + _line_of_record(body, separator, int(found[2]) - overlong)
        if overlong:
            raise _too_many_cells(f"{path}, line {line}") from None
        raise ReportError(f"{path}, line {line}: a quotation mark is never closed") from None
    factors = (pd.factorize(table[place].to_numpy()) for place in table)
    return [Column(codes, [text.strip(_BLANKS) for text in texts]) for codes, texts in factors]


def _too_many_cells(place: str) -> ReportError:
    return ReportError(
        f"{place}: more cells than the header has; "
        "put a name or a number that holds the separator in double quotes"
    )


def _records(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _line_of_record(body: str, separator: str, record: int) -> int:
    reader = _records(body, separator)
    try:
        for _ in islice(reader, record):
            pass
    except csv.Error:  # a cell too long for this parser; its own line is the nearest known
        return reader.line_num
    return reader.line_num + 1


def _is_blank(column: Column) -> NDArray[np.bool_]:
    return (np.array(column.texts, dtype=object) == "")[column.codes]


def _spells(column: Column, word: str) -> NDArray[np.bool_]:
    return np.array([text.casefold() == word for text in column.texts], dtype=bool)[column.codes]


def _take(column: Column, rows: NDArray[np.intp]) -> Column:
    codes, used = pd.factorize(column.codes[rows])
    return Column(codes, [column.texts[code] for code in used.tolist()])
