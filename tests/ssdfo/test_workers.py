"""Parallel evaluation changes the wall time and nothing else."""

import itertools
import math
import multiprocessing
import os
import random
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from copy import deepcopy
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import rosen

import ssdfo
from ssdfo import Status
from ssdfo.workers import choice, start_workers

pytestmark = pytest.mark.filterwarnings("error")
linux = pytest.mark.skipif(sys.platform != "linux", reason="the workers are forked on Linux")


@pytest.fixture(params=["processes", "windows", "threads", "map"])
def workers(request, monkeypatch):
    if request.param == "windows":
        monkeypatch.delattr(os, "fork", raising=False)
    with ThreadPoolExecutor(2) as pool:
        yield {"threads": pool.map, "map": map}.get(request.param, 2)


@pytest.fixture
def macos(monkeypatch):
    monkeypatch.setattr(choice, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "cloudpickle", None)
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("macOS must not fork"))


def script(text, folder, *arguments):
    (folder / "script.py").write_text(text)
    command = [sys.executable, "-W", "error", "script.py", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def alive(pid):
    try:
        with open(f"/proc/{pid}/stat") as stat:
            return stat.read().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.mark.parametrize(("n", "maxfev"), [(3, None), (40, 333)])
def test_a_closure_gives_the_serial_iterates(minimize, workers, n, maxfev):
    shift, runs = np.linspace(0, 1, n), []
    for count in (1, workers):
        iterates = []
        result = minimize(
            lambda x, scale: scale * rosen(x - shift) if x[0] < 2 else np.nan,
            np.zeros(n),
            args=3.0,
            maxfev=maxfev,
            workers=count,
            callback=iterates.append,
        )
        runs.append((np.array(iterates).tolist(), result.x.tolist(), result.nfev, result.status))
    assert runs[0] == runs[1]


@linux
def test_processes_share_the_work_and_keep_the_budget(minimize, tmp_path):
    def fun(x):
        with open(tmp_path / "calls", "a") as log:
            log.write(f"{os.getpid()}\n")
        return rosen(x)

    result = minimize(fun, np.zeros(50), maxfev=30, workers=2)
    callers = (tmp_path / "calls").read_text().split()
    assert result.status == Status.MAXFEV and len(callers) == result.nfev == 30
    assert callers.count(str(os.getpid())) <= 2  # the start, and the value that shows no noise
    assert not multiprocessing.active_children()
    assert len(set(callers)) == 3 and sum(map(alive, set(callers))) == 1


@pytest.mark.parametrize("kind", [KeyError, StopIteration, SystemExit])
def test_an_exception_in_a_worker_reaches_the_caller(minimize, workers, kind):
    def fun(x):
        if x[1] != 0:
            raise kind("mine")
        return 1.0

    with pytest.raises(kind, match="mine") as caught:
        minimize(fun, np.zeros(4), workers=workers)
    assert caught.value.result.fun == 1 and caught.value.result.status == Status.ERROR


@linux
def test_an_exception_that_cannot_be_pickled_keeps_its_class_and_shows_its_origin():
    class Local(Exception):
        def __init__(self, code, where):
            super().__init__(f"code {code} in {where}")
            self.code, self.lock = code, threading.Lock()

    def fails_far_away(x):
        if x[1] != 0:
            raise Local(7, "the mesh")
        return 1.0 + x[0] / 3

    with pytest.raises(Local, match=r"^code 7 in the mesh$") as caught:
        ssdfo.minimize(fails_far_away, np.zeros(4), workers=2)
    assert caught.value.code == 7 and "fails_far_away" in str(caught.value.__cause__)


def test_equal_values_give_the_serial_best_point_whichever_arrives_first(workers):
    def fun(x):
        time.sleep(0.05 * (x[0] != 0))
        return -1.0 if x.any() else 0.0

    serial, parallel = (ssdfo.minimize(fun, [0, 0], maxfev=3, workers=w) for w in (None, workers))
    assert serial.x.tolist() == parallel.x.tolist() and serial.fun == -1


@linux
@pytest.mark.parametrize(
    ("die", "cause"),
    [(lambda: os._exit(3), "exit code 3"), (lambda: os.kill(os.getpid(), 9), "signal 9")],
)
def test_a_dead_worker_is_named_and_the_value_of_the_other_is_kept(die, cause):
    def fun(x):
        if x[1] != 0:
            die()
        time.sleep(0.05)
        return -1.0 if x[2] else 1.0 + x[0] / 3

    with pytest.raises(RuntimeError, match=f"a worker died with {cause}") as caught:
        ssdfo.minimize(fun, [0, 0, 0], workers=2)
    assert (caught.value.result.fun, caught.value.result.nfev) == (-1, 3)


@linux
def test_ctrl_c_does_not_wait_for_the_workers(tmp_path):
    def fun(x):
        if x[1] != 0:
            (tmp_path / "pid").write_text(str(os.getpid()))
            os.kill(os.getppid(), signal.SIGINT)
        if x[1:].any():
            time.sleep(600)
        return 1.0 + x[0] / 3

    with pytest.raises(KeyboardInterrupt) as caught:
        ssdfo.minimize(fun, [0, 0, 0], workers=2)
    assert caught.value.result.fun == 1 and not alive((tmp_path / "pid").read_text())


@linux
def test_all_cores_are_those_of_the_affinity(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {5})
    calls = []
    result = ssdfo.minimize(lambda x: calls.append(x) or rosen(x), [0, 0], workers=-1)
    assert len(calls) == result.nfev  # none was made in another process


@linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_workers_start_inside_a_daemon_such_as_a_worker_of_a_pool():
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    run = lambda: theirs.send(ssdfo.minimize(rosen, [0, 0], workers=2).nfev)  # noqa: E731
    process = context.Process(target=run, daemon=True)
    process.start()
    process.join()
    assert process.exitcode == 0 and ours.recv() == ssdfo.minimize(rosen, [0, 0]).nfev


OPENMP = """
double bowl(double *x, int n) {
    double sum = 0;
    #pragma omp parallel for reduction(+:sum) num_threads(2)
    for (int i = 0; i < n; i++) sum += (x[i] - i) * (x[i] - i);
    return sum;
}
"""
USES_OPENMP = """
import ctypes, numpy as np, ssdfo
bowl = ctypes.CDLL("./bowl.so").bowl
bowl.restype, bowl.argtypes = ctypes.c_double, [np.ctypeslib.ndpointer(float), ctypes.c_int]
print(bowl(np.zeros(4), 4))
for _ in range(2):
    print(ssdfo.minimize(lambda x: bowl(x, 4), np.zeros(4), workers=2, ftarget=1e-9).success)
"""


@linux
@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_openmp_that_the_caller_has_used_does_not_hang(tmp_path):
    build = "gcc -fopenmp -shared -fPIC -x c - -o bowl.so"
    subprocess.run(build.split(), input=OPENMP, text=True, cwd=tmp_path, check=True)
    assert script(USES_OPENMP, tmp_path).split() == ["14.0", "True", "True"]


@linux
def test_a_fork_beside_a_thread_is_quiet_and_keeps_the_callers_error_settings(recwarn):
    stop = threading.Event()
    threading.Thread(target=stop.wait).start()
    try:
        with np.errstate(over="raise"), pytest.raises(FloatingPointError):
            ssdfo.minimize(lambda x: np.exp(1e3 * np.sign(x[0])), [0, 0], workers=2)
    finally:
        stop.set()
    assert not recwarn.list


@linux
def test_f_may_report_through_a_queue_that_the_caller_has_used():
    queue = multiprocessing.get_context("fork").Queue()
    queue.put(None)
    result = ssdfo.minimize(lambda x: queue.put(1) or rosen(x), np.zeros(9), maxfev=30, workers=2)
    assert sum(filter(None, [queue.get(timeout=20) for _ in range(31)])) == result.nfev == 30


@pytest.mark.parametrize("system", ["this", "macos"])
def test_no_draw_is_repeated(system, tmp_path, request):
    if system == "macos":
        request.getfixturevalue("macos")
    generator, model = np.random.default_rng(0), SimpleNamespace(old=np.random.RandomState(1))
    own, rare = random.Random(2), np.random.default_rng(3)

    def fun(x):
        draws = [generator.random(), model.old.rand(), own.random(), random.random()]
        draws.append(np.random.random())  # noqa: NPY002
        with open(tmp_path / "draws", "a") as log:
            log.write(" ".join(map(repr, draws)) + "\n")
        if x.any():
            with open(tmp_path / "rare", "a") as log:
                log.write(f"{rare.random()}\n")
        return rosen(x)

    ssdfo.minimize(fun, np.zeros(20), variant="paper", maxfev=21, workers=2)
    assert len(set((tmp_path / "draws").read_text().split())) == 5 * 21
    assert len(set((tmp_path / "rare").read_text().split())) >= 19  # seen at its first draw


@linux
@pytest.mark.parametrize("source", ["its own", "numpy", "a program", "none"])
def test_a_generator_that_cannot_be_reseeded_is_noticed(source, recwarn):
    draw = {
        "its own": map(math.sin, itertools.count(1)).__next__,
        "numpy": np.random.default_rng(0).random,
        "a program": lambda: int(subprocess.check_output(["sh", "-c", "echo $$"])),
        "none": float,
    }[source]
    with closing(start_workers(lambda x: draw(), 2)) as pool:
        for numbers in ([1], [2], [3, 4], [5, 6]):
            list(pool.values({number: np.zeros(1) for number in numbers}, False))
    assert ["repeat each other's" in str(w.message) for w in recwarn] == [True] * (
        source == "its own"
    )


def test_common_random_numbers_stay_common():
    template = np.random.default_rng(0)

    def fun(x):
        return rosen(x - 0.1 * deepcopy(template).random(3))

    serial, parallel = (ssdfo.minimize(fun, np.zeros(3), maxfev=60, workers=w) for w in (1, 2))
    assert serial.x.tolist() == parallel.x.tolist()


ON_MACOS = """
import os, sys, types, xml.sax.saxutils, numpy as np, ssdfo
from ssdfo.workers import choice
choice.sys, os.fork, sys.modules["cloudpickle"] = types.SimpleNamespace(platform="darwin"), 0, None
print("begun")
CENTRE = np.arange(3.0)
def power(v, k=2):
    return v * power(v, k - 1) if k else 1
def make(weight):
    def fun(x, *, shift=1):
        open(xml.sax.saxutils.escape(f"{os.getpid()}.pid"), "w").close()
        return weight * sum(power(v) for v in np.subtract(x, CENTRE)) + shift
    return lambda x: fun(x)
one, two = (ssdfo.minimize(make(3), np.zeros(3), workers=count) for count in (1, 2))
print(one.x.tolist() == two.x.tolist())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows uses threads")
def test_a_scripts_closure_reaches_new_interpreters_without_cloudpickle(tmp_path):
    assert script(ON_MACOS, tmp_path).split() == ["begun", "True"]
    assert len(list(tmp_path.glob("*.pid"))) == 3


def test_a_function_that_cannot_be_sent_runs_without_workers(macos):
    lock = threading.Lock()
    with pytest.warns(RuntimeWarning, match="without workers.*lock") as caught:
        result = ssdfo.minimize(lambda x: lock and rosen(x), [0, 0], workers=2)
    assert result.success and caught[0].filename == __file__
