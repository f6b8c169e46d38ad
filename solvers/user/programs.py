"""A user's solver that is a program of its own."""

import hashlib
import os
import shutil
import weakref
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from solvers.answer import as_answer
from solvers.contract import Bounds, Function, Vector
from solvers.errors import SolverError
from solvers.fingerprint import digest
from solvers.user import protocol
from solvers.user.connection import Connection
from solvers.user.protocol import Greeting


@dataclass(frozen=True)
class Program:
    """A command that speaks the line protocol, and the files in ``folder`` that decide its runs."""

    name: str
    command: tuple[str, ...]
    folder: str
    files: tuple[str, ...]
    options: Mapping[str, Any]
    greeting: Greeting = Greeting("", takes_bounds=False)  # noqa: RUF009  # it is frozen
    digests: tuple[str, ...] = ()  # of the files

    def checked(self) -> Self:
        """Start the program once, and note how it and its files are now."""
        digests = self._digests()
        with closing(self._connect(own_group=True)) as connection:
            return replace(self, greeting=protocol.greet(connection, self.name), digests=digests)

    @property
    def fingerprint(self) -> str:
        return digest(self.command, self.digests, self.greeting.version, self.options)

    def start(self, *, own_group: bool) -> Connection:
        """A ready program, which is as it was when it was checked."""
        pairs = zip(self.files, self._digests(), self.digests, strict=True)
        if changed := [file for file, now, then in pairs if now != then]:
            raise SolverError(f"{changed[0]} is not as it was when the study began")
        connection = self._connect(own_group=own_group)
        try:
            if (greeting := protocol.greet(connection, self.name)) != self.greeting:
                raise SolverError(
                    f"{self.name} is not as it was when the study began: it has "
                    f"{greeting.version or 'no version'}, not {self.greeting.version}"
                )
        except BaseException:
            connection.close()
            raise
        return connection

    def variables(self) -> dict[str, str]:
        """What it gets in its environment, besides the pipes."""
        return {}

    def _connect(self, *, own_group: bool) -> Connection:
        return Connection(self.command, self.folder, self.variables(), own_group=own_group)

    def _digests(self) -> tuple[str, ...]:
        try:
            paths = (Path(self.folder, file) for file in self.files)
            return tuple(hashlib.sha256(path.read_bytes()).hexdigest() for path in paths)
        except OSError as error:
            raise SolverError(f"cannot read {error.filename}: {error.strerror}") from error


def locate(command: Sequence[str], base: Path, options: Mapping[str, Any]) -> Program:
    """The program of a command, which runs in ``base`` and through no shell."""
    if not (command and all(isinstance(word, str) for word in command) and command[0].strip()):
        raise SolverError(f"a command is a list of a program and its arguments, not {command!r}")
    program, arguments = os.path.expanduser(command[0]), list(command[1:])
    on_path = os.sep not in program
    if on_path and not shutil.which(program):
        hint = f' For the one in {base}, write "./{program}".' * os.path.isfile(base / program)
        raise SolverError(f"there is no program {program!r} on the PATH.{hint}")
    if not on_path and not os.path.isfile(base / program):
        raise SolverError(f"there is no program {(base / program).resolve()}")
    files = [program] * (not on_path) + [word for word in arguments if os.path.isfile(base / word)]
    name = Path(next((file for file in files if not os.path.isabs(file)), program)).stem
    return Program(name, (program, *arguments), str(base.resolve()), tuple(files), options)


class ProgramRun:
    """Makes runs of a program, each in a new process."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._prepared: Connection | None = None

    def prepare(self) -> None:
        """Start the program for the next run, so that the run's clock need not count that.

        Its end is not counted either: it lasts until this object or this process group ends.
        """
        self._prepared = self._program.start(own_group=False)
        weakref.finalize(self, self._prepared.close)

    def __call__(
        self,
        fun: Function,
        x0: Vector,
        *,
        maxfev: int,
        seed: int,
        bounds: Bounds | None = None,
        accuracy: float | None = None,
    ) -> Vector | None:
        program = self._program
        if bounds is not None and not program.greeting.takes_bounds:
            raise SolverError(f"{program.name} takes no bounds")
        prepared, self._prepared = self._prepared, None
        connection = prepared or program.start(own_group=True)
        try:
            returned = protocol.serve(connection, fun, x0, maxfev, seed, bounds, program.options)
        finally:
            if not prepared:
                connection.close()
        return as_answer(returned, x0.size, scored=accuracy is not None)
