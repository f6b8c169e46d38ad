"""The parts of SSDFO+ against dense algebra and known functions, and what they add up to."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize as scipy_minimize
from scipy.optimize import rosen, rosen_der

import ssdfo
from ssdfo.base import Point
from ssdfo.bfgs import bfgs_direction
from ssdfo.memory import Memory
from ssdfo.objective import Objective
from ssdfo.plus.curvature import Curvature
from ssdfo.plus.model import Model
from ssdfo.plus.noise import noise_level
from ssdfo.plus.options import Ingredients, PlusOptions
from ssdfo.plus.search import Accuracy, value_search
from ssdfo.plus.subspace import minimize_in_subspace, sampled_model, similar_groups, subspace_basis

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # minimize silences its parts
generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)
ORIGIN, AXIS = np.zeros(1), np.ones(1)


def convex_quadratic(rng, n):
    root, centre = rng.normal(size=(n, n)), rng.normal(size=n)
    hessian = root @ root.T / n + np.eye(n)
    return (lambda x: 0.5 * (x - centre) @ hessian @ (x - centre)), hessian, centre


@given(generators, st.integers(1, 9))
def test_the_direction_is_that_of_dense_bfgs_updates(rng, count):
    memory, d, g = Memory(6, 4), rng.uniform(0.5, 2, 6), rng.normal(size=6)
    pairs = [(s, convex_quadratic(rng, 6)[1] @ s) for s in rng.normal(size=(count, 6))]
    inverse = np.diag(1 / d)
    for s, y in pairs:
        memory.store(s, y)
    for s, y in pairs[-4:]:
        left = np.eye(6) - np.outer(s, y) / (s @ y)
        inverse = left @ inverse @ left.T + np.outer(s, s) / (s @ y)
    np.testing.assert_allclose(bfgs_direction(memory, g, d), -inverse @ g, atol=1e-11)


def test_a_separable_quadratic_gets_newtons_direction_after_two_steps():
    rng, d = np.random.default_rng(0), np.logspace(0, 6, 50)
    points = [Point(x, 0.5 * d @ x**2, d * x) for x in rng.normal(size=(3, 50))]
    curvature = Curvature(np.ones(50), 5)
    for old, new in pairwise(points):
        curvature.learn(new.x - old.x, new.gradient - old.gradient)
    np.testing.assert_allclose(curvature.direction(points[2].gradient), -points[2].x)


@pytest.mark.parametrize(
    ("phi", "slope", "minimiser"),
    [
        (lambda t: (t - 3) ** 2, -6, 3),
        (lambda t: (t - 3) ** 4 + 1, -108, 3),
        (lambda t: np.exp(min(t, 700)) - 20 * t, -19, np.log(20)),
        (lambda t: -t - np.log(4 - t) if t < 4 else np.nan, -0.75, 3),
    ],
)
@given(exponent=st.floats(-4, 4))
def test_the_search_finds_nearly_all_of_the_gain_from_any_first_step(
    phi, slope, minimiser, exponent
):
    objective = Objective(lambda x: phi(x[0]), ORIGIN)
    alpha, f = value_search(objective, ORIGIN, phi(0), AXIS, slope, 10**exponent, Accuracy(1e-6, 0))
    assert f == phi(alpha)
    assert f - phi(minimiser) <= 1e-3 * (phi(0) - phi(minimiser))


@pytest.mark.parametrize(("first", "cost"), [(3, 1), (1, 2), (5, 2), (20, 2)])
def test_a_parabola_takes_at_most_two_trials(first, cost):
    objective = Objective(lambda x: (x[0] - 3) ** 2 + 9, ORIGIN)
    alpha, _ = value_search(objective, ORIGIN, 18, AXIS, -6, first, Accuracy(1e-9, 0))
    assert (alpha, objective.nfev) == (pytest.approx(3), cost)


def test_a_lucky_point_does_not_pass_for_descent():
    objective = Objective(lambda x: -1e-3 * (x[0] > 0.5), ORIGIN)
    assert value_search(objective, ORIGIN, 0, AXIS, -1e6, 1, Accuracy(0.1, 0, 1e-7)) == (0, 0)
    assert objective.nfev <= 8


@given(generators, st.integers(1, 8))
def test_groups_are_the_clusters_of_the_values(rng, count):
    labels = rng.permutation(np.arange(40) % count)
    groups = similar_groups(1 + labels + rng.uniform(0, 1e-6, 40), 8)
    assert {frozenset(g) for g in groups} == {
        frozenset(np.flatnonzero(labels == k)) for k in range(count)
    }


@given(generators)
def test_the_basis_is_orthonormal_and_spans_the_direction_and_the_last_step(rng):
    p, steps = rng.normal(size=100), rng.normal(size=(2, 100))
    basis = subspace_basis(p, steps, grouped=True)
    np.testing.assert_allclose(basis @ basis.T, np.eye(7), atol=1e-12)
    for v in (p, steps[-1]):
        np.testing.assert_allclose(basis @ v @ basis, v, atol=1e-10)


@given(generators)
def test_the_subspace_stage_solves_a_quadratic(rng):
    fun, hessian, centre = convex_quadratic(rng, 40)
    x, basis = np.zeros(40), np.linalg.qr(rng.normal(size=(40, 4)))[0].T
    slopes, model = sampled_model(Objective(fun, x), x, fun(x), basis, 0.1)
    np.testing.assert_allclose(model, basis @ hessian @ basis.T, atol=1e-9)
    np.testing.assert_allclose(slopes, -basis @ hessian @ centre, atol=1e-9)
    found, _ = minimize_in_subspace(Objective(fun, x), x, fun(x), basis, 1.0, fun(x) + 1, 0.0)
    np.testing.assert_allclose(basis @ hessian @ (found - centre), 0, atol=1e-5)


@pytest.mark.parametrize("level", [1e-9, 1e-6, 1e-2])
def test_random_noise_is_measured(level):
    rng, x = np.random.default_rng(0), np.array([0.3, 0.0, -2.0])
    objective = Objective(lambda y: rosen(y) + level * rng.normal(), x)
    estimates = np.array([noise_level(objective, x, rosen(x), np.ones(3)) for _ in range(100)])
    assert np.sqrt(np.mean(estimates**2)) == pytest.approx(level, rel=0.1)


def test_rounding_is_measured_as_noise_of_a_uniform_error():
    points = np.random.default_rng(0).uniform(-2, 2, (100, 3))
    objective = Objective(lambda y: round(rosen(y), 3), points[0])
    estimates = np.array([noise_level(objective, x, objective(x), abs(x)) for x in points])
    assert np.median(estimates) == pytest.approx(1e-3 / 12**0.5, rel=0.3)


def test_fitted_steps_do_not_depend_on_the_units_of_the_variables():
    units, z = np.array([1e-9, 1, 1e-5, 1e6]), np.array([0.5, -0.7, 1.3, 0.9])
    objective = Objective(lambda x: rosen(x / units), z * units)
    f, model = objective.start(), Model(objective, PlusOptions(), Ingredients())
    for point in (model.calibrated(z * units, f), model.point(z * units, f)):
        np.testing.assert_allclose(point.gradient * units, rosen_der(z), rtol=1e-6)


@pytest.mark.parametrize("given_level", [None, 1e-4])
@pytest.mark.parametrize("seed", range(3))
def test_it_gets_down_to_the_noise_and_stops(seed, given_level):
    rng = np.random.default_rng(seed)
    fun = convex_quadratic(rng, 10)[0]
    result = ssdfo.minimize(lambda x: fun(x) + 1e-4 * rng.normal(), np.zeros(10), noise=given_level)
    assert result.success and fun(result.x) < 1e-5 and result.nfev < 4000


def test_relative_noise_does_not_limit_the_accuracy():
    rng = np.random.default_rng(0)
    result = ssdfo.minimize(lambda x: rosen(x) * (1 + 1e-4 * rng.normal()), [-1.2, 1])
    assert result.x == pytest.approx(1, abs=1e-4)


def test_the_poll_leaves_a_shallow_minimum_unless_switched_off():
    def wells(x):
        return (x[0] ** 2 - 1) ** 2 + 0.2 * x[0]

    assert ssdfo.minimize(wells, 0.9, poll=False).x > 0 > ssdfo.minimize(wells, 0.9).x


@pytest.mark.parametrize("n", [10, 100])
def test_it_needs_fewer_evaluations_than_l_bfgs_b_on_a_function_outside_the_study(n, recorded):
    rng = np.random.default_rng(n)
    data, centre = rng.normal(size=(3 * n, n)) * np.logspace(0, 1, n), rng.normal(size=n)
    costs = []
    for method in (ssdfo.minimize, "L-BFGS-B"):
        fun = recorded(lambda x: np.sqrt(1 + (data @ (x - centre)) ** 2).sum() - 3 * n)
        scipy_minimize(fun, np.zeros(n), method=method)
        costs.append(np.flatnonzero(np.array(fun.values) <= 1e-6 * fun.values[0])[0])
    assert costs[0] < 0.8 * costs[1]
