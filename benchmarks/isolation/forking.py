"""Make one run in a forked child, and say how it ended whatever the solver does."""

import faulthandler
import os
import random
import select
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from benchmarks.isolation import ledger as cell
from benchmarks.isolation.guard import Guard, kill_group
from benchmarks.isolation.history import thin
from benchmarks.isolation.ledger import FAULT, MESSAGE_BYTES, Ledger
from benchmarks.isolation.meter import Limits, Meter
from benchmarks.isolation.processes import kill_all, own_descendants
from benchmarks.isolation.watchdog import POLL, Watchdog
from benchmarks.problems import Problem

_SENT_BY_OTHERS = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


@dataclass(frozen=True)
class Run:
    """A loaded solver and problem, ready to meet."""

    solve: Callable[..., object]
    problem: Problem
    f0: float
    seed: int
    limits: Limits


def isolate(run: Run, guard: Guard) -> dict[str, Any]:
    """Return the measured part of the run's record.

    A killed run gets a second try, because the signal may have been meant for the whole study or
    have come from a machine that was short of memory for other reasons.
    """
    ledger, exit_code = _attempt(run, guard)
    if -exit_code in _SENT_BY_OTHERS:
        ledger, _ = _attempt(run, guard)
    return _outcome(run, ledger)


def _attempt(run: Run, guard: Guard) -> tuple[Ledger, int]:
    """Return the closed ledger, and the child's exit code if it died without a verdict."""
    ledger = Ledger()
    output, child_output = os.pipe()
    pid = os.fork()
    if pid == 0:
        _child(run, ledger, guard, child_output)
    os.close(child_output)
    watchdog = Watchdog(pid, run.limits, ledger)
    last_words = _supervise(watchdog, output)
    os.kill(pid, signal.SIGKILL)
    kill_group(pid)
    guard.watch(None)
    os.close(output)
    _, wait_status, usage = os.wait4(pid, 0)
    if ledger.status:
        return ledger, 0
    _charge_the_rest(ledger, usage.ru_utime + usage.ru_stime)
    if watchdog.verdict:
        ledger.close(*watchdog.verdict)
        return ledger, 0
    exit_code = os.waitstatus_to_exitcode(wait_status)
    _explain_death(ledger, exit_code, last_words)
    return ledger, exit_code


def _supervise(watchdog: Watchdog, output: int) -> str:
    """Wait until the child has exited or must be ended, and return the end of its output."""
    tail, pipes, pause, exited = b"", [output], POLL, False
    while not exited and not watchdog.must_end():
        exited = watchdog.has_exited()
        if select.select(pipes, [], [], 0 if exited else pause)[0]:
            chunk = os.read(output, 2**16)
            tail = (tail + chunk)[-4 * MESSAGE_BYTES :]
            if not chunk:  # it is exiting, unless the solver closed its own output
                pipes, pause = [], 1e-4
        pause = min(1.5 * pause, POLL)
    watchdog.kill_helpers(search=not exited)
    return tail.decode(errors="replace")


def _charge_the_rest(ledger: Ledger, cpu: float) -> None:
    """Add the CPU time since the child last read its clock."""
    cells = ledger.cells
    rest = max(cpu + cells[cell.HELPER_CPU] - cells[cell.CPU], 0.0)
    cells[cell.SEC] += rest
    if not ledger.evaluating:
        cells[cell.OWN_SEC] += rest


def _explain_death(ledger: Ledger, exit_code: int, last_words: str) -> None:
    cause = f"exited with code {exit_code}"
    if exit_code < 0:
        names = {number.value: number.name for number in signal.Signals}
        cause = f"killed by signal {-exit_code} ({names.get(-exit_code, 'unnamed')})"
    last_words = last_words.partition("\nExtension modules:")[0].strip()
    if ledger.evaluating and -exit_code not in _SENT_BY_OTHERS:
        ledger.close(FAULT, f"{last_words}\nthe objective ended the process: {cause}")
    else:
        ledger.close("crashed", f"{last_words}\n{cause}")


def _outcome(run: Run, ledger: Ledger) -> dict[str, Any]:
    sec = ledger.cells[cell.SEC]
    points = thin(ledger.improvements(), run.f0, run.limits.f_opt)
    # Times within a window of the clock are estimates; a later reading bounds them.
    times = np.minimum.accumulate(np.append(points[:, 1], sec)[::-1])[:0:-1]
    if ledger.status == "solved":
        times[-1] = sec
    return {
        "status": ledger.status,
        "nf": int(ledger.cells[cell.FINISHED]),
        "sec": _rounded(sec),
        "own_sec": _rounded(ledger.cells[cell.OWN_SEC]),
        "f0": run.f0,
        "f_best": float(points[-1, 2]) if len(points) else run.f0,
        "message": ledger.message,
        "history": [
            [int(nf), _rounded(time), float(f)]
            for (nf, _, f), time in zip(points, times, strict=True)
        ],
    }


def _rounded(seconds: float) -> float:
    return float(f"{max(seconds, 1e-7):.5g}")


def _child(run: Run, ledger: Ledger, guard: Guard, output: int) -> NoReturn:
    try:
        os.setpgid(0, 0)
        guard.watch(os.getpid())
        guard.disown()
        os.dup2(output, 1)
        os.dup2(output, 2)
        faulthandler.enable(2, all_threads=False)
        # For an objective that draws from the global generators.
        random.seed(run.seed)
        np.random.seed(run.seed)  # noqa: NPY002
        _solve(run, ledger)
    except BaseException:
        ledger.close(FAULT, traceback.format_exc())
    finally:
        _leave()


def _solve(run: Run, ledger: Ledger) -> None:
    pid, x0 = os.getpid(), np.array(run.problem.x0, dtype=float)
    meter = Meter(run.problem, run.f0, run.limits, ledger, _leave)
    os.register_at_fork(after_in_child=meter.divert)
    status, message = "stopped", ""
    try:
        run.solve(meter.fun, x0, maxfev=run.limits.nfmax, seed=run.seed)
    except BaseException as error:
        if not ledger.status:
            status, message = "crashed", _solver_traceback(error)
    if os.getpid() == pid:  # a process that the solver forked has no say
        meter.close(status, message)


def _solver_traceback(error: BaseException) -> str:
    frames = error.__traceback__.tb_next if error.__traceback__ else None
    return "".join(traceback.format_exception(type(error), error, frames))


def _leave() -> NoReturn:
    """End this process and those that it started, with none of the worker's exit handlers."""
    with suppress(BaseException):
        kill_all(own_descendants())
    os._exit(0)
