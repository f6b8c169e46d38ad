"""No setting of a package ends or slows a run for a reason that is not its method's."""

import numpy as np
import pytest
from scipy.optimize import rosen

from solvers import Unavailable, resolve


class Reached(Exception):
    pass


def evaluations_to(target, name, fun, x0, maxfev=5000, **keywords):
    """None if the solver stops, or spends its budget, before the target."""
    count = 0

    def counted(x):
        nonlocal count
        count += 1
        if (value := fun(x)) <= target:
            raise Reached
        return value

    try:
        resolve(name).load()(counted, np.array(x0), maxfev=maxfev, seed=1, **keywords)
    except Unavailable as reason:
        pytest.skip(str(reason))
    except Reached:
        return count
    return None


MODEL_BASED = ["UOBYQA", "COBYQA", "NEWUOA", "BOBYQA", "Py-BOBYQA"]


@pytest.mark.parametrize("name", [*MODEL_BASED, "CMA-ES", "Nelder-Mead", "SBPLX"])
def test_no_final_radius_ends_a_run_before_the_target(name):
    assert evaluations_to(1e-10, name, lambda x: np.hypot(*(x - 0.123)), [1.0, 2.0])


@pytest.mark.parametrize("name", [*MODEL_BASED, "CMA-ES", "Nelder-Mead", "SBPLX", "MIGRAD"])
def test_no_tolerance_on_f_ends_a_run_before_the_target(name):
    scale = 1e-5 if name in ("COBYQA", "MIGRAD") else 1e-11  # these have floors that no option sets
    assert evaluations_to(1e-3 * scale, name, lambda x: scale * rosen(x), [-1.2, 1.0])


@pytest.mark.parametrize("accuracy", [None, 1e-8])
def test_cma_es_reaches_a_minimizer_far_beyond_its_first_step(accuracy):
    assert evaluations_to(1.0, "CMA-ES", lambda x: np.hypot(*(x - 1e7)), [0, 0], accuracy=accuracy)


@pytest.mark.parametrize("name", ["NEWUOA", "PRAXIS"])
def test_one_tiny_entry_of_the_start_does_not_shrink_every_step(name):
    at_zero, near_zero = (evaluations_to(1e-3, name, rosen, [0.5, x]) for x in (0, 1e-12))
    assert near_zero == pytest.approx(at_zero, rel=0.2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["MIGRAD", "Py-BOBYQA", "Py-BOBYQA-noise"])
def test_asks_for_the_points_that_the_package_asks_for_alone(name):
    ours, direct, x0 = [], [], np.array([-1.2, 1.0, 0.5])
    evaluations_to(-1, name, lambda x: ours.append(x.copy()) or rosen(x), x0, 40)

    def fun(x):
        direct.append(x.copy())
        return rosen(x)

    if name == "MIGRAD":
        pytest.importorskip("iminuit").Minuit(fun, x0).migrad()
    else:
        solve = pytest.importorskip("pybobyqa").solve
        solve(fun, x0, maxfun=40, objfun_has_noise=name.endswith("noise"))
    np.testing.assert_array_equal(ours, direct[:40])
