from math import inf, nan

import pandas as pd
import pytest

from profiles import ReportError, StudyInfo
from profiles.measures.scoring import score
from profiles.output import caveats
from profiles.output.figures import convergence_figure
from profiles.output.page.data import page_data
from profiles.output.tables import build_tables
from profiles.output.view import View
from profiles.reading.runs import prepare, quotient


def outcomes(runs):
    return runs[["status", "nf", "sec"]].to_numpy().tolist()


@pytest.mark.parametrize(
    ("f", "f0", "f_opt", "q"),
    [(1, 4, 0, 0.25), (-7, -1, -9, 0.25), (-1, 4, 0, -0.25), (2, 2, 2, 0), (1, 1, 3, -1)],
)
def test_quotient(f, f0, f_opt, q):
    assert quotient(f, f0, f_opt) == q


@pytest.mark.parametrize(
    ("tolerance", "expected"),
    [
        (1e-4, [["solved", 20, 2.0], ["nfmax", 2000, 9.0]]),
        (1e-3, [["solved", 20, 2.0], ["nfmax", 2000, 9.0]]),
        (1e-2, [["solved", 9, 0.9], ["solved", 30, 0.4]]),
        (1e-1, [["solved", 5, 0.5], ["solved", 3, 0.2]]),
    ],
)
def test_a_run_costs_its_first_evaluation_within_the_tolerance(descents, tolerance, expected):
    assert outcomes(score(prepare(descents), tolerance, StudyInfo())) == expected


def test_a_tighter_tolerance_is_refused_with_the_cure(descents):
    with pytest.raises(ReportError, match=r"tighter than 0\.0001.*tolerance = 1e-06.*run it again"):
        View.of(descents, StudyInfo(), tolerance=1e-6)


@pytest.mark.parametrize("tolerance", [0, -1, 1, nan, inf])
def test_a_senseless_tolerance_is_refused(descents, tolerance):
    with pytest.raises(ReportError, match="between 0 and 1"):
        View.of(descents, StudyInfo(), tolerance=tolerance)


def test_another_tolerance_needs_histories(descents):
    with pytest.raises(ReportError, match="needs each run's history"):
        View.of(descents.drop(columns="history"), StudyInfo(), tolerance=0.1)


def test_an_unknown_optimum_is_the_best_value_of_any_solver_even_one_not_compared(descents):
    runs = descents.assign(f_opt=nan, status="stopped", nf=99)
    view = View.of(runs, StudyInfo())
    assert outcomes(view.comparison.runs) == [["solved", 20, 2.0], ["stopped", 99, 9.0]]
    assert "No f_opt is known for 1 instance" in caveats.notes(view)[0]
    assert View.of(runs, StudyInfo(), solvers=["slow"]).comparison.solved_instances == 0


def test_a_value_below_the_optimum_is_reported_and_not_clipped(descents):
    descents.loc[0, "f_best"] = -120
    view = View.of(descents, StudyInfo())
    assert view.comparison.runs["q"][0] == -0.1
    assert caveats.notes(view) == ["1 run ended below f_opt: fast on P:2 (q = -0.1)."]


def test_a_rounding_error_below_the_optimum_gets_no_note(descents):
    descents.loc[0, "f_best"] = -110 - 1e-13
    view = View.of(descents, StudyInfo())
    assert view.comparison.runs["q"][0] < 0
    assert caveats.notes(view) == []


def test_the_callers_table_is_left_alone(descents):
    before = descents.copy(deep=True)
    View.of(descents, StudyInfo(), tolerance=0.1)
    pd.testing.assert_frame_equal(descents, before)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda runs: runs.head(0), "no runs"),
        (lambda runs: runs.drop(columns="nf"), "lack the column nf"),
        (lambda runs: runs.assign(solver="A"), "A on P:2 is there twice"),
        (lambda runs: runs.assign(solver=None), "has no solver"),
        (lambda runs: runs.assign(status="ok"), "unknown status 'ok'"),
        (lambda runs: runs.assign(nf="many"), "nf must hold numbers"),
        (lambda runs: runs.assign(nf=nan), "solved at no finite cost"),
        (lambda runs: runs.assign(sec=-1), "negative cost"),
        (lambda runs: runs.assign(n=0), "dimension below 1"),
    ],
)
def test_a_wrong_table_is_refused(descents, spoil, message):
    with pytest.raises(ReportError, match=message):
        prepare(spoil(descents))


@pytest.mark.parametrize("f_opt", [-110.0, nan])
def test_a_run_that_never_improved_is_unsolved_at_any_tolerance(descents, f_opt):
    runs = descents.assign(f_opt=f_opt, f_best=[-109.999, -10], history=[descents.history[0], []])
    view = View.of(runs, StudyInfo(), tolerance=0.1, instances="P")
    assert outcomes(view.comparison.runs) == [["solved", 5, 0.5], ["nfmax", 2000, 9.0]]
    data = page_data(view, build_tables(view)["table"])
    assert [level["tolerance"] for level in data["levels"]] == [0.1, 0.01, 0.001, 0.0001]
    lines = convergence_figure(view, "P:2").axes[0].lines
    assert lines[-1].get_xydata().tolist() == [[2000, 1]]


def test_only_the_solvers_compared_need_histories(descents):
    runs = descents.assign(history=[descents.history[0], None])
    with pytest.raises(ReportError, match="those of slow lack"):
        View.of(runs, StudyInfo(), tolerance=0.1)
    assert View.of(runs, StudyInfo(), tolerance=0.1, solvers=["fast"]).comparison.runs["nf"][0] == 5


def test_a_run_without_an_optimum_takes_that_of_the_others(descents):
    assert list(prepare(descents.assign(f_opt=[-110, nan]))["f_opt"]) == [-110, -110]
