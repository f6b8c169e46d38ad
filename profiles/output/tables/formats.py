"""One table, set as terminal text or Markdown."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, product
from string import ascii_lowercase

from profiles.output.escaping import markdown, plain
from profiles.output.mathematics import readable

_ASCII = str.maketrans({"≤": "<=", "−": "-", "–": "-"})
_WIDTH = 96  # of prose in the terminal


@dataclass(frozen=True)
class Table:
    """Text cells with a solver's name in the first column."""

    heading: Sequence[str]
    groups: Sequence[tuple[str, int]]  # a title, and the number of columns under it
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    marks: Mapping[str, Sequence[str]] = field(default_factory=dict)  # footnote -> solvers
    notes: Sequence[str] = ()
    legend: Sequence[str] = ()  # what the columns mean, for a table that leaves the report
    scores: Sequence[int] = ()  # the columns whose highest value is the best

    def footnotes(self) -> list[tuple[str, str]]:
        """Return the letter and the text of each footnote that marks a row."""
        names = {row[0] for row in self.rows}
        used = [text for text, solvers in self.marks.items() if names.intersection(solvers)]
        return list(zip(_letters(), used, strict=False))

    def marked_rows(self) -> Iterator[tuple[Sequence[str], str]]:
        """Yield each row with the letters of its footnotes."""
        letters: dict[str, list[str]] = {}
        for letter, text in self.footnotes():
            for solver in self.marks[text]:
                letters.setdefault(solver, []).append(letter)
        return ((row, ",".join(letters.get(row[0], ()))) for row in self.rows)

    def spans(self) -> Iterator[tuple[str, int, int]]:
        """Yield each group's title, its first column, and the one after its last."""
        start = 0
        for title, size in self.groups:
            yield title, start, start + size
            start += size

    def body(self, escape: Callable[[str], str], mark: str) -> list[list[str]]:
        return [
            [escape(row[0]) + (mark.format(letters) if letters else ""), *map(escape, row[1:])]
            for row, letters in self.marked_rows()
        ]

    def remarks(self, escape: Callable[[str], str], mark: str) -> list[str]:
        footnotes = [mark.format(letter) + escape(text) for letter, text in self.footnotes()]
        return [*footnotes, *map(escape, self.notes)]

    def best(self) -> list[tuple[int, int]]:
        """Return the row and column of each best score, as it is printed. A 0 is never best."""
        places = []
        for column in self.scores if len(self.rows) > 1 else ():
            values = [float(row[column].split()[0].replace("–", "0")) for row in self.rows]
            highest = max(values)
            places += [(row, column) for row, value in enumerate(values) if value == highest > 0]
        return places


def as_paragraph(text: str) -> str:
    return textwrap.fill(_terminal(text), _WIDTH) + "\n"


def as_text(table: Table) -> str:
    body = table.body(_terminal, " [{}]")
    widths = [max(map(len, column)) for column in zip(table.columns, *body, strict=True)]
    titles = []
    for title, start, stop in table.spans():
        room = sum(widths[start:stop]) + 2 * (stop - start - 1)
        widths[start] += max(len(_terminal(title)) - room, 0)
        titles.append(_terminal(title).ljust(room) if start == 0 else _terminal(title).rjust(room))
    header, *rows = ("  ".join(_padded(row, widths)) for row in [table.columns, *body])
    rule = "-" * len(header)
    notes = [textwrap.fill(note, _WIDTH) for note in table.remarks(_terminal, "[{}] ")]
    heading = [*map(_terminal, table.heading), rule, "  ".join(titles).rstrip()]
    return "\n".join([*heading, header, rule, *rows, rule, *notes]) + "\n"


def as_markdown(table: Table) -> str:
    header = [
        markdown(column if start == 0 or column.startswith("#") else f"{title} {column}".strip())
        for title, start, stop in table.spans()
        for column in table.columns[start:stop]
    ]
    body = table.body(markdown, "<sup>{}</sup>")
    widths = [max(3, *map(len, column)) for column in zip(header, *body, strict=True)]
    rule = [":" + "-" * (widths[0] - 1), *("-" * (width - 1) + ":" for width in widths[1:])]
    grid = "\n".join(f"| {' | '.join(_padded(row, widths))} |" for row in [header, rule, *body])
    heading = "\\\n".join(markdown(line) for line in [*table.heading, table.groups[0][0]] if line)
    return "\n\n".join([heading, grid, *table.remarks(markdown, "<sup>{}</sup> ")]) + "\n"


def _terminal(text: str) -> str:
    return readable(plain(text)).translate(_ASCII)


def _letters() -> Iterator[str]:
    return ("".join(word) for size in count(1) for word in product(ascii_lowercase, repeat=size))


def _padded(row: Sequence[str], widths: Sequence[int]) -> list[str]:
    return [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
