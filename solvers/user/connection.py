"""A started program, and the pipes that its protocol runs on.

The pipes are apart from its standard streams, so it may print what it likes.
"""

import os
import select
import signal
import subprocess
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress

from solvers.errors import SolverError

START_SECONDS = 60.0  # for a program to say that it is ready; MATLAB can take half of this
_EXIT_SECONDS = 2.0  # for a program that has closed its pipe to end
_KEPT_BYTES = 1500  # of what it prints, for the message if it fails


class Connection:
    """With ``own_group``, closing ends all that the program has started. Without, the program
    stays in this process's group, and that is for whoever isolates this process to end.
    """

    def __init__(
        self, command: Sequence[str], folder: str, variables: Mapping[str, str], *, own_group: bool
    ) -> None:
        (its_input, ours_out), (ours_in, its_output) = os.pipe(), os.pipe()
        pipes = {"SSDFO_IN": f"/dev/fd/{its_input}", "SSDFO_OUT": f"/dev/fd/{its_output}"}
        self._writer, self._reader = os.fdopen(ours_out, "wb"), os.fdopen(ours_in, "rb")
        self._own_group, self._printed = own_group, b""
        try:
            self._process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=folder,
                env={**os.environ, **variables, **pipes},
                pass_fds=(its_input, its_output),
                start_new_session=own_group,
            )
        except (OSError, ValueError) as error:
            self._close_pipes()
            reason = getattr(error, "strerror", None) or error
            raise SolverError(f"cannot start {command[0]}: {reason}") from error
        finally:
            os.close(its_input)
            os.close(its_output)
        self._deadline = time.monotonic() + START_SECONDS
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def send(self, line: str) -> None:
        try:
            self._writer.write(f"{line}\n".encode())
            self._writer.flush()
        except BrokenPipeError:
            pass  # it has ended, which the next `receive` tells

    def receive(self) -> bytes:
        """The next line, or nothing once the program has ended."""
        return self._reader.readline()

    def receive_greeting(self) -> bytes:
        """Like ``receive``, but TimeoutError once the time for starting is over."""
        line, pipe = b"", self._reader.fileno()
        while not line.endswith(b"\n"):
            if not select.select([pipe], [], [], max(self._deadline - time.monotonic(), 0))[0]:
                raise TimeoutError
            if not (byte := os.read(pipe, 1)):
                break
            line += byte
        return line

    def exit_code(self) -> int | None:
        """Of a program that has closed its pipe, or None if it runs on."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_SECONDS)
            self._listener.join(_EXIT_SECONDS)
        return self._process.returncode

    def with_last_words(self, message: str) -> str:
        """The message, and the end of what the program has printed."""
        words = self._printed.decode(errors="replace").strip()
        return f"{message}. It printed:\n{words}" if words else message

    def close(self) -> None:
        if self._own_group:
            with suppress(ProcessLookupError, PermissionError):  # macOS: EPERM for zombies
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._listener.join(_EXIT_SECONDS)
        self._close_pipes()

    def _close_pipes(self) -> None:
        self._reader.close()
        with suppress(BrokenPipeError):
            self._writer.close()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as output:
            while chunk := output.read(2**16):
                self._printed = (self._printed + chunk)[-_KEPT_BYTES:]
