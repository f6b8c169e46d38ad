"""What every built-in solver promises."""

import math
import signal
import warnings

import numpy as np
import pytest

from solvers import Unavailable, resolve
from solvers.registry import builtins

X0 = np.array([1.5, -0.7, 2.2])
MINIMIZER = np.array([0.3, 0.9, -0.4])
HESSIAN = np.array([[4.0, 1.0, 0.0], [1.0, 3.0, -1.0], [0.0, -1.0, 2.0]])


def quadratic(x):
    return float((x - MINIMIZER) @ HESSIAN @ (x - MINIMIZER))


def rosenbrock(x):
    with np.errstate(all="ignore"):
        return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


class Reached(BaseException):
    pass


class Recorder:
    def __init__(self, fun, target=None):
        self.fun, self.target, self.points, self.values = fun, target, [], []

    def __call__(self, x):
        assert x.dtype == np.float64
        assert x.ndim == 1
        self.points.append(x.copy())
        with np.errstate(all="ignore"):
            self.values.append(self.fun(x))
        if self.target is not None and self.values[-1] <= self.target:
            raise Reached
        return self.values[-1]


@pytest.fixture(params=[builtin.name for builtin in builtins()])
def run(request, tmp_path, monkeypatch, capfd):
    """A solver, which must print nothing, warn of nothing and write no file in any test."""
    try:
        loaded = resolve(request.param).load()
    except Unavailable as reason:
        pytest.skip(str(reason))
    monkeypatch.chdir(tmp_path)

    def quietly(fun, x0=X0, *, maxfev, seed=1):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                loaded(fun, x0, maxfev=maxfev, seed=seed)
            finally:
                assert [str(warning.message) for warning in caught] == []
                assert tuple(capfd.readouterr()) == ("", "")
                assert list(tmp_path.iterdir()) == []

    return quietly


def test_solves_a_convex_quadratic(run):
    with pytest.raises(Reached):
        run(Recorder(quadratic, target=1e-4 * quadratic(X0)), maxfev=3000)


@pytest.mark.parametrize("maxfev", [1, 2, 5, 23])
def test_spends_a_small_budget_and_no_more(run, maxfev):
    fun = Recorder(rosenbrock)
    run(fun, maxfev=maxfev)
    assert len(fun.values) == maxfev


def test_the_same_seed_gives_the_same_run(run):
    first, other, again, once_more = (Recorder(rosenbrock) for _ in range(4))
    for fun, seed in [(first, 0), (other, 2**31 - 1), (again, 0), (once_more, 0)]:
        run(fun, maxfev=40, seed=seed)
    np.testing.assert_array_equal(first.points, again.points)
    np.testing.assert_array_equal(first.points, once_more.points)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, 1e308])
@pytest.mark.parametrize("where", ["everywhere", "at the start", "beyond a wall", "now and then"])
def test_survives_values_that_are_not_finite(run, bad, where):
    def spoiled(x):
        count = len(fun.points)
        fails = {
            "everywhere": True,
            "at the start": count == 1,
            "beyond a wall": x[2] < 1,
            "now and then": count % 7 == 0,
        }
        return bad if fails[where] else quadratic(x)

    fun = Recorder(spoiled)
    run(fun, maxfev=50)
    assert 1 <= len(fun.values) <= 50


@pytest.mark.parametrize("shape", [lambda x: 1.0, lambda x: float(x.sum())], ids=["flat", "slope"])
def test_ends_on_a_function_without_a_minimizer(run, shape):
    fun = Recorder(shape)
    run(fun, maxfev=100)
    assert 1 <= len(fun.values) <= 100


@pytest.mark.parametrize("kind", [Reached, KeyboardInterrupt, TypeError, StopIteration])
@pytest.mark.parametrize("call", [1, 3, 14])
def test_an_exception_ends_the_run_at_once_and_comes_out_unchanged(run, kind, call):
    error = kind("from the objective")

    def failing(x):
        if len(fun.points) >= call:
            raise error
        return rosenbrock(x)

    fun = Recorder(failing)
    with pytest.raises(kind) as raised:
        run(fun, maxfev=10**6)
    assert raised.value is error
    assert len(fun.points) == call


def test_ctrl_c_still_works_afterwards(run):
    run(rosenbrock, maxfev=5)
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("builtin", builtins(), ids=lambda builtin: builtin.name)
def test_leaves_x0_and_the_global_generator_alone(builtin):
    try:
        resolve(builtin.name)
    except Unavailable as reason:
        pytest.skip(str(reason))
    x0 = X0.copy()
    before = np.random.get_state()  # noqa: NPY002
    builtin.solve(rosenbrock, x0, maxfev=30, seed=1)
    np.testing.assert_array_equal(x0, X0)
    np.testing.assert_equal(np.random.get_state(), before)  # noqa: NPY002
