"""Final scoring and bounds, on f = x·x from (1, 1), where f0 = 2 and the budget is 2000."""

from dataclasses import replace

import pytest

from benchmarks.problems import Variation
from benchmarks.study import Setting

FINAL = Setting(score="final")
BOX = [(0.0, 2.0), (0.0, 3.0)]


def verdict(record):
    return record["status"], record["ended"], record["nf"], record["f_final"]


@pytest.mark.parametrize(
    ("solver", "expected"),
    [
        ("fun(0 * x0); fun(x0)", ("solved", "stopped", 2, 0.0)),
        ("fun(0 * x0); return x0 / 2", ("stopped", "stopped", 1, 0.5)),
        ("fun(x0); return [0, 0]", ("solved", "stopped", 1, 0.0)),
        ("fun(3 * x0); fun(2 * x0)", ("stopped", "stopped", 2, 8.0)),
        ("return", ("stopped", "stopped", 0, None)),
        ("fun(0 * x0); return np.nan * x0", ("stopped", "stopped", 1, None)),
        ("fun(0 * x0); 1 / 0", ("crashed", "crashed", 1, None)),
        ("fun(0 * x0); os.abort()", ("crashed", "crashed", 1, None)),
        ("fun(0 * x0); return [0, 0, 0]", ("crashed", "crashed", 1, None)),
        ("[fun(x0) for _ in range(2000)]; return 0 * x0", ("solved", "stopped", 2000, 0.0)),
        ("[fun(x0) for _ in range(2001)]; return 0 * x0", ("nfmax", "nfmax", 2000, 2.0)),
        ("while True: fun(0 * x0)", ("solved", "nfmax", 2000, 0.0)),
        ("fun(0 * x0); time.sleep(600)", ("solved", "secmax", 1, 0.0)),
        ("fun(x0); burn(0.25); return 0 * x0", ("secmax", "secmax", 1, 2.0)),
    ],
)
def test_the_answer_is_scored_and_every_evaluation_is_paid(drill, solver, expected):
    assert verdict(drill(solver, setting=FINAL, secmax=0.2)) == expected


def test_the_history_goes_on_below_the_tolerance(drill):
    record = drill("for k in range(300): fun(x0 * 0.9**k)", setting=replace(FINAL, tolerance=3e-4))
    for q in (1e-2, 3e-4, 1e-8, 1e-16):
        first = next(k + 1 for k in range(300) if 0.81**k <= q)
        assert next(nf for nf, _, f in record["history"] if f <= 2 * q) == first


def test_under_noise_the_lowest_seen_is_the_answer_and_its_true_value_is_scored(drill, tmp_path):
    noisy = replace(FINAL, variation=Variation(absolute_noise=10.0))
    solver = """
        points = [x0 * k / 50 for k in range(50)]
        luckiest = min(points, key=fun)
        note("true", luckiest @ luckiest)
    """
    record = drill(solver, setting=noisy)
    assert record["f_final"] == float((tmp_path / "true").read_text()) > record["f_best"] == 0
    assert drill("return x0 / 2", setting=noisy)["f_final"] == 0.5


def test_a_slow_value_at_the_answer_is_waited_for_and_not_charged(drill):
    record = drill("return 0 * x0", "burn(0.7 * (x[0] == 0)); return x @ x", setting=FINAL)
    assert verdict(record) == ("solved", "stopped", 0, 0.0)
    assert record["sec"] < 0.35


@pytest.mark.parametrize(
    ("failure", "words"),
    [("raise KeyError('gone')", "KeyError"), ("os.abort()", "Abort"), ("time.sleep(600)", "")],
)
def test_an_objective_that_fails_at_the_answer_is_a_fault(drill, failure, words):
    objective = f"if x[0] == 0: {failure}\nreturn x @ x"
    record = drill("return 0 * x0", objective, setting=FINAL, secmax=0.1)
    assert record["status"] == "fault"
    assert words in record["message"]
    assert "no value at the solver's answer" in record["message"]


@pytest.mark.parametrize("point", ["[-5e-324, 0]", "[0, np.nextafter(3, 4)]", "[np.nan, 0]"])
@pytest.mark.parametrize("setting", [Setting(), FINAL])
def test_an_evaluation_outside_is_counted_and_never_scores(drill, point, setting):
    record = drill(f"fun(x0); fun({point}); fun(bounds[1])", setting=setting, bounds=BOX)
    assert [record[k] for k in ("status", "nf", "outside", "f_best")] == ["stopped", 3, 1, 2.0]
    assert record.get("f_final", 2.0) == 2.0


@pytest.mark.parametrize(("answer", "f_final"), [("bounds[0]", 0.0), ("bounds[0] - 1e-300", None)])
def test_an_answer_on_a_bound_counts_and_one_outside_does_not(drill, answer, f_final):
    record = drill(f"fun(0 * x0); return {answer}", setting=FINAL, bounds=BOX)
    assert (record["status"] == "solved", record["f_final"]) == (f_final == 0, f_final)


def test_a_solver_cannot_widen_the_box_and_an_objective_may_refuse_to_leave_it(drill):
    solver = "bounds[0][:] = -9; assert np.isnan(fun(-x0))"
    record = drill(solver, "assert x[0] >= 0; return x @ x", bounds=BOX)
    assert (record["status"], record["nf"], record["outside"]) == ("stopped", 1, 1)
