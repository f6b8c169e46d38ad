"""Each solver's own CPU time for an evaluation, and the memory of dense BFGS at n = 9000.

``python -m benchmarks.measure.solver_time [SOLVER ...] [--seconds S] [--memory]``
"""

import argparse
import contextlib
import time
from collections.abc import Callable
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from benchmarks.measure.peak import peak_megabytes
from benchmarks.measure.rosenbrock import rosenbrock, start
from solvers import SolverError, Unavailable, resolve
from solvers.contract import Vector
from solvers.registry import builtins

Run = Callable[..., object]

EVALUATIONS = {10: 2000, 100: 10_000, 1000: 30_000}
REPEATS = 5  # of a quick run; the least time counts, since interference only adds
SECMAX, NFMAX = 180, 10_000  # the study's limits at n = 10
# Beyond these sizes a solver's time or memory rules it out of a study.
LARGEST = {
    **dict.fromkeys(["NOMAD", "UOBYQA", "DFOTR", "BCDFO", "Py-BOBYQA-noise"], 10),
    "Py-BOBYQA": 100,
    **dict.fromkeys(["NOMAD1", "NOMAD2", "COBYQA", "NEWUOA", "BOBYQA", "PRAXIS", "CMA-ES"], 100),
}


class Timing(NamedTuple):
    seconds: float  # for one evaluation
    evaluations: int
    cut: bool  # by the time limit


class Enough(BaseException):
    pass


def own_time(run: Run, n: int, limit: float) -> Timing:
    """Record a run, then play its values back to the solver, so that the function is free."""
    values: list[float] = []
    began = time.process_time()

    def recorded(x: Vector) -> float:
        values.append(rosenbrock(x))
        if len(values) == EVALUATIONS[n] or time.process_time() - began > limit:
            raise Enough
        return values[-1]

    with contextlib.suppress(Enough):
        run(recorded, start(n), maxfev=1000 * n, seed=1)
    seconds = time.process_time() - began
    cut = seconds > limit
    if seconds < 500e-6 * len(values):  # above that, the function is lost in the solver's time
        repeats = REPEATS if seconds < limit / REPEATS else 1
        seconds = min(replay(run, n, values) for _ in range(repeats))
    return Timing(seconds / len(values), len(values), cut)


def replay(run: Run, n: int, values: list[float]) -> float:
    left = values[::-1]
    began = time.process_time()
    with contextlib.suppress(IndexError):
        run(lambda x: left.pop(), start(n), maxfev=1000 * n, seed=1)
    return time.process_time() - began


def cell(timing: Timing) -> str:
    microseconds = float(f"{timing.seconds * 1e6:.2g}")
    return f"{microseconds:g}" + (f" (first {timing.evaluations})" if timing.cut else "")


def row(name: str, run: Run, limit: float) -> str:
    sizes = [n for n in EVALUATIONS if n <= LARGEST.get(name, n)]
    timings = {n: own_time(run, n, limit) for n in sizes}
    cells = [cell(timings[n]) if n in timings else "" for n in EVALUATIONS]
    share = timings[10].seconds * NFMAX / SECMAX
    return f"| {name} | {' | '.join(cells)} | {100 * share:.2g}% |"


def print_times(names: list[str], limit: float) -> None:
    print("| Solver | n = 10 | n = 100 | n = 1000 | nfmax / secmax |\n|---|--:|--:|--:|--:|")
    for name in names:
        try:
            solver = resolve(name)
        except Unavailable:
            print(f"| {name} | not available | | | |")
        else:
            run = solver.load()
            with threadpool_limits(1):  # again, since loading may have brought in another BLAS
                print(row(solver.label, run, limit), flush=True)
    print(f"| the function itself | {' | '.join(map(function_cell, EVALUATIONS))} | |")


def function_cell(n: int, calls: int = 10_000) -> str:
    x, began = start(n), time.process_time()
    for _ in range(calls):
        rosenbrock(x)
    return cell(Timing((time.process_time() - began) / calls, calls, cut=False))


def print_memory(n: int = 9000) -> None:
    resolve("FMINUNC").load()(rosenbrock, start(n), maxfev=6 * n, seed=1)
    peak = peak_megabytes()
    print(
        f"FMINUNC at n = {n}: the process peaks at {peak:.0f} MB, "
        f"{peak / (8e-6 * n * n):.2f} of one n × n matrix"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", help="default: all that are built in")
    parser.add_argument("--seconds", type=float, default=5, help="CPU limit for one cell")
    parser.add_argument("--memory", action="store_true", help="measure the memory instead")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        try:
            if arguments.memory:
                print_memory()
            else:
                print_times(arguments.solvers or [b.name for b in builtins()], arguments.seconds)
        except SolverError as error:
            parser.error(str(error))


if __name__ == "__main__":
    main()
