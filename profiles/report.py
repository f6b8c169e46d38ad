"""A report: held in memory, shown in a terminal or a notebook, and written to a folder."""

import inspect
import os
import tempfile
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from profiles.output import choices
from profiles.output.closing import closing_lines
from profiles.output.page import MAX_CELLS, notebook_html, write_page
from profiles.output.tables import build_tables, with_marks, write_tables
from profiles.output.tables.beside_paper import is_papers_set
from profiles.output.tables.formats import Table, as_paragraph, as_text
from profiles.output.tables.results import results_frame, runs_frame
from profiles.output.view import View
from profiles.study import ReportError, StudyInfo, look_up

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARTS = ("tables", "figures", "page")
_PICTURES = ("log-ratio", *(f"profiles-{name}" for name in (*choices.PANELS, "tolerances")))
# Files that only some reports have. One left by an earlier report would contradict this one.
_OCCASIONAL = {
    "tables": ["missing.csv"]
    + [f"{stem}.{kind}" for stem in ("paper", "ratios") for kind in ("csv", "md", "tex")],
    "figures": ["log-ratio.csv"]
    + [f"{stem}.{kind}" for stem in _PICTURES for kind in ("pdf", "png")],
    "page": ["index.html"],
}

Study: TypeAlias = StudyInfo | Mapping[str, Any]
Runs: TypeAlias = pd.DataFrame | tuple[pd.DataFrame, Study]


class Report:
    """Runs, scored and compared. It takes the arguments of ``write_report``, but writes nothing."""

    def __init__(self, runs: Runs, study: Study | None = None, **options: Any) -> None:
        if isinstance(runs, tuple):
            runs, study = runs[0], study or runs[1]
        info = study if isinstance(study, StudyInfo) else StudyInfo(**study or {})
        options = _spelled(options)
        self._view = View.of(runs, info, **options)
        self._request = runs.copy(), info, options

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The rows of ``runs.csv``."""
        return runs_frame(self._view).astype(dict.fromkeys(("problem", "solver", "status"), str))

    @cached_property
    def table(self) -> pd.DataFrame:
        """The rows of ``table.csv``."""
        return with_marks(results_frame(self._view), self._tables["table"])

    def profiles(self, **options: Any) -> "Figure":
        """Return the figure of the profiles. Options such as ``panels`` override the report's."""
        from profiles.output.figures import drawing, profiles_figure  # Matplotlib is slow to import

        runs, study, own = self._request
        view = View.of(runs, study, **own | _spelled(options)) if options else self._view
        with drawing.house_style():
            return drawing.finish(profiles_figure(view, view.panels, view.tolerances))

    def write(self, out_dir: str | os.PathLike[str], parts: Collection[str] = PARTS) -> None:
        """Write the report's folder. If that fails, the folder is left as it was."""
        parts = _parts(parts)
        try:
            self._write(Path(out_dir), parts)
        except OSError as error:
            raise ReportError(f"cannot write the report to {out_dir}: {error.strerror}") from error

    def __repr__(self) -> str:
        return self._text(())

    def _repr_html_(self) -> str:
        return notebook_html(self._view, self._tables["table"], closing_lines(self._view))

    @cached_property
    def _tables(self) -> dict[str, Table]:
        return build_tables(self._view)

    def _write(self, folder: Path, parts: Collection[str]) -> None:
        """Write a draft and then move it in, so that a failure leaves no mixture of two reports."""
        view = self._view
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as name:
            draft = Path(name)
            if "tables" in parts:
                write_tables(view, self._tables, draft)
            if "figures" in parts:
                from profiles.output.figures import write_figures

                write_figures(view, draft)
            if "page" in parts and view.comparison.cells.size <= MAX_CELLS:
                write_page(view, self._tables, draft)
            for stale in (file for part in parts for file in _OCCASIONAL[part]):
                (folder / stale).unlink(missing_ok=True)
            for file in list(draft.iterdir()):
                file.replace(folder / file.name)

    def _text(self, written: Collection[str]) -> str:
        view, tables = self._view, self._tables
        shown, remarks = [tables["table"]], []
        if "paper" in tables and ("paper" in view.asked or is_papers_set(view)):
            shown.append(tables["paper"])
        elif "paper" in tables and "tables" in written:
            remarks.append("The comparison with the paper's table is in paper.md.")
        if "ratios" in tables and view.against:
            shown.append(tables["ratios"])
        if "page" in written and view.comparison.cells.size > MAX_CELLS:
            remarks.append(f"index.html was left out: it holds at most {MAX_CELLS:,} runs.")
        return "\n".join([*map(as_text, shown), *map(as_paragraph, remarks + closing_lines(view))])


def write_report(
    runs: Runs,
    out_dir: str | os.PathLike[str],
    study: Study | None = None,
    solvers: Sequence[str] | None = None,
    tolerance: float | None = None,
    *,
    parts: Collection[str] = PARTS,
    **options: Any,
) -> str:
    """Write the report on ``runs`` into ``out_dir``, and return its text for the terminal.

    Args:
        runs: a row a run, with ``problem, n, solver, status, nf`` and optionally the other columns
            that ``read_store`` gives; or the pair of runs and study that it returns.
        out_dir: the folder, made if need be.
        study: the limits and the plan, as a ``StudyInfo`` or a dict of its fields.
        solvers: the solvers and groups to compare; all by default.
        tolerance: a looser q than the study's, scored from the histories; for final answers, any.
        parts: which of "tables", "figures" and "page" to write.
        options: the command's other options: ``score``, ``evaluation_cost``, ``families``,
            ``against`` and ``all_instances``, and the lists ``plot``, ``pair``, ``instances``,
            ``panels`` and ``tolerances``.

    Raises:
        ReportError: if the runs or an argument are wrong. The folder is then left as it was.
    """
    parts = _parts(parts)
    report = Report(runs, study, solvers=solvers, tolerance=tolerance, **options)
    report.write(out_dir, parts)
    return report._text(parts)


def _parts(words: Collection[str]) -> list[str]:
    return [look_up(word, PARTS, "part") for word in choices.several(words)]


def _spelled(options: Mapping[str, Any]) -> dict[str, Any]:
    known = inspect.getfullargspec(View.of).kwonlyargs
    return {look_up(name, known, "option"): value for name, value in options.items()}
