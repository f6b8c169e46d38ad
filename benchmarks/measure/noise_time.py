"""The own CPU time of SSDFO+ for an evaluation of a noisy function, beside COBYQA's.

``python -m benchmarks.measure.noise_time``
"""

import time

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

import ssdfo
from benchmarks.measure.rosenbrock import rosenbrock, start
from solvers.contract import Vector

SIZES = (10, 30, 100)
NOISES = {"relative": (1e-3, 0.0), "absolute": (0.0, 1e-2)}
REPEATS = 3  # the least time counts, since interference only adds


def own_milliseconds(n: int, relative: float, absolute: float, method: object) -> float:
    """Within the study's budget of 100(n + 1) evaluations."""
    rng, inside, calls = np.random.default_rng(0), 0.0, 0

    def fun(x: Vector) -> float:
        nonlocal inside, calls
        began = time.perf_counter()
        value = rosenbrock(x) * (1 + relative * rng.normal()) + absolute * rng.normal()
        inside, calls = inside + time.perf_counter() - began, calls + 1
        return value

    began = time.process_time()
    minimize(fun, start(n), method=method, options={"maxfev": 100 * (n + 1)})
    return 1e3 * (time.process_time() - began - inside) / calls


def least(n: int, relative: float, absolute: float, method: object) -> float:
    return min(own_milliseconds(n, relative, absolute, method) for _ in range(REPEATS))


def main() -> None:
    with threadpool_limits(1):
        yardstick = least(10, 0, 0, "COBYQA")
        print(f"COBYQA at n = 10, without noise: {yardstick:.2g} ms an evaluation\n")
        print("| n | noise | ms an evaluation | over COBYQA's |\n|--:|---|--:|--:|")
        for n in SIZES:
            for kind, levels in NOISES.items():
                own = least(n, *levels, ssdfo.minimize)
                print(f"| {n} | {kind} | {own:.2g} | {own / yardstick:.2g} |", flush=True)


if __name__ == "__main__":
    main()
