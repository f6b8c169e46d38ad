"""How `ssdfo.minimize` scales: its memory with n, and its wall time with workers.

python -m benchmarks.measure.scaling [memory] [workers]
"""

import sys
import time
import tracemalloc

import numpy as np
from scipy.optimize import Bounds

import ssdfo
from benchmarks.measure.rosenbrock import rosenbrock, start
from ssdfo.base import Vector

PAIRS = 20


def peak_bytes(n: int, bounds: Bounds | None) -> int:
    """Two iterations reach the peak: the pairs are allocated at once, and every stage has run."""
    centre = np.linspace(1, 2, n)
    weights = centre**8

    def quadratic(x: Vector) -> float:
        x -= centre
        x *= x
        return float(weights @ x)

    tracemalloc.start()
    ssdfo.minimize(quadratic, np.zeros(n), maxiter=2, memory=PAIRS, bounds=bounds)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def memory() -> None:
    for n in (1000, 10_000, 100_000):
        # The upper bound cuts off the minimum of half the variables.
        for kind, bounds in {"no bounds": None, "bounds": Bounds(0, 1.5)}.items():
            peak = peak_bytes(n, bounds)
            size = f"{peak / 1e6:.1f} MB, or {peak / (8 * n):.0f} vectors"
            print(f"n = {n}, {PAIRS} pairs, {kind}: {size}", flush=True)


def slow_rosenbrock(x: Vector) -> float:
    end = time.process_time() + 0.020
    while time.process_time() < end:
        pass
    return rosenbrock(x)


def wall_time(n: int, count: int) -> float:
    began = time.perf_counter()
    ssdfo.minimize(slow_rosenbrock, start(n), maxfev=500, workers=count)
    return time.perf_counter() - began


def workers() -> None:
    for n in (10, 30, 100):
        speedup = wall_time(n, 1) / wall_time(n, 2)
        print(
            f"n = {n}, 20 ms of CPU an evaluation: 2 workers are {speedup:.2f} times as fast as 1"
        )


if __name__ == "__main__":
    parts = {"memory": memory, "workers": workers}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
