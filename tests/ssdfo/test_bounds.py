"""Bounds: never a value outside, and the minimum that SciPy's bounded least squares finds."""

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, lsq_linear, rosen

import ssdfo

generators = st.integers(0, 2**32).map(np.random.default_rng)
WIDTHS = [0, 3e-16, 1e-12, 1e-8, 1e-3, 0.7, 10, np.inf]  # down to less than a difference step
FUNCTIONS = {
    "smooth": lambda x, rng: np.sum((x - 0.3) ** 2) + np.sum(np.diff(x) ** 4),
    "falling": lambda x, rng: np.tanh(x).sum(),
    "kinked": lambda x, rng: np.abs(x - 0.3).max(),
    "rounded": lambda x, rng: round(float(x @ x), 3),
    "noisy": lambda x, rng: x @ x + 1e-3 * rng.normal(),
    "holes": lambda x, rng: np.nan if np.sin(50 * x.sum()) > 0.8 else x @ x,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", FUNCTIONS)
@settings(max_examples=20)
@given(rng=generators, n=st.sampled_from([1, 2, 5, 45]), scaled=st.booleans())
def test_f_is_never_called_outside_the_box(recorded, kind, rng, n, scaled):
    x0 = rng.normal(size=n)
    widths = rng.choice(WIDTHS if rng.random() < 0.7 else WIDTHS[-3:], (2, n))
    if rng.random() < 0.3:  # a start in a corner
        widths[rng.integers(2, size=n), np.arange(n)] = 0
    lower, upper = x0 - widths[0], x0 + widths[1]
    fun = recorded(lambda x: FUNCTIONS[kind](x, rng))
    x_scale = rng.uniform(0.01, 10, n) if scaled else None
    result = ssdfo.minimize(fun, x0, bounds=Bounds(lower, upper), x_scale=x_scale, maxfev=400)
    points = np.array([*fun.points, result.x])
    assert (lower <= points).all() and (points <= upper).all()


@settings(max_examples=30)
@given(rng=generators, n=st.sampled_from([1, 2, 4, 10, 40]), corner=st.booleans())
def test_a_minimum_on_a_bound_is_returned_exactly_on_it(rng, n, corner):
    matrix, y = rng.normal(size=(2 * n + 1, n)), 3 * rng.normal(size=2 * n + 1)
    lower, upper = -rng.uniform(0.1, 0.7, n), rng.choice([0.1, 0.3, np.inf], n)
    best = lsq_linear(matrix, y, (lower, upper), method="bvls", tol=1e-14)
    x0 = lower if corner else np.zeros(n)
    result = ssdfo.minimize(
        lambda x: np.sum((matrix @ x - y) ** 2), x0, bounds=Bounds(lower, upper)
    )
    assert result.success and result.x == pytest.approx(best.x, abs=1e-5)
    active = best.active_mask != 0
    assert (result.x == np.where(best.active_mask < 0, lower, upper))[active].all()


def test_a_fixed_variable_costs_nothing(recorded):
    alone, fixed = recorded(rosen), recorded(lambda x: rosen(x[::2]))
    ssdfo.minimize(alone, [-1.2, 1])
    result = ssdfo.minimize(fixed, [-1.2, 7, 1], bounds=[(None, None), (7, 7), (None, np.inf)])
    assert fixed.values == alone.values and result.x[1] == 7


def test_with_every_variable_fixed_one_value_is_the_answer():
    result = ssdfo.minimize(rosen, [2, 3], bounds=[(2, 2), (3, 3)])
    assert (result.success, result.nfev, result.fun) == (True, 1, rosen([2, 3]))


def test_a_variable_that_rests_on_its_bound_is_probed_less(recorded):
    fun = recorded(lambda x: rosen(x[:2]) + x[2:].sum())
    x0 = np.append([-1.2, 1], np.zeros(30))
    result = ssdfo.minimize(fun, x0, bounds=[(None, None)] * 2 + [(0, None)] * 30)
    assert result.success and result.x == pytest.approx([1, 1] + [0] * 30, abs=1e-5)
    probes = sum(x[2] != 0 and not x[3:].any() for x in fun.points)
    assert 0 < probes < result.nit / 2


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_finite_bounds_give_the_size_that_a_start_at_zero_cannot(unit):
    result = ssdfo.minimize(lambda x: rosen(x / unit), [0, 0], bounds=[(-3 * unit, 3 * unit)] * 2)
    assert result.success and result.x / unit == pytest.approx(1, abs=1e-4) and result.nfev < 300


def test_a_start_outside_is_moved_inside_with_a_warning(recorded):
    fun = recorded(rosen)
    with pytest.warns(RuntimeWarning, match=r"x0\[1\] = 9.0 is outside .* moved to 2"):
        ssdfo.minimize(fun, [0, 9], bounds=[(-2, 2), (-2, 2)])
    assert fun.points[0].tolist() == [0, 2]


@pytest.mark.parametrize(
    ("bounds", "cause"),
    [
        ([(0, 1), (2, 1)], r"x\[1\] .* lower is 2.0 and the upper is 1.0"),
        ([(0, 1), (np.inf, None)], r"x\[1\] .* no finite value"),
        ([(np.nan, 1), (0, 1)], r"lower bound of x\[0\]"),
        (Bounds([0, 0], [1, np.nan]), r"upper bound of x\[1\]"),
        ([(0, "1"), (0, 1)], r"upper bound of x\[0\]"),
        ([(0, 1)], r"x\[1\] has none"),
        ([(0, 1)] * 3, r"no x\[2\]"),
        ((0, 1), r"x\[0\] has 0"),
    ],
)
def test_bad_bounds_are_a_clear_error_that_names_the_variable(minimize, bounds, cause):
    with pytest.raises(ValueError, match=cause):
        minimize(pytest.fail, [0, 0], bounds=bounds)


@pytest.mark.parametrize("bounds", [[(None, None), (-np.inf, np.inf)], Bounds(), []])
def test_bounds_that_bound_nothing_give_the_run_without(minimize, recorded, bounds):
    free, bounded = recorded(rosen), recorded(rosen)
    minimize(free, [-1.2, 1])
    minimize(bounded, [-1.2, 1], bounds=bounds)
    assert bounded.values == free.values


@pytest.mark.parametrize("variant", ["paper", "basic"])
def test_the_papers_variants_refuse_real_bounds(variant):
    with pytest.raises(ValueError, match="plus"):
        ssdfo.minimize(pytest.fail, [0], bounds=[(0, None)], variant=variant)


def ripples(x):
    return np.sum((x - 3) ** 2 - 2 * np.cos(5 * x))


BOX = [(-1, 1.3), (-1, 1.3)]
LOCAL = {"method": ssdfo.minimize, "bounds": BOX}


@pytest.mark.parametrize(
    "search",
    [
        lambda fun: scipy.optimize.minimize(fun, [1, 1.1], **LOCAL),
        lambda fun: scipy.optimize.dual_annealing(fun, BOX, (), 20, dict(LOCAL), seed=1),
        pytest.param(
            lambda fun: scipy.optimize.basinhopping(fun, [0, 0], 15, 1, 1, dict(LOCAL), seed=1),
            marks=pytest.mark.filterwarnings("ignore:x0.* is outside its bounds"),
        ),
    ],
)
def test_scipy_passes_its_bounds(recorded, search):
    fun = recorded(ripples)
    assert search(fun).x.tolist() == [1.3, 1.3]
    assert np.min(fun.points) >= -1 and np.max(fun.points) <= 1.3
