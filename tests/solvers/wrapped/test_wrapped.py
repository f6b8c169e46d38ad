"""The wrappers change nothing in their packages' runs, and close their traps."""

import contextlib
import math
import signal
import sys

import numpy as np
import pytest
from scipy.optimize import minimize, rosen

from solvers import Unavailable, resolve

X0 = np.array([-1.2, 1.0, 0.5])


def points_of(name, fun=rosen, maxfev=60, seed=1, **options):
    try:
        run = resolve(name, options=options).load()
    except Unavailable as reason:
        pytest.skip(str(reason))
    points = []
    run(lambda x: points.append(x.copy()) or fun(x), X0, maxfev=maxfev, seed=seed)
    return np.array(points)


@pytest.mark.parametrize("method", ["L-BFGS-B", "BFGS", "Powell", "COBYQA", "Nelder-Mead"])
def test_scipy_asks_for_the_points_that_it_asks_for_alone(method):
    direct = []
    jac = "2-point" if "BFGS" in method else None
    cap = {"maxfev": 30} if jac is None else {}
    minimize(lambda x: direct.append(x.copy()) or rosen(x), X0, method=method, jac=jac, options=cap)
    np.testing.assert_array_equal(points_of(method, maxfev=30), direct[:30])


@pytest.mark.filterwarnings("ignore")
def test_uobyqa_asks_for_the_points_that_it_asks_for_through_pdfo():
    def walled(x):
        return math.nan if x[1] > 1.5 else rosen(x)

    ours, direct = points_of("UOBYQA", walled, maxfev=1000), []
    import pdfo

    fine = {"radius_final": 1e-14}
    pdfo.pdfo(lambda x: direct.append(x.copy()) or walled(x), X0, method="uobyqa", options=fine)
    assert len(direct) > 20
    np.testing.assert_array_equal(ours, direct)


@pytest.mark.parametrize("name", ["L-BFGS-B", "BFGS", "Powell", "NEWUOA", "BOBYQA", "PRAXIS"])
def test_no_absolute_tolerance_stops_a_run_on_a_small_scale(name):
    points = points_of(name, lambda x: 1e-8 * rosen(x), maxfev=3000)
    assert min(map(rosen, points)) < 1e-4 * rosen(X0)


@pytest.mark.parametrize("name", ["NEWUOA", "BOBYQA", "SBPLX", "PRAXIS"])
def test_nlopt_goes_on_after_a_failed_evaluation(name):
    calls = iter(range(10**4))
    points = points_of(name, lambda x: math.nan if next(calls) == 2 else float(x @ x), maxfev=1000)
    assert np.isfinite(points).all()
    assert np.linalg.norm(points, axis=1).min() < 1e-4


@pytest.mark.parametrize("name", ["NOMAD1", "CMA-ES", "PRAXIS"])
def test_the_seed_matters(name):
    one, two = (points_of(name, seed=seed, maxfev=200) for seed in (1, 2))
    assert not np.array_equal(one, two)


def test_the_three_nomads_differ():
    runs = [points_of(name, maxfev=40).tobytes() for name in ("NOMAD", "NOMAD1", "NOMAD2")]
    assert len(set(runs)) == 3


def test_ctrl_c_interrupts_nomad_silently(capfd):
    calls = []

    def interrupted(x):
        calls.append(x)
        if len(calls) == 5:
            signal.raise_signal(signal.SIGINT)
        return rosen(x)

    with pytest.raises(KeyboardInterrupt):
        points_of("NOMAD1", interrupted)
    assert len(calls) == 5
    assert tuple(capfd.readouterr()) == ("", "")


def test_a_signal_while_nomad_itself_works_is_not_lost(capfd):
    points_of("NOMAD1", maxfev=1)

    def interrupt_on_entry(frame, event, argument):
        if event == "call" and frame.f_code.co_name == "blackbox":
            raise KeyboardInterrupt

    with contextlib.ExitStack() as stack, pytest.raises(KeyboardInterrupt):
        stack.callback(sys.setprofile, sys.getprofile())
        sys.setprofile(interrupt_on_entry)
        points_of("NOMAD1")
    assert capfd.readouterr().err == ""


def test_a_restart_of_cma_es_doubles_the_population():
    # On a constant function each start ends after the same number of generations.
    two, three = (len(points_of("CMA-ES", lambda x: 1.0, 10**4, restarts=k)) for k in (1, 2))
    assert three / two == (1 + 2 + 4) / (1 + 2)
