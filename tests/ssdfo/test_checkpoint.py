"""A run with a checkpoint ends as an undisturbed one, whatever happens to it or to its file."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import rosen

import ssdfo
from ssdfo import Status
from ssdfo.job import VARIANTS
from ssdfo.plus.options import PlusOptions

pytestmark = pytest.mark.filterwarnings("error")
START = [-1.2, 1.0, 0.5]
RELEASED = Path(__file__).parent / "released" / "checkpoint-1.jsonl"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture(autouse=True, scope="module")
def quick_disk():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda descriptor: None)
        yield


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def summary(result):
    return result.x.tolist(), result.fun, result.nfev, result.nit, result.status


def history(path):
    """The points and values, read as docs/costly.md says and not by the code under test."""
    rows = []
    for line in map(json.loads, path.read_text("utf-8-sig").splitlines()):
        if "x" in line:
            whole = line["x"]
        if "f" in line:
            changes = dict(line.get("except", []))
            rows.append(([changes.get(i, v) for i, v in enumerate(whole)], float(line["f"])))
    return rows


@pytest.fixture
def method(monkeypatch):
    """Runs a generator in the place of a variant, for tests that need to know its points."""

    def use(iterate):
        monkeypatch.setitem(VARIANTS, "plus", (PlusOptions, iterate))
        return {"variant": "plus"}

    return use


def test_a_larger_budget_goes_on_and_the_file_is_the_history(minimize, recorded, path):
    fun, plain = recorded(rosen), recorded(rosen)
    for maxfev in (1, 30, 31, 10, None, None):
        result = minimize(fun, START, maxfev=maxfev, checkpoint=path)
        assert summary(result) == summary(minimize(rosen, START, maxfev=maxfev))
    minimize(plain, START)
    assert fun.values == plain.values
    assert history(path) == [(x.tolist(), f) for x, f in zip(fun.points, fun.values, strict=True)]


def test_each_value_is_synced_before_the_next_call(path, monkeypatch):
    synced, calls = [], []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(len(history(path))))

    def fun(x):
        calls.append(synced[-1])
        value, x[:] = rosen(x), np.nan  # f may overwrite its point
        return value

    ssdfo.minimize(fun, START, maxfev=20, checkpoint=path)
    assert calls == list(range(20)) and all(rosen(x) == f for x, f in history(path))


@given(cut=st.floats(0, 0.99), zeros=st.sampled_from([0, 50]), workers=st.sampled_from([1, map]))
@settings(max_examples=15)
def test_a_file_cut_anywhere_goes_on(minimize, recorded, tmp_path_factory, cut, zeros, workers):
    path = tmp_path_factory.mktemp("cut") / "run"
    whole = minimize(rosen, START, maxfev=40, checkpoint=path)
    rows, data = history(path), path.read_bytes()
    kept = data[: int(cut**3 * len(data))]
    path.write_bytes(kept + bytes(zeros if b"\n" in kept else 0))
    fun = recorded(rosen)
    assert summary(minimize(fun, START, maxfev=40, checkpoint=path, workers=workers)) == summary(
        whole
    )
    assert history(path) == rows and len(fun.values) <= 41 - kept.count(b"\n")


def test_bounds_scales_and_failed_points_are_replayed(recorded, path):
    def fun(x):
        return rosen(x) if x[1] < 1.3 else np.nan

    problem = {"bounds": [(None, 9), (-1, 2), (0.5, 0.5)], "x_scale": [3, 0.1, 1]}
    first = ssdfo.minimize(seen := recorded(fun), START, checkpoint=path, **problem)
    assert summary(first) == summary(ssdfo.minimize(fun, START, **problem))
    assert summary(first) == summary(ssdfo.minimize(pytest.fail, START, checkpoint=path, **problem))
    assert [x for x, _ in history(path)] == np.array(seen.points).tolist()


@pytest.mark.parametrize("workers", [1, 2])
def test_an_error_that_means_no_value_is_stored_as_nan(method, path, workers):
    def iterate(objective, options):
        with objective.exploring():
            yielded.append(objective.sweep(np.ones(1), np.zeros(3, int), np.array([0, -1, 4.0])))
        yield from ()

    yielded, options = [], method(iterate) | {"checkpoint": path, "workers": workers, "maxfev": 4}
    for fun in (lambda x: 1 / math.sqrt(x[0]), pytest.fail):
        ssdfo.minimize(fun, [1], **options)
    assert np.array(yielded).tolist() == [[np.inf, np.inf, 0.5]] * 2


def test_values_that_finished_out_of_order_are_kept_and_replayed_in_order(method, path):
    def iterate(objective, options):
        seen.append(objective.sweep(np.zeros(1), np.zeros(4, int), np.ones(4)).tolist())
        yield from ()

    seen, options = [], method(iterate) | {"checkpoint": path, "maxfev": 5}
    lines = [{"ssdfo_checkpoint": 1, "x0": [0], "bounds": None}]
    lines += [{"nfev": k, "f": k, "x": [min(k - 1, 1)]} for k in (1, 5, 2, 4)]
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    for fun in (lambda x: 33, pytest.fail):
        ssdfo.minimize(fun, [0], **options)
    assert seen == [[2, 33, 4, 5]] * 2


def test_a_failure_does_not_cost_the_other_values_of_a_finished_map(path):
    def fun(x):
        if x[0] != START[0]:
            raise OSError("licence server")
        return rosen(x)

    with ThreadPoolExecutor(2) as pool, pytest.raises(OSError, match="licence"):
        ssdfo.minimize(
            fun, START, variant="paper", checkpoint=path, workers=lambda *a: list(pool.map(*a))
        )
    assert len(history(path)) == 3


def test_a_method_that_keeps_back_its_last_evaluations_goes_on_without_a_warning(method, path):
    def iterate(objective, options):
        while objective.left > 2:
            objective(np.array([objective.nfev]))
        objective(np.array([-1.0]))
        objective(np.array([-2.0]))
        yield from ()

    calls, options = [], method(iterate) | {"checkpoint": path}
    for maxfev in (50, 51, 100, 100, 50, 100):
        result = ssdfo.minimize(lambda x: calls.append(x[0]) or 1.0, [0], maxfev=maxfev, **options)
        assert result.nfev == maxfev
    assert [x for x in calls if x >= 0] == list(range(98)) and len(calls) == 98 + 3 * 2
    assert [x[0] for x, _ in history(path)] == calls


@pytest.mark.parametrize("maxfev", [60, 200])
def test_other_points_go_on_from_the_best_stored_one(recorded, path, maxfev):
    first = ssdfo.minimize(rosen, START, variant="paper", maxfev=60, checkpoint=path)
    before, fun = path.read_bytes(), recorded(rosen)
    with pytest.warns(RuntimeWarning, match="no longer match.*best of its 60") as caught:
        second = ssdfo.minimize(fun, START, maxfev=maxfev, checkpoint=path)
    assert caught[0].filename == __file__ and path.read_bytes().startswith(before)
    fresh = ssdfo.minimize(rosen, first.x, maxfev=maxfev - 59)
    assert (second.x.tolist(), second.nfev) == (fresh.x.tolist(), fresh.nfev + 59)
    assert len(fun.values) == second.nfev - 60
    again = ssdfo.minimize(pytest.fail, START, maxfev=maxfev, checkpoint=path)
    assert summary(again) == summary(second)
    assert ssdfo.minimize(pytest.fail, START, maxfev=5, checkpoint=path).fun == first.fun


def test_the_time_limit_does_not_cut_the_replay_short(minimize, path):
    first = minimize(rosen, START, maxfev=50, checkpoint=path)
    second = minimize(pytest.fail, START, maxtime=0, checkpoint=path)
    assert (second.fun, second.nfev, second.status) == (first.fun, 50, Status.MAXTIME)


def replaced(old, new):
    return lambda data: data.replace(old, new, 1)


@pytest.mark.parametrize(
    ("change", "call", "cause"),
    [
        (bytes, {"x0": [-1.2, 1, 0.6]}, r"x0\[2\] = 0.5, not 0.6"),
        (bytes, {"x0": [1, 2]}, "x0 has length 3, not 2"),
        (bytes, {"bounds": [(-5, 5)] * 3}, "bounds = None"),
        (lambda data: b"my thesis", {}, "no checkpoint"),
        (lambda data: b'{"x0": 1}\n', {}, "no checkpoint"),
        (lambda data: b"\x80\x04\x95", {}, "no checkpoint"),
        (lambda data: bytes(500), {}, "no checkpoint"),
        (lambda data: data.decode().encode("utf-16"), {}, "UTF-16"),
        (replaced(b": 1,", b": 2,"), {}, "format 2.*Upgrade"),
        (replaced(b'"nfev": 3', b"nfev: 3"), {}, "line 4 .* no JSON"),
        (replaced(b'"nfev": 3, "f": ', b'"nfev": 3, "f": "low", "g": '), {}, "'low' is no number"),
        (replaced(b'"like": 1', b'"like": 9'), {}, "evaluation 9, which it needs"),
        (replaced(b'"except": [[', b'"except": [[-1, 0], ['), {}, r"x\[-1\]"),
    ],
)
def test_a_wrong_file_is_refused_and_left_untouched(path, change, call, cause):
    ssdfo.minimize(rosen, START, variant="paper", maxfev=9, checkpoint=path)
    path.write_bytes(before := change(path.read_bytes()))
    with pytest.raises(ValueError, match=cause):
        ssdfo.minimize(pytest.fail, **{"x0": START} | call, checkpoint=path)
    assert path.read_bytes() == before


def test_a_wrong_path_is_named(tmp_path):
    for path, cause in [(tmp_path, "a folder"), (tmp_path / "a/b", "not exist"), (True, "a file")]:
        with pytest.raises(ValueError, match=cause):
            ssdfo.minimize(pytest.fail, START, checkpoint=path)


@pytest.mark.parametrize(
    "change",
    [
        lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"),
        lambda data: b"\n" + data.replace(b"\n", b"\n \n"),
        bytes.rstrip,
        lambda data: re.sub(rb"(?<=[ \[])(\d+)(?=,)", rb"\1.0", data),
    ],
)
def test_a_file_that_an_editor_has_saved_goes_on(recorded, path, change):
    ssdfo.minimize(rosen, START, maxfev=9, checkpoint=path)
    path.write_bytes(change(path.read_bytes()))
    fun = recorded(rosen)
    for _ in range(2):
        ssdfo.minimize(fun, START, maxfev=12, checkpoint=path)
    assert len(fun.values) == 3


def test_a_file_in_use_is_refused(path):
    def fun(x):
        before = path.read_bytes()
        with pytest.raises(ValueError, match="in use"):
            ssdfo.minimize(pytest.fail, START, checkpoint=path)
        assert path.read_bytes() == before
        return rosen(x)

    assert ssdfo.minimize(fun, START, maxfev=3, checkpoint=path).nfev == 3


def test_a_gradient_writes_a_few_numbers_for_each_point(path):
    n = 3000
    x0 = np.random.default_rng(0).random(n)
    ssdfo.minimize(lambda x: x @ x, x0, variant="paper", maxfev=n + 1, checkpoint=path)
    assert path.stat().st_size < 200 * n


@posix
def test_a_full_disk_loses_nothing_that_was_stored(recorded, path):
    import resource

    limits, fun = resource.getrlimit(resource.RLIMIT_FSIZE), recorded(rosen)
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, limits[1]))
    try:
        with pytest.raises(OSError, match=r"checkpoint keeps.*run\.jsonl") as caught:
            ssdfo.minimize(fun, START, checkpoint=path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert caught.value.result.fun == min(f for _, f in history(path))
    result = ssdfo.minimize(fun, START, checkpoint=path)
    assert summary(result) == summary(ssdfo.minimize(rosen, START))
    assert len(fun.values) == result.nfev + 1


KILLED = """
import os, sys, time, ssdfo
parent = os.getpid()
def fun(x):
    if x[2] != 0:
        time.sleep(0.2)
        os.kill(parent, 9)
    if x[0] != 0:
        time.sleep(5)
    return (x - 1) @ (x - 1)
ssdfo.minimize(fun, [0, 0, 0], variant="paper", workers=2, checkpoint=sys.argv[1])
"""


@posix
def test_a_killed_run_keeps_what_had_finished_and_its_workers_hold_no_lock(recorded, path):
    assert subprocess.run([sys.executable, "-c", KILLED, path], timeout=60).returncode == -9
    fun = recorded(lambda x: (x - 1) @ (x - 1))
    result = ssdfo.minimize(fun, [0, 0, 0], variant="paper", checkpoint=path)
    assert len(fun.values) == result.nfev - 2
    assert summary(result) == summary(ssdfo.minimize(fun, [0, 0, 0], variant="paper"))


def test_format_1_still_opens(method, path):
    """The sample has every kind of line, and a torn last one."""

    def iterate(objective, options):
        start = objective.best_x.tolist()
        seen.append((start, objective.sweep(objective.best_x, np.arange(2), np.array([4, 8.0]))))
        yield from ()

    seen, problem = [], {"bounds": [(0, None), (None, 9), (7, 7)], "checkpoint": path, "maxfev": 7}
    shutil.copy(RELEASED, path)
    optimizer = ssdfo.Optimizer([1, 2, 7], **problem, **method(iterate))
    assert optimizer.ask().tolist() == [[4, 3, 7]]
    optimizer.tell([0.75])
    assert seen[0][0] == [1, 3] and seen[0][1].tolist() == [0.75, 0.125]
    assert (optimizer.result.x.tolist(), optimizer.result.nfev) == ([1, 8, 7], 7)
    assert path.read_bytes().startswith(RELEASED.read_bytes().rpartition(b"\n")[0])
