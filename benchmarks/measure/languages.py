"""What a call of ``fun`` costs a solver in another language, beside one in Python.

``python -m benchmarks.measure.languages``, in a clone of the project, with Octave and cc.
Compass search runs in each language on a function that costs nothing.
"""

import contextlib
import itertools
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.isolation.processes import cpu_seconds
from solvers import Solver, resolve
from solvers.contract import Vector

EXAMPLES = Path(__file__).parents[2] / "examples"
CALLS = {10: 5000, 100: 2000, 1000: 500}
REPEATS = 3  # the least time counts, since interference only adds


class Enough(BaseException):
    pass


def cpu_now() -> float:
    return time.process_time() + cpu_seconds(psutil.Process().children(recursive=True))


def seconds_per_call(solver: Solver, n: int) -> float:
    """The CPU time of both processes, which is what a run is charged, from the first call on."""
    counter, readings = itertools.count(), []

    def fun(x: Vector) -> float:
        if (call := next(counter)) in (0, CALLS[n]):
            readings.append(cpu_now())
            if call:
                raise Enough
        return -float(call)  # always a gain, so that the search goes on

    with contextlib.suppress(Enough):
        solver.load()(fun, np.random.default_rng(0).random(n), maxfev=10**6, seed=0)
    return (readings[1] - readings[0]) / CALLS[n]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["cc", "-O2", "-o", f"{folder}/compass", EXAMPLES / "compass.c"], check=True)
        solvers = {
            "Python": resolve("compass.py", base=EXAMPLES),
            "C": resolve(["./compass"], base=folder),
            "Octave": resolve("compass.m", base=EXAMPLES),
        }
        print(f"| µs a call | {' | '.join(f'n = {n}' for n in CALLS)} |")
        print("|---|" + "--:|" * len(CALLS))
        for language, solver in solvers.items():
            times = [min(seconds_per_call(solver, n) for _ in range(REPEATS)) for n in CALLS]
            rounded = (float(f"{1e6 * seconds:.2g}") for seconds in times)
            print(f"| {language} | {' | '.join(f'{each:g}' for each in rounded)} |")


if __name__ == "__main__":
    main()
