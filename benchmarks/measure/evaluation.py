"""What a call of `p.fun` costs: at small n, as a coordinate probe, and against the Fortran.

Both sides of a ratio are timed in turn, in short samples, and each by its fastest sample.

These are medians on 2 cores of an AMD EPYC VM, against CUTEst 2.7.1 built with ``gfortran -O2``:

- An evaluation at n ≤ 30 takes 0.16 µs.
- At n > 1000, one that changes a single variable is 12 times as fast as a full one.
- With ``--fortran 7``, a full one is 2.9 times as fast as the Fortran on 43 instances with n ≤ 100,
  and 2.2 times on 30 larger ones.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle, islice
from typing import Any

from benchmarks.measure.catalogue import value_faults
from benchmarks.problems import Problem, ProblemError, check_backend, fortran, load
from benchmarks.problems.catalogue import entries
from benchmarks.problems.points import Vector, reference_point

LONG_SUMS = ("DIXMAANK:9000", "GENHUMPS:5000", "NONCVXU2:5000")
Objective = Callable[[Any], object]


def full_calls(fun: Objective, x0: Vector, calls: int) -> Callable[[], float]:
    """Return a timer of calls that each change every coordinate."""
    points = [reference_point(x0, 1), reference_point(x0, 2)] * max(calls // 2, 1)

    def sample() -> float:
        begin = time.perf_counter()
        for x in points:
            fun(x)
        return (time.perf_counter() - begin) / len(points)

    return sample


def probe_calls(fun: Objective, x0: Vector, calls: int) -> Callable[[], float]:
    """Return a timer of forward differences: each call restores a coordinate and moves the next.

    The time includes those two assignments.
    """
    x, coordinates = reference_point(x0, 1), cycle(range(x0.size))
    cells: Any = x.data

    def sample() -> float:
        steps = [(i, cells[i], cells[i] + 1e-6) for i in islice(coordinates, calls)]
        fun(x)
        begin = time.perf_counter()
        for i, old, new in steps:
            cells[i] = new
            fun(x)
            cells[i] = old
        return (time.perf_counter() - begin) / calls

    return sample


def fastest(*timers: Callable[[], float], rounds: int = 15) -> list[float]:
    samples = [[timer() for timer in timers] for _ in range(rounds)]
    return [min(column) for column in zip(*samples, strict=True)]


def calls_in_a_sample(problem: Problem) -> int:
    return int(5e-4 / (problem.full_cost or 2e-6))


def small_calls() -> Iterator[str]:
    costs = {}
    for entry in entries(max_n=30):
        problem = load(entry.name)
        (costs[entry.name],) = fastest(full_calls(problem.fun, problem.x0, 100))
    deciles = statistics.quantiles(costs.values(), n=10)
    dearest = max(costs, key=costs.__getitem__)
    yield (
        f"a call at n <= 30 ({len(costs)} instances): median {1e6 * deciles[4]:.2f} µs, 90% under"
        f" {1e6 * deciles[8]:.2f} µs, most {1e6 * costs[dearest]:.1f} µs ({dearest})"
    )


def probes() -> Iterator[str]:
    gains = {}
    for entry in entries(min_n=1001):
        problem, plain = load(entry.name), load(entry.name, incremental=False)
        full, probe = fastest(
            full_calls(plain.fun, plain.x0, calls_in_a_sample(problem)),
            probe_calls(problem.fun, problem.x0, 200),
        )
        gains[entry.name] = full / probe
        if entry.name in LONG_SUMS:
            yield f"{entry.name}: {1e6 * full:.1f} µs / {1e6 * probe:.2f} µs = {full / probe:.1f}"
    yield _spread("full evaluation / coordinate probe, n > 1000", gains)


def against_fortran(every: int) -> Iterator[str]:
    """Time pycutest's C entry point, so that its Python wrappers do not count against it."""
    bands: dict[str, dict[str, float]] = {"n <= 100": {}, "n > 100": {}}
    rows, matches = entries()[::every], 0
    for entry in rows:
        ours = load(entry.name, incremental=False)
        faults = value_faults(entry, load(entry.name, backend="pycutest"))
        matches += not faults
        yield from (f"{entry.name} by pycutest: {fault}" for fault in faults)
        direct = fortran.build(entry.problem, entry.n, dict(entry.parameters))._module.obj
        timer = partial(full_calls, x0=ours.x0, calls=calls_in_a_sample(load(entry.name)))
        theirs, compiled = fastest(timer(direct), timer(ours.fun))
        bands["n > 100" if entry.n > 100 else "n <= 100"][entry.name] = theirs / compiled
    yield f"pycutest matches the catalogue on {matches} of {len(rows)} instances"
    for band, ratios in bands.items():
        if ratios:
            yield _spread(f"Fortran / compiled, full evaluation, {band}", ratios)


def _spread(title: str, ratios: dict[str, float]) -> str:
    names = sorted(ratios, key=ratios.__getitem__)
    least, most = (f"{ratios[name]:.2f} ({name})" for name in (names[0], names[-1]))
    median = statistics.median(ratios.values())
    return f"{title} ({len(ratios)} instances): median {median:.2f}, from {least} to {most}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument(
        "--fortran",
        type=int,
        default=0,
        metavar="K",
        help="also compare every K-th instance with CUTEst, which takes seconds to build each",
    )
    every = parser.parse_args().fortran
    parts = [small_calls(), probes()]
    if every > 0:
        check_backend("pycutest")
        parts.append(against_fortran(every))
    for part in parts:
        for line in part:
            print(line, flush=True)


if __name__ == "__main__":
    try:
        main()
    except ProblemError as error:
        sys.exit(str(error))
