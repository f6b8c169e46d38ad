from math import inf

import numpy as np
import pytest
from scipy import stats

from profiles import StudyInfo
from profiles.output.closing import verdict
from profiles.output.view import View


def row(view, measure, solver):
    return view.intervals.set_index(["measure", "solver"]).loc[measure, solver]


def test_the_share_solved_has_the_binomial_interval(view_of):
    found = row(view_of([(1,)] * 70 + [(inf,)] * 30), "solved", "A")
    assert found["value"] == 70
    assert [found["low"], found["high"]] == pytest.approx(
        stats.binom.interval(0.95, 100, 0.7), abs=1
    )


def test_a_paired_difference_agrees_with_scipys_bootstrap(view_of):
    costs = np.random.default_rng(0).integers(1, 50, (80, 2))
    scores = 100 * costs.min(axis=1, keepdims=True) / costs
    gaps = scores[:, 1] - scores[:, 0]
    expected = stats.bootstrap([gaps], np.mean, method="percentile", random_state=1)
    found = row(view_of(costs.tolist(), against="a"), "nf_eff", "B")
    assert found["difference"] == pytest.approx(gaps.mean())
    ends = [found["difference_low"], found["difference_high"]]
    assert ends == pytest.approx(expected.confidence_interval, abs=0.7)


def test_more_sizes_of_the_same_families_do_not_narrow_an_interval(runs_of, view_of):
    rows = [(1,)] * 20 + [(inf,)] * 10
    runs = runs_of(rows * 4, n=np.repeat([2, 3, 4, 5], 30).tolist())
    runs["problem"] = list(runs["problem"][:30]) * 4
    once, four_times = (
        row(view_of(rows), "solved", "A"),
        row(View.of(runs, StudyInfo()), "solved", "A"),
    )
    assert four_times[["low", "high"]].tolist() == pytest.approx(once[["low", "high"]].tolist())


def test_150_against_149_means_nothing(view_of):
    view = view_of([(1, 1)] * 143 + [(1, inf)] * 7 + [(inf, 1)] * 6 + [(inf, inf)] * 15)
    assert "B minus A: −0.6 points" in verdict(view)
    assert "do not tell the two apart" in verdict(view)


def test_pairing_sees_a_steady_lead_that_overlapping_intervals_hide(view_of):
    view = view_of([(1, 1)] * 50 + [(1, inf)] * 8 + [(inf, inf)] * 42)
    assert row(view, "solved", "B")["high"] > row(view, "solved", "A")["value"]
    assert "excludes 0" in verdict(view)


def test_each_measure_has_its_own_leader(view_of):
    view = view_of([(9, 1), (9, 1), (9, inf)])
    assert (row(view, "solved", "B")["against"], row(view, "nf_eff", "A")["against"]) == ("A", "B")


def test_one_family_gives_no_interval(view_of):
    view = view_of([(1, 2)])
    assert view.intervals["low"].isna().all()
    assert verdict(view) == ""
