"""The published Tables 2 to 4, and our results beside them."""

from importlib.resources import files

import numpy as np
import pandas as pd

from profiles.measures.comparison import Comparison
from profiles.study import ReportError

TOLERANCE = 1e-4
TABLE_NUMBERS = {"small": 2, "medium": 3, "large": 4}
MEASURES = ("share", "nf_eff", "sec_eff")


def published(band: str) -> pd.DataFrame:
    """Return the paper's table for a band, a row a solver."""
    if band not in TABLE_NUMBERS:
        raise ReportError(f"the paper has no band {band!r}, only {', '.join(TABLE_NUMBERS)}")
    with files(__package__).joinpath("paper-tables.csv").open("rb") as file:
        tables = pd.read_csv(file, index_col="solver")
    table = tables[tables["band"] == band]
    return table.assign(share=100 * table["solved"] / table["instances"])


def side_by_side(comparison: Comparison, band: str) -> pd.DataFrame:
    """Return a row for each solver of both studies, with our columns and the ``paper_`` ones.

    An efficiency depends on the rivals, so ours are computed among the paper's solvers alone.
    """
    theirs = published(band)
    common = [name for name in comparison.solvers if name in theirs.index]
    if not common:
        return pd.DataFrame()
    ours = comparison.among(common).ranked().summary
    ours = ours.assign(instances=comparison.instances - ours["missing"] - ours["left_out"])
    columns = ["instances", "solved", *MEASURES]
    return ours[columns].join(theirs[columns].add_prefix("paper_"))


def rank_correlation(first: pd.Series, second: pd.Series) -> float:
    """Return Spearman's coefficient; NaN for fewer than three pairs or a constant side."""
    pairs = pd.DataFrame({"first": first, "second": second}).dropna()
    if len(pairs) < 3:
        return np.nan
    return float(pairs.corr(method="spearman").iloc[0, 1])
