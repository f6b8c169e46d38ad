"""Scored runs as cases by solvers, and the measures over them. A case is an instance and a seed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from profiles.measures import performance
from profiles.measures.layout import LEFT_OUT, MISSING, lay_out
from profiles.reading.runs import STATUSES, Floats
from profiles.study import StudyInfo

SOLVED = STATUSES.index("solved")
_TALLIES = {
    "solved": [SOLVED],
    "nfmax": [STATUSES.index("nfmax")],
    "secmax": [STATUSES.index("secmax")],
    "failed": [STATUSES.index("stopped"), STATUSES.index("crashed")],
    "missing": [MISSING],
    "left_out": [LEFT_OUT],
}


@dataclass(frozen=True)
class Comparison:
    """The solvers, with the fields of their ``Layout``."""

    solvers: tuple[str, ...]
    runs: pd.DataFrame
    cases: pd.DataFrame
    cells: NDArray[np.intp]
    repeats: NDArray[np.bool_]

    @classmethod
    def of(cls, runs: pd.DataFrame, solvers: Sequence[str], study: StudyInfo) -> Self:
        return cls(tuple(solvers), *lay_out(runs, solvers, study))

    def among(self, solvers: Sequence[str]) -> Self:
        """Compare only these solvers, in this order."""
        columns = pd.Index(self.solvers).get_indexer(solvers)
        cells, repeats = self.cells[:, columns], self.repeats[:, columns]
        return replace(self, solvers=tuple(solvers), cells=cells, repeats=repeats)

    def ranked(self) -> Self:
        """Order by the share solved of a solver's own runs, then by nf efficiency and name."""
        keys = ["share", "nf_eff", "solver"]
        order = self.summary.sort_values(keys, ascending=[False, False, True])
        return self.among(list(order.index))

    def values(self, column: str) -> Floats:
        """Return a numeric column of the runs as cases by solvers, NaN where there is no run."""
        return np.append(self.runs[column].to_numpy(dtype=float), [np.nan, np.nan])[self.cells]

    def costs(self, measure: str) -> Floats:
        """Return the cost matrix of ``performance`` for "nf", "sec" or "nf_hit"."""
        costs = np.maximum(self.values(measure), performance.FLOORS[measure.removesuffix("_hit")])
        # A solver without times takes no part in sec, with its failures or its successes.
        untimed = (np.isnan(costs) & (self.status == SOLVED)).any(axis=0)
        failed = np.isnan(costs) & self.ran if measure == "nf_hit" else self.status > SOLVED
        costs[failed] = np.inf
        costs[:, untimed] = np.nan
        costs[self.uncontested] = np.nan
        return costs

    def scores(self, measure: str) -> Floats:
        """Return what each case adds, in percent, to the share "solved" or to an efficiency."""
        if measure != "solved":
            return performance.efficiencies(self.costs(measure.removesuffix("_eff")))
        solved = np.where(self.ran, 100.0 * (self.status == SOLVED), np.nan)
        if self.repeats.any():  # so that each of a solver's own seeds has the same weight
            own = np.where(self.repeats, np.nan, solved.reshape(self.instances, self.seeds, -1))
            means = performance.column_means(own.swapaxes(0, 1))
            solved = np.where(self.repeats, means[:, None], own).reshape(solved.shape)
        return solved

    def count(self, amounts: NDArray[np.bool_] | Floats) -> Floats:
        """Sum each solver's column over the instances, as a mean over its own seeds."""
        sums = np.nansum(amounts.reshape(self.instances, self.seeds, -1), axis=0)
        return np.where(self.repeats, 0, sums).sum(axis=0) / (~self.repeats).sum(axis=0)

    @cached_property
    def status(self) -> NDArray[np.int8]:
        """Positions in STATUSES, or MISSING or LEFT_OUT."""
        absent = np.array([LEFT_OUT, MISSING], dtype=np.int8)  # indexed by themselves, from the end
        return np.append(self.runs["status"].cat.codes, absent)[self.cells]

    @cached_property
    def ran(self) -> NDArray[np.bool_]:
        return self.cells >= 0

    @cached_property
    def uncontested(self) -> NDArray[np.bool_]:
        """The cases that only one of several solvers ran. It would win them all."""
        return (self.ran.sum(axis=1) == 1) & (len(self.solvers) > 1)

    @cached_property
    def cost_measures(self) -> tuple[str, ...]:
        return ("nf", "sec") if self.runs["sec"].notna().any() else ("nf",)

    @cached_property
    def families(self) -> NDArray[np.intp]:
        """The number of each case's family."""
        named = self.runs.drop_duplicates("problem")
        family = dict(zip(named["problem"], named["family"], strict=True))
        return pd.factorize(self.cases["problem"].map(lambda name: family.get(name, name)))[0]

    @cached_property
    def machines(self) -> list[str]:
        """The machines that the timed runs name."""
        return sorted(filter(None, self.runs["machine"][self.runs["sec"].notna()].unique()))

    @property
    def seeds(self) -> int:
        return len(self.repeats)

    @property
    def instances(self) -> int:
        return len(self.cases) // self.seeds

    @property
    def solved_instances(self) -> int:
        """The number of instances that some solver solved with some seed."""
        return int((self.status == SOLVED).reshape(self.instances, -1).any(axis=1).sum())

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row a solver: counts of instances (means over its seeds), and percentages."""
        counts = {name: self.count(np.isin(self.status, codes)) for name, codes in _TALLIES.items()}
        own = self.ran & ~np.tile(self.repeats, (self.instances, 1))
        share = 100 * (own & (self.status == SOLVED)).sum(axis=0) / own.sum(axis=0)
        means = {
            f"{cost}_eff": performance.column_means(self.scores(cost))
            for cost in performance.FLOORS
        }
        index = pd.Index(self.solvers, name="solver")
        return pd.DataFrame(counts | {"share": share} | means, index=index)

    def curves(
        self, kind: str, measure: str, solvers: Sequence[str], all_instances: bool = False
    ) -> dict[str, performance.Curve]:
        """Return the "data" or "performance" profiles of some solvers, measured against all."""
        costs = self.costs(measure)
        if kind == "data":
            ratios = performance.cost_ratios(costs, self.cases["n"].to_numpy())
        else:
            ratios = performance.performance_ratios(costs)
        if all_instances:
            ratios[np.isinf(costs)] = np.inf
        return {name: performance.profile(ratios[:, self.solvers.index(name)]) for name in solvers}

    def missing(self) -> pd.DataFrame:
        """Return the problem, n, solver and seed of each missing run."""
        absent = (self.cells == MISSING) & ~np.tile(self.repeats, (self.instances, 1))
        column, row = np.nonzero(absent.T)
        missing = self.cases.iloc[row].reset_index(drop=True)
        missing.insert(2, "solver", pd.Categorical.from_codes(column, self.solvers))
        return missing
