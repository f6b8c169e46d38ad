"""Scored runs laid out as cases by solvers. A case is an instance with one seed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from profiles import measures
from profiles.runs import STATUSES, Floats
from profiles.study import ReportError, StudyInfo

MISSING = -1
SOLVED = STATUSES.index("solved")
MAX_CELLS = 20_000_000
_TALLIES = {
    "solved": [SOLVED],
    "nfmax": [STATUSES.index("nfmax")],
    "secmax": [STATUSES.index("secmax")],
    "failed": [STATUSES.index("stopped"), STATUSES.index("crashed")],
    "missing": [MISSING],
}


@dataclass(frozen=True)
class Comparison:
    runs: pd.DataFrame
    cases: pd.DataFrame  # problem, n, seed: every instance with every seed, sorted
    solvers: tuple[str, ...]
    cells: NDArray[np.intp]  # cases by solvers: the position in ``runs``, or MISSING

    @classmethod
    def of(cls, runs: pd.DataFrame, solvers: Sequence[str], study: StudyInfo) -> Self:
        """Lay out the solvers' runs over the cases that were planned or that any solver ran."""
        instances = _instances(runs, study)
        seeds = np.union1d(runs["seed"].unique(), np.array(study.seeds, dtype=np.int64))
        if len(instances) * len(seeds) * len(solvers) > MAX_CELLS:
            raise ReportError(
                f"{len(instances)} instances, {len(seeds)} seeds and {len(solvers)} solvers make "
                f"more than {MAX_CELLS:,} combinations; solvers must share instances and seeds"
            )
        column = pd.Index(solvers).get_indexer(runs["solver"])
        runs = runs[column >= 0].reset_index(drop=True)
        instance = instances.get_indexer(pd.MultiIndex.from_frame(runs[["problem", "n"]]))
        row = instance * len(seeds) + np.searchsorted(seeds, runs["seed"])
        cells = np.full((len(instances) * len(seeds), len(solvers)), MISSING)
        cells[row, column[column >= 0]] = np.arange(len(runs))
        cases = instances.repeat(len(seeds)).to_frame(index=False)
        return cls(runs, cases.assign(seed=np.tile(seeds, len(instances))), tuple(solvers), cells)

    def among(self, solvers: Sequence[str]) -> Self:
        """Compare only these solvers, in this order."""
        cells = self.cells[:, pd.Index(self.solvers).get_indexer(solvers)]
        return replace(self, solvers=tuple(solvers), cells=cells)

    def ranked(self) -> Self:
        """Put the most robust solver first; the nf efficiency and then the name break ties."""
        keys = ["solved", "nf_eff", "solver"]
        order = self.summary.sort_values(keys, ascending=[False, False, True])
        return self.among(list(order.index))

    def values(self, column: str) -> Floats:
        """Return a numeric column of the runs as cases by solvers, NaN where a run is missing."""
        return np.append(self.runs[column].to_numpy(dtype=float), np.nan)[self.cells]

    def costs(self, measure: str) -> Floats:
        """Return the cost matrix of ``measures`` for "nf" or "sec"."""
        costs = np.maximum(self.values(measure), measures.FLOORS[measure])
        # A solver without times takes no part in sec, with its failures or its successes.
        untimed = (np.isnan(costs) & (self.status == SOLVED)).any(axis=0)
        costs[self.status > SOLVED] = np.inf
        costs[:, untimed] = np.nan
        return costs

    def scores(self, measure: str) -> Floats:
        """Return what each case adds, in percent, to the share "solved" or to an efficiency."""
        if measure == "solved":
            return np.where(self.status == MISSING, np.nan, 100.0 * (self.status == SOLVED))
        return measures.efficiencies(self.costs(measure.removesuffix("_eff")))

    @cached_property
    def status(self) -> NDArray[np.int8]:
        """Positions in STATUSES, or MISSING."""
        return np.append(self.runs["status"].cat.codes, np.int8(MISSING))[self.cells]

    @cached_property
    def cost_measures(self) -> tuple[str, ...]:
        return ("nf", "sec") if self.runs["sec"].notna().any() else ("nf",)

    @cached_property
    def machines(self) -> list[str]:
        """The machines that the runs name."""
        return sorted(filter(None, self.runs["machine"].unique()))

    @cached_property
    def seeds(self) -> int:
        return self.cases["seed"].nunique()

    @property
    def instances(self) -> int:
        return len(self.cases) // self.seeds

    @property
    def solved_instances(self) -> int:
        """The number of instances that some solver solved with some seed."""
        return int((self.status == SOLVED).reshape(self.instances, -1).any(axis=1).sum())

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row a solver: counts of instances (means over the seeds), and percentages."""
        counts = {
            name: np.isin(self.status, codes).sum(axis=0) / self.seeds
            for name, codes in _TALLIES.items()
        }
        means = {
            name: measures.column_means(self.scores(measure))
            for name, measure in (("share", "solved"), ("nf_eff", "nf"), ("sec_eff", "sec"))
        }
        return pd.DataFrame(counts | means, index=pd.Index(self.solvers, name="solver"))

    def curves(self, kind: str, measure: str, solvers: Sequence[str]) -> dict[str, measures.Curve]:
        """Return the "data" or "performance" profiles of some solvers, measured against all."""
        costs = self.costs(measure)
        if kind == "data":
            ratios = measures.cost_ratios(costs, self.cases["n"].to_numpy())
        else:
            ratios = measures.performance_ratios(costs)
        return {name: measures.profile(ratios[:, self.solvers.index(name)]) for name in solvers}

    def missing(self) -> pd.DataFrame:
        """Return the problem, n, solver and seed of each missing run."""
        column, row = np.nonzero(self.cells.T == MISSING)
        missing = self.cases.iloc[row].reset_index(drop=True)
        missing.insert(2, "solver", pd.Categorical.from_codes(column, self.solvers))
        return missing


def _instances(runs: pd.DataFrame, study: StudyInfo) -> pd.MultiIndex:
    present = runs[["problem", "n"]].drop_duplicates()
    pairs = {*zip(present["problem"], present["n"], strict=True), *map(tuple, study.instances)}
    return pd.MultiIndex.from_tuples(sorted(pairs), names=["problem", "n"])
