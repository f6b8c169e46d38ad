"""Make one run in a forked child, and say how it ended whatever the solver does.

The child's own children end with it. Its output is dropped, but for the last lines before a signal.
"""

import faulthandler
import os
import random
import select
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from benchmarks.isolation import ledger as cell
from benchmarks.isolation.guard import Guard, kill_group
from benchmarks.isolation.ledger import FAULT, MESSAGE_BYTES, Ledger
from benchmarks.isolation.limits import Limits
from benchmarks.isolation.meter import Meter
from benchmarks.isolation.outcome import outcome
from benchmarks.isolation.processes import kill_all, own_descendants
from benchmarks.isolation.watchdog import POLL, Watchdog
from benchmarks.problems import Problem
from solvers import contract
from solvers.errors import SolverError

_INSTALLED = Path(contract.__file__).parents[1]
_SENT_BY_OTHERS = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


@dataclass(frozen=True)
class Run:
    """A loaded solver and problem, ready to meet."""

    solve: contract.Run
    problem: Problem
    f0: float
    seed: int
    limits: Limits
    warm_up: Callable[[Problem, float, Limits, int], None]  # takes the four above


def isolate(run: Run, guard: Guard) -> dict[str, Any]:
    """Return the measured part of the run's record.

    A killed run gets a second try, because the signal may have been meant for the whole study or
    have come from a machine that was short of memory for other reasons.
    """
    ledger, exit_code = _attempt(run, guard)
    if -exit_code in _SENT_BY_OTHERS:
        ledger, _ = _attempt(run, guard)
    return outcome(ledger, run.f0, run.limits)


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
    exit_code = os.waitstatus_to_exitcode(wait_status)
    if ledger.status and ledger.cells[cell.SCORING]:
        ledger.overrule(FAULT, f"{last_words}\nthe objective gave no value at the solver's answer")
    if ledger.status:
        return ledger, 0
    if ledger.cells[cell.BEGUN]:
        _charge_the_rest(ledger, usage.ru_utime + usage.ru_stime)
    if watchdog.verdict:
        ledger.close(*watchdog.verdict)
        return ledger, 0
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


def _child(run: Run, ledger: Ledger, guard: Guard, output: int) -> NoReturn:
    try:
        os.setpgid(0, 0)
        guard.watch(os.getpid())
        guard.disown()
        os.dup2(output, 1)
        os.dup2(output, 2)
        faulthandler.enable(2, all_threads=False)
        _solve(run, ledger)
    except BaseException:
        traceback.print_exc()  # as its last words, should there be a verdict already
        ledger.close(FAULT, traceback.format_exc())
    finally:
        _leave()


def _solve(run: Run, ledger: Ledger) -> None:
    pid = os.getpid()
    try:
        if prepare := getattr(run.solve, "prepare", None):  # it starts an interpreter
            prepare()
    except SolverError as error:  # its file has been edited, say, which must not be stored as a run
        ledger.close(FAULT, str(error))
        return
    except Exception as error:
        ledger.close("crashed", _solver_traceback(error))
        return
    run.warm_up(run.problem, run.f0, run.limits, run.seed)
    # For an objective that draws from the global generators.
    random.seed(run.seed)
    np.random.seed(run.seed)  # noqa: NPY002
    meter = Meter(run.problem, run.f0, run.limits, ledger, _leave)
    os.register_at_fork(after_in_child=meter.divert)
    status, message, answer = "stopped", "", None
    try:
        answer = meter.call(run.solve, run.seed)
    except BaseException as error:
        if not ledger.status:
            status, message = "crashed", _solver_traceback(error)
    if os.getpid() != pid:  # a process that the solver forked has no say
        return
    if answer is None:
        meter.close(status, message)
    else:
        meter.close_with(answer)


def _solver_traceback(error: BaseException) -> str:
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__package__") == __package__:
        frames = frames.tb_next
    text = "".join(traceback.format_exception(type(error), error, frames))
    for package in "solvers", "ssdfo":  # stores are shared, so not where we are installed
        text = text.replace(f'File "{_INSTALLED / package}/', f'File "{package}/')
    return text


def _leave() -> NoReturn:
    """End this process and those that it started, with none of the worker's exit handlers."""
    with suppress(BaseException):
        kill_all(own_descendants())
    os._exit(0)
