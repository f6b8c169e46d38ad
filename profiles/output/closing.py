"""The last lines in the terminal: how the solvers under test, or else the leaders, compare."""

from typing import Any

from profiles.measures.intervals import LEVEL, intervals
from profiles.measures.ratios import ratios
from profiles.output.choices import best_rival
from profiles.output.view import View
from profiles.output.wording import ends, number

_MOST = 5  # solvers under test that get a paragraph; the table has the others


def closing_lines(view: View) -> list[str]:
    if not view.under_test:
        return list(filter(None, [verdict(view)]))
    rival = view.against
    if rival is None or rival in view.under_test:
        rival = best_rival(view.comparison.solvers, view.under_test)
    return [_beside_rival(view, solver, rival) for solver in view.under_test[:_MOST]]


def verdict(view: View) -> str:
    """Say whether the lead in robustness is more than the choice of problems could explain."""
    rows = view.intervals.query("measure == 'solved' and solver != against").dropna()
    return "" if rows.empty else _difference(rows.iloc[0].to_dict())


def _beside_rival(view: View, solver: str, rival: str) -> str:
    ranking, places = view.comparison.solvers, int(view.comparison.seeds > 1)
    pair = view.comparison.among([solver, rival])
    ours, theirs = (
        f"{number(row['solved'], places)} of "
        f"{round(pair.instances - row['missing'] - row['left_out'], 1):g}"
        for _, row in pair.summary.iterrows()
    )
    who = rival if rival == view.against else f"The best rival, {rival},"
    so_far = ", on the runs that it has" if pair.summary.loc[solver, "missing"] else ""
    sentences = [
        f"{solver} solved {ours} and ranks {ranking.index(solver) + 1} of {len(ranking)}{so_far}.",
        f"{who} solved {theirs}.",
    ]
    if len(rows := intervals(pair, rival).head(1).dropna()):
        sentences.append(_difference(rows.iloc[0].to_dict()))
    row = ratios(pair, solver).iloc[0]
    if row["both"]:
        interval = ends(row["nf_low"], row["nf_high"], 2)
        sentences.append(
            f"Where both solved, {solver} took {number(row['nf_ratio'], 2)} times the evaluations "
            f"of {rival} (geometric mean{f', {LEVEL}% interval {interval}' if interval else ''})."
        )
    return " ".join(sentences)


def _difference(row: dict[str, Any]) -> str:
    clear = row["difference_low"] > 0 or row["difference_high"] < 0
    return (
        f"Share solved, {row['solver']} minus {row['against']}: {number(row['difference'], 1)} "
        f"points, {LEVEL}% interval {ends(row['difference_low'], row['difference_high'])}. "
        + ("The interval excludes 0." if clear else "These problems do not tell the two apart.")
    )
