"""The parts of the solver, against dense algebra and the paper's own statements."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicHermiteSpline
from scipy.optimize import rosen, rosen_der

from ssdfo.base import SQRT_EPS, Point
from ssdfo.differences import directional_slope, forward_gradient
from ssdfo.memory import Memory
from ssdfo.objective import Objective
from ssdfo.paper.directions import (
    enforce_angle,
    quasi_newton_direction,
    search_direction,
    subspace_direction,
)
from ssdfo.paper.iteration import expected_decrease
from ssdfo.paper.linesearch import (
    Trial,
    cubic_minimiser,
    heuristic_step,
    lower_threshold,
    wolfe_search,
)
from ssdfo.paper.options import PaperOptions

generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def quadratic_memory(rng, n=9, m=4, pairs=6):
    root = rng.normal(size=(n, n))
    hessian = root @ root.T + np.eye(n)
    memory, steps = Memory(n, m), rng.normal(size=(pairs, n))
    for s in steps:
        assert memory.add(s, hessian @ s)
    return memory, hessian, steps


def cosine(a, b):
    return a @ b / np.linalg.norm(a) / np.linalg.norm(b)


def test_difference_points_follow_17_and_zero_counts_as_positive():
    x, seen = np.array([0.0, -3.0, 0.5]), []
    forward_gradient(Objective(lambda y: seen.append(y) or 0.0, x), x, 0.0)
    np.testing.assert_allclose(np.array(seen) - x, SQRT_EPS * np.diag([1, -3, 1]), rtol=1e-7)


@given(st.floats(-1e9, 1e9))
def test_the_quotient_divides_by_the_step_really_taken(value):
    x = np.array([value])
    assert forward_gradient(Objective(lambda y: y[0], x), x, value)[0] == 1


def test_a_step_out_of_the_domain_is_reversed():
    x = np.array([1.0])
    objective = Objective(lambda y: 3 * y[0] if y[0] <= 1 else np.nan, x)
    assert forward_gradient(objective, x, 3.0) == pytest.approx([3])


def test_the_errors_are_of_the_order_of_the_root_of_the_noise():
    """Theorem 3.1."""
    rng = np.random.default_rng(0)
    x, p = np.array([0.3, -0.5, 0.8]), np.array([20.0, 10.0, -30.0])
    levels, errors = np.logspace(-14, -6, 5), []
    for omega in levels:
        noisy = Objective(lambda y, omega=omega: rosen(y) + omega * rng.uniform(-1, 1), x)
        slope = directional_slope(noisy, x, noisy(x), p, omega**0.5)
        gradient = forward_gradient(noisy, x, noisy(x), omega**0.5)
        errors.append([abs(slope - rosen_der(x) @ p), np.linalg.norm(gradient - rosen_der(x))])
    orders = np.polyfit(np.log(levels), np.log(errors), 1)[0]
    assert orders == pytest.approx([0.5, 0.5], abs=0.02)


@given(generators)
def test_memory_holds_the_last_pairs_and_their_projected_hessian(rng):
    memory, hessian, steps = quadratic_memory(rng)
    np.testing.assert_array_equal(memory.S[memory.order], steps[-4:])
    np.testing.assert_allclose(memory.H, memory.S @ hessian @ memory.S.T, atol=1e-10)


@pytest.mark.parametrize("y", [[-1, 0], [0, 1], [1e-9, 1], [np.nan, 0]])
def test_a_pair_without_positive_curvature_is_not_stored(y):
    memory = Memory(2, 2)
    assert not memory.add(np.array([1.0, 0]), np.array(y, float))
    assert len(memory) == 0


def test_undefined_entries_of_the_diagonal_are_one():
    memory = Memory(4, 2)
    memory.add(np.array([2.0, 0, 0, 1]), np.array([6.0, 0, 5, 0]))
    with np.errstate(all="ignore"):
        assert memory.diagonal().tolist() == [3, 1, 1, 1]


@given(generators)
def test_the_quasi_newton_direction_solves_the_dense_system(rng):
    memory, _, _ = quadratic_memory(rng)
    S, Y, g = memory.S.T, memory.Y.T, rng.normal(size=9)
    D = np.diag(np.linalg.norm(Y, axis=1) / np.linalg.norm(S, axis=1))
    U = Y - D @ S
    B = D + U @ np.linalg.solve(U.T @ S, U.T)
    np.testing.assert_allclose(B @ S, Y, atol=1e-7)
    np.testing.assert_allclose(B @ quasi_newton_direction(memory, g), -g, atol=1e-7)


@given(generators)
def test_the_subspace_direction_minimises_a_quadratic_over_the_old_steps(rng):
    memory, hessian, _ = quadratic_memory(rng)
    g, basis = rng.normal(size=9), np.linalg.qr(memory.S.T)[0]
    best = -basis @ np.linalg.solve(basis.T @ hessian @ basis, basis.T @ g)
    gain = -(g @ best) / 2
    np.testing.assert_allclose(subspace_direction(memory, g, 0.99 * gain), best, atol=1e-9)
    assert subspace_direction(memory, g, 1.01 * gain) is None


@given(generators, st.floats(1e-4, 0.9))
def test_the_angle_condition_is_met_by_the_least_change(rng, angle):
    g, p = rng.normal(size=(2, 5))
    q = enforce_angle(p, g, angle)
    assert cosine(g, q) <= -angle * (1 - 1e-6)
    if cosine(g, p) <= -angle:
        assert q is p
    elif g @ p <= 0:
        assert cosine(g, q) == pytest.approx(-angle)


@given(generators, st.sampled_from([None, 0.0, 1.0]))
def test_every_direction_satisfies_16_even_from_inconsistent_pairs(rng, decrease):
    memory, g = Memory(6, 4), rng.normal(size=6)
    for s, y in rng.normal(size=(9, 2, 6)):
        memory.add(s, y)
    assert cosine(g, search_direction(memory, g, decrease, 0.05)) <= -0.05 * (1 - 1e-6)


@given(generators, st.floats(-7, 3), st.sampled_from([0.1, 0.9]))
def test_the_search_satisfies_24_and_25_for_the_true_slopes(rng, exponent, sigma):
    x = rng.uniform(-2, 2, 4)
    point, p = Point(x, rosen(x), rosen_der(x)), -rosen_der(x)
    floor = lower_threshold(point.f)
    trial = wolfe_search(Objective(rosen, x), point, p, 10**exponent, floor, sigma=sigma)
    assert trial.f == rosen(x + trial.alpha * p) <= point.f - 1e-4 * trial.alpha * (p @ p)
    assert abs(rosen_der(x + trial.alpha * p) @ p) <= 1.001 * sigma * (p @ p)


def test_the_search_ends_at_the_lower_threshold():
    x = np.zeros(1)
    trial = wolfe_search(Objective(sum, x), Point(x, 0.0, np.ones(1)), -np.ones(1), 1.0, -1e4)
    assert -1e5 < trial.f <= -1e4


def test_the_search_fails_when_the_gradient_is_wrong():
    x = np.zeros(1)
    assert wolfe_search(Objective(sum, x), Point(x, 0.0, -np.ones(1)), np.ones(1), 1, -9) is None


@given(generators)
def test_the_cubic_minimiser_agrees_with_a_grid(rng):
    values, slopes = rng.normal(size=(2, 2))
    cubic = CubicHermiteSpline([1, 3], values, slopes)
    a, b = rng.permutation([Trial(1, values[0], slopes[0]), Trial(3, values[1], slopes[1])])
    alpha = cubic_minimiser(Trial(*a), Trial(*b), 1.2, 5)
    assert 1.2 <= alpha <= 5
    assert cubic(alpha) <= cubic(np.linspace(1.2, 5, 999)).min() + 1e-12


@pytest.mark.parametrize(
    ("x", "p", "alpha"), [([0, 0], [-1, 0], 0.3), ([8, 1], [-1, 0], 0.8), ([0, 0], [0, 0], 1)]
)
def test_the_three_heuristic_steps(x, p, alpha):
    point = Point(np.array(x, float), 6.0, np.array([2.0, 0]))
    assert heuristic_step(point, np.array(p, float), 0.1) == pytest.approx(alpha)


def test_the_expected_decrease_follows_lines_10_and_11():
    assert expected_decrease(1, 10, 4, PaperOptions()) == 3
    assert expected_decrease(1, 10, 9.5, PaperOptions()) == 2
    assert expected_decrease(0, 10, 10, PaperOptions()) == pytest.approx(2e-11)
