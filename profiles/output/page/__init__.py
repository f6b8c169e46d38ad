"""``index.html``: the whole report in one file that works offline."""

from importlib.resources import files
from pathlib import Path

import jinja2

from profiles.output.formats import Table
from profiles.output.page.data import page_data
from profiles.output.view import View

MAX_CELLS = 100_000  # cases × solvers; a browser would labour under more
_SCRIPTS = ("measures.js", "elements.js", "plots.js", "grid.js", "instance.js", "main.js")


def write_page(view: View, tables: dict[str, Table], folder: Path) -> None:
    sources = files(__name__)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    page = environment.from_string((sources / "index.html.jinja").read_text("utf-8")).render(
        view=view,
        tables=tables,
        data=page_data(view, tables["table"]),
        style=(sources / "style.css").read_text("utf-8"),
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
        script="\n".join((sources / name).read_text("utf-8") for name in _SCRIPTS),
    )
    (folder / "index.html").write_text(page, encoding="utf-8", errors="replace")
