"""Compare a run's ``sec`` with that of the same run made warm, and under Dask's environment.

``python -m benchmarks.measure.clock``. A run is warm when its process has just made the whole of it
three times. The column "cold" shows what ``sec`` would be without the runner's warm-up.

On an AMD EPYC VM, 63 of the 65 short runs, by 12 solvers, are within 20% or 0.2 ms of warm.
"""

import os
import pickle
import statistics
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from unittest.mock import patch

from scipy.optimize import minimize

from benchmarks.isolation.forking import Run, isolate
from benchmarks.isolation.guard import Guard
from benchmarks.isolation.warming import rehearse
from benchmarks.problems import select
from benchmarks.runner.environment import worker_environment
from benchmarks.runner.pool import Pool
from benchmarks.runner.task import Task
from benchmarks.runner.worker import Worker, prepare_for_forking
from benchmarks.study import Setting
from solvers import Unavailable, resolve
from solvers.contract import Function, Vector

PROBLEMS = ("BEALE:2", "HELIX:3", "BROWNDEN:4", "HILBERTB:10", "DIXMAANB:15", "DQRTIC:50")
SOLVERS = (
    *("SSDFO+", "SSDFO", "L-BFGS-B", "NEWUOA", "UOBYQA", "FMINUNC", "SDBOX", "NMSMAX", "VRBBO"),
    *("CMA-ES", "NOMAD1", f"{__spec__.name}:users_own"),
)
LONGEST = 0.1  # seconds; a longer run is left out, since a cold start hardly shows in it
REPEATS = 7
SHARE, MARGIN = 0.2, 0.2e-3  # a time is close if it is within either of the warm one
DASK = {"MALLOC_TRIM_THRESHOLD_": "65536"}  # what `dask worker` gives to its processes


def users_own(fun: Function, x0: Vector) -> None:
    """Stands for a user's solver, which the runner may not rehearse."""
    minimize(fun, x0, method="BFGS")


def times(run: Run, guard: Guard) -> list[float] | None:
    """Return the median sec as recorded, cold and warm. The three take turns."""
    if isolate(run, guard)["status"] == "secmax":
        return None

    def thrice(*_: object) -> None:
        for _round in range(3):
            rehearse(run.solve, run.problem, run.f0, run.limits, run.seed)

    patient = replace(run, limits=replace(run.limits, secmax=60))
    ways = patient, replace(patient, warm_up=lambda *_: None), replace(patient, warm_up=thrice)
    records = [[isolate(way, guard) for way in ways] for _ in range(REPEATS)]
    if len({(record["nf"], record["f_best"]) for turn in records for record in turn}) > 1:
        raise RuntimeError(f"a warm-up changed the run on {run.problem.name}")
    return [statistics.median(r["sec"] for r in way) for way in zip(*records, strict=True)]


def is_close(sec: float, warm: float) -> bool:
    return abs(sec - warm) <= max(SHARE * warm, MARGIN)


def compare_with_warm() -> None:
    prepare_for_forking()
    worker, guard, sample = Worker(), Guard(), []
    print("ms, medians   runs    warm  sec - warm  cold - warm  close")
    for name in SOLVERS:
        try:
            solver = resolve(name, name.rpartition(":")[2])
        except Unavailable:
            continue
        tasks = (Task(each, solver, 0, Setting(), LONGEST, 4096) for each in select(PROBLEMS))
        rows = [row for task in tasks if (row := times(worker.load(task), guard))]
        sample += rows
        columns = zip(*((warm, sec - warm, cold - warm) for sec, cold, warm in rows), strict=True)
        warm, extra, cold = (1e3 * statistics.median(column) for column in columns)
        close = sum(is_close(row[0], row[2]) for row in rows)
        print(f"{solver.label:12}{len(rows):6}{warm:8.2f}{extra:12.2f}{cold:13.2f}{close:7}")
    recorded, cold = (sum(is_close(row[k], row[2]) for row in sample) for k in (0, 1))
    print(f"Within 20% or 0.2 ms of warm: {recorded} of {len(sample)} runs, and {cold} when cold.")


def compare_with_dask() -> None:
    [instance], setting = select(["TRIDIA:5000"]), Setting(nfmax_per_n=4, optimum="none")
    with closing(Pool()) as plain, closing(Pool()) as dask:
        for name in ("SSDFO+", "L-BFGS-B", "VRBBO"):
            payload, ratios = pickle.dumps(Task(instance, resolve(name), 0, setting, 60, 4096)), []
            for _ in range(REPEATS):
                usual = plain.run(payload)["own_sec"]
                with patch.dict(os.environ, DASK):
                    ratios.append(dask.run(payload)["own_sec"] / usual)
            print(f"{name} at n = 5000, under Dask's environment: {statistics.median(ratios):.2f}×")


def main() -> None:
    if sys.argv[1:] == ["as-worker"]:
        compare_with_warm()
    else:
        command = [sys.executable, "-m", __spec__.name, "as-worker"]
        subprocess.run(command, env=worker_environment(os.environ), check=True)
        compare_with_dask()


if __name__ == "__main__":
    main()
