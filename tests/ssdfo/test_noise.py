"""SSDFO+ on random, rounded and rough functions, judged by the exact function."""

import math
import tracemalloc
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import lsq_linear, rosen

import ssdfo
from ssdfo import Status
from ssdfo.objective import Objective
from ssdfo.plus.iteration import iterate
from ssdfo.plus.noisy.step import ball_step
from ssdfo.plus.noisy.watch import roughness
from ssdfo.plus.options import Ingredients, PlusOptions
from ssdfo.status import Stop

pytestmark = pytest.mark.filterwarnings("error")


def bowl(n):
    """A rotated quadratic with the minimum 0, and its matrix and right side."""
    rng = np.random.default_rng(n)
    A = np.linalg.qr(rng.normal(size=(n, n)))[0] * np.geomspace(1, 5, n)[:, None]
    b = A @ rng.normal(size=n)
    return (lambda x: float(np.sum((A @ x - b) ** 2))), A, b


def noisy(true, level, seed=0):
    rng = np.random.default_rng(seed)
    return lambda x: true(x) + level * rng.normal()


def hashed(x):
    """A normal number that depends on every bit of x, and on nothing else."""
    return np.random.default_rng(zlib.crc32(x.tobytes())).normal()


@pytest.mark.parametrize("level", [1e-2, 1e-9], ids=["from the start", "only at the end"])
@pytest.mark.parametrize("told", [False, True])
def test_averaging_ends_far_below_the_noise_and_reports_it(recorded, level, told):
    true = bowl(4)[0]
    fun = recorded(noisy(true, level))
    result = ssdfo.minimize(fun, np.zeros(4), noise=level if told else None)
    assert result.status == Status.CONVERGED and "noise" in result.message
    assert true(result.x) < level / 10
    assert level / 2 < result.noise < 2 * level
    assert result.fun == fun.values[-1] > min(fun.values)
    fun.assert_returned(result)


def test_noise_that_shrinks_with_f_does_not_limit_the_answer():
    rng = np.random.default_rng(0)
    result = ssdfo.minimize(lambda x: rosen(x) * (1 + 0.01 * rng.normal()), np.zeros(3), maxfev=400)
    assert result.status == Status.CONVERGED and rosen(result.x) < 1e-10


def test_a_two_qubit_energy_is_found_through_its_shot_noise():
    X, Z, one = np.array([[0, 1], [1, 0.0]]), np.diag([1, -1.0]), np.eye(2)
    terms, weights = np.array([np.kron(Z, Z), np.kron(X, one), np.kron(one, X)]), [1, 0.6, 0.6]
    least = np.linalg.eigvalsh(np.tensordot(weights, terms, 1))[0]

    def means(x):
        turns = [np.array([[c, -s], [s, c]]) for c, s in np.c_[np.cos(x / 2), np.sin(x / 2)]]
        state = np.kron(*turns[2:]) @ ([1, 1, 1, -1] * np.kron(*turns[:2])[:, 0])
        return terms @ state @ state

    def energy(x, rng):
        return weights @ (rng.binomial(1024, np.clip((1 + means(x)) / 2, 0, 1)) / 512 - 1)

    runs = [
        ssdfo.minimize(energy, np.zeros(4), args=(np.random.default_rng(seed),), maxfev=500)
        for seed in range(10)
    ]
    assert sum(weights @ means(run.x) < least + 0.012 for run in runs) >= 9


REPEATABLE = {  # what is made of f + 1, and the deviation of that error at the minimum
    "five digits": (lambda f, x: float(f"{f:.5g}"), 1e-4 / 12**0.5),
    "three decimals": (lambda f, x: round(f, 3), 1e-3 / 12**0.5),
    "single precision": (lambda f, x: float(np.float32(f)), 2**-23 / 12**0.5),
    "a fixed seed": (lambda f, x: f + 1e-3 * hashed(x), 1e-3),
    "a fixed seed, faintly": (lambda f, x: f + 3e-7 * hashed(x), 3e-7),
}


@pytest.mark.parametrize("kind", REPEATABLE)
def test_a_repeatable_error_keeps_the_best_point_seen(recorded, kind):
    spoil, level = REPEATABLE[kind]
    fun = recorded(lambda x: spoil(rosen(x) + 1, x))
    result = ssdfo.minimize(fun, [-1.2, 1])
    assert result.status == Status.CONVERGED and rosen(result.x) < 3 * level
    assert level / 3 < result.noise < 3 * level
    fun.assert_best(result)


def test_a_fit_through_an_ode_solver_at_its_default_tolerances_is_not_stopped_by_its_jumps():
    def predators(t, y, a, b, c, d):
        return [y[0] * (a - b * y[1]), y[1] * (d * y[0] - c)]

    def solve(p, **tolerances):
        times = np.linspace(0, 8, 20)
        return solve_ivp(predators, (0, 8), [10, 5], t_eval=times, args=p, **tolerances).y

    true = np.array([1.5, 1, 3, 1])
    data = solve(true, rtol=1e-9, atol=1e-9)
    misfit = lambda p: np.sum((solve(p) - data) ** 2)  # noqa: E731
    result = ssdfo.minimize(misfit, [1.35, 0.91, 3.45, 0.83], bounds=[(0.2, 9)] * 4, maxfev=500)
    assert result.fun < misfit(true)
    np.testing.assert_allclose(result.x, true, rtol=0.1)


@pytest.mark.parametrize(
    ("fun", "jumps"),
    [
        (lambda x: np.exp(x).sum(), False),
        (lambda x: np.abs(np.abs(x) - 0.02).max(), False),
        (lambda x: -np.abs(np.abs(x) - 0.02).sum(), False),
        (lambda x: np.exp(x).sum() + 1e-3 * (abs(x[0]) > 0.015), True),
    ],
    ids=["smooth", "convex kinks", "concave kinks", "a jump"],
)
def test_only_jumps_are_roughness(fun, jumps):
    x = np.zeros(3)
    assert (roughness(Objective(fun, x), x, np.full(3, 0.04)) > 0) == jumps


@pytest.mark.parametrize("n", [2, 7, 40])
def test_watching_for_noise_costs_a_smooth_run_little_and_changes_no_step(recorded, n):
    runs = []
    for watched in (True, False):
        fun = recorded(bowl(n)[0])
        objective = Objective(fun, np.full(n, 0.3))
        objective.start()
        with pytest.raises(Stop), np.errstate(all="ignore"):
            list(iterate(objective, PlusOptions(), Ingredients(regression=watched)))
        assert objective.noise == 0
        runs.append(fun.values)
    assert set(runs[1]) <= set(runs[0]) and len(runs[0]) <= 1.03 * len(runs[1])


@pytest.mark.parametrize(("n", "level"), [(6, 1e-3), (60, 1e-3)])
def test_it_finds_a_minimum_on_the_bounds_and_never_leaves_them(recorded, n, level):
    true, A, b = bowl(n)
    fun = recorded(noisy(true, level))
    result = ssdfo.minimize(fun, np.zeros(n), bounds=[(-0.5, 0.5)] * n, maxfev=100 * n)
    assert np.abs(fun.points).max() <= 0.5
    assert true(result.x) - 2 * lsq_linear(A, b, (-0.5, 0.5), method="bvls").cost < n * level


def test_the_status_says_whether_the_budget_or_the_noise_ended_the_run():
    short, long = (ssdfo.minimize(noisy(rosen, 1e-3), np.zeros(3), maxfev=k) for k in (300, 9000))
    assert short.status == Status.MAXFEV and rosen(short.x) < 1e-3
    assert long.status == Status.CONVERGED and long.nfev < 9000


@pytest.mark.parametrize("rows", [150, 600])
def test_the_many_kinks_of_a_sum_of_absolute_values_are_no_roughness(rows):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        A, b, x = rng.normal(size=(rows, 35)), 0.1 * rng.laplace(size=rows), np.zeros(35)
        objective = Objective(lambda x, A=A, b=b: np.abs(A @ x - b).sum(), x)
        assert roughness(objective, x, np.full(35, 0.04)) == 0


def test_nothing_but_noise_is_no_success():
    result = ssdfo.minimize(noisy(lambda x: 1.0, 0.1), np.ones(3))
    assert result.status == Status.PLATEAU


def test_a_wall_across_the_way_is_no_success():
    fun = noisy(lambda x: np.sum((x - 1) ** 2) if x.sum() < 1 else math.nan, 1e-4)
    result = ssdfo.minimize(fun, np.zeros(3), maxfev=600)
    assert not result.success and result.fun < 1.1 * 4 / 3


def test_workers_and_a_larger_budget_change_no_iterate(recorded):
    def fun(x):
        return rosen(x) + 1e-2 * hashed(x)

    short, long = recorded(fun), recorded(fun)
    ssdfo.minimize(short, np.zeros(3), maxfev=90)
    serial = ssdfo.minimize(long, np.zeros(3), maxfev=200)
    with ThreadPoolExecutor(2) as pool:
        parallel = ssdfo.minimize(fun, np.zeros(3), maxfev=200, workers=pool.map)
    assert short.values == long.values[:90]
    assert serial.x.tolist() == parallel.x.tolist()


def test_a_checkpoint_continues_a_random_run(tmp_path):
    whole = ssdfo.minimize(noisy(rosen, 1e-2), np.zeros(3), maxfev=200)
    fun = noisy(rosen, 1e-2)
    for maxfev in (120, 200):
        resumed = ssdfo.minimize(fun, np.zeros(3), maxfev=maxfev, checkpoint=tmp_path / "run")
    assert (resumed.x.tolist(), resumed.fun) == (whole.x.tolist(), whole.fun)


def test_many_variables_need_no_square_matrix():
    n = 1500
    weights = np.linspace(1, 10, n)
    true = lambda x: weights @ (x - 1) ** 2  # noqa: E731
    tracemalloc.start()
    result = ssdfo.minimize(noisy(true, 1e-3), np.zeros(n), maxfev=8 * n, memory=20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n * n / 4 and true(result.x) < 1e-4 * true(np.zeros(n))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    n=st.sampled_from([1, 2, 5, 55]),
    size=st.sampled_from([1e-200, 1e-9, 1, 1e9, 1e200]),
    unit=st.sampled_from([1e-100, 1e-8, 1, 1e8, 1e100]),
    level=st.sampled_from([1e-6, 1e-2, 10]),
    failures=st.sampled_from([0, 0.3]),
    width=st.sampled_from([1e-9, 1, math.inf]),
)
def test_no_random_function_breaks_the_solver(recorded, n, size, unit, level, failures, width):
    rng, x0 = np.random.default_rng(0), unit * np.linspace(-2.5, 2, n)

    def wild(x):
        with np.errstate(all="ignore"):
            value = size * (np.sum(np.cosh(x / unit)) + level * rng.standard_t(2))
        return math.nan if fun.values and rng.random() < failures else value

    fun, bounds = recorded(wild), np.c_[x0, x0 + unit * width]
    with np.errstate(all="raise"):
        result = ssdfo.minimize(fun, x0, bounds=bounds, maxfev=150 + 5 * n)
    assert np.isfinite(fun.points).all() and math.isfinite(result.noise)
    assert (bounds[:, 0] <= fun.points).all() and (fun.points <= bounds[:, 1]).all()
    fun.assert_returned(result)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([0, 1e-3, 1, 100]))
def test_no_point_of_the_ball_is_clearly_below_the_step(seed, slope):
    rng = np.random.default_rng(seed)
    g, curvatures = slope * rng.normal(size=3), np.sort(rng.normal(size=3) + 0.5)
    step = ball_step(g, curvatures)[0]
    others = rng.normal(size=(2000, 3))
    others /= np.maximum(np.linalg.norm(others, axis=1, keepdims=True), 1)
    points = np.vstack([step, others])
    values = points @ g + 0.5 * points**2 @ curvatures
    assert np.linalg.norm(step) < 1.03 and values[0] <= 0.99 * values.min() + 1e-12
