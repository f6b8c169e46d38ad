"""The report's tables: which there are, and their files."""

from pathlib import Path

import pandas as pd

from profiles.output.escaping import write_csv
from profiles.output.marks import marks
from profiles.output.tables.beside_paper import paper_frame, paper_table
from profiles.output.tables.formats import Table, as_markdown
from profiles.output.tables.latex import as_latex
from profiles.output.tables.paired import intervals_table, ratios_table
from profiles.output.tables.results import results_frame, results_table, runs_frame
from profiles.output.view import View


def build_tables(view: View) -> dict[str, Table]:
    """Return the tables by the stem of their files."""
    marked = marks(view)
    tables = {"table": results_table(view, marked)}
    if len(both := paper_frame(view)):
        tables["paper"] = paper_table(view, both, marked)
    tables["intervals"] = intervals_table(view, marked)
    if len(view.ratios):
        tables["ratios"] = ratios_table(view, marked)
    return tables


def write_tables(view: View, tables: dict[str, Table], folder: Path) -> None:
    data = {
        "table": results_frame(view),
        "paper": paper_frame(view).round(4).reset_index(),
        "intervals": view.intervals.round(4),
        "ratios": view.ratios.round(4),
    }
    for stem, table in tables.items():
        write_csv(with_marks(data[stem], table), folder / f"{stem}.csv")
        (folder / f"{stem}.md").write_text(as_markdown(table), encoding="utf-8")
        (folder / f"{stem}.tex").write_text(as_latex(table), encoding="utf-8")
    write_csv(runs_frame(view), folder / "runs.csv")
    if len(missing := view.comparison.missing()):
        write_csv(missing, folder / "missing.csv")


def with_marks(data: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Add the footnotes as a last column, if the table has any."""
    texts = dict(table.footnotes())
    if not texts:
        return data
    notes = {
        row[0]: " ".join(texts[letter] for letter in letters.split(",") if letter)
        for row, letters in table.marked_rows()
    }
    return data.assign(note=data[table.columns[0]].map(notes))
