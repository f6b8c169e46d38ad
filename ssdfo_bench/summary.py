"""The four series in brief, tuning and held-out families apart, and the README's headline table.

``python -m ssdfo_bench.summary STORES PAGE [README]`` rewrites them from the stores in STORES.
"""

import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ssdfo_bench.api import read

OURS = "SSDFO+", "SSDFO"
FAMILIES = "tuning", "held-out"
MARKER = "<!-- make docs writes this table -->"
INTRODUCTION = """\
# The four series in brief

`make docs` writes this page from the published runs. Evaluations are the geometric mean of a
solver's count over that of the solver in the first row, on the runs that both solved.
[The method](../method.md#how-it-is-measured) says which families are held out."""


class View(NamedTuple):
    """Configs that are pooled, among the solvers that ran on all of them."""

    title: str
    configs: tuple[str, ...]
    reference: str
    scoring: Mapping[str, Any] = {}


def _noisy(*kinds: str, sizes: Iterable[int] = (10, 30)) -> tuple[str, ...]:
    return tuple(f"noisy-{kind}-{size}" for kind in kinds for size in sizes)


NOISES = {"relative": "Relative noise", "absolute": "Absolute noise", "rounded": "Rounded values"}
LOOSE: dict[str, Any] = {"tolerance": 1e-2}
FIRST_HIT = {**LOOSE, "score": "target"}
FITS = View("Fits to data, until the solver stops", ("fits-plain",), "MIGRAD")
MOVED = [
    View("Random starts, 2 to 30 variables", ("moved-small",), "L-BFGS-B"),
    View("Random starts, 31 to 100 variables", ("moved-medium",), "L-BFGS-B"),
    View("Random starts, 110 to 5000 variables", ("moved-large",), "L-BFGS-B"),
]
BOUNDED = View("Bounds, up to 30 variables", ("bounded-small",), "L-BFGS-B")
HEADLINES = [
    FITS,
    *MOVED,
    BOUNDED,
    View(
        "Noise, up to 10 variables, until the solver stops", _noisy(*NOISES, sizes=[10]), "NEWUOA"
    ),
]
VIEWS = [
    FITS,
    View("The same fits, with variables in odd units", ("fits-rescaled",), "MIGRAD"),
    *MOVED,
    BOUNDED,
    View("Bounds, more than 30 variables", ("bounded-medium", "bounded-large"), "L-BFGS-B"),
    *(
        View(f"{name}: {what}", _noisy(kind, sizes=sizes), "NEWUOA", scoring)
        for kind, name in NOISES.items()
        for what, sizes, scoring in [
            ("the first hit of q ≤ 1e-2", (10, 30), FIRST_HIT),
            ("answers with q ≤ 1e-2", (10, 30), LOOSE),
            ("answers with q ≤ 1e-3", (10, 30), {}),
            ("answers with q ≤ 1e-2, up to 10 variables", (10,), LOOSE),
            ("answers with q ≤ 1e-3, up to 10 variables", (10,), {}),
        ]
    ),
]


def costs(stores: Path, view: View, families: str | None = None) -> pd.DataFrame:
    """The evaluations, with a row for each run and a column for each solver; NaN if unsolved."""
    tables = []
    for config in view.configs:
        runs = read(stores / config, families=families, **view.scoring).runs
        runs = runs.assign(cost=runs["nf"].where(runs["status"] == "solved"))
        tables.append(runs.pivot(index=["problem", "n", "seed"], columns="solver", values="cost"))
    return pd.concat(tables, join="inner").astype(float)


def ratio(cost: pd.Series, reference: pd.Series) -> str:
    logs = np.log(cost.to_numpy() / reference.to_numpy())
    return f"{np.exp(np.nanmean(logs)):.2f}" if np.isfinite(logs).any() else ""


def section(stores: Path, view: View) -> str:
    parts = {name: costs(stores, view, name) for name in FAMILIES}
    solved = pd.concat(parts).count().sort_index().sort_values(ascending=False, kind="stable")
    header = ["Solver"]
    rows = [[name] for name in dict.fromkeys([view.reference, *solved.index])]
    for name, part in parts.items():
        header += [f"Solved, of {len(part)} {name}", f"Evaluations, {name}"]
        for row in rows:
            row += [str(part[row[0]].count()), ratio(part[row[0]], part[view.reference])]
    links = ", ".join(f"[{config}]({config}.md)" for config in view.configs)
    return f"## {view.title}\n\nFrom {links}.\n\n{_table(header, rows)}"


def headlines(stores: Path) -> str:
    """SSDFO+ against the rival that solves the most."""
    rows = []
    for view in HEADLINES:
        runs = costs(stores, view)
        solved = runs.count().sort_index()
        rival = solved.drop(list(OURS), errors="ignore").idxmax()
        cells = view.title, len(runs), solved[OURS[0]], rival, solved[rival]
        rows.append([*map(str, cells), ratio(runs[OURS[0]], runs[rival])])
    header = "Task", "Runs", "SSDFO+ solves", "Best rival", "It solves", "Evaluations"
    return _table(list(header), rows)


def _table(header: list[str], rows: list[list[str]]) -> str:
    rule = ["---" if cell[:1].isalpha() else "--:" for cell in rows[0]]
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, rule, *rows])


def main(stores: Path, page: Path, readme: Path | None = None) -> None:
    views = [view for view in VIEWS if all((stores / name).is_dir() for name in view.configs)]
    sections = [section(stores, view) for view in views]
    page.write_text("\n\n".join([INTRODUCTION, *sections]) + "\n", encoding="utf-8")
    if readme:
        table = f"{MARKER}\n{headlines(stores)}\n"
        text = re.sub(rf"{MARKER}\n(\|.*\n)*", lambda _: table, readme.read_text(encoding="utf-8"))
        readme.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
