"""A user's solver: a function in a file, in a module, or behind an entry point."""

import ast
import functools
import importlib
import inspect
import re
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from types import ModuleType

from solvers import sources
from solvers.errors import SolverError, one_line, suggestion
from solvers.fingerprint import code_digest, digest, first_party
from solvers.user.carried import Carried, carry, is_ours

ENTRY_POINTS = "ssdfo.solvers"


@dataclass(frozen=True)
class UserFunction:
    """Where a user's function is: in files that travel as text, or in an installed module."""

    module: str
    function: str
    carried: Carried | None = None

    def load(self) -> Callable[..., object]:
        module = self._import()
        try:
            solve = functools.reduce(getattr, self.function.split("."), module)
        except AttributeError:
            known = [name for name, value in vars(module).items() if inspect.isfunction(value)]
            hint = suggestion(self.function, known) or f" It has: {', '.join(known) or 'none'}."
            raise SolverError(f"{self.location} has no function {self.function!r}.{hint}") from None
        if not callable(solve):
            raise SolverError(f"{self.function} in {self.location} is not a function")
        return solve

    def version(self) -> str:
        """The name and version of the distribution that installed the module, if one did."""
        name = None if self.carried else _distribution(self.module.partition(".")[0])
        return f"{name} {metadata.version(name)}" if name else ""

    def digest(self) -> str:
        """Digest the function's module, the user's modules that it imports, and ours."""
        own = list(self.carried.sources) if self.carried else self._installed_sources()
        if not own:
            return digest(self.module, self.function)  # compiled: only its version tells
        ours = [used for source in own for used in sources.closure(source, first_party)]
        return digest(code_digest(own[0], ours), self.function)

    def _installed_sources(self) -> list[sources.Source]:
        find = sources.installed(self.module.partition(".")[0])
        start = find(self.module)
        return sources.closure(start, find) if start else []

    @property
    def location(self) -> str:
        return self.carried.sources[0].path if self.carried else self.module

    def _import(self) -> ModuleType:
        try:
            return self.carried.load() if self.carried else importlib.import_module(self.module)
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f" at line {f.lineno}" for f in frames if f.filename == self.location]
            hint = ""
            if isinstance(error, SystemExit):
                hint = '. Put its script part under if __name__ == "__main__":'
            raise SolverError(
                f"{self.location} fails to import{''.join(lines[-1:])}: {one_line(error)}{hint}"
            ) from error


@functools.cache
def _distribution(package: str) -> str | None:
    """The distribution that installed a top-level module. ``packages_distributions`` is slow."""
    listed = re.compile(rf"^{re.escape(package)}([/.]|$)", re.MULTILINE)
    for distribution in metadata.distributions():
        if listed.search(
            distribution.read_text("top_level.txt") or distribution.read_text("RECORD") or ""
        ):
            return distribution.name
    return None


def entry_points() -> dict[str, metadata.EntryPoint]:
    """The solvers that installed packages offer, by their case-folded names."""
    return {point.name.casefold(): point for point in metadata.entry_points(group=ENTRY_POINTS)}


def is_reference(text: str) -> bool:
    """Whether this names a file or a module, and not a registered solver."""
    return ":" in text or _is_file(text)


def locate(reference: str, base: Path) -> UserFunction:
    """Find ``file.py:function`` or ``module:function``. A bare file means its ``solve``."""
    place, _, function = (reference + ":solve" * _is_file(reference)).rpartition(":")
    place, function = place.strip(), function.strip()
    if _is_file(place) and _is_dotted(function):
        return _in_file((base / Path(place).expanduser()).resolve(), function)
    if place.endswith(".m") and (base / place).is_file():
        raise SolverError(f"a .m file holds one solver, so name it as just {place}")
    if not (_is_dotted(place) and _is_dotted(function)):
        raise SolverError(f"{reference!r} is neither file.py:function nor module:function")
    base = base.resolve()
    nearby = None if is_ours(place, base) else sources.find_under(base, place)
    return UserFunction(place, function, carry(nearby, base) if nearby else None)


def default_label(user: UserFunction) -> str:
    """The function's name, or its file's where the function is just ``solve``."""
    if user.function != "solve":
        return user.function
    path = Path(user.carried.sources[0].path) if user.carried else None
    return path.stem if path and path.stem != "__init__" else user.module.rpartition(".")[2]


def _in_file(path: Path, function: str) -> UserFunction:
    if not path.is_file():
        hint = suggestion(path.name, (other.name for other in path.parent.glob("*.py")))
        raise SolverError(f"there is no solver file {path}.{hint}")
    folder, name = path.parent, path.stem.replace(".", "_")
    if _needs_its_package(sources.read(name, path)):
        while (folder / "__init__.py").is_file() and folder.name.isidentifier():
            folder, name = folder.parent, f"{folder.name}.{name}".removesuffix(".__init__")
    return UserFunction(name, function, carry(sources.read(name, path), folder))


def _needs_its_package(source: sources.Source) -> bool:
    """Whether a file imports relatively, or from a package that it lies in."""
    around = {
        folder.name for folder in Path(source.path).parents if (folder / "__init__.py").is_file()
    }
    return any(
        node.level or (node.module or "").partition(".")[0] in around
        if isinstance(node, ast.ImportFrom)
        else any(alias.name.partition(".")[0] in around for alias in node.names)
        for node in ast.walk(source.parse())
        if isinstance(node, ast.Import | ast.ImportFrom)
    )


def _is_dotted(name: str) -> bool:
    return all(part.isidentifier() for part in name.split("."))


def _is_file(name: str) -> bool:
    return name.lower().endswith(".py")
