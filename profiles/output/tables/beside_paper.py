"""Our shares and efficiencies beside those of the paper's Tables 2 to 4."""

import pandas as pd

from profiles.measures import paper
from profiles.output.tables.formats import Table
from profiles.output.tables.paired import MEASURE_TITLES
from profiles.output.tables.results import EFFICIENCY, solved_when
from profiles.output.view import View
from profiles.output.wording import number, setting, stopping_test
from profiles.study import counted


def paper_frame(view: View) -> pd.DataFrame:
    """Return no rows unless the study is a band of the paper, scored as the paper scores it."""
    changed = view.score != "target" or view.families or view.evaluation_cost
    if view.study.band is None or view.tolerance != paper.TOLERANCE or changed:
        return pd.DataFrame()
    return paper.side_by_side(view.comparison, view.study.band)


def is_papers_set(view: View) -> bool:
    """Say whether the solvers compared are the paper's, as far as they are available."""
    theirs = set(paper.published(str(view.study.band)).index)
    return theirs - set(view.study.unavailable) <= set(view.comparison.solvers) <= theirs


def paper_table(view: View, both: pd.DataFrame, marks: dict[str, list[str]]) -> Table:
    band = str(view.study.band)
    pairs = [(measure, f"paper_{measure}") for measure in paper.MEASURES]
    correlations = ", ".join(
        f"{number(paper.rank_correlation(both[ours], both[theirs]), 2)} in {title}"
        for (ours, theirs), title in zip(pairs, MEASURE_TITLES.values(), strict=True)
    )
    ours, theirs = view.comparison.instances, both["paper_instances"].iloc[0]
    rivals = len(paper.published(band))
    notes = [
        f"The instances differ: {ours} here, {theirs} in the paper, which does not list them. "
        "Compare percentages, not counts.",
        f"Efficiencies here are among these {counted(len(both), 'solver')} alone"
        + ("." if len(both) == rivals else f"; the paper's are among {rivals}, which lowers them."),
        *setting(view),
    ]
    if len(both) > 2:
        notes.insert(0, f"Rank correlation with the paper (Spearman): {correlations}.")
    return Table(
        heading=[
            f"Beside Table {paper.TABLE_NUMBERS[band]} of the paper",
            f"{ours} instances here, {theirs} in the paper",
        ],
        groups=[("", 1), *((title, 2) for title in MEASURE_TITLES.values())],
        columns=["solver", *["here", "paper"] * len(pairs)],
        rows=[
            [name, *(number(row[column]) for pair in pairs for column in pair)]
            for name, row in both.to_dict("index").items()
        ],
        marks=marks,
        notes=notes,
        legend=[
            f"Here the {stopping_test(view, view.tolerance)}.",
            f"solved %: the share of the runs where {solved_when(view)}.",
            EFFICIENCY,
        ],
        scores=range(1, 2 * len(pairs) + 1),
    )
