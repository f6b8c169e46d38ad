"""Ask and tell is `minimize` with the loop in the caller's hands."""

import gc
import pickle
import threading

import numpy as np
import pytest
from scipy.optimize import rosen

import ssdfo
from ssdfo import Optimizer, Status
from ssdfo.job import VARIANTS

pytestmark = pytest.mark.filterwarnings("error")
START = [-1.2, 1.0, 0.5]


def summary(result):
    return result.x.tolist(), result.fun, result.nfev, result.nit, result.status


def step(optimizer, fun=rosen):
    optimizer.tell([fun(x) for x in optimizer.ask()])


def finish(optimizer, fun=rosen):
    while not optimizer.done:
        step(optimizer, fun)
    return optimizer.result


@pytest.mark.parametrize(("n", "maxfev"), [(1, None), (3, None), (40, 333), (700, 2000)])
def test_the_points_are_those_of_minimize(variant, recorded, n, maxfev):
    def fun(x):
        return rosen(np.append(x, 1)) if x[0] < 2 else np.nan

    called, told, options = recorded(fun), recorded(fun), {"variant": variant, "maxfev": maxfev}
    expected = ssdfo.minimize(called, np.zeros(n), **options)
    assert summary(finish(Optimizer(np.zeros(n), **options), told)) == summary(expected)
    np.testing.assert_array_equal(told.points, called.points)


def test_the_points_are_the_callers_with_bounds_and_scales(recorded):
    problem = {"bounds": [(None, 0.5), (-1, 2), (0.5, 0.5)], "x_scale": [3, 0.1, 1]}
    called, told = recorded(rosen), recorded(rosen)
    ssdfo.minimize(called, START, **problem)
    finish(Optimizer(START, **problem), told)
    np.testing.assert_array_equal(told.points, called.points)


def test_asking_twice_gives_the_same_points_and_the_result_is_the_best_so_far(recorded):
    optimizer, fun = Optimizer(START), recorded(rosen)
    assert optimizer.result is None
    for _ in range(6):
        first = optimizer.ask()
        kept, first[:] = first.copy(), 0
        np.testing.assert_array_equal(optimizer.ask(), kept)
        optimizer.tell(fun(x) for x in kept)
        fun.assert_best(optimizer.result)
    assert optimizer.result.status == Status.RUNNING and not optimizer.result.success


def test_the_result_is_the_best_while_the_method_looks_around_another_point(monkeypatch):
    def iterate(objective, options):
        with objective.aside(np.array([5.0])):
            objective(np.array([6.0]))
        yield from ()

    monkeypatch.setitem(VARIANTS, "plus", (VARIANTS["plus"][0], iterate))
    optimizer = Optimizer([1])
    for _ in range(2):
        step(optimizer, sum)
    assert not optimizer.done and (optimizer.result.x[0], optimizer.result.fun) == (1, 1)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([1, 2], "2 value.* 3 point"),
        (1.0, "1 value"),
        ([1, None, 3], r"values\[1\]"),
        ("123", "123"),
    ],
)
def test_wrong_values_change_nothing(tmp_path, values, cause):
    options = {"variant": "paper", "maxfev": 12}
    optimizer = Optimizer(START, checkpoint=tmp_path / "run", **options)
    step(optimizer)
    optimizer.ask()
    before = (tmp_path / "run").read_bytes()
    with pytest.raises(ValueError, match=cause):
        optimizer.tell(values)
    assert (tmp_path / "run").read_bytes() == before
    assert summary(finish(optimizer)) == summary(ssdfo.minimize(rosen, START, **options))


def test_calls_out_of_turn_say_what_to_do():
    optimizer = Optimizer(START, maxfev=1)
    with pytest.raises(RuntimeError, match=r"ask\(\) first"):
        optimizer.tell([1])
    step(optimizer)
    for call in (optimizer.ask, lambda: optimizer.tell([1])):
        with pytest.raises(RuntimeError, match="done"):
            call()
    with pytest.raises(ValueError, match="takes no workers"):
        Optimizer(START, workers=2)
    with pytest.raises(TypeError, match="give it a checkpoint"):
        pickle.dumps(optimizer)


def test_the_callback_runs_in_the_callers_thread_and_may_end_the_run():
    def stop(x):
        assert threading.current_thread() is threading.main_thread()
        raise StopIteration

    assert finish(Optimizer(START, callback=stop)).status == Status.CALLBACK
    optimizer = Optimizer(START, callback=lambda x: 1 / 0)
    with pytest.raises(ZeroDivisionError) as caught:
        finish(optimizer)
    assert optimizer.done and optimizer.result.fun == caught.value.result.fun < rosen(START)


def test_an_abandoned_optimizer_leaves_no_thread(tmp_path):
    gc.collect()
    before, cycle = threading.active_count(), []
    optimizer = Optimizer(START, checkpoint=tmp_path / "run")
    step(optimizer)
    del optimizer
    assert threading.active_count() == before
    cycle.append(Optimizer(START, callback=cycle.append))
    for _ in range(20):
        step(cycle[0])
    del cycle
    gc.collect()
    assert threading.active_count() == before


def test_each_call_may_be_made_on_a_new_optimizer(variant, tmp_path):
    options = {"variant": variant, "maxfev": 25, "checkpoint": tmp_path / "run"}
    while not Optimizer(START, **options).done:
        points = Optimizer(START, **options).ask()
        np.testing.assert_array_equal(Optimizer(START, **options).ask(), points)
        Optimizer(START, **options).tell([rosen(x) for x in points])
    expected = summary(ssdfo.minimize(rosen, START, variant=variant, maxfev=25))
    assert summary(Optimizer(START, **options).result) == expected
    assert summary(ssdfo.minimize(pytest.fail, START, **options)) == expected


def test_values_are_not_told_twice_by_two_optimizers(tmp_path):
    one, other = (Optimizer(START, maxfev=30, checkpoint=tmp_path / "run") for _ in range(2))
    points = one.ask()
    step(other)
    other.ask()
    for cause in ("moved the checkpoint on", r"ask\(\) first"):
        with pytest.raises(RuntimeError, match=cause):
            one.tell([rosen(x) for x in points])
    assert summary(finish(one)) == summary(ssdfo.minimize(rosen, START, maxfev=30))


@pytest.mark.parametrize("steps", [1, 5])
def test_values_go_to_the_points_that_were_asked_for_though_the_run_has_changed(tmp_path, steps):
    options = {"variant": "paper", "checkpoint": tmp_path / "run"}
    asking = Optimizer(START, **options)
    for _ in range(steps):
        step(asking)
    points = asking.ask()
    telling = Optimizer(START, step=1e-5, **options)
    assert not telling.done and telling.result.fun == asking.result.fun
    with pytest.warns(RuntimeWarning, match="no longer match"):
        telling.tell(-np.arange(len(points)))
    assert telling.result.x.tolist() == points[-1].tolist()
    assert telling.result.nfev == asking.result.nfev + len(points)
