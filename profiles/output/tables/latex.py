"""Tables for LaTeX. They compile under pdfLaTeX whatever the names hold."""

import re
import unicodedata

from profiles.output.escaping import plain
from profiles.output.mathematics import COMMANDS, SCRIPTS, pieces
from profiles.output.tables.formats import Table

_WIDEST = 8  # columns; a table with more, or with intervals, is scaled to the line if need be
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_LETTERS = dict(
    zip("ßøØłŁæÆœŒı", ("ss", "o", "O", "l", "L", "ae", "AE", "oe", "OE", "i"), strict=True)
)
_SPELLING = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*`"},  # arguments of \\, ligatures
    **{symbol: f"${command}$" for symbol, command in COMMANDS.items()},
    **{letter: f"{{\\{name}}}" for letter, name in _LETTERS.items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # TeX has no other shapes
    **{
        small: f"${sign}{{{usual.replace('−', '-')}}}$"
        for sign, table in SCRIPTS.items()
        for usual, small in table.items()
    },
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "°": r"$^\circ$",
    "−": "$-$",
    "⁄": "/",
    "√": r"$\surd$",
    "–": "--",
    "—": "---",
    "‘": "{`}",
    "’": "'",
    "“": "{``}",
    "”": "''",
}


def latex(text: str) -> str:
    """Return text that LaTeX sets as it stands, but for its formulas."""
    parts = pieces(unicodedata.normalize("NFC", plain(text)))
    return "".join(_text(part) if isinstance(part, str) else f"${part.tex}$" for part in parts)


def as_latex(table: Table) -> str:
    """Return a ``tabular`` and its notes, to be input where booktabs is loaded."""
    size = len(table.columns)
    titles = [
        rf"\multicolumn{{{stop - start}}}{{{'c' if start else 'l'}}}{{{latex(title)}}}"
        for title, start, stop in table.spans()
    ]
    rules = [rf"\cmidrule(lr){{{a + 1}-{b}}}" for title, a, b in table.spans() if title and a]
    body = table.body(latex, r"\textsuperscript{{{}}}")
    for cells in body:  # a mark must not run into a formula's exponent
        cells[0] = cells[0].replace(r"$\textsuperscript", r"$\,\textsuperscript")
    for row, column in (best := table.best()):
        value, space, interval = body[row][column].partition(" ")
        body[row][column] = rf"\textbf{{{value}}}{space}{interval}"
    legend = " ".join([*table.legend, *["The best values are in bold."] * bool(best)])
    notes = [latex(legend), *table.remarks(latex, r"\textsuperscript{{{}}}\,")]
    tabular = [
        rf"\begin{{tabular}}{{l{'r' * (size - 1)}}}",
        r"\toprule",
        *(rf"\multicolumn{{{size}}}{{c}}{{{latex(line)}}} \\" for line in table.heading),
        r"\midrule",
        " & ".join(titles) + r" \\",
        " ".join(rules),
        " & ".join(map(latex, table.columns)) + r" \\",
        r"\midrule",
        *(" & ".join(row) + r" \\" for row in body),
        r"\bottomrule",
        r"\end{tabular}%",
    ]
    wide = size > _WIDEST or any("[" in cell for row in table.rows for cell in row[1:])
    scaled = r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    lines = [
        rf"% Needs \usepackage{{booktabs{',graphicx' * wide}}}.",
        *([scaled, *tabular, "}"] if wide else tabular),
        r"\par\smallskip",
        *(rf"{{\footnotesize\raggedright\noindent {note}\par}}" for note in notes),
    ]
    return "\n".join(lines) + "\n"


def _text(text: str) -> str:
    return "{}".join("".join(map(_character, part)) for part in re.split("(?<=-)(?=-)", text))


def _character(character: str) -> str:
    if character in _SPELLING or character.isascii():
        return _SPELLING.get(character, character)
    parts = unicodedata.normalize("NFKD", character)
    base, accent = parts[0], parts[1:]
    if all(part.isascii() or part in _SPELLING for part in parts):  # such as ½, or µ for μ
        return "".join(map(_character, parts))
    if base.isascii() and base.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{base}}}"
    # Only XeLaTeX and LuaLaTeX, which have \Umathcode, can set any character.
    code = f"{{[}}U+{ord(character):04X}{{]}}"
    return (
        rf"\ifdefined\Umathcode {character}\else{code}\fi{{}}" if character.isprintable() else code
    )
