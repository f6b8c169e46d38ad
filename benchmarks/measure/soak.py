"""Kill a study's processes at random, and check that it ends as an undisturbed one does.

``python -m benchmarks.measure.soak [--kills 60] [--seed 0]``

The 60 kills go to the runner, its workers and its runs. All 540 records then equal the undisturbed
study's in everything but the times, and no process is left behind.
"""

import argparse
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.isolation.processes import kill_all
from benchmarks.store import read_contents
from benchmarks.store.records import record_files

STUDY = """
problems = ["ROSENBR:2", "BARD:3", "WOODS:4", "BIGGS6:6", "TRIDIA:10", "DIXMAANB:90"]
solvers = ["SSDFO", "VRBBO", "FMAES", "NMSMAX", "DSPFD"]
nfmax_per_n = 200
seeds = {seeds}
"""
# Each victim, with its depth below the study's process and the signal that it gets.
VICTIMS = {
    "runner, kill -9": (0, signal.SIGKILL),
    "runner, Ctrl-C": (0, signal.SIGINT),
    "worker": (1, signal.SIGKILL),
    "run": (2, signal.SIGKILL),
}


class Soak:
    """One study, whose command is given again whenever its process has died."""

    def __init__(self, config: Path, out: Path) -> None:
        self._out = out
        self._command = [sys.executable, "-P", "-m", "ssdfo_bench", "run", str(config)]
        self._command += ["--out", str(out), "--jobs", "2", "--no-report"]
        self.left_behind = 0
        self._start()

    def let_run(self, records: int, seconds: float) -> None:
        """Wait until some more records are stored, and then a little."""
        goal = self._stored() + records
        while self._stored() < goal:
            self._require_running()
            time.sleep(0.005)
        time.sleep(seconds)

    def kill(self, victim: str, rng: random.Random) -> None:
        depth, number = VICTIMS[victim]
        # A run that is killed twice counts as crashed, so each process loses at most one run.
        if victim == "run" and self._run_was_hit:
            raise LookupError(victim)
        while depth:
            self._require_running()
            with suppress(psutil.Error, IndexError):  # it ended first; take another
                rng.choice(self._generation(depth)).send_signal(number)
                self._run_was_hit |= victim == "run"
                return
        family = psutil.Process(self._process.pid).children(recursive=True)
        self._process.send_signal(number)
        self._process.wait()
        self._count_survivors(family)
        self._start()

    def finish(self) -> None:
        if self._process.wait() != 0:  # a run lost its worker too often, and is not stored yet
            subprocess.run(self._command, check=True)

    def _start(self) -> None:
        self._process = subprocess.Popen(self._command, stderr=subprocess.DEVNULL)
        self._run_was_hit = False

    def _require_running(self) -> None:
        if (code := self._process.poll()) is not None:
            sys.exit(f"FAILED: the study ended with exit code {code} before the last kill")

    def _stored(self) -> int:
        return sum(path.read_bytes().count(b"\n") for path in record_files(self._out))

    def _generation(self, depth: int) -> list[psutil.Process]:
        processes = [psutil.Process(self._process.pid)]
        for _ in range(depth):
            children = (child for process in processes for child in process.children())
            processes = [child for child in children if "/bin/sh" not in child.cmdline()]
        return processes

    def _count_survivors(self, family: list[psutil.Process]) -> None:
        deadline = time.monotonic() + 10
        while (family := list(filter(_lives, family))) and time.monotonic() < deadline:
            time.sleep(0.02)
        self.left_behind += len(family)
        kill_all(family)


def _lives(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _timeless(folder: Path) -> Counter[str]:
    """Return a store's records without their times, repeats included."""
    records = read_contents(folder).records
    for record in records:
        del record["sec"], record["own_sec"]
        record["history"] = [(nf, f) for nf, _, f in record["history"]]
    return Counter(map(repr, records))


def _disturb(soak: Soak, kills: int, rng: random.Random) -> Counter[str]:
    done: Counter[str] = Counter()
    while done.total() < kills:
        soak.let_run(rng.randint(0, 3), rng.uniform(0, 0.05))
        victim = rng.choice(list(VICTIMS))
        with suppress(LookupError):
            soak.kill(victim, rng)
            done[victim] += 1
            print(f"kill {done.total()} of {kills}: {victim}", file=sys.stderr, flush=True)
    soak.finish()
    return done


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--kills", type=int, default=60)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs pass on "ignore"
    with tempfile.TemporaryDirectory() as name:
        config, calm, rough = (Path(name, part) for part in ("soak.toml", "calm", "rough"))
        config.write_text(STUDY.format(seeds=3 + arguments.kills // 4))
        Soak(config, calm).finish()
        soak = Soak(config, rough)
        kills = _disturb(soak, arguments.kills, random.Random(arguments.seed))
        expected, found = _timeless(calm), _timeless(rough)
    wrong = (expected - found).total() + (found - expected).total()
    print(f"{kills.total()} kills: " + "; ".join(f"{n} of {who}" for who, n in kills.items()))
    print(f"{expected.total()} records, {wrong} differ; {soak.left_behind} processes left behind")
    return 1 if wrong or soak.left_behind else 0


if __name__ == "__main__":
    sys.exit(main())
