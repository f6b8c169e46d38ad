"""SSDFO+ gives the same answer in any units. SciPy's least squares, in good units, says which."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares, rosen

import ssdfo

pytestmark = pytest.mark.filterwarnings("error")
generators = st.integers(0, 2**32).map(np.random.default_rng)
powers = st.integers(-12, 12).map(lambda exponent: 10.0**exponent)
T = np.linspace(0, 4, 40)


def fit(model, truth, rng):
    """The misfit of a model to its noisy values, and the least misfit."""
    y = model(truth) + 0.01 * rng.normal(size=T.size)
    best = least_squares(lambda b: model(b) - y, truth, xtol=1e-14, ftol=1e-14, gtol=1e-14)

    def misfit(b):
        with np.errstate(all="ignore"):
            return np.sum((model(b) - y) ** 2)

    return misfit, 2 * best.cost


def decay(b):
    return b[0] * np.exp(-T / b[1]) + b[2]


def peak(b):
    return b[0] / (1 + ((T - b[1]) / b[2]) ** 2)


@settings(max_examples=30)
@given(rng=generators, units=st.tuples(powers, powers, powers) | powers, size=powers)
def test_a_decay_is_fitted_in_any_units(rng, units, size):
    truth = np.array([2, 1, 0.3])
    misfit, least = fit(decay, truth, rng)
    x0 = truth * rng.uniform(0.6, 1.6, 3) * units
    result = ssdfo.minimize(lambda b: size * misfit(b / units), x0)
    assert result.success and result.fun / size == pytest.approx(least, rel=1e-7)
    assert result.nfev < 400


@settings(max_examples=15)
@given(rng=generators, centre=st.sampled_from([0, 1e8, 6e9]))
def test_a_narrow_peak_far_from_zero_is_fitted(rng, centre):
    misfit, least = fit(peak, np.array([1, 2, 0.5]), rng)
    shift, units = np.array([0, centre, 0]), np.array([1, 2e6, 2e6])
    x0 = shift + units * [0.8, rng.uniform(1.7, 2.3), 0.6]
    result = ssdfo.minimize(lambda b: misfit((b - shift) / units), x0)
    assert result.success and result.fun == pytest.approx(least, rel=1e-7)


@pytest.mark.parametrize("tiny", [1e-6, 1e-12, 1e-30, -1e-300])
@pytest.mark.parametrize("which", [[0], [1], [0, 1, 2]])
def test_a_tiny_start_does_not_trap_a_variable(tiny, which):
    x0 = np.full(3, 0.5)
    x0[which] = tiny
    result = ssdfo.minimize(lambda x: 1 + rosen(x), x0)
    assert result.success and result.x == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("unit", [1e-9, 1e-4, 1e4, 1e9])
def test_the_curvature_gives_the_size_of_a_variable_that_starts_at_zero(unit):
    units = np.array([1, unit, 1])
    result = ssdfo.minimize(lambda x: 1 + rosen(x / units), [0.5, 0, 2])
    assert result.success and result.x / units == pytest.approx(1, abs=1e-4)


def test_with_x_scale_a_change_of_units_changes_no_value(recorded):
    units, x0 = 2.0 ** np.array([-40, 3, 25]), np.array([-1.2, 0, 1])
    plain, scaled = recorded(rosen), recorded(lambda x: rosen(x / units))
    ssdfo.minimize(plain, x0, x_scale=1)
    ssdfo.minimize(scaled, x0 * units, x_scale=units)
    assert plain.values == scaled.values
