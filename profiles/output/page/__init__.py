"""``index.html``: the whole report in one file that works offline."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import jinja2

from profiles.output.closing import closing_lines
from profiles.output.mathematics import readable
from profiles.output.page.data import page_data
from profiles.output.tables.formats import Table
from profiles.output.view import View
from profiles.output.wording import added_cost, setting

MAX_CELLS = 100_000  # cases × solvers; a browser would labour under more
_SCRIPTS = ("measures.js", "elements.js", "plots.js", "grid.js", "instance.js", "main.js")


def write_page(view: View, tables: dict[str, Table], folder: Path) -> None:
    page = _template("index.html.jinja").render(
        view=view,
        tables=tables,
        setting=setting(view),
        adjustable=added_cost(view),  # notes that the controls would make untrue
        closing=closing_lines(view) if view.under_test else [],
        data=page_data(view, tables["table"]),
        style=_source("style.css"),
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
        script="\n".join(map(_source, _SCRIPTS)),
    )
    (folder / "index.html").write_text(page, encoding="utf-8", errors="replace")


def notebook_html(view: View, table: Table, closing: Sequence[str]) -> str:
    """Return the main table alone, without scripts."""
    template = _template("notebook.html.jinja")
    return template.render(table=table, under_test=view.under_test, closing=closing)


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: readable(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.from_string(_source(name))


def _source(name: str) -> str:
    return (files(__name__) / name).read_text("utf-8")
