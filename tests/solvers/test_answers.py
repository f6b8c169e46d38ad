"""What every built-in solver promises where its answer is scored, and inside bounds."""

import tracemalloc

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from solvers import Unavailable, resolve
from solvers.registry import builtins

INF = np.inf
ROOT = np.array([[2.0, 0.5, 0.0], [0.0, 1.5, -0.6], [0.0, 0.0, 1.2]])
MINIMIZER = np.array([0.3, 0.9, -0.4])
X0 = np.array([1.5, -0.7, 2.2])
TAKE_BOUNDS = (
    *("L-BFGS-B", "BOBYQA", "COBYQA", "Powell", "SBPLX", "CMA-ES", "NOMAD", "NOMAD1", "NOMAD2"),
    *("SDBOX", "MIGRAD", "Nelder-Mead", "Py-BOBYQA", "Py-BOBYQA-noise"),
)
BOXES = {
    "closed": ([0.5, -1, 0], [2, 0.5, 3]),
    "half open, with the start on a bound": ([0.5, -0.7, -INF], [INF, INF, 2.5]),
    "one fixed, the rest open": ([-INF, -0.7, -INF], [INF, -0.7, INF]),
    "one free, and the start outside": ([1, 0, 0.1], [1, 0.5, 0.1]),
    "narrow": ([1.5 - 1e-4, -3, -3], [1.5, 3, 3]),
}


def quadratic(x):
    return float(np.sum((ROOT @ (x - MINIMIZER)) ** 2))


def loaded(name):
    try:
        return resolve(name).load()
    except Unavailable as reason:
        pytest.skip(str(reason))


def least_in(lower, upper):
    """By SciPy's bounded least squares, which wants every interval to have some width."""
    return 2 * lsq_linear(ROOT, ROOT @ MINIMIZER, (lower, upper + 1e-13), method="bvls").cost


@pytest.mark.parametrize("name", [builtin.name for builtin in builtins()])
def test_stops_by_itself_at_an_answer_that_meets_the_tolerance_on_any_budget(name):
    calls = []

    def fun(x):
        calls.append(None)
        assert len(calls) < 20_000
        return quadratic(x) - 5.0

    run = loaded(name)
    tracemalloc.start()
    try:
        run(lambda x: 1.0 / 0.0, X0, maxfev=10**19, seed=1)
    except ZeroDivisionError:
        assert tracemalloc.get_traced_memory()[1] < 10**8  # nothing is as long as the budget
    finally:
        tracemalloc.stop()
    answer = run(fun, X0, maxfev=3 * 10**10, seed=1, accuracy=1e-6)
    assert quadratic(answer) <= 1e-6 * quadratic(X0)


@pytest.mark.parametrize("name", ["CMA-ES", "FMAES", "LMMAES"])
def test_an_evolution_strategy_answers_with_its_mean_when_the_budget_ends(name):
    # One lucky draw, the first sample, stays the lowest value for good.
    points = []

    def fun(x):
        points.append(x.copy())
        return -100.0 if len(points) == 2 else quadratic(x)

    answer = loaded(name)(fun, X0, maxfev=400, seed=1, accuracy=1e-16)
    assert len(points) == 400
    recent = np.array(points[-14:])  # two generations, so one of them is whole
    assert (recent.min(axis=0) < answer).all() and (answer < recent.max(axis=0)).all()
    assert (answer != points[1]).all()


def test_these_and_no_other_rivals_take_bounds():
    for builtin in builtins():
        if builtin.origin != "ssdfo" and (builtin.requires is None or builtin.name in TAKE_BOUNDS):
            loaded(builtin.name)
            assert resolve(builtin.name).takes_bounds == (builtin.name in TAKE_BOUNDS)


@pytest.mark.parametrize("box", BOXES)
@pytest.mark.parametrize("name", TAKE_BOUNDS)
def test_stays_inside_and_reaches_the_least_value_there(name, box):
    lower, upper = np.array(BOXES[box], dtype=float)
    least = least_in(lower, upper)
    target = least + 1e-3 * (quadratic(np.clip(X0, lower, upper)) - least)

    def fun(x):
        assert (lower <= x).all() and (x <= upper).all()
        if (value := quadratic(x)) <= target:
            raise StopIteration
        return value

    with pytest.raises(StopIteration):
        loaded(name)(fun, X0, maxfev=2000, seed=1, bounds=(lower, upper))


@pytest.mark.parametrize("name", ["L-BFGS-B", "CMA-ES", "SDBOX", "MIGRAD", "NOMAD1", "Py-BOBYQA"])
def test_the_answer_has_the_fixed_variables_in_their_places(name):
    bounds = np.array([0.5, -0.7, -INF]), np.array([INF, -0.7, INF])
    answer = loaded(name)(quadratic, X0, maxfev=5000, seed=1, bounds=bounds, accuracy=1e-8)
    assert answer[1] == -0.7
    assert answer[0] >= 0.5
    assert quadratic(answer) == pytest.approx(least_in(*bounds), abs=1e-7)


def test_with_every_variable_fixed_the_only_point_is_the_answer():
    points = []
    answer = loaded("SDBOX")(points.append, X0, maxfev=9, seed=1, bounds=(MINIMIZER, MINIMIZER))
    np.testing.assert_array_equal([answer, *points], [MINIMIZER, MINIMIZER])
