"""Write the report folder."""

import os
import tempfile
import textwrap
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from profiles.output.escaping import plain
from profiles.output.formats import WIDTH, as_text
from profiles.output.page import MAX_CELLS, write_page
from profiles.output.tables import build_tables, verdict, write_tables
from profiles.output.view import View
from profiles.study import ReportError, StudyInfo, look_up

PARTS = ("tables", "figures", "page")
# Files that only some reports have. One left by an earlier report would contradict this one.
_OCCASIONAL = {
    "tables": (
        "missing.csv",
        "paper.csv",
        "paper.md",
        "paper.tex",
        "ratios.csv",
        "ratios.md",
        "ratios.tex",
    ),
    "figures": ("log-ratio.csv", "log-ratio.pdf", "log-ratio.png"),
    "page": ("index.html",),
}


def write_report(
    runs: pd.DataFrame,
    out_dir: str | os.PathLike[str],
    study: StudyInfo | None = None,
    solvers: Sequence[str] | None = None,
    tolerance: float | None = None,
    *,
    score: str | None = None,
    evaluation_cost: float = 0.0,
    families: str | None = None,
    parts: Collection[str] = PARTS,
    plot: Sequence[str] | None = None,
    pair: Sequence[str] | None = None,
    against: str | None = None,
    instances: Sequence[str] = (),
) -> str:
    """Write the report on ``runs`` into ``out_dir``, and return its text for the terminal.

    Args:
        runs: a row a run, with ``problem, n, solver, status, nf`` and optionally ``seed, sec, f0,
            f_best, f_opt, history, message, own_sec, machine, secmax``.
        out_dir: the folder, made if need be.
        study: the limits and the plan.
        solvers: the solvers and groups to compare; all by default.
        tolerance: a looser q than the study's, scored from the histories; for final answers, any.
        score: "target" scores a study of final answers by its first hits.
        evaluation_cost: seconds to add to the time of each evaluation.
        families: "tuning" or "held-out", to compare on those families only.
        parts: which of "tables", "figures" and "page" to write.
        plot: the solvers and groups to draw. By default the five most robust, and those that
            ``solvers`` names one by one.
        pair: the two solvers of the log-ratio plot; by default the two most robust.
        against: the solver of the paired differences; by default the best in each measure.
        instances: the instances, as NAME:n, that get a convergence plot.

    Raises:
        ReportError: if the runs or an argument are wrong. The folder is then left as it was.
    """
    parts = [look_up(part, PARTS, "part") for part in parts]
    view = View.of(
        runs,
        study or StudyInfo(),
        solvers=solvers,
        tolerance=tolerance,
        score=score,
        evaluation_cost=evaluation_cost,
        families=families,
        plot=plot,
        pair=pair,
        against=against,
        instances=instances,
    )
    try:
        paragraphs = _write(view, Path(out_dir), parts)
    except OSError as error:
        raise ReportError(f"cannot write the report to {out_dir}: {error.strerror}") from error
    return "\n".join(paragraphs)


def _write(view: View, folder: Path, parts: Collection[str]) -> list[str]:
    """Write a draft and then move it in, so that a failure leaves no mixture of two reports."""
    tables = build_tables(view)
    remarks = [verdict(view).replace("−", "-")]
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as name:
        draft = Path(name)
        if "tables" in parts:
            write_tables(view, tables, draft)
        if "figures" in parts:
            from profiles.output.figures import write_figures  # Matplotlib is slow to import

            write_figures(view, draft)
        if "page" in parts and view.comparison.cells.size <= MAX_CELLS:
            write_page(view, tables, draft)
        elif "page" in parts:
            remarks.append(f"index.html was left out: it holds at most {MAX_CELLS:,} runs.")
        for stale in (file for part in parts for file in _OCCASIONAL[part]):
            (folder / stale).unlink(missing_ok=True)
        for file in list(draft.iterdir()):
            file.replace(folder / file.name)
    hidden = ["intervals", *["ratios"] * (view.against is None)]
    shown = [as_text(table) for stem, table in tables.items() if stem not in hidden]
    return [*shown, *(textwrap.fill(plain(remark), WIDTH) + "\n" for remark in remarks if remark)]
