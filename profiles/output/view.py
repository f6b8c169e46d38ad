"""One request for a report, checked whole and scored before any file is written."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import pandas as pd

from profiles.measures import scoring
from profiles.measures.comparison import Comparison
from profiles.measures.intervals import intervals
from profiles.measures.ratios import ratios
from profiles.output import choices
from profiles.output.styles import Style, assign_styles
from profiles.reading.runs import prepare
from profiles.study import ReportError, StudyInfo, choose_solvers, listing, look_up

MOST_ROBUST = 5  # the number of curves in Figures 1 to 3
_DEAREST_EVALUATION = 1e9  # seconds, or 30 years; it keeps every sum finite


@dataclass(frozen=True)
class View:
    study: StudyInfo
    recorded: pd.DataFrame  # the prepared runs of every solver, as they ended
    tolerance: float | None
    score: str
    evaluation_cost: float
    families: str | None
    comparison: Comparison  # scored by the four above, most robust solver first
    absent: Sequence[str]  # solvers that were asked for and have no run
    under_test: Sequence[str]  # those that the report is about; never all
    drawn: Sequence[str]
    pair: Sequence[str]  # of the log-ratio plot; shorter than two if there is one solver
    against: str | None
    instances: Sequence[str]  # of the convergence plots
    asked: Sequence[str]  # the names of solvers and groups in the request, in lower case
    all_instances: bool  # whether profiles count the instances that no solver solved
    panels: Sequence[str]  # the profiles that get a figure of their own
    tolerances: Sequence[float]  # of the profiles side by side

    @classmethod
    def of(
        cls,
        runs: pd.DataFrame,
        study: StudyInfo,
        *,
        solvers: Sequence[str] | None = None,
        tolerance: float | None = None,
        score: str | None = None,
        evaluation_cost: float = 0.0,
        families: str | None = None,
        plot: Sequence[str] | None = None,
        pair: Sequence[str] | None = None,
        against: str | None = None,
        instances: Sequence[str] = (),
        all_instances: bool = False,
        panels: Sequence[str] = (),
        tolerances: Sequence[float] = (),
    ) -> Self:
        """Take the arguments of ``write_report``."""
        recorded = prepare(runs)
        solvers, plot, instances, panels = map(choices.several, (solvers, plot, instances, panels))
        if families is not None:
            families = look_up(families, choices.FAMILIES, "set of families")
            recorded, study = choices.of_families(recorded, study, families)
        present = list(recorded["solver"].unique())
        known = list(dict.fromkeys([*sorted(present), *study.solvers, *study.unavailable]))
        chosen, named = choose_solvers(solvers, known, study.groups) if solvers else (known, [])
        absent = sorted(set(chosen) - set(present))
        if len(absent) == len(chosen):
            raise ReportError(f"there are no runs of {listing(solvers)}")
        tolerance = study.tolerance if tolerance is None else tolerance
        score = look_up(score or study.score, scoring.SCORES, "score")
        compared = recorded[recorded["solver"].isin(chosen)]
        for level in (tolerance, *(tolerances := choices.tolerances(tolerances))):
            scoring.check_request(compared, level, study, score)
        _check_cost(evaluation_cost, compared)
        scored = scoring.charge(scoring.score(recorded, tolerance, study, score), evaluation_cost)
        comparison = Comparison.of(scored, sorted(set(chosen) - set(absent)), study).ranked()
        ranking = comparison.solvers
        tested = choices.under_test(study, ranking)
        usual = [*ranking[:MOST_ROBUST], *named, *tested]
        drawn = choose_solvers(plot, ranking, study.groups)[0] if plot else None
        return cls(
            study,
            recorded,
            tolerance,
            score,
            evaluation_cost,
            families,
            comparison,
            absent,
            tested,
            drawn=[name for name in ranking if name in (drawn or usual)],
            pair=choices.pair(pair, ranking, tested),
            against=look_up(against, ranking, "solver") if against else None,
            instances=[choices.instance(word, comparison.runs) for word in instances],
            asked=[word.casefold() for word in solvers],
            all_instances=all_instances,
            panels=[look_up(word, choices.panels(comparison, score), "panel") for word in panels],
            tolerances=tolerances,
        )

    @cached_property
    def intervals(self) -> pd.DataFrame:
        return intervals(self.comparison, self.against)

    @cached_property
    def ratios(self) -> pd.DataFrame:
        """Of the solver that is asked for, or the best under test, or the most robust."""
        solver = self.against or [*self.under_test, *self.comparison.solvers][0]
        return ratios(self.comparison, solver, self.counted_costs)

    @cached_property
    def counted_costs(self) -> tuple[str, ...]:
        """The costs in evaluations: under final scoring, the first hit's too."""
        return ("nf", "nf_hit") if "data-nf_hit" in self.all_panels else ("nf",)

    @cached_property
    def all_panels(self) -> list[str]:
        return choices.panels(self.comparison, self.score)

    @cached_property
    def styles(self) -> dict[str, Style]:
        """Depend on the study's solvers, not on which of them are compared."""
        names = sorted({*self.recorded["solver"].cat.categories, *self.study.solvers})
        styles = assign_styles(names, choices.under_test(self.study, names))
        return {name: each._replace(bold=name in self.under_test) for name, each in styles.items()}

    def at(self, tolerance: float | None, evaluation_cost: float = 0.0) -> Comparison:
        """Return the same comparison, at another tolerance and cost of an evaluation."""
        scored = scoring.score(self.recorded, tolerance, self.study, self.score)
        charged = scoring.charge(scored, evaluation_cost)
        return Comparison.of(charged, self.comparison.solvers, self.study)


def _check_cost(seconds: float, runs: pd.DataFrame) -> None:
    if not 0 <= seconds <= _DEAREST_EVALUATION:
        raise ReportError(
            f"an evaluation must cost from 0 to {_DEAREST_EVALUATION:g} seconds, not {seconds:g}"
        )
    if seconds and runs["sec"].isna().all():
        raise ReportError("the cost of an evaluation is added to sec, which these runs lack")
