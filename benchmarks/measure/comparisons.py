"""Scenarios such as those of docs/method.md: SSDFO and SSDFO+ against rivals, scored against f_ref.

python -m benchmarks.measure.comparisons [SCENARIO ...]

Each scenario is a study with a store of its own, so an interrupted command resumes.
"""

import argparse
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.problems.catalogue import entries
from benchmarks.runner.session import run_study
from benchmarks.store import read_store
from benchmarks.study import choose, load_study
from ssdfo.plus.options import Ingredients


@dataclass(frozen=True)
class Scenario:
    """Solvers on some bands. Evaluations are set against those of the first solver."""

    bands: tuple[str, ...]
    solvers: list[Any]
    config: dict[str, Any] = field(default_factory=dict)


def without(ingredient: str) -> dict[str, Any]:
    solver = "benchmarks.measure.ablation:solve"
    return {"solver": solver, "label": f"no {ingredient}", "options": {"without": ingredient}}


def with_options(solver: str, label: str, **options: Any) -> dict[str, Any]:
    return {"solver": solver, "label": label, "options": options}


def noisy(solvers: list[Any], **variation: Any) -> Scenario:
    return Scenario(("small",), solvers, {"tolerance": 1e-2, "variation": variation})


BOTH = ("small", "medium")
ABLATION = [
    "SSDFO+",
    *(without(ingredient.name) for ingredient in fields(Ingredients)),
    with_options("SSDFO+", "no poll", poll=False),
    with_options("SSDFO+", "10 pairs", memory=10),
]
SCENARIOS = {
    "standard": Scenario(
        BOTH,
        ["L-BFGS-B", "SSDFO+", "SSDFO", with_options("SSDFO", "SSDFO, no (54)", subspace=False)],
    ),
    "large": Scenario(("large",), ["L-BFGS-B", "SSDFO+"], {"secmax": 60}),
    "random": Scenario(
        BOTH, ["L-BFGS-B", "SSDFO+"], {"variation": {"start": "random", "permute": True}}
    ),
    "accurate": Scenario(BOTH, ["L-BFGS-B", "SSDFO+", "SSDFO"], {"tolerance": 1e-8}),
    "noise-6": noisy(["NEWUOA", "SSDFO+"], relative_noise=1e-6),
    "noise-3": noisy(["NEWUOA", "SSDFO+"], relative_noise=1e-3),
    "digits": noisy(["NEWUOA", "SSDFO+"], digits=6),
    "ablation": Scenario(BOTH, ABLATION),
    "ablation-accurate": Scenario(BOTH, ["SSDFO+", without("fitted_steps")], {"tolerance": 1e-8}),
    "ablation-noise": noisy(["SSDFO+", without("regression")], relative_noise=1e-6),
}


def evaluations(scenario: Scenario, band: str, out: Path, jobs: int | None) -> pd.DataFrame:
    """Run what is missing. Return nf by instance and solver, with NaN for not solved."""
    study = load_study(band, optimum="local", solvers=scenario.solvers, **scenario.config)
    labels = [entry if isinstance(entry, str) else entry["label"] for entry in scenario.solvers]
    summary = run_study(choose(study, labels), out, jobs=jobs, say=lambda line: None)
    if summary.faults or summary.crashes:
        raise SystemExit(f"some runs did not finish; see `ssdfo-bench report {out}`")
    runs = read_store(out)[0]
    runs["cost"] = runs["nf"].where(runs["status"] == "solved")
    return runs.pivot(index=["problem", "n", "tuning"], columns="solver", values="cost")[labels]


def ratio(cost: pd.Series, reference: pd.Series) -> float:
    """The geometric mean over the instances that both solved."""
    return float(np.exp(np.log(cost / reference).mean()))


def compare(costs: pd.DataFrame) -> pd.DataFrame:
    """Solved and evaluations, overall, on the families used for tuning, and on the others."""
    tuned = costs.index.get_level_values("tuning").to_numpy(bool)
    columns = {}
    for name, part in {"all": costs, "tuning": costs[tuned], "held out": costs[~tuned]}.items():
        columns[f"{name}: of {len(part)}"] = part.count()
        columns[f"{name}: nf"] = part.apply(ratio, args=(part.iloc[:, 0],))
    return pd.DataFrame(columns)


def against_authors(cost: pd.Series) -> str:
    authors = pd.Series({(e.problem, e.n): e.nf_authors for e in entries()}, dtype=float)
    authors = authors.reindex(cost.index)
    return (
        f"The authors' code solves {authors.count()}; "
        f"SSDFO takes {ratio(cost, authors):.3f} times its evaluations."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO", help=", ".join(SCENARIOS))
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/local/comparisons"))
    arguments = parser.parse_args()
    if unknown := set(arguments.scenarios) - set(SCENARIOS):
        parser.error(f"there is no scenario {min(unknown)!r}; choose from {', '.join(SCENARIOS)}")
    for name in arguments.scenarios or SCENARIOS:
        for band in SCENARIOS[name].bands:
            out = arguments.out / f"{name}-{band}"
            costs = evaluations(SCENARIOS[name], band, out, arguments.jobs)
            print(f"\n{name}, {band}\n{compare(costs).round(3).to_string()}", flush=True)
            if name == "standard":
                print(against_authors(costs["SSDFO"].droplevel("tuning")))


if __name__ == "__main__":
    main()
