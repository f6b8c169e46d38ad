"""Checkpoints and ask/tell: runs that are killed, the cost of an evaluation, the time to resume.

python -m benchmarks.measure.checkpoints [kills] [cost] [resume]

The files go to the temporary folder, so TMPDIR chooses the disk.

On Rosenbrock's function, on an AMD EPYC VM with Linux, ext4 and Python 3.11:

Runs of all variants were killed 201 times without workers and 204 times with 3. Each ended as the
undisturbed run, and no kill repeated more than one evaluation for each worker.

    µs an evaluation, with f's own                        n = 10   n = 100
    minimize                                                  29        13
    ask and tell                                              59        24
    minimize with a checkpoint                               289       288
    ask and tell with one, which syncs twice a batch         225       145
    the disk's own time to store a line                      150       141

    Stored run, resumed with both cores busy                File   Time
    10⁵ evaluations of "paper" at n = 1000                 22 MB   6.0 s
    10⁶ of the same                                       224 MB   58 s
    one gradient at n = 10,000                            1.0 MB   0.5 s

"plus" writes more, since more of its points change every variable; see docs/costly.md.
"""

import itertools
import math
import multiprocessing
import os
import random
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

from scipy.optimize import OptimizeResult

import ssdfo
from benchmarks.measure.rosenbrock import rosenbrock, start
from ssdfo.base import Vector
from ssdfo.job import VARIANTS

KILLS = 200
LONGEST_LIFE = 0.4  # of the time that an undisturbed run takes
KILLED_RUN: dict[str, Any] = {"x0": start(12), "maxfev": 300}
ROUNDS = 9  # in which the ways take turns, so that a busy moment favours none
RESUMED_RUNS = (
    ("paper", 1000, 10**5),
    ("paper", 1000, 10**6),
    ("plus", 1000, 10**5),
    ("paper", 10_000, 10_001),  # the start and one gradient
)


def summary(result: OptimizeResult) -> tuple[Any, ...]:
    return result.x.tolist(), result.fun, result.nfev, result.nit, result.status


def attempt(path: Path, log: Path, options: dict[str, Any]) -> OptimizeResult:
    def logged(x: Vector) -> float:
        with open(log, "a") as calls:
            calls.write(".")
        time.sleep(random.uniform(0, 0.002))  # so that workers finish out of order
        return rosenbrock(x)

    return ssdfo.minimize(logged, checkpoint=path, **KILLED_RUN, **options)


def stored(path: Path) -> int:
    lines = path.read_bytes().splitlines() if path.exists() else []
    return sum(b'"f":' in line and line.endswith(b"}") for line in lines)


def killed_run(folder: Path, options: dict[str, Any], moments: random.Random) -> list[int]:
    """Kill a run until it ends. Return, for each kill, the evaluations begun and not stored."""
    path, code = folder / "run.jsonl", None
    attempts: list[tuple[Path, int]] = []
    began = time.perf_counter()
    undisturbed = attempt(folder / "undisturbed.jsonl", folder / "calls", options)
    longest = LONGEST_LIFE * (time.perf_counter() - began)
    while code != 0:
        log, before = folder / f"calls-{len(attempts)}", stored(path)
        log.touch()
        process = multiprocessing.get_context("fork").Process(
            target=attempt, args=(path, log, options)
        )
        process.start()
        time.sleep(moments.uniform(0, longest))
        process.kill()  # and the next starts at once, while the workers of this one still live
        process.join()
        if (code := process.exitcode) not in (0, -9):
            sys.exit(f"a resumed run failed, with {options}")
        attempts.append((log, stored(path) - before))

    def refuse(x: Vector) -> float:
        sys.exit(f"a finished run evaluated f again, with {options}")

    resumed = ssdfo.minimize(refuse, checkpoint=path, **KILLED_RUN, **options)
    plain = ssdfo.minimize(rosenbrock, variant=options["variant"], **KILLED_RUN)
    alike = summary(resumed) == summary(undisturbed) == summary(plain)
    if not alike or stored(path) != resumed.nfev:
        sys.exit(f"a killed run ended differently, with {options}")
    return [log.stat().st_size - values for log, values in attempts[:-1]]


def kills(folder: Path, wanted: int = KILLS) -> None:
    moments = random.Random(0)
    for workers in (1, 3):
        lost: list[int] = []
        runs, variants = 0, itertools.cycle(VARIANTS)
        while len(lost) < wanted:
            options = {"variant": next(variants), "workers": workers}
            lost += killed_run(Path(tempfile.mkdtemp(dir=folder)), options, moments)
            runs += 1
        print(
            f"workers = {workers}: {len(lost)} kills in {runs} runs, and each ended as the "
            f"undisturbed one. A kill repeated {sum(lost) / len(lost):.2f} evaluations on average, "
            f"and at most {max(lost)}"
        )
        if max(lost) > workers:
            sys.exit("more were repeated than can be in flight")


def seconds_each(run: Callable[[], Any]) -> float:
    began = time.perf_counter()
    nfev = run().nfev
    return (time.perf_counter() - began) / nfev


def ask_and_tell(x0: Vector, **options: Any) -> OptimizeResult:
    optimizer = ssdfo.Optimizer(x0, **options)
    while not optimizer.done:
        optimizer.tell([rosenbrock(x) for x in optimizer.ask()])
    return optimizer.result


def bare_writes(path: Path, count: int = 1000) -> OptimizeResult:
    """What the disk itself takes for a line."""
    with open(path, "ab", buffering=0) as file:
        for _ in range(count):
            file.write(bytes(100))
            os.fsync(file.fileno())
    return OptimizeResult(nfev=count)


def cost(folder: Path) -> None:
    paths = (folder / f"cost-{k}" for k in itertools.count())
    ways: dict[str, Callable[[Vector], Any]] = {
        "minimize": lambda x0: ssdfo.minimize(rosenbrock, x0, maxfev=1000),
        "with a checkpoint": lambda x0: ssdfo.minimize(
            rosenbrock, x0, maxfev=1000, checkpoint=next(paths)
        ),
        "ask/tell": lambda x0: ask_and_tell(x0, maxfev=1000),
        "ask/tell with a checkpoint": lambda x0: ask_and_tell(
            x0, maxfev=1000, checkpoint=next(paths)
        ),
        "a bare write and fsync": lambda x0: bare_writes(next(paths)),
    }
    for n in (10, 100):
        times = dict.fromkeys(ways, math.inf)
        for _, (name, way) in itertools.product(range(ROUNDS), ways.items()):
            times[name] = min(times[name], seconds_each(partial(way, start(n))))
        for name, each in times.items():
            ratio = each / times["minimize"]
            print(f"n = {n}, {name}: {each * 1e6:.0f} µs an evaluation, {ratio:.1f} times minimize")


def resume(folder: Path) -> None:
    """The paper's variant keeps one mix of short and long lines, so its runs show the growth."""
    for variant, n, count in RESUMED_RUNS:
        path = folder / f"resume-{variant}-{count}"
        run = partial(
            ssdfo.minimize, rosenbrock, start(n), variant=variant, maxfev=count, checkpoint=path
        )
        with mock.patch("os.fsync", lambda descriptor: None):  # only to make the file sooner
            run()
        began = time.process_time()
        nfev, seconds = run().nfev, time.process_time() - began
        print(
            f"{variant}, n = {n}, {nfev} evaluations: {path.stat().st_size / 1e6:.1f} MB, "
            f"resumed in {seconds:.1f} s of CPU, or {seconds / nfev * 1e6:.0f} µs each"
        )


if __name__ == "__main__":
    parts: dict[str, Callable[[Path], None]] = {"kills": kills, "cost": cost, "resume": resume}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or parts:
            parts[part](Path(scratch))
