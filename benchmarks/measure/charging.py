"""Compare a run's clock, which charges incremental evaluations as full ones, with a real full run.

Both runs make the same evaluations, so the ratio of their times should be 1.

Its median is 0.96 on an AMD EPYC VM.
"""

import pickle
import statistics

from threadpoolctl import threadpool_limits

from benchmarks.problems import Instance, select
from benchmarks.runner.task import Task
from benchmarks.runner.worker import Worker
from benchmarks.study.model import Setting
from solvers import Solver, resolve

PROBLEMS = (
    "FMINSURF:121",
    "CURLY10:1000",
    "MSQRTALS:529",
    "DIXMAANK:3000",
    "GENHUMPS:1000",
    "NONCVXU2:1000",
    "SPARSINE:1000",
    "TRIDIA:5000",
)
SOLVERS = ("SSDFO", "L-BFGS-B", "SDBOX")
EVALUATIONS = 15_000
REPEATS = 5


def clock(instance: Instance, solver: Solver, incremental: bool, worker: Worker) -> float:
    """Return the seconds on the clock of one run."""
    setting = Setting(
        nfmax_per_n=EVALUATIONS // instance.n, incremental=incremental, optimum="none"
    )
    task = Task(instance, solver, seed=0, setting=setting, secmax=60, memory_mb=4000)
    record = worker.measure(pickle.dumps(task))
    if record["status"] not in ("nfmax", "stopped"):
        raise RuntimeError(f"{solver.label} on {instance.name}: {record}")
    return record["sec"]


def ratio(instance: Instance, solver: Solver) -> float:
    """Return the median of charged time / real time, over pairs of runs that load afresh."""
    return statistics.median(
        clock(instance, solver, True, worker) / clock(instance, solver, False, worker)
        for worker in (Worker() for _ in range(REPEATS))
    )


def main() -> None:
    solvers, ratios = [resolve(name) for name in SOLVERS], []
    print(f"{'charged / real':16}" + "".join(f"{name:>10}" for name in SOLVERS))
    for instance in select(PROBLEMS):
        row = [ratio(instance, solver) for solver in solvers]
        print(f"{instance.name:16}" + "".join(f"{each:10.2f}" for each in row), flush=True)
        ratios += row
    close = sum(abs(each - 1) <= 0.25 for each in ratios)
    print(f"median {statistics.median(ratios):.2f}; {close} of {len(ratios)} within 25%")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
