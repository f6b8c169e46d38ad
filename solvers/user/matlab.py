"""A user's solver in a ``.m`` file. ``ssdfo_bridge.m`` speaks the line protocol for it."""

import os
import re
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solvers.errors import SolverError, suggestion
from solvers.user.programs import Program

_START = "addpath(getenv('SSDFO_BRIDGE')); ssdfo_bridge"  # the user's text is never part of code
_INTERPRETERS = {
    "octave": ("octave-cli", "--quiet", "--no-history", "--eval", _START),
    "matlab": ("matlab", "-singleCompThread", "-batch", _START),
}
_NAME = re.compile(r"[A-Za-z]\w*", re.ASCII)
_COMMENT_LINE = re.compile(r"^[ \t]*[%#].*", re.MULTILINE)


@dataclass(frozen=True)
class MatlabFunction(Program):
    """The function of the first of ``files``."""

    def variables(self) -> dict[str, str]:
        neighbours = (Path(file).stem for file in self.files[1:] if os.sep not in file)
        return {
            "SSDFO_BRIDGE": str(Path(__file__).parent),
            "SSDFO_FUNCTION": self.name,
            "SSDFO_NEIGHBOURS": "" if self.digests else " ".join(neighbours),  # parsed only once
            "SSDFO_OPTIONS": _literal(self.options),
        }


def is_reference(text: str) -> bool:
    return text.endswith(".m") and not re.fullmatch(r".*\.py:[\w.]+|[\w.]+:[\w.]+", text)


def locate(reference: str, base: Path, options: Mapping[str, Any]) -> MatlabFunction:
    path = (base / Path(reference).expanduser()).resolve()
    if not path.is_file():
        hint = suggestion(path.name, (other.name for other in path.parent.glob("*.m")))
        raise SolverError(f"there is no solver file {path}.{hint}")
    if not _NAME.fullmatch(path.stem):
        raise SolverError(
            f"{path.name} cannot be called: the name of a function's file is a letter, and then "
            "letters, digits and underscores"
        )
    if b"\0" in _read(path):
        raise SolverError(f"{path} has zero bytes, as UTF-16 does. Save it as UTF-8.")
    files = tuple(str(file.relative_to(path.parent)) for file in _used_files(path))
    return MatlabFunction(path.stem, _interpreter(path), str(path.parent), files, options)


def _interpreter(path: Path) -> tuple[str, ...]:
    chosen = os.environ.get("SSDFO_INTERPRETER", "").lower()
    if chosen and chosen not in _INTERPRETERS:
        raise SolverError(f"SSDFO_INTERPRETER must be octave or matlab, not {chosen!r}")
    commands = [_INTERPRETERS[chosen]] if chosen else list(_INTERPRETERS.values())
    for command in commands:
        if shutil.which(command[0]):
            return command
    raise SolverError(
        f"{path.name} needs {' or '.join(command[0] for command in commands)} on the PATH. "
        "Octave is free: `apt install octave`, or `brew install octave`."
    )


def _used_files(path: Path) -> list[Path]:
    """``path``, then the files and folders beside it that it names, and those that they name."""
    named: dict[str, list[Path]] = {}
    for entry in sorted([*path.parent.iterdir(), *path.parent.glob("private/*.m")]):
        if entry.suffix == ".m" or entry.suffix.startswith(".mex") or entry.is_dir():
            named.setdefault(entry.stem.lstrip("+@"), []).append(entry)
    found = [path]
    for file in found:  # which grows
        text = _COMMENT_LINE.sub("", _read(file).decode("latin-1")) if file.suffix == ".m" else ""
        for name in sorted(named.keys() & _NAME.findall(text)):
            found += [other for other in _files_of(named.pop(name)) if other not in found]
    return found


def _files_of(entries: list[Path]) -> Iterator[Path]:
    for entry in entries:
        yield from filter(Path.is_file, sorted(entry.rglob("*.m")) if entry.is_dir() else [entry])


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise SolverError(f"cannot read {path}: {error.strerror}") from error


def _literal(value: object) -> str:
    """An option as MATLAB code. ``jsondecode`` would round numbers, and older Octaves lack it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str):
        return f"native2unicode(uint8({list(value.encode())}), 'UTF-8')" if value else "''"
    if isinstance(value, Mapping):
        if wrong := [key for key in value if not _NAME.fullmatch(key)]:
            raise SolverError(f"the option {wrong[0]!r} cannot be the name of a struct's field")
        return f"struct({', '.join(f'{k!r}, {{{_literal(v)}}}' for k, v in value.items())})"
    items = list(value) if isinstance(value, list | tuple) else []
    brackets = "[{}]" if all(isinstance(item, int | float) for item in items) else "{{{}}}"
    return brackets.format(", ".join(map(_literal, items)))
