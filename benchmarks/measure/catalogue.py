"""Check every instance against the catalogue's values, and measure what loading it costs.

Exits with status 1 if a value is off, or if incremental evaluation differs from the full one.
"""

import argparse
import multiprocessing
import os
import statistics
import sys
import tempfile
import time
from typing import NamedTuple

import numpy as np

from benchmarks.measure.peak import peak_megabytes
from benchmarks.problems import Problem, load
from benchmarks.problems.catalogue import COLLECTIONS, Entry, entries
from benchmarks.problems.points import reference_point


class Outcome(NamedTuple):
    name: str
    faults: list[str]
    first_load: float  # CPU seconds
    warm_load: float
    megabytes: float  # the process's peak


def value_faults(entry: Entry, problem: Problem) -> list[str]:
    """Describe each reference value that the problem misses."""
    found = [problem.fun(reference_point(problem.x0, k, problem.bounds)) for k in range(3)]
    return [
        f"f{k} is {value!r}, not {expected!r}"
        for k, (value, expected) in enumerate(zip(found, entry.values, strict=True))
        if not np.isclose(value, expected, rtol=entry.rtol, atol=0, equal_nan=True)
    ]


def probes_agree(incremental: Problem, full: Problem) -> bool:
    """Whether both give the same bits along a walk of one coordinate at a time."""
    rng, x = np.random.default_rng(0), full.x0.copy()
    for i in [0, full.n - 1, *rng.integers(full.n, size=20)]:
        x[i] += rng.normal(scale=0.1)
        if incremental.fun(x).hex() != full.fun(x).hex():
            return False
    return True


def check(entry: Entry) -> Outcome:
    begin = time.process_time()
    full = load(entry.name, incremental=False)
    middle = time.process_time()
    problem = load(entry.name)
    end = time.process_time()
    faults = value_faults(entry, problem)
    if not probes_agree(problem, full):
        faults.append("incremental evaluation differs from the full one")
    return Outcome(entry.name, faults, middle - begin, end - middle, peak_megabytes())


def check_all(rows: list[Entry]) -> list[Outcome]:
    """Give each instance a fresh process, so that no load gains from the one before it."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["benchmarks.problems.compiled.evaluator", "scipy.sparse"])
    with context.Pool(1, maxtasksperchild=1) as pool:
        return pool.map(check, rows, chunksize=1)


def summary(outcomes: list[Outcome], cold: bool) -> str:
    lines = [f"{each.name}: {fault}" for each in outcomes for fault in each.faults]
    lines.append(f"{sum(not each.faults for each in outcomes)} of {len(outcomes)} instances pass")
    figures = [("cold" if cold else "first", "first_load"), ("repeated", "warm_load")]
    for label, field in figures:
        times = {each.name: getattr(each, field) for each in outcomes}
        slowest = sorted(times, key=times.__getitem__, reverse=True)[:3]
        lines.append(
            f"{label} load: median {1e3 * statistics.median(times.values()):.1f} ms; slowest "
            + ", ".join(f"{name} {times[name]:.2f} s" for name in slowest)
        )
    largest = max(outcomes, key=lambda each: each.megabytes)
    return "\n".join([*lines, f"peak memory: {largest.megabytes:.0f} MB ({largest.name})"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="PROBLEM", help="default: all")
    parser.add_argument("--collection", choices=COLLECTIONS, help="default: all")
    parser.add_argument("--cold", action="store_true", help="start from an empty cache")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as empty:
        if arguments.cold:
            os.environ["SSDFO_CACHE"] = empty
        outcomes = check_all(entries(arguments.names or None, collection=arguments.collection))
    print(summary(outcomes, arguments.cold))
    return int(any(each.faults for each in outcomes))


if __name__ == "__main__":
    sys.exit(main())
