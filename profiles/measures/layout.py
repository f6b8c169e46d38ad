"""Which run stands in which cell of the matrix of cases by solvers."""

from collections.abc import Sequence
from itertools import chain, cycle
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from profiles.study import ReportError, StudyInfo

MISSING = -1  # a run that was planned, or that another solver has
LEFT_OUT = -2  # an instance with bounds, for a solver that takes none
MAX_CELLS = 20_000_000


class Layout(NamedTuple):
    runs: pd.DataFrame  # of the compared solvers
    cases: pd.DataFrame  # problem, n, seed: every instance with every seed, sorted
    cells: NDArray[np.intp]  # cases by solvers: the position in ``runs``, MISSING or LEFT_OUT
    repeats: NDArray[np.bool_]  # seeds by solvers: where a solver with fewer seeds repeats one


def lay_out(runs: pd.DataFrame, solvers: Sequence[str], study: StudyInfo) -> Layout:
    """Lay out the solvers' runs over the instances that were planned or that any solver ran."""
    instances = _instances(runs, study)
    column = pd.Index(solvers).get_indexer(runs["solver"])
    runs, column = runs[column >= 0].reset_index(drop=True), column[column >= 0]
    own = [np.unique(seeds) for _, seeds in runs["seed"].groupby(column)]
    shared = max(own, key=lambda seeds: (len(seeds), (-seeds).tolist()))
    planned = () if set(solvers) <= set(study.borrowed) else study.seeds
    seeds = np.union1d(shared, np.setdiff1d(np.array(planned, dtype=np.int64), runs["seed"]))
    if len(instances) * len(seeds) * len(solvers) > MAX_CELLS:
        raise ReportError(
            f"{len(instances)} instances, {len(seeds)} seeds and {len(solvers)} solvers make "
            f"more than {MAX_CELLS:,} combinations; solvers must share instances and seeds"
        )
    instance = instances.get_indexer(pd.MultiIndex.from_frame(runs[["problem", "n"]]))
    cells = np.full((len(instances), len(seeds), len(solvers)), MISSING)
    repeats = np.zeros((len(seeds), len(solvers)), dtype=bool)
    slots, run_seeds = np.searchsorted(seeds, shared), runs["seed"].to_numpy()
    for j, rows in runs.groupby(column).indices.items():
        made = np.full((len(instances), len(own[j])), MISSING)
        made[instance[rows], np.searchsorted(own[j], run_seeds[rows])] = rows
        sources = _sources(own[j], shared)
        cells[:, slots, j] = made[:, np.searchsorted(own[j], sources)]
        vacant = slots[~np.isin(shared, own[j])]
        repeats[vacant[len(np.setdiff1d(own[j], shared)) :], j] = True
        if excused := study.left_out.get(solvers[j]):
            excuse = instances.isin(list(map(tuple, excused)))[:, None]
            cells[:, :, j][excuse & (cells[:, :, j] == MISSING)] = LEFT_OUT
    cases = instances.repeat(len(seeds)).to_frame(index=False)
    cases["seed"] = np.tile(seeds, len(instances))
    return Layout(runs, cases, cells.reshape(len(cases), -1), repeats)


def _sources(own: NDArray[np.int64], shared: NDArray[np.int64]) -> list[int]:
    """Return a solver's seed for each shared one: the same, else a spare one, else a repeat.

    A rival of one seed thus meets every seed of the others, which would otherwise win alone.
    """
    others = chain(np.setdiff1d(own, shared).tolist(), cycle(own.tolist()))
    present = set(own.tolist())
    return [seed if seed in present else next(others) for seed in shared.tolist()]


def _instances(runs: pd.DataFrame, study: StudyInfo) -> pd.MultiIndex:
    present = runs[["problem", "n"]].drop_duplicates()
    pairs = {*zip(present["problem"], present["n"], strict=True), *map(tuple, study.instances)}
    return pd.MultiIndex.from_tuples(sorted(pairs), names=["problem", "n"])
