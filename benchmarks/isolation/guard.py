"""Leave no process behind, even after ``kill -9``, by means that Linux and macOS share."""

import os
import signal
import subprocess
from contextlib import suppress

# Only the owner holds the pipe open, so the loop ends when the owner does, however that happens.
_SCRIPT = 'while read -r line; do group=$line; done; [ -z "$group" ] || kill -s KILL -- "-$group"'


class Guard:
    """A tiny process that kills the process group last named to it when its owner is gone."""

    def __init__(self) -> None:
        reader, self._writer = os.pipe()
        self._process = subprocess.Popen(
            ["/bin/sh", "-c", _SCRIPT],
            stdin=reader,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        os.close(reader)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def watch(self, group: int | None) -> None:
        with suppress(BrokenPipeError):
            os.write(self._writer, f"{group or ''}\n".encode())

    def disown(self) -> None:
        """Let go of the pipe, as a forked child must."""
        os.close(self._writer)

    def dismiss(self) -> None:
        self.watch(None)
        self.disown()
        self._process.wait()


def kill_group(group: int) -> None:
    with suppress(ProcessLookupError, PermissionError):  # macOS: EPERM for a group of zombies
        os.killpg(group, signal.SIGKILL)
