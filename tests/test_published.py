"""The published stores hold the whole study, at the catalogue's targets and the paper's limits."""

import tomllib
from pathlib import Path

import pytest

from benchmarks.problems import select
from benchmarks.store import read_store

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results/published"
SECMAX = {"small": 180, "medium": 420, "large": 1200}  # §5.2
SERIES = [
    file.stem
    for file in sorted(ROOT.glob("configs/*-*.toml"))
    if not file.stem.startswith("verdicts")
]
SHORTENED = {("medium", "NOMAD1"): 60, ("medium", "NOMAD2"): 60}


@pytest.fixture(scope="module", params=SECMAX)
def band(request):
    return request.param


@pytest.fixture(scope="module")
def runs(band):
    return read_store(PUBLISHED / band)[0]


def test_each_of_the_papers_solvers_and_each_rival_has_run_at_every_best_known_value(band, runs):
    config = tomllib.loads((ROOT / f"configs/{band}.toml").read_text("utf-8"))
    solvers = {*config["groups"]["paper"], *config["groups"]["today"]}
    instances = select(min_n=config["min_n"], max_n=config["max_n"])
    planned = {(i.problem, i.n, i.f_opt, solver) for i in instances for solver in solvers}
    made = set(zip(runs.problem, runs.n, runs.f_opt, runs.solver, strict=True))
    assert made == planned, "run `make published docs`"


def test_the_limits_are_the_papers(band, runs):
    limits = [SHORTENED.get((band, solver), SECMAX[band]) for solver in runs.solver]
    assert list(runs.secmax) == limits
    assert (runs.nf <= 1000 * runs.n).all()


def test_a_run_is_solved_exactly_if_it_reached_the_target(runs):
    reached = runs.f_best - runs.f_opt <= 1e-4 * (runs.f0 - runs.f_opt)
    assert list(reached) == list(runs.status == "solved")


def test_no_run_crashed(runs):
    assert not list(runs.message[runs.status == "crashed"])


@pytest.mark.parametrize("config", SERIES)
def test_each_series_has_every_solver_on_every_instance_and_none_left_its_bounds(config):
    runs = read_store(PUBLISHED / config)[0]
    assert set(runs.groupby(["problem", "n", "seed"]).size()) == {runs.solver.nunique()}
    assert not runs.outside.any()
    crashed = runs[runs.status == "crashed"]
    assert all(crashed.message.str.contains("NEWUOA needs at least 2 variables"))


def test_the_stores_stay_under_40_mb():
    assert 0 < sum(file.stat().st_size for file in PUBLISHED.glob("*/runs/*")) < 40e6
