"""Find, without running anything, the source files that a module imports."""

import ast
import importlib.util
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from solvers.errors import SolverError


@dataclass(frozen=True)
class Source:
    """The text of one module."""

    name: str
    path: str
    text: str
    is_package: bool = False

    def parse(self) -> ast.Module:
        try:
            return ast.parse(self.text, self.path)
        except SyntaxError as error:
            raise SolverError(f"{self.path}, line {error.lineno}: {error.msg}") from error


Finder = Callable[[str], Source | None]


def read(name: str, path: Path) -> Source:
    """Read a file as Python does: UTF-8, unless it declares another encoding."""
    try:
        data = path.read_bytes()
        if b"\0" in data:
            raise UnicodeError("it has zero bytes, as UTF-16 does")
        text = importlib.util.decode_source(data)
    except OSError as error:
        raise SolverError(f"cannot read {path}: {error.strerror}") from error
    except (SyntaxError, UnicodeError) as error:
        raise SolverError(f"{path} is not UTF-8 text ({error}). Save it as UTF-8.") from error
    return Source(name, str(path), text, path.name == "__init__.py")


def find_under(root: Path, name: str) -> Source | None:
    """The module with this dotted name in a folder, if it is there."""
    stem = root.joinpath(*name.split("."))
    for path in (stem / "__init__.py", stem.with_name(f"{stem.name}.py")):
        if path.is_file():
            return read(name, path)
    return None


def installed_root(name: str) -> Path | None:
    """The folder that Python would import this module's top package from."""
    try:
        spec = importlib.util.find_spec(name.partition(".")[0])
    except (ImportError, ValueError):
        return None
    if spec is not None and spec.submodule_search_locations:
        return Path(next(iter(spec.submodule_search_locations))).parent.resolve()
    if spec is not None and spec.has_location and spec.origin:
        return Path(spec.origin).parent.resolve()
    return None


def installed(*packages: str) -> Finder:
    """A finder of the modules of these installed top-level packages."""

    def find(name: str) -> Source | None:
        root = installed_root(name) if name.partition(".")[0] in packages else None
        return find_under(root, name) if root else None

    return find


def closure(start: Source, find: Finder, *, annotations: bool = True) -> list[Source]:
    """``start`` and all that it imports, directly or not, as far as ``find`` knows them.

    Taking a module from a package is no import of the package's ``__init__``. Without
    ``annotations``, neither is taking a name that only the signatures of functions use.
    """
    found = {start.name: start}
    waiting = [start]
    while waiting:
        for candidates in _imports(waiting.pop(), annotations):
            source = next(filter(None, map(find, candidates)), None)
            if source is not None and source.name not in found:
                found[source.name] = source
                waiting.append(source)
    return list(found.values())


def _imports(source: Source, annotations: bool) -> Iterator[tuple[str, ...]]:
    """For each imported name, the modules that it may be or come from, the likeliest first."""
    package = source.name if source.is_package else source.name.rpartition(".")[0]
    tree = source.parse()
    idle = set() if annotations else _only_in_signatures(tree)
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name,) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package.split(".") if node.level and package else []
            parents = parents[: max(len(parents) - node.level + 1, 0)]
            module = ".".join(filter(None, [*parents, node.module]))
            for alias in node.names:
                if (alias.asname or alias.name) not in idle:
                    yield (f"{module}.{alias.name}", module) if module else (alias.name,)


def _only_in_signatures(tree: ast.Module) -> set[str]:
    nodes = list(ast.walk(tree))
    types = [node.annotation for node in nodes if isinstance(node, ast.arg)]
    types += [node.returns for node in nodes if isinstance(node, ast.FunctionDef)]
    inside = {part for each in types if each for part in ast.walk(each)}
    names = [node for node in nodes if isinstance(node, ast.Name)]
    return {name.id for name in names} - {name.id for name in names if name not in inside}
