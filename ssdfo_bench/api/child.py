"""Run a study in a process of its own, and show what it says.

There our packages have their names to themselves, and nothing that a study imports, seeds or
evaluates touches the user's session.
"""

import codecs
import os
import pickle
import shutil
import subprocess
import sys
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any

from ssdfo_bench.api.request import Request
from ssdfo_bench.folders import ROOT, search_path

PATIENCE = 10.0  # seconds for an interrupted study to end its runs, before it is killed

_START = """import sys
if sys.argv[1] not in sys.path: sys.path.insert(0, sys.argv[1])
from ssdfo_bench.folders import claim
claim()
from ssdfo_bench.api.serving import serve
serve(int(sys.argv[2]))"""


def run_in_child(request: Request) -> Any:
    """Return the study's answer, or raise its complaint."""
    if not hasattr(os, "fork"):
        raise OSError("runs are isolated by fork, so a study needs Linux, macOS or WSL")
    payload = pickle.dumps(request)
    width = {"COLUMNS": str(shutil.get_terminal_size().columns), "PYTHONIOENCODING": "utf-8"}
    ours, theirs = Pipe()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _START, str(ROOT), str(theirs.fileno())],
            env=os.environ | width,
            pass_fds=[theirs.fileno()],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,  # so that an interrupt reaches it only through us
        )
    with process, ours:
        output = _Output(process)
        try:
            with suppress(ConnectionError):  # it died at its start, and its output says why
                ours.send((search_path(), _shows_a_bar(), payload))
            output.relay_until(ours)
            answer = ours.recv()
        except (EOFError, ConnectionError):
            code = process.wait()
            raise RuntimeError(f"the study's process died, with exit code {code}") from None
        finally:
            _end(process, ours, output)
    if isinstance(answer, Exception):
        raise answer
    return answer


class _Output:
    """Passes the child's output to ``sys.stderr``, which in a notebook is no file."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout is not None
        self._pipe = process.stdout.fileno()
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def relay_until(self, connection: Connection) -> None:
        while connection not in wait([connection, self._pipe]) and self._relay():
            pass

    def drain(self) -> None:
        while wait([self._pipe], timeout=0) and self._relay():
            pass

    def _relay(self) -> bool:
        data = os.read(self._pipe, 2**16)
        sys.stderr.write(self._decoder.decode(data))
        sys.stderr.flush()
        return bool(data)


def _end(process: subprocess.Popen[bytes], connection: Connection, output: _Output) -> None:
    try:
        with suppress(ConnectionError):
            connection.send(None)  # asks it to stop, if it has not
        with suppress(subprocess.TimeoutExpired):
            process.wait(PATIENCE)
    finally:
        process.kill()
        output.drain()


def _shows_a_bar() -> bool:
    return hasattr(sys.stderr, "parent_header") or sys.stderr.isatty()  # the first is Jupyter's
