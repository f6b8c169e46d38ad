"""What a request picks out of a study: families, solvers, an instance, panels."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from profiles.measures.comparison import Comparison
from profiles.reading.runs import instance_names
from profiles.study import ReportError, StudyInfo, listing, look_up

FAMILIES = ("tuning", "held-out")
PANELS = [f"{kind}-{cost}" for cost in ("nf", "sec", "nf_hit") for kind in ("data", "performance")]
_MOST_TOLERANCES = 4  # side by side; more would not be legible at a page's width


def several(words: Iterable[str] | None) -> list[str]:
    """Take one name where a list is expected as a list of one, and not of its letters."""
    return [words] if isinstance(words, str) else list(words or ())


def panels(comparison: Comparison, score: str) -> list[str]:
    """Return the profiles that these runs have."""
    hits = score == "final" and bool(comparison.runs["nf_hit"].notna().any())
    costs = [*comparison.cost_measures, *["nf_hit"] * hits]
    return [panel for panel in PANELS if panel.partition("-")[2] in costs]


def tolerances(values: Iterable[float]) -> list[float]:
    if len(distinct := list(dict.fromkeys(map(float, values)))) > _MOST_TOLERANCES:
        raise ReportError(
            f"at most {_MOST_TOLERANCES} tolerances fit side by side, not {len(distinct)}"
        )
    return distinct


def of_families(runs: pd.DataFrame, study: StudyInfo, which: str) -> tuple[pd.DataFrame, StudyInfo]:
    """Return the runs and the plan of the tuning families, or of the held-out ones."""
    if "tuning" not in runs:
        raise ReportError(f"choosing the {which} families needs the column tuning")
    runs = runs[runs["tuning"] == (which == "tuning")].reset_index(drop=True)
    if runs.empty:
        raise ReportError(f"none of these runs is of a {which} family")
    problems = set(runs["problem"])
    return runs, replace(study, instances=[each for each in study.instances if each[0] in problems])


def under_test(study: StudyInfo, ranking: Sequence[str]) -> list[str]:
    """Return the solvers that the user brought, or ran beside a baseline, if they have rivals."""
    own = [name for name in ranking if study.origins.get(name) == "user"]
    fresh = [name for name in ranking if study.borrowed and name not in study.borrowed]
    tested = [name for name in ranking if name in (study.under_test or [*own, *fresh])]
    if len(tested) == len(ranking):
        tested = own
    return tested if len(tested) < len(ranking) else []


def best_rival(ranking: Sequence[str], tested: Sequence[str]) -> str:
    return next(name for name in ranking if name not in tested)


def pair(words: Sequence[str] | None, ranking: Sequence[str], tested: Sequence[str]) -> list[str]:
    """Return the two solvers of the log-ratio plot."""
    if not words:
        return [tested[0], best_rival(ranking, tested)] if tested else list(ranking[:2])
    names = [look_up(word, ranking, "solver") for word in words]
    if len(names) != 2 or names[0] == names[1]:
        raise ReportError(f"a log-ratio plot takes two different solvers, not {listing(words)}")
    return names


def instance(word: str, runs: pd.DataFrame) -> str:
    """Resolve NAME:n, or NAME where the problem has one size."""
    names = instance_names(runs[runs["history"].notna()].drop_duplicates(["problem", "n"]))
    if not names:
        raise ReportError("a convergence plot needs the histories of a store; these runs have none")
    sizes = [name for name in names if name.rpartition(":")[0].casefold() == word.casefold()]
    if len(sizes) > 1:
        raise ReportError(f"{word} has several sizes; choose one of {listing(sizes, 30)}")
    return sizes[0] if sizes else look_up(word, names, "instance")
