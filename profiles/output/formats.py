"""One table, set as terminal text, Markdown or LaTeX."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, product
from string import ascii_lowercase

from profiles.output.escaping import latex, markdown, plain

_ASCII = str.maketrans({"≤": "<=", "−": "-", "–": "-"})
WIDTH = 96  # of prose in the terminal
_WIDEST_LATEX = 55  # characters in a row; a wider table is scaled to the line


@dataclass(frozen=True)
class Table:
    """Text cells with a solver's name in the first column."""

    heading: Sequence[str]
    groups: Sequence[tuple[str, int]]  # a title, and the number of columns under it
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    marks: Mapping[str, Sequence[str]] = field(default_factory=dict)  # footnote -> solvers
    notes: Sequence[str] = ()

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


def as_text(table: Table) -> str:
    body = _body(table, _terminal, " [{}]")
    widths = [max(map(len, column)) for column in zip(table.columns, *body, strict=True)]
    titles = []
    for title, start, stop in _spans(table):
        room = sum(widths[start:stop]) + 2 * (stop - start - 1)
        widths[start] += max(len(_terminal(title)) - room, 0)
        titles.append(_terminal(title).ljust(room) if start == 0 else _terminal(title).rjust(room))
    header, *rows = ("  ".join(_padded(row, widths)) for row in [table.columns, *body])
    rule = "-" * len(header)
    notes = [textwrap.fill(note, WIDTH) for note in _notes(table, _terminal, "[{}] ")]
    heading = [*map(_terminal, table.heading), rule, "  ".join(titles).rstrip()]
    return "\n".join([*heading, header, rule, *rows, rule, *notes]) + "\n"


def as_markdown(table: Table) -> str:
    header = [
        markdown(column if start == 0 or column.startswith("#") else f"{title} {column}".strip())
        for title, start, stop in _spans(table)
        for column in table.columns[start:stop]
    ]
    body = _body(table, markdown, "<sup>{}</sup>")
    widths = [max(3, *map(len, column)) for column in zip(header, *body, strict=True)]
    rule = [":" + "-" * (widths[0] - 1), *("-" * (width - 1) + ":" for width in widths[1:])]
    grid = "\n".join(f"| {' | '.join(_padded(row, widths))} |" for row in [header, rule, *body])
    heading = "\\\n".join(markdown(line) for line in [*table.heading, table.groups[0][0]] if line)
    return "\n\n".join([heading, grid, *_notes(table, markdown, "<sup>{}</sup> ")]) + "\n"


def as_latex(table: Table) -> str:
    """Return a ``tabular`` and its notes, to be input where booktabs is loaded."""
    size = len(table.columns)
    titles = [
        rf"\multicolumn{{{stop - start}}}{{{'c' if start else 'l'}}}{{{latex(title)}}}"
        for title, start, stop in _spans(table)
    ]
    rules = [rf"\cmidrule(lr){{{a + 1}-{b}}}" for title, a, b in _spans(table) if title and a]
    notes = _notes(table, latex, r"\textsuperscript{{{}}}\,")
    tabular = [
        rf"\begin{{tabular}}{{l{'r' * (size - 1)}}}",
        r"\toprule",
        *(rf"\multicolumn{{{size}}}{{c}}{{{latex(line)}}} \\" for line in table.heading),
        r"\midrule",
        " & ".join(titles) + r" \\",
        " ".join(rules),
        " & ".join(map(latex, table.columns)) + r" \\",
        r"\midrule",
        *(" & ".join(row) + r" \\" for row in _body(table, latex, r"\textsuperscript{{{}}}")),
        r"\bottomrule",
        r"\end{tabular}%",
    ]
    wide = any(len("".join(row[1:])) > _WIDEST_LATEX for row in table.rows)
    lines = [
        rf"% Needs \usepackage{{booktabs{',graphicx' * wide}}}.",
        *([r"\noindent\resizebox{\linewidth}{!}{%", *tabular, "}"] if wide else tabular),
        r"\par\smallskip",
        *(rf"{{\footnotesize\raggedright\noindent {note}\par}}" for note in notes),
    ]
    return "\n".join(lines) + "\n"


def _terminal(text: str) -> str:
    return plain(text).translate(_ASCII)


def _letters() -> Iterator[str]:
    return ("".join(word) for size in count(1) for word in product(ascii_lowercase, repeat=size))


def _spans(table: Table) -> Iterator[tuple[str, int, int]]:
    start = 0
    for title, size in table.groups:
        yield title, start, start + size
        start += size


def _body(table: Table, escape: Callable[[str], str], mark: str) -> list[list[str]]:
    return [
        [escape(row[0]) + (mark.format(letters) if letters else ""), *map(escape, row[1:])]
        for row, letters in table.marked_rows()
    ]


def _notes(table: Table, escape: Callable[[str], str], mark: str) -> list[str]:
    footnotes = [mark.format(letter) + escape(text) for letter, text in table.footnotes()]
    return [*footnotes, *map(escape, table.notes)]


def _padded(row: Sequence[str], widths: Sequence[int]) -> list[str]:
    return [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
