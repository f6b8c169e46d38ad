"""``ssdfo_bench.run`` and ``read``, as a script uses them."""

import os
import shutil
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import psutil
import pytest

import ssdfo_bench
from benchmarks.store import read_store
from profiles import write_report


def halving(times):
    return lambda fun, x0: [fun(x0 / 2**k) for k in range(times)] and None


def bowls():
    for n in (2, 3):
        yield "bowl", lambda x: float(x @ x), np.ones(n), 0.0


ASKED = {
    "solvers": {
        "long": halving(20),
        "short": halving(3),
        "dies": lambda fun, x0: (fun(x0), os._exit(3)),
    },
    "problems": [bowls, ("vee", lambda x: abs(x[0]), [1.0], 0.0)],
    "jobs": 1,
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    store = tmp_path_factory.mktemp("store")
    return store, ssdfo_bench.run(**ASKED, out=store)


def test_each_run_is_isolated_counted_and_scored(made):
    runs = made[1].runs.set_index(["solver", "problem", "n"])
    # 4^-7 and 2^-14 are the first powers below 1e-4.
    assert runs.nf["long"].to_dict() == {("bowl", 2): 8, ("bowl", 3): 8, ("vee", 1): 15}
    assert set(zip(runs.status["short"], runs.nf["short"], strict=True)) == {("stopped", 3)}
    assert set(zip(runs.status["dies"], runs.nf["dies"], strict=True)) == {("crashed", 1)}


def test_the_tables_are_those_of_the_report_and_can_be_read_again(made, tmp_path):
    store, results = made
    write_report(read_store(store), tmp_path, parts=["tables"])
    for name in ("runs", "table"):
        written = pd.read_csv(tmp_path / f"{name}.csv")
        assert list(getattr(results, name).columns) == list(written.columns)
    assert list(results.table.solved) == list(written.solved) == [3, 0, 0]
    pd.testing.assert_frame_equal(ssdfo_bench.read(store).runs, results.runs)
    assert list(ssdfo_bench.read(tmp_path / "runs.csv").table.solved) == [3, 0, 0]
    looser = ssdfo_bench.read(store, tolerance=0.1, solvers=["short"]).runs
    assert list(looser.status) == ["solved", "solved", "stopped"]
    with pytest.raises(ValueError, match="no option 'panel'; did you mean panels"):
        results.profiles(panel="data-nf")
    with pytest.raises(ValueError, match=r"could overwrite runs\.csv"):
        ssdfo_bench.read(tmp_path / "runs.csv").write(tmp_path)


def test_only_a_changed_solver_runs_again_and_its_crash_is_shown(made, tmp_path, capsys):
    changed = ASKED | {"solvers": ASKED["solvers"] | {"dies": lambda fun, x0: x0[7]}}
    runs = ssdfo_bench.run(**changed, out=shutil.copytree(made[0], tmp_path / "store")).runs
    said = capsys.readouterr().err
    assert "3 runs to make, 6 already" in said
    assert f'File "{__file__}"' in said and "IndexError" in said
    assert set(runs.nf[runs.solver == "dies"]) == {0}


def test_a_series_gives_each_configs_results(tmp_path):
    series = ssdfo_bench.run("fits", halving(2), "MISRA1ALS", out=tmp_path, jobs=1)
    assert list(series) == list(series.table.config) == ["fits-plain", "fits-rescaled"]
    assert list(series["fits-plain"].runs.nf) == [2]
    pd.testing.assert_frame_equal(ssdfo_bench.read(tmp_path).runs, series.runs)
    with pytest.raises(KeyError, match="fits-plain, fits-rescaled"):
        series["plain"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"solvers": []}, "solvers is empty"),
        ({"solvers": [3]}, "a solver is a function or a name, not 3"),
        ({"problems": [lambda x: x @ x]}, "needs a name and a start"),
        ({"problems": {"bowl": sum}}, "bowl needs a start"),
        ({"out": 3}, "out must be text or a path"),
        ({"solvers": "SSDFO", "sedes": 2}, "unknown key 'sedes'. Did you mean seeds"),
        ({"solvers": lambda x: x}, "lambda has the wrong signature"),
    ],
)
def test_a_wrong_argument_is_named(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        ssdfo_bench.run("quick", **arguments)


INTERRUPTED = """
import os, pathlib, time, ssdfo_bench

def solve(fun, x0):
    if len(x0) > 1:
        pathlib.Path("pid").write_text(str(os.getpid()))
        time.sleep(100)

problems = [("sum", sum, [1.0] * n) for n in (1, 2)]
ssdfo_bench.run(solvers=solve, problems=problems, out="store", jobs=1)
"""


def test_ctrl_c_keeps_the_finished_runs_and_leaves_no_process(project, stored, wait_for, gone):
    command = [sys.executable, "-c", INTERRUPTED]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as script:
        try:
            wait_for((project / "pid").exists)
            family = psutil.Process(script.pid).children(recursive=True)
            script.send_signal(signal.SIGINT)
            assert "the same call goes on from there" in script.communicate(timeout=60)[1]
        finally:
            script.kill()
    wait_for(lambda: all(gone(each.pid) for each in family))
    assert [record["n"] for record in stored(project / "store")] == [1]
