"""The forms that x0, f's value and the options may take, and the use from SciPy."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import LinearConstraint, OptimizeResult, basinhopping, rosen

import ssdfo


def bowl(x, centre=1.5):
    assert x.ndim == 1 and x.dtype == np.float64
    return ((x - centre) ** 2).sum()


@pytest.mark.parametrize(
    "x0", [3, 3.0, [3, 4], (3, 4), np.array([3, 4]), [[3], [4]], np.ones((1, 2), "f"), range(2)]
)
def test_forms_of_x0(minimize, x0):
    result = minimize(bowl, x0)
    assert result.x.shape == (np.size(x0),) and result.x == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("x0", "cause"),
    [
        ([], "empty"),
        ([1, np.nan], r"x0\[1\] is nan"),
        ([np.inf], r"x0\[0\] is inf"),
        (np.ones((2, 2)), "shape"),
        ([1j], "real"),
        ("12", "real"),
        (None, "real"),
        ([[1], [2, 3]], "real"),
    ],
)
def test_bad_x0_is_a_clear_error(minimize, x0, cause):
    with pytest.raises(ValueError, match=cause):
        minimize(bowl, x0)


def test_an_objective_that_overwrites_its_argument_does_no_harm(minimize):
    def vandal(x):
        value = rosen(x)
        x[:] = np.nan
        return value

    x0 = np.array([-1.2, 1.0])
    result = minimize(vandal, x0, callback=lambda x: x.fill(0))
    assert x0.tolist() == [-1.2, 1]
    assert result.x.tolist() == minimize(rosen, x0).x.tolist()


@pytest.mark.parametrize(
    "wrap",
    [np.array, np.atleast_1d, np.atleast_2d, lambda v: [v], Fraction, Decimal, np.longdouble],
)
def test_forms_of_the_value(minimize, wrap):
    result = minimize(lambda x: wrap(bowl(x)), [0, 0])
    assert type(result.fun) is float and result.x == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.ones(2), r"shape \(2,\)"),
        ([], "shape"),
        ((1.0, np.ones(2)), "tuple"),
        (None, "None"),
        (1 + 0j, "complex"),
        (np.array([1j]), "complex"),
        ("1.0", "'1.0'"),
    ],
)
def test_a_bad_value_is_a_clear_error(minimize, value, cause):
    with pytest.raises(ValueError, match=f"one real number.*{cause}"):
        minimize(lambda x: value, [0, 0])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"memroy": 3}, "did you mean 'memory'"),
        ({"max_fev": 3}, "did you mean 'maxfev'"),
        ({"memory": 0}, "memory must be"),
        ({"memory": 2.5}, "memory must be"),
        ({"tol": -1}, "tol must be"),
        ({"maxfev": 0}, "maxfev must be"),
        ({"maxfev": "10"}, "maxfev must be"),
        ({"maxtime": np.nan}, "maxtime must be"),
        ({"ftarget": np.nan}, "ftarget must be"),
        ({"workers": 0}, "workers must be"),
        ({"callback": 1}, "callback must be"),
        ({"variant": "best"}, "variant must be one of"),
    ],
)
def test_bad_options_are_refused_before_f_is_called(minimize, options, cause):
    with pytest.raises(ValueError, match=cause):
        minimize(pytest.fail, [0], **options)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("maxfun", "did you mean 'maxfev'"),
        ("fatol", "did you mean 'tol'"),
        ("maxcor", "did you mean 'memory'"),
        ("rhobeg", "did you mean 'x_scale'"),
        ("method", "did you mean 'variant'"),
        ("eps", "difference steps"),
        ("options", "keyword"),
        ("seed", "deterministic"),
        ("rho", "variant 'paper' and 'basic'"),
        ("colour", "'colour'. This variant"),
        ("jitter", "'jitter'. This variant"),
    ],
)
def test_a_hint_is_a_translation_or_a_near_name_or_absent(name, advice):
    with pytest.raises(ValueError, match=advice):
        ssdfo.minimize(pytest.fail, [0], **{name: 1})


@pytest.mark.parametrize("masked", [np.ma.masked, np.ma.masked_all(1), np.ma.masked_all((1, 1))])
def test_a_masked_value_is_nan(minimize, masked):
    result = minimize(lambda x: masked, [0])
    assert np.isnan(result.fun) and result.status == ssdfo.Status.NONFINITE_START


@pytest.mark.parametrize(
    ("x_scale", "cause"),
    [(0, "it is 0"), ([1, -1], r"x_scale\[1\] is -1"), ([1, 2, 3], "length 3"), ("jac", "'jac'")],
)
def test_a_bad_x_scale_is_a_clear_error(minimize, x_scale, cause):
    with pytest.raises(ValueError, match=cause):
        minimize(pytest.fail, [0, 0], x_scale=x_scale)


def test_x_scale_gives_the_units_that_a_start_at_zero_cannot(minimize):
    units = np.array([1e-12, 1e9])
    result = minimize(lambda x: rosen(x / units), [0, 0], x_scale=units)
    assert result.success and result.x / units == pytest.approx(1, abs=1e-3)


def through_scipy(variant, fun, x0, options=(), **keywords):
    options = {"variant": variant, **dict(options)}
    return scipy.optimize.minimize(fun, x0, method=ssdfo.minimize, options=options, **keywords)


def quartic(x):
    return (x[0] - 2) ** 4 + (x[0] + x[1]) ** 2


def test_scipy_passes_args_tol_and_options(variant):
    result = through_scipy(variant, bowl, [0, 0], args=(7,))
    assert isinstance(result, OptimizeResult) and result.x == pytest.approx(7)
    assert through_scipy(variant, rosen, [0, 0], {"maxfev": 1e1}).nfev == 10
    loose, tight = (through_scipy(variant, quartic, [-1.2, 1], tol=tol) for tol in (1e-4, None))
    assert loose.success and loose.nfev < tight.nfev and loose.fun < 1e-2


def test_both_callback_signatures(variant):
    points, results = [], []

    def callback(intermediate_result):
        results.append(intermediate_result)

    through_scipy(variant, rosen, [0, 0], callback=points.append)
    result = through_scipy(variant, rosen, [0, 0], callback=callback)
    assert len(points) == result.nit
    assert [rosen(x) for x in points] == [r.fun for r in results]


@pytest.mark.parametrize(
    "limits",
    [
        {"constraints": {"type": "eq", "fun": sum}},
        {"constraints": [LinearConstraint([[1]], 0, 1)]},
    ],
)
def test_constraints_are_refused(variant, limits):
    with pytest.raises(ValueError, match=f"does not support {next(iter(limits))}"):
        through_scipy(variant, bowl, [0], **limits)


def test_a_gradient_is_ignored_with_a_warning(variant):
    with pytest.warns(RuntimeWarning, match="ignores jac"):
        result = through_scipy(variant, lambda x: (bowl(x), 2 * x - 3), [0], jac=True)
    assert result.x == pytest.approx(1.5)


def test_basinhopping_finds_the_global_minimum(variant):
    result = basinhopping(
        lambda x: np.cos(14.5 * x - 0.3) + (x + 0.2) * x,
        [1.0],
        niter=40,
        seed=1,
        minimizer_kwargs={"method": ssdfo.minimize, "options": {"variant": variant}},
    )
    assert result.x == pytest.approx(-0.1951, abs=1e-3) and result.minimization_failures == 0
