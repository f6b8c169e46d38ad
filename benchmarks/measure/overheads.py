"""What the runner adds to a run: isolation, time and memory for each evaluation, and scaling.

``python -m benchmarks.measure.overheads [isolation] [evaluation] [memory] [jobs]``

docs/running.md has the two main figures. On 2 cores of an AMD EPYC VM, with Linux and Python 3.11:

- Isolation costs least for a built-in solver, which also rehearses, and most for a user's.
- An evaluation that improves costs 1.5 µs.
- A run's peak memory is 117.2 MB at both 10⁵ and 10⁶ evaluations, each an improvement.
- 12 fast solvers on the small band run 1.83 times as fast with 2 jobs as with 1.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import cloudpickle
import psutil

from benchmarks.isolation.ledger import Ledger
from benchmarks.isolation.limits import Limits
from benchmarks.isolation.meter import Meter
from benchmarks.measure.peak import peak_megabytes
from benchmarks.problems import load, select
from benchmarks.runner.pool import Pool
from benchmarks.runner.session import run_study
from benchmarks.runner.task import Task
from benchmarks.study import Setting, choose, load_study
from solvers import resolve
from solvers.contract import Function, Vector

FAST_SOLVERS = (
    *("SSDFO", "VRBBO", "FMAES", "LMMAES", "NMSMAX", "ADSMAX", "NELDER", "FMINUNC", "FMINUNCL"),
    *("BFO", "SDBOX", "DSPFD"),
)


def once(fun: Function, x0: Vector) -> None:
    """A solver that costs nothing."""
    fun(x0)


def creep(fun: Function, x0: Vector, *, maxfev: int, log: str) -> None:
    """A solver that improves at every call on DQRTIC, and notes its peak memory at the end."""
    try:
        for _ in range(maxfev):
            x0[0] -= 1e-7
            fun(x0)
    finally:
        Path(log).write_text(str(peak_megabytes()))


def _payload(problem: str, function: str, nfmax_per_n: int = 1000, **options: str) -> bytes:
    solver = resolve(f"{__spec__.name}:{function}", options=options)
    setting = Setting(nfmax_per_n=nfmax_per_n)
    return cloudpickle.dumps(Task(select([problem])[0], solver, 0, setting, 600, 4096))


def _tree_cpu() -> float:
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    return sum(sum(process.cpu_times()[:4]) for process in processes)


def isolation() -> str:
    brief = Task(select(["ROSENBR:2"])[0], resolve("SDBOX"), 0, Setting(nfmax_per_n=1), 600, 4096)
    built_in, users = cloudpickle.dumps(brief), _payload("ROSENBR:2", "once")
    return f"a built-in solver, {_isolation(built_in)}; a user's, {_isolation(users)}"


def _isolation(payload: bytes, runs: int = 200) -> str:
    times = []
    with closing(Pool()) as pool:
        pool.run(payload)
        cpu = _tree_cpu()
        for _ in range(runs):
            start = time.perf_counter()
            pool.run(payload)
            times.append(time.perf_counter() - start)
        cpu = (_tree_cpu() - cpu) / runs
    return f"{1e3 * statistics.median(times):.1f} ms a run (median), {1e3 * cpu:.1f} ms of CPU"


def evaluation(calls: int = 50_000) -> str:
    problem = load("ROSENBR:2")
    limits = Limits(nfmax=10**9, secmax=1e9, memory_mb=4096, tolerance=1e-4, f_opt=None)

    def seconds(fun: Function) -> float:
        x, start = problem.x0, time.process_time()
        for _ in range(calls):
            fun(x)
        return (time.process_time() - start) / calls

    def added(objective: Callable[[], Callable[..., float]]) -> float:
        meter = Meter(replace(problem, fun=objective()), 1e9, limits, Ledger(), sys.exit)
        return seconds(meter.fun) - seconds(objective())

    def falling() -> Function:
        values = iter(range(10**9, 0, -1))
        return lambda x: float(next(values))

    usual = statistics.median(added(lambda: problem.fun) for _ in range(9))
    worst = statistics.median(added(falling) for _ in range(9))
    return (
        f"{1e6 * usual:.2f} µs a call, {1e6 * worst:.2f} µs if every call improves; "
        f"ROSENBR itself takes {1e6 * seconds(problem.fun):.2f} µs"
    )


def memory() -> str:
    lines = []
    with closing(Pool()) as pool, tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "peak")
        for budget in (1000, 10_000):
            record = pool.run(_payload("DQRTIC:100", "creep", budget, log=str(log)))
            lines.append(f"{float(log.read_text()):.1f} MB at {record['nf']:,} evaluations")
    return ", ".join(lines)


def jobs() -> str:
    selection = choose(load_study("small"), FAST_SOLVERS)
    for instance in selection.instances:
        instance.load()  # fill the cache
    wall = []
    for count in (1, 2):
        with tempfile.TemporaryDirectory() as out:
            start = time.perf_counter()
            made = run_study(selection, out, jobs=count, say=lambda line: None).made
            wall.append(time.perf_counter() - start)
    return (
        f"{made} runs take {wall[0]:.1f} s with 1 job and {wall[1]:.1f} s with 2: "
        f"{wall[0] / wall[1]:.2f} times faster"
    )


def main() -> None:
    parts: dict[str, Callable[[], str]] = {
        "isolation": isolation,
        "evaluation": evaluation,
        "memory": memory,
        "jobs": jobs,
    }
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; all by default")
    names = parser.parse_args().parts or parts
    if unknown := set(names) - set(parts):
        parser.error(f"there is no part {min(unknown)!r}")
    for name in names:
        print(f"{name}: {parts[name]()}", flush=True)


if __name__ == "__main__":
    main()
