"""The study's own process: it does for a request what ``ssdfo-bench run`` does for its flags."""

import io
import os
import pickle
import re
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from benchmarks.runner.session import run_study
from benchmarks.study import load_studies, values
from benchmarks.waiting import say
from solvers.user.pickled import Pickled
from ssdfo_bench.api.freezing import Frozen
from ssdfo_bench.api.request import Request
from ssdfo_bench.cli.messages import list_crashes, list_faults
from ssdfo_bench.parts import parts_of

_FLAGS = re.compile(r"(?<![\w/-])--(solvers|problems|secmax|out|scheduler)\b")


class _Terminal(io.TextIOWrapper):
    """A pipe whose reader shows a progress bar."""

    def isatty(self) -> bool:
        return True


def serve(descriptor: int) -> None:
    """Answer one request with its stores and its number of faults, or with a complaint."""
    connection = Connection(descriptor)
    os.set_inheritable(descriptor, False)
    path, bar, payload = connection.recv()
    sys.path += [entry for entry in path if entry not in sys.path]
    if bar:
        sys.stderr = _Terminal(io.FileIO(2, "w", False), "utf-8", "replace", write_through=True)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_stop_when_asked, args=[connection], daemon=True).start()
    with suppress(KeyboardInterrupt, ConnectionError):
        answer: object
        try:
            answer = _run(pickle.loads(payload))
        except (ValueError, OSError) as error:  # as plain ones, since ours cannot be imported there
            kind = ValueError if isinstance(error, ValueError) else OSError
            answer = kind(_FLAGS.sub(r"\1", str(error)))
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        connection.send(answer)


def _stop_when_asked(connection: Connection) -> None:
    """Press Ctrl-C when the user's process writes again, or is gone."""
    wait([connection])
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


def _run(request: Request) -> tuple[dict[str, Path], int]:
    """Return each config's store by its part, which is empty unless the study is a series."""
    keys, solvers, problems = _thawed([request.keys, request.solvers, request.problems])
    secmax = keys.get("secmax")  # as the flag, it replaces each solver's own too
    with values.located("jobs"):
        jobs = None if request.jobs is None else values.count(request.jobs)
    studies = load_studies(request.study, **keys)
    if len(studies) > 1 and "name" in keys:
        raise ValueError(f"name: {request.study} is several configs, and each keeps its name")
    stores, faults, scheduler = {}, 0, request.scheduler
    for part in parts_of(studies, solvers, problems, secmax, request.baseline):
        out = Path(request.out, part.folder)
        summary = run_study(
            part.selection, out, jobs=jobs, baseline=part.baseline, scheduler=scheduler, say=say
        )
        list_crashes(summary, traceback=True)  # the store may be temporary
        list_faults(summary)
        faults += len(summary.faults)
        if summary.stored:
            stores[part.folder] = out
    return stores, faults


def _thawed(value: Any) -> Any:
    if isinstance(value, list):
        return [_thawed(item) for item in value]
    if isinstance(value, dict):
        return {key: _thawed(item) for key, item in value.items()}
    return Pickled(**vars(value)) if isinstance(value, Frozen) else value
