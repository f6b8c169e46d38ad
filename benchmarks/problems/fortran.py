"""CUTEst's own Fortran, through pycutest, for those who have installed both."""

import contextlib
import importlib.util
import io
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from benchmarks.problems import cache
from benchmarks.problems.errors import ProblemError

GUIDE = "https://jfowkes.github.io/pycutest/_build/html/install.html"
# CUTEst's names where S2MPJ's differ. Newer SIF collections have S2MPJ's names for DIXMAAN too.
SIF_NAMES = {
    **{f"DIXMAAN{letter}1": f"DIXMAAN{letter}" for letter in "AEIM"},
    "BAmL1SPLS": "BA-L1SPLS",
    "n10FOLDTRLS": "10FOLDTRLS",
    "n3PK": "3PK",
}


def require() -> ModuleType:
    """Import pycutest, or say what it lacks."""
    # Left alone, pycutest builds in the working directory.
    default = cache.folder().with_name("pycutest")
    try:
        if importlib.util.find_spec("pycutest") is None:
            raise ImportError("the package pycutest is not installed")
        if "PYCUTEST_CACHE" not in os.environ:
            default.mkdir(parents=True, exist_ok=True)
            os.environ["PYCUTEST_CACHE"] = str(default)
        pycutest = importlib.import_module("pycutest")
        if shutil.which("gfortran") is None:
            raise ImportError("gfortran is not on the PATH")
    except (ImportError, RuntimeError, OSError) as error:
        raise ProblemError(
            f"the pycutest back end needs pycutest and CUTEst: {error} (install guide: {GUIDE})"
        ) from error
    return pycutest


def build(family: str, n: int, parameters: dict[str, int]) -> Any:
    """Return pycutest's problem, compiling it if need be, after checking its size."""
    pycutest = require()
    name, settings = _sif_name(pycutest, family), parameters or None
    folder = Path(pycutest.build_interface.get_problem_directory(name, settings))
    output = io.StringIO()
    try:
        with _building(folder, name), contextlib.redirect_stdout(output):
            problem = pycutest.import_problem(name, sifParams=settings, drop_fixed_variables=False)
    except (ImportError, RuntimeError, OSError) as error:
        said = " ".join(output.getvalue().split())[-300:]
        raise ProblemError(f"pycutest could not build {family}:{n}: {error} {said}") from error
    if problem.n != n:
        raise ProblemError(
            f"your {name}.SIF gives n = {problem.n} for the parameters {parameters}, not n = {n}"
        )
    return problem


def _sif_name(pycutest: ModuleType, family: str) -> str:
    folder = Path(pycutest.system_paths.get_mastsif_path())
    for name in (family, SIF_NAMES.get(family, family)):
        if (folder / f"{name}.SIF").is_file():
            return name
    raise ProblemError(f"{folder} has no {family}.SIF; update your SIF collection (see {GUIDE})")


@contextlib.contextmanager
def _building(folder: Path, name: str) -> Iterator[None]:
    """pycutest takes any folder for a finished build, so keep others out and clear failed ones."""
    from benchmarks.locks import locked

    folder.parent.mkdir(exist_ok=True)
    with locked(folder.with_name(f"{name}.lock"), patience=float("inf")), contextlib.chdir("."):
        if folder.exists() and not (folder / "__init__.py").exists():  # written last
            shutil.rmtree(folder)
        importlib.invalidate_caches()
        yield
