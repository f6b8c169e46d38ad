"""Our side of the line protocol, which docs/other-languages.md describes."""

import json
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.contract import Bounds, Function, Vector
from solvers.errors import SolverError
from solvers.parts.box import sides
from solvers.user import connection
from solvers.user.connection import Connection

_LARGEST_BUDGET = 2**31 - 1  # so that every language can hold it in an integer


@dataclass(frozen=True)
class Greeting:
    """What a program says of itself before a run."""

    version: str
    takes_bounds: bool


def greet(program: Connection, name: str) -> Greeting:
    """Wait until the program is ready."""
    version = ""
    while True:
        try:
            word, rest = _split(program.receive_greeting())
        except TimeoutError:
            problem = f"has not written `ready` to $SSDFO_OUT in {connection.START_SECONDS:g} s"
            raise SolverError(program.with_last_words(f"{name} {problem}")) from None
        if word == b"version":
            version = _text(rest)
        elif word == b"ready" and rest in (b"", b"bounds"):
            return Greeting(version, takes_bounds=bool(rest))
        elif word == b"error":
            raise SolverError(f"{name}: {_text(rest)}")
        elif word is None:
            problem = f"{_ending(program.exit_code())} before it wrote `ready` to $SSDFO_OUT"
            raise SolverError(program.with_last_words(f"{name} {problem}"))
        elif word:
            raise SolverError(f"{name} wrote {_shown(word, rest)} where `ready` was due")


def serve(
    program: Connection,
    fun: Function,
    x0: Vector,
    maxfev: int,
    seed: int,
    bounds: Bounds | None,
    options: Mapping[str, Any],
) -> object:
    """Give a ready program its task, evaluate for it, and return its answer."""
    lower, upper = sides(bounds, x0.size)
    program.send(f"start {x0.size} {min(maxfev, _LARGEST_BUDGET)} {seed}")
    for name, vector in (("x0", x0), ("lower", lower), ("upper", upper)):
        program.send(f"{name} {' '.join(map(repr, vector.tolist()))}")
    program.send(f"options {json.dumps(options)}")
    while True:
        word, rest = _split(program.receive())
        if word == b"eval":
            program.send(repr(float(fun(_point(rest, x0.size)))))
        elif word == b"answer":
            try:
                return _point(rest, x0.size) if rest else None
            except ValueError:
                return _text(rest)  # wrong only where answers are scored
        elif word == b"error":
            raise RuntimeError(_text(rest))
        elif word is None:
            if (code := program.exit_code()) == 0:
                return None
            raise RuntimeError(program.with_last_words(f"the program {_ending(code)}"))
        elif word:
            raise RuntimeError(
                f"the program wrote {_shown(word, rest)}, and not `eval`, `answer` or `error`"
            )


def _split(line: bytes) -> tuple[bytes | None, bytes]:
    """The first word and the rest. The word is None at the end of the pipe."""
    word, rest = [*line.split(None, 1), b"", b""][:2]
    return word if line else None, rest.rstrip()


def _point(numbers: bytes, n: int) -> Vector:
    words = numbers.split()
    if len(words) != n:
        raise ValueError(f"fun takes {n} numbers, and was given {len(words)}")
    return np.fromiter(map(float, words), np.float64, n)


def _text(raw: bytes) -> str:
    return raw.decode(errors="replace").replace("\r", "\n")  # a message's lines, within one line


def _shown(word: bytes, rest: bytes) -> str:
    return reprlib.repr(_text(b" ".join([word, rest]).strip()))


def _ending(code: int | None) -> str:
    if code is None:
        return "closed its pipe"
    return f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
