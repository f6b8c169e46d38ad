"""How runs end, and the faults that users report against optimizers, for every variant."""

import subprocess
import sys
import time
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import rosen

from ssdfo import Status

pytestmark = pytest.mark.filterwarnings("error")
START = [-1.2, 1.0]


def bowl(x):
    return float(((x - 1) ** 2).sum())


@pytest.mark.parametrize(
    ("fun", "x0"), [(rosen, START), (rosen, np.zeros(8)), (bowl, np.zeros(60))]
)
def test_it_stops_by_itself_at_the_minimum(minimize, recorded, fun, x0):
    fun = recorded(fun)
    result = minimize(fun, x0)
    assert result.success and result.status == Status.CONVERGED
    assert result.x == pytest.approx(1, abs=1e-4)
    assert result.nfev < 300 * len(x0)
    fun.assert_best(result)


@given(n=st.sampled_from([4, 7, 50]), maxfev=st.integers(1, 130))
def test_the_budget_is_never_passed_and_the_best_point_is_returned(minimize, recorded, n, maxfev):
    fun = recorded(rosen)
    result = minimize(fun, np.full(n, -3.0), maxfev=maxfev)
    assert (result.nfev, result.status, result.success) == (maxfev, Status.MAXFEV, False)
    fun.assert_best(result)


def test_the_target_ends_the_run_at_the_first_value_that_meets_it(minimize, recorded):
    fun = recorded(rosen)
    result = minimize(fun, START, ftarget=0.5)
    assert result.success and result.status == Status.FTARGET
    assert fun.values[-1] <= 0.5 < min(fun.values[:-1])


def test_the_time_limit_holds_inside_a_gradient(minimize, recorded, monkeypatch):
    fun = recorded(rosen)
    monkeypatch.setattr(time, "monotonic", lambda: len(fun.values))
    result = minimize(fun, np.zeros(50), maxtime=7)
    assert (result.status, result.nfev) == (Status.MAXTIME, 7)
    fun.assert_best(result)


def test_maxiter_and_gtol_have_their_own_status(minimize):
    result = minimize(rosen, START, maxiter=3)
    assert (result.status, result.nit, result.success) == (Status.MAXITER, 3, False)
    result = minimize(rosen, START, gtol=1e-2)
    assert result.status == Status.GTOL and result.success and result.fun < 1e-3


@pytest.mark.parametrize("outside", [np.nan, np.inf])
@pytest.mark.parametrize("x0", [1500, 1e-3, 1e6])
def test_it_steps_back_from_where_f_has_no_value(minimize, outside, x0):
    result = minimize(lambda x: x[0] + 1 / x[0] if x[0] > 0 else outside, x0)
    assert result.success and result.x == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_no_value_at_the_start_is_a_prompt_named_failure(minimize, value):
    result = minimize(lambda x: value, START)
    assert (result.status, result.success, result.nfev) == (Status.NONFINITE_START, False, 1)
    assert result.x.tolist() == START
    np.testing.assert_equal(result.fun, value)


@pytest.mark.parametrize(
    "fun", [lambda x: x[0] if x[0] > 0 else np.nan, lambda x: 1.0 if x[0] == 1 else np.nan]
)
def test_the_edge_of_the_domain_is_not_called_a_minimum(minimize, fun):
    result = minimize(fun, 1)
    assert result.status == Status.BLOCKED and not result.success


@pytest.mark.parametrize(
    "fun", [lambda x: x[0] + x[1], lambda x: -(x @ x), lambda x: x[0] if x[0] > -5 else -np.inf]
)
def test_no_minimum_is_no_success(minimize, fun):
    result = minimize(fun, START)
    assert result.status == Status.UNBOUNDED and result.fun == fun(result.x)


def test_a_minimum_far_below_the_start_is_not_called_unbounded(minimize):
    result = minimize(lambda x: 1e13 * (bowl(x) - 2), [0, 0])
    assert result.success and result.x == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("scale", [1e-20, 1e-8, 1e8, 1e20])
def test_the_size_of_f_does_not_fake_convergence(minimize, scale):
    result = minimize(lambda x: scale * rosen(x), START)
    assert result.success and result.x == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("fun", "x0", "lowest", "gap"),
    [
        (lambda x: np.float32(x[0]) ** 2, 1, 0, 1e-10),
        (lambda x: np.float32(1 + bowl(x)), [5, -3, 2], 1, 1e-5),
        (lambda x: rosen(x.astype(np.float32)), START, 0, 1e-5),
        (lambda x: round(bowl(x), 4), [5, -3], 0, 1e-3),
        (lambda x: 1e10 + bowl(x), [5, -3], 1e10, 1e-2),
    ],
)
def test_vanishing_differences_are_not_convergence(minimize, fun, x0, lowest, gap):
    assert minimize(fun, x0).fun - lowest <= gap


@pytest.mark.parametrize("fun", [bowl, rosen])
def test_starting_at_the_minimum_gives_a_normal_result(minimize, fun):
    result = minimize(fun, [1, 1])
    assert result.success and result.x.tolist() == [1, 1] and result.nfev < 200


def test_a_callback_can_stop_the_run(minimize, recorded):
    def stop(x):
        raise StopIteration

    fun = recorded(rosen)
    result = minimize(fun, START, callback=stop)
    assert (result.status, result.success, result.nit) == (Status.CALLBACK, False, 1)
    fun.assert_best(result)


@pytest.mark.parametrize("kind", [ValueError, StopIteration, np.linalg.LinAlgError, SystemExit])
@pytest.mark.parametrize("after", [0, 1, 3, 20])
def test_an_exception_from_f_reaches_the_caller_unchanged(minimize, kind, after):
    error, calls = kind("mine"), []

    def fun(x):
        if len(calls) == after:
            raise error
        calls.append(x)
        return rosen(x)

    with pytest.raises(kind) as caught:
        minimize(fun, START)
    assert caught.value is error and error.__context__ is None


def test_ctrl_c_carries_the_best_point(minimize, recorded):
    def interrupted(x):
        if len(fun.values) == 30:
            raise KeyboardInterrupt
        return rosen(x)

    fun = recorded(interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        minimize(fun, START)
    result = caught.value.result
    assert result.status == Status.INTERRUPTED and result.fun == min(fun.values) == rosen(result.x)
    assert repr(result.x.tolist()[0]) in caught.value.__notes__[0]


def test_f_runs_under_the_callers_floating_point_settings(minimize):
    seen = set()
    with np.errstate(all="raise"):
        minimize(lambda x: seen.add(np.geterr()["over"]) or bowl(x), np.zeros(40))
    assert seen == {"raise"}


def test_progress_is_printed_only_on_request(minimize, capsys):
    minimize(rosen, START)
    assert capsys.readouterr() == ("", "")
    result = minimize(rosen, START, disp=True)
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == result.nit + 1 and result.message in lines[-1]


def test_it_is_deterministic(minimize, recorded):
    first, second = recorded(rosen), recorded(rosen)
    for fun in (first, second):
        minimize(fun, np.linspace(-1, 2, 40), maxfev=3000)
    assert first.values == second.values


def test_memory_is_linear_in_n(minimize):
    n = 3000
    weights = np.linspace(1, 1e3, n)
    tracemalloc.start()
    minimize(lambda x: weights @ (x * x), np.ones(n), maxiter=3, memory=20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n * n / 8


def test_the_solver_imports_only_numpy_and_scipy():
    script = (
        "import sys, scipy.optimize; old = set(sys.modules); import ssdfo;"
        "print({m.split('.')[0] for m in set(sys.modules) - old} - sys.stdlib_module_names)"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert eval(out) - {"numpy", "scipy", "__mp_main__"} == {"ssdfo"}


WILD = {
    "holes": lambda x: np.nan if np.sin(1e3 * x.sum()) > 0.3 else bowl(x),
    "steps": lambda x: np.floor(x).sum() ** 2,
    "kinks": lambda x: np.abs(x).max(),
    "cliffs": lambda x: np.exp(x * x).sum(),
    "chaos": lambda x: np.sin(1e12 * x.sum()),
    "slopes": lambda x: np.tanh(x).sum(),
    "bowl": bowl,
}


@pytest.mark.parametrize("kind", WILD)
@settings(max_examples=15)
@given(
    n=st.sampled_from([1, 3, 35]),
    size=st.sampled_from([1e-310, 1e-150, 1e-9, 1, 1e9, 1e150, 1e305]),
    unit=st.sampled_from([1e-300, 1e-100, 1e-8, 1, 1e8, 1e100, 1e300]),
)
def test_no_function_breaks_the_solver(minimize, recorded, kind, n, size, unit):
    def wild(x):
        with np.errstate(all="ignore"):
            return size * WILD[kind](x / unit)

    fun = recorded(wild)
    with np.errstate(all="raise"):
        result = minimize(fun, unit * np.linspace(-2.5, 2, n), maxfev=400)
    assert np.isfinite(fun.points).all()
    if result.status != Status.NONFINITE_START:
        fun.assert_best(result)
