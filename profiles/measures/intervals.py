"""Bootstrap intervals for the share solved and the efficiencies, and for paired differences.

The sizes of one problem tend to be solved or missed together, so the unit that is drawn is the
family: a problem and its siblings, with all their sizes and seeds.
"""

import numpy as np
import pandas as pd

from profiles.measures.comparison import Comparison
from profiles.measures.performance import column_means
from profiles.reading.runs import Floats

LEVEL = 95  # percent
_BATCH = 100  # resamples held in memory at once


def resample_count(families: int) -> int:
    """Return 10,000, or down to 1,000 for so many families that intervals are narrow anyway."""
    return 1000 * int(np.clip(20_000 // families, 1, 10))


def intervals(comparison: Comparison, against: str | None = None) -> pd.DataFrame:
    """Return a row for each measure and solver, in percent.

    ``difference`` is the solver's score minus that of ``against``, by default the best solver in
    that measure, over the cases that both ran.
    """
    names = ["solved", *(f"{cost}_eff" for cost in comparison.cost_measures)]
    solvers = comparison.solvers
    scores = [comparison.scores(name) for name in names]
    leaders = [solvers.index(against) if against else _leader(values) for values in scores]
    gaps = [values - values[:, [leader]] for values, leader in zip(scores, leaders, strict=True)]
    own, paired = np.split(estimate(np.hstack(scores + gaps), comparison.families), 2, axis=1)
    return pd.DataFrame(
        {
            "measure": np.repeat(names, len(solvers)),
            "solver": list(solvers) * len(names),
            **dict(zip(("value", "low", "high"), own, strict=True)),
            "against": [solvers[leader] for leader in leaders for _ in solvers],
            **dict(zip(("difference", "difference_low", "difference_high"), paired, strict=True)),
        }
    )


def _leader(scores: Floats) -> int:
    """Go by totals, so that a few lucky runs of an unfinished solver do not lead."""
    return int(np.argmax(np.nansum(scores, axis=0)))


def estimate(values: Floats, families: np.ndarray) -> Floats:
    """Return three rows: the mean of each column, and the ends of its percentile interval."""
    grouped = pd.DataFrame(values).groupby(families)
    sums, counts = grouped.sum().to_numpy(), grouped.count().to_numpy(dtype=float)
    ends = np.full((2, values.shape[1]), np.nan)
    enough = np.count_nonzero(counts, axis=0) > 1
    if enough.any():
        means = _resampled_means(sums[:, enough], counts[:, enough])
        ends[:, enough] = np.nanpercentile(means, [50 - LEVEL / 2, 50 + LEVEL / 2], axis=0)
    return np.vstack([column_means(values), ends])


def _resampled_means(sums: Floats, counts: Floats) -> Floats:
    rng = np.random.default_rng(0)  # a report is the same each time it is written
    size = len(sums)
    batches = []
    for _ in range(resample_count(size) // _BATCH):
        draws = rng.integers(size, size=(_BATCH, size))
        weights = np.array([np.bincount(draw, minlength=size) for draw in draws], dtype=float)
        with np.errstate(invalid="ignore"):
            batches.append((weights @ sums) / (weights @ counts))
    return np.vstack(batches)
