from math import inf

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profiles import StudyInfo
from profiles.measures.performance import FLOORS, log_ratios, performance_ratios
from profiles.output.view import View

EDGES = [(1, inf), (0, 0), (0, 2), (3, 3), (inf, inf)]
COST_ROWS = st.lists(st.tuples(*[st.integers(1, 12) | st.just(inf)] * 3), min_size=1, max_size=8)


def points(view, kind, solver, cost="nf"):
    curve = view.comparison.curves(kind, cost, [solver])[solver]
    return list(zip(curve.x, curve.y, strict=True))


def height(curve, x):
    return max((y for step, y in curve if step <= x), default=0)


def test_a_case_worked_by_hand(view_of):
    view = view_of([(10, 20, 40), (30, 15, inf), (inf, 8, 8), (inf, inf, inf)], n=[4, 2, 1, 9])
    summary = view.comparison.summary
    assert view.comparison.solvers == ("B", "A", "C")
    assert list(summary["solved"]) == [3, 2, 2]
    assert list(summary["nf_eff"]) == pytest.approx([250 / 3, 150 / 3, 125 / 3])
    assert points(view, "performance", "A") == [(1, 1 / 3), (2, 2 / 3)]
    assert points(view, "performance", "B") == [(1, 2 / 3), (2, 1)]
    assert points(view, "data", "B") == [(4, 2 / 3), (5, 1)]
    assert points(view, "data", "C") == [(4, 1 / 3), (8, 2 / 3)]


def test_failures_ties_zero_costs_and_unsolved_rows(view_of):
    view = view_of(EDGES)
    ratios = performance_ratios(view.comparison.costs("nf"))
    np.testing.assert_array_equal(ratios, [[1, inf], [1, 1], [1, 2], [1, 1], [np.nan, np.nan]])
    assert list(view.comparison.summary["nf_eff"]) == [100, 62.5]
    assert points(view, "performance", "B") == [(1, 0.5), (2, 0.75)]
    assert points(view, "performance", "B", "sec") == [(1, 0.5), (0.2 / FLOORS["sec"], 0.75)]
    assert (view.comparison.solved_instances, view.comparison.instances) == (4, 5)


def test_a_missing_run_is_no_failure(view_of):
    view = view_of([(2, 4), (2, None), (inf, None)])
    b = view.comparison.summary.loc["B"]
    assert (b["solved"], b["nfmax"], b["failed"], b["missing"], b["nf_eff"]) == (1, 0, 0, 2, 50)
    assert points(view, "performance", "B") == [(2, 1)]


def test_seeds_are_compared_one_by_one_and_averaged(runs_of):
    runs = runs_of([(1, 2), (inf, 4)]).assign(problem="P", seed=[0, 0, 1, 1])
    summary = View.of(runs, StudyInfo()).comparison.summary
    assert summary.loc["A", ["solved", "nfmax", "nf_eff"]].tolist() == [0.5, 0.5, 50]
    assert summary.loc["B", ["solved", "nfmax", "nf_eff"]].tolist() == [1, 0, 75]


def test_a_solver_without_times_leaves_the_comparison_in_sec(runs_of):
    runs = runs_of([(4, 2, 1), (4, 2, inf)])
    runs.loc[runs["solver"] == "C", "sec"] = np.nan
    efficiency = View.of(runs, StudyInfo()).comparison.summary["sec_eff"]
    np.testing.assert_array_equal(efficiency[["A", "B", "C"]], [50, 100, np.nan])


def test_log_ratios():
    ratios = log_ratios(np.array([8, 1, inf, 2, inf]), np.array([2, 1, 5, inf, inf]))
    np.testing.assert_array_equal(ratios, [2, 0, inf, -inf, np.nan])


@settings(max_examples=20)
@given(COST_ROWS)
def test_efficiencies_and_counts_follow_their_definitions(view_of, rows):
    summary = view_of(rows).comparison.summary
    solved = [row for row in rows if min(row) < inf]
    for column, name in enumerate("ABC"):
        scores = [100 * min(row) / row[column] for row in solved]
        expected = np.mean(scores) if scores else np.nan
        assert summary.loc[name, "nf_eff"] == pytest.approx(expected, nan_ok=True)
        assert summary.loc[name, ["solved", "nfmax", "secmax", "failed"]].sum() == len(rows)


def test_profiles_equal_optiprofilers(view_of):
    plotting = pytest.importorskip("optiprofiler.plotting")
    rng = np.random.default_rng(1)
    costs = np.where(rng.random((60, 4)) < 0.25, inf, rng.integers(1, 40, (60, 4)))
    costs = costs[np.isfinite(costs).any(axis=1)]  # OptiProfiler would count the unsolved rows
    n = rng.integers(2, 9, len(costs))
    view = view_of(costs.tolist(), n=n.tolist())
    work = np.where(np.isfinite(costs), costs, np.nan)[:, :, None]
    divisors = {
        "performance": lambda problem, run: np.nanmin(work[problem, :, run]),
        "data": lambda problem, run: n[problem] + 1,
    }
    for kind, divisor in divisors.items():
        x, y, _ = plotting._get_performance_data_profile_axes(work, divisor)
        for column, name in enumerate("ABCD"):
            ours = points(view, kind, name)
            theirs = list(zip(x[:, column], y[:, column, 0], strict=True))
            places = [step for step, _ in ours + theirs if step < inf]
            assert len(places) > 30
            assert [height(ours, at) for at in places] == pytest.approx(
                [height(theirs, at) for at in places]
            )


@pytest.fixture
def three_seeds(runs_of):
    """A baseline B of one seed that solves all, and A, which solves 3 of 6 at twice the cost."""
    ours = [runs_of([(2,), (inf,)]).assign(seed=seed) for seed in range(3)]
    return pd.concat([*ours, runs_of([(None, 1), (None, 1)]).assign(seed=0)])


@pytest.mark.parametrize("baseline_seed", [0, 2, 7])
def test_a_baseline_of_one_seed_meets_every_seed(three_seeds, baseline_seed):
    three_seeds.loc[three_seeds["solver"] == "B", "seed"] = baseline_seed
    view = View.of(three_seeds, StudyInfo(seeds=[0, 1, 2], borrowed=["B"]))
    summary = view.comparison.summary[["solved", "missing", "share", "nf_eff"]]
    assert summary.T.to_dict("list") == {"B": [2, 0, 100, 100], "A": [1, 0, 50, 25]}
    assert view.comparison.solvers == ("B", "A")
    assert points(view, "performance", "A") == [(2, 0.5)]


def test_a_solver_with_fewer_instances_ranks_by_its_share_and_none_wins_alone(view_of):
    view = view_of([(2, 1), (2, None), (2, None), (inf, None)])
    assert view.comparison.solvers == ("B", "A")
    assert list(view.comparison.summary["nf_eff"]) == [100, 50]


@settings(max_examples=20)
@given(
    st.lists(st.dictionaries(st.integers(0, 4), st.booleans(), min_size=1), min_size=2, max_size=3)
)
def test_each_solvers_share_is_the_mean_over_its_own_seeds(outcomes):
    runs = pd.DataFrame(
        {"solver": str(k), "seed": seed, "status": "solved" if solved else "nfmax"}
        for k, own in enumerate(outcomes)
        for seed, solved in own.items()
    )
    view = View.of(runs.assign(problem="P", n=1, nf=1), StudyInfo())
    expected = {str(k): 100 * np.mean(list(own.values())) for k, own in enumerate(outcomes)}
    summary, values = view.comparison.summary, view.intervals.query("measure == 'solved'")
    for found in (summary["share"], 100 * summary["solved"], values.set_index("solver")["value"]):
        assert found.to_dict() == pytest.approx(expected)


def test_the_usual_profile_counts_the_instances_that_none_solved(view_of):
    comparison = view_of([(1, 2), (2, inf), (inf, inf), (inf, inf)]).comparison
    for kind in ("data", "performance"):
        ends = [comparison.curves(kind, "nf", ["A"], every)["A"].y[-1] for every in (False, True)]
        assert ends == [1, 0.5]
