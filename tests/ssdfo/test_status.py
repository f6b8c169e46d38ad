"""Success means a minimum: valleys, saddles, plateaus, walls, kinks, and probes that fail."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog, rosen

import ssdfo
from ssdfo import Status

pytestmark = pytest.mark.filterwarnings("error")
generators = st.integers(0, 2**32).map(np.random.default_rng)
few = settings(max_examples=12)


def rotation(rng, n):
    return np.linalg.qr(rng.normal(size=(n, n)))[0]


def line_against_time(rng, epoch):
    """A fit whose valley lies at an angle to the axes, and its least sum of squares."""
    minutes = np.arange(40.0)
    y = rng.normal(15) + 0.1 * minutes + 0.05 * rng.normal(size=40)
    least = np.polynomial.Polynomial.fit(minutes, y, 1, full=True)[1][0][0]
    return lambda b: np.sum((b[0] * (epoch + 60 * minutes) + b[1] - y) ** 2), [0, y.mean()], least


@given(
    rng=generators, epoch=st.sampled_from([1e6, 1.7e9, 4e9]), start=st.sampled_from([None, 0, 1])
)
def test_a_line_against_unix_time_is_fitted(rng, epoch, start):
    fun, x0, least = line_against_time(rng, epoch)
    result = ssdfo.minimize(fun, x0 if start is None else [start, start])
    assert result.success and result.fun == pytest.approx(least, rel=1e-6)


@settings(max_examples=25)
@given(rng=generators, degree=st.sampled_from([2, 3]))
def test_a_polynomial_in_calendar_years_is_fitted(rng, degree):
    years = np.arange(1990.0, 2020)
    y = np.polyval(rng.normal(size=degree + 1), (years - 1990) / 30) + 0.05 * rng.normal(size=30)
    least = np.polynomial.Polynomial.fit(years, y, degree, full=True)[1][0][0]
    design = np.vander(years, degree + 1)
    result = ssdfo.minimize(lambda b: np.sum((design @ b - y) ** 2), np.zeros(degree + 1))
    assert result.success and result.fun == pytest.approx(least, rel=1e-5)


@few
@given(rng=generators)
def test_no_variant_claims_the_wall_of_such_a_valley(minimize, rng):
    fun, x0, least = line_against_time(rng, 1.7e9)
    result = minimize(fun, x0)
    assert not result.success or result.fun == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("poll", [True, False])
@pytest.mark.parametrize("n", [2, 5, 30, 250])
def test_a_saddle_that_no_axis_shows_is_left(n, poll):
    way = np.full(n, n**-0.5)

    def fun(x):
        along = way @ x
        return x @ x - 1.5 * along**2 + along**4  # −1/16 at along = ±1/2

    result = ssdfo.minimize(fun, np.zeros(n), poll=poll)
    assert result.success and result.fun == pytest.approx(-1 / 16)


@few
@given(rng=generators, offset=st.sampled_from([1e8, 1e12, -1e12]))
def test_an_offset_costs_only_the_digits_that_it_takes(rng, offset):
    matrix, centre = rng.normal(size=(7, 4)), rng.normal(size=4)
    result = ssdfo.minimize(lambda x: offset + np.sum((matrix @ (x - centre)) ** 2), np.zeros(4))
    assert result.success and result.fun - offset <= 20 * np.spacing(abs(offset))


@pytest.mark.parametrize("penalty", [1e10, 1e300, np.inf])
@few
@given(rng=generators)
def test_a_minimum_on_a_wall_is_reached_or_called_blocked(penalty, rng):
    centre = rng.uniform(0.5, 1, 3)
    result = ssdfo.minimize(
        lambda x: np.sum((x - centre) ** 2) if x.sum() <= 1 else penalty, rng.uniform(0, 0.3, 3)
    )
    least = (centre.sum() - 1) ** 2 / 3
    assert result.status == Status.BLOCKED or result.fun == pytest.approx(least, rel=1e-6)


@few
@given(rng=generators)
def test_a_minimum_within_walls_is_found(rng):
    shares, matrix = rng.dirichlet(np.ones(5)) * 0.95 + 0.01, rng.normal(size=(9, 5))

    def fun(x):
        guess = np.append(x, 1 - x.sum())
        return 500 * np.sum((matrix @ (guess - shares)) ** 2) if (guess >= 0).all() else 1e10

    result = ssdfo.minimize(fun, rng.dirichlet(np.ones(5))[:4])
    assert result.success and result.x == pytest.approx(shares[:4], abs=1e-5)


def test_a_function_that_never_changes_is_a_plateau(minimize):
    result = minimize(lambda x: x @ x if np.abs(x - 7).max() < 0.01 else 1e10, [1, 2])
    assert result.status == Status.PLATEAU and not result.success
    assert "plateau" in result.message and "bounds" in result.message


@pytest.mark.parametrize("rate", [30, 300, 1e4])
def test_a_rate_that_has_saturated_is_brought_back(rate):
    t = np.arange(1.0, 9)
    y = 200 * -np.expm1(-0.4 * t)

    def fun(b):
        with np.errstate(all="ignore"):
            return np.sum((b[0] * -np.expm1(-b[1] * t) - y) ** 2)

    result = ssdfo.minimize(fun, [100, rate])
    assert result.success and result.x == pytest.approx([200, 0.4])


def test_a_variable_that_f_ignores_is_no_plateau():
    result = ssdfo.minimize(lambda x: 1 + rosen(x[:2]), [-1.2, 1, 5])
    assert result.success and result.x[:2] == pytest.approx(1, abs=1e-4)


def test_a_fit_that_runs_off_to_infinity_is_no_success():
    assert not ssdfo.minimize(lambda x: 1 + 1 / (1 + x[0] ** 2) + x[1] ** 2, [1, 1]).success


@pytest.mark.parametrize("norm", [1, np.inf])
@few
@given(rng=generators)
def test_a_fit_with_kinks_agrees_with_linear_programming(norm, rng):
    t = np.linspace(0, 1, 15)
    design, y = np.vander(t, 3), np.exp(rng.uniform(0.5, 2) * t)
    slack = np.eye(15) if norm == 1 else np.ones((15, 1))
    rows = np.block([[design, -slack], [-design, -slack]])
    costs = np.append(np.zeros(3), np.ones(slack.shape[1]))
    least = linprog(costs, rows, np.append(y, -y), bounds=(None, None)).fun
    result = ssdfo.minimize(lambda b: np.linalg.norm(design @ b - y, norm), np.zeros(3))
    assert result.fun == pytest.approx(least, rel=1e-4)


def test_a_smooth_function_whose_steps_are_far_too_long_is_not_taken_for_kinked():
    n = 200
    nodes = np.linspace(0, 1, n + 2)[1:-1]
    load = (nodes + 1) ** 3 / (n + 1) ** 2

    def beam(x):
        return np.sum((np.diff(np.pad(x, 1), 2) - load) ** 2)  # 0 where the differences match

    x0 = nodes * (nodes - 1)
    assert ssdfo.minimize(beam, x0, ftarget=1e-4 * beam(x0), maxfev=400 * n).success


def test_the_papers_variants_do_not_claim_a_kink_that_is_no_minimum(minimize):
    result = minimize(lambda x: 10 * abs(x[0] - x[1]) + (x[0] + x[1] - 4) ** 2, [0, 0])
    assert not result.success or result.fun < 1e-6


def likelihood(p):
    return 3 * math.log(p[0]) + 21 / p[0]  # least at 7


@pytest.mark.parametrize("poll", [True, False])
@pytest.mark.parametrize(
    ("fun", "best"),
    [
        (likelihood, 7),
        (lambda p: (math.sqrt(p[0]) - 2.5) ** 2 + 1, 6.25),
        (lambda p: (float(p[0]) ** 0.5 - 2.5) ** 2 + 1, 6.25),
        (lambda p: float(p[0]) / 49 + 1 / float(p[0]), 7),
    ],
)
@pytest.mark.parametrize("x0", [6, 8])
def test_a_probe_outside_the_domain_does_not_destroy_the_run(fun, best, poll, x0):
    result = ssdfo.minimize(fun, x0, poll=poll)
    assert result.success and result.x == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("error", [KeyError("lost"), ValueError("not about the domain")])
def test_any_other_error_in_a_probe_reaches_the_caller(error):
    def fun(p):
        if p[0] < 4:
            raise error
        return likelihood(p)

    with pytest.raises(type(error)) as caught:
        ssdfo.minimize(fun, [6.5])
    assert caught.value is error and error.result.x == pytest.approx(7, rel=1e-5)


@few
@given(rng=generators, n=st.integers(1, 8))
def test_without_the_poll_it_stays_local(recorded, rng, n):
    centre, turn = rng.uniform(5, 10, n), rotation(rng, n)
    fun = recorded(lambda x: 3 + np.sum(np.cosh(turn @ (x - centre))))
    result = ssdfo.minimize(fun, centre + rng.uniform(-0.3, 0.3, n), poll=False)
    assert result.success and np.abs(np.array(fun.points) / centre - 1).max() < 3
    after = np.array(fun.points[np.argmax(np.array(fun.values) < 3 + n + 1e-9) :])
    assert np.abs(after - centre).max() < 0.01


@pytest.mark.parametrize("shift", [0, 1])
def test_single_precision_near_1e12_ends_early(minimize, shift):
    result = minimize(lambda x: np.float32(1e12 * (shift + np.sum((x - 1) ** 2))), [5, -3, 2])
    assert result.nfev < 1500 and result.x == pytest.approx(1, abs=1e-2)


@few
@given(rng=generators, n=st.integers(2, 12))
def test_it_stops_promptly_where_f_agrees_with_the_model(recorded, rng, n):
    matrix, y = rng.normal(size=(3 * n, n)), 0.01 * rng.normal(size=3 * n)
    y += matrix @ rng.uniform(1, 2, n)
    least = np.linalg.lstsq(matrix, y, rcond=None)[1][0]
    fun = recorded(lambda x: np.sum((matrix @ x - y) ** 2))
    result = ssdfo.minimize(fun, np.ones(n))
    reached = np.argmax(np.array(fun.values) - least <= 1e-10 * (fun.values[0] - least))
    assert result.success and reached and result.nfev - reached <= 8 * n + 10
