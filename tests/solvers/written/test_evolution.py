"""FMAES and LMMAES."""

import numpy as np
import pytest

from solvers.parts.recombination import Recombination
from solvers.written import fmaes, lmmaes


class Reached(Exception):
    pass


def evaluations_to(target, solve, fun, x0, maxfev):
    values = []

    def counted(x):
        values.append(fun(x))
        if values[-1] < target:
            raise Reached
        return values[-1]

    with pytest.raises(Reached):
        solve(counted, x0, maxfev=maxfev, seed=1)
    return len(values)


@pytest.mark.parametrize("n", [2, 10, 100])
def test_the_weights_are_those_of_pycma(n):
    weights = pytest.importorskip("cma.recombination_weights").RecombinationWeights
    ours = Recombination(n)
    theirs = weights(ours.offspring)
    assert ours.offspring == {2: 6, 10: 10, 100: 17}[n]
    np.testing.assert_allclose(ours.weights, theirs.positive_weights)
    assert ours.effective == pytest.approx(theirs.mueff)


def test_the_fast_update_is_the_multiplicative_one_of_ma_es():
    n, rng = 5, np.random.default_rng(0)
    recombination = Recombination(n)
    w, mu = recombination.weights, recombination.effective
    c_1, c_mu = 2 / ((n + 1.3) ** 2 + mu), 2 * (mu - 2 + 1 / mu) / ((n + 2) ** 2 + mu)
    adaptation, expected, eye = fmaes.Adaptation(n, recombination), np.eye(n), np.eye(n)
    for _ in range(4):
        z = rng.standard_normal((w.size, n))
        adaptation.update(z, z @ expected.T)
        rank_one, rank_mu = np.outer(adaptation.path, adaptation.path), z.T @ np.diag(w) @ z
        expected = expected @ (eye + c_1 / 2 * (rank_one - eye) + c_mu / 2 * (rank_mu - eye))
    np.testing.assert_allclose(adaptation.matrix, expected)


def test_the_paths_act_as_a_product_of_matrices():
    n, rng = 40, np.random.default_rng(0)
    paths = lmmaes.Paths(n, Recombination(n))
    for _ in range(3):
        paths.update(rng.standard_normal(n))
    expected = np.eye(n)
    for j, m in enumerate(paths.rows[1:4]):
        c = 1 / (1.5**j * n)
        expected = ((1 - c) * np.eye(n) + c * np.outer(m, m)) @ expected
    np.testing.assert_allclose(paths.shape(np.eye(n)).T, expected, atol=1e-14)


def test_fmaes_learns_an_ellipsoid_of_condition_a_million():
    scales = 1e6 ** np.linspace(0, 1, 10)
    assert evaluations_to(1e-10, fmaes.solve, lambda x: scales @ x**2, np.ones(10), 10**4) < 8000


def test_lmmaes_learns_the_long_axis_of_a_cigar():
    scales = np.append(1, np.full(31, 1e3))
    assert evaluations_to(1e-8, lmmaes.solve, lambda x: scales @ x**2, np.ones(32), 30000) < 20000


def test_fmaes_stops_after_ten_generations_without_change():
    calls = []
    fmaes.solve(lambda x: calls.append(1) or 0.0, np.ones(2), maxfev=1000, seed=0)
    assert len(calls) == 1 + 10 * (6 + 1)


def test_lmmaes_meets_the_values_of_an_independent_port_where_lambda_is_odd():
    values, scales = [], np.arange(1.0, 51)
    lmmaes.solve(
        lambda x: values.append(scales @ x**2) or values[-1], np.ones(50), maxfev=600, seed=0
    )
    assert values[-1] == pytest.approx(171.496414037)  # NiMlr/High-Dim-ES-RL on the same samples
