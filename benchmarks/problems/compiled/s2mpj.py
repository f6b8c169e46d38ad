"""Run the constructor of an S2MPJ problem, in time linear in the problem's size.

The constructors grow NumPy arrays one entry at a time, which copies them each time. Here they run
on lists instead, with our own versions of the helpers that they call.
"""

import ast
import gc
import importlib.metadata
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from benchmarks.problems.errors import ProblemError

PROBLEMS = "optiprofiler/problem_libs/s2mpj/src/python_problems"


@cache
def _distribution() -> importlib.metadata.Distribution:
    """Find the wheel without importing it, which would load Matplotlib."""
    try:
        return importlib.metadata.distribution("optiprofiler")
    except importlib.metadata.PackageNotFoundError:
        raise ProblemError(
            "the CUTEst problems need the package optiprofiler; install the extra `study`"
        ) from None


@cache
def version() -> str:
    """Return the version of the wheel that ships S2MPJ."""
    return _distribution().version


def source_path(family: str) -> Path:
    """Return the file that defines a family."""
    path = Path(str(_distribution().locate_file(f"{PROBLEMS}/{family}.py")))
    if not path.is_file():
        raise ProblemError(f"optiprofiler {version()} lacks {family}; install the extra `study`")
    return path


def read_methods(family: str) -> dict[str, ast.FunctionDef]:
    """Parse the methods of a family's class."""
    module = ast.parse(source_path(family).read_bytes())
    (definition,) = (node for node in module.body if isinstance(node, ast.ClassDef))
    return {node.name: node for node in definition.body if isinstance(node, ast.FunctionDef)}


def construct(methods: dict[str, ast.FunctionDef], arguments: tuple[int, ...]) -> SimpleNamespace:
    """Return the attributes that the constructor and the global parameters' methods set."""
    problem = SimpleNamespace(
        **{name: [] for name in ("gconst", "gscale", "grftype", "grelt", "grelw", "grpar")},
        **{name: [] for name in ("elftype", "elvar", "elpar", "efpar", "gfpar", "objgrps")},
    )
    collecting = gc.isenabled()
    gc.disable()  # millions of small lists, none of them garbage
    try:
        _on_lists(methods["__init__"])(problem, *arguments)
    finally:
        if collecting:
            gc.enable()
    for name in ("e_globs", "g_globs"):
        if name in methods:
            _on_lists(methods[name])(problem)
    return problem


def _on_lists(method: ast.FunctionDef) -> Any:
    method.decorator_list = []
    module = ast.fix_missing_locations(ast.Module([_UseLists().visit(method)], []))
    scope = dict(_HELPERS)
    exec(compile(module, "<S2MPJ>", "exec"), scope)
    return scope[method.name]


class _UseLists(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        match node:
            case ast.Call(ast.Attribute(ast.Name("np"), "array"), [ast.List([]) as empty]):
                return empty
            case ast.Call(
                ast.Attribute(ast.Name("np"), "append"), [items, ast.List([item]) | item]
            ):
                return ast.Call(ast.Name("appended", ast.Load()), [items, item], [])
            case ast.Call(ast.Attribute(ast.Name("np"), "fix") as function):
                function.attr = "trunc"  # the same, and NumPy 2.5 deprecates fix
            case ast.Call(ast.Attribute(ast.Name("np"), "where"), [ast.Compare(items, _, [item])]):
                position = ast.Call(ast.Attribute(items, "index", ast.Load()), [item], [])
                return ast.Tuple([ast.Tuple([position], ast.Load())], ast.Load())
        return node


def _appended(items: list, item: object) -> list:
    items.append(item)
    return items


def _set_item(items: list, i: int, value: object) -> list:
    missing = i - len(items)
    if missing < 0:
        items[i] = value
        return items
    if missing:
        items.extend([None] * missing)
    items.append(value)
    return items


def _set_in_row(rows: list, i: int, j: int, value: object) -> list:
    if i >= len(rows) or rows[i] is None:
        _set_item(rows, i, [])
    _set_item(rows[i], j, value)
    return rows


def _number(name: str, numbers: dict[str, int]) -> tuple[int, dict[str, int], bool]:
    known = len(numbers)
    number = numbers.setdefault(name, known)
    return number, numbers, number == known


def _variable(
    problem: SimpleNamespace,
    name: str,
    numbers: dict[str, int],
    _keep_name: int | None = None,
    lower: float | None = None,
    upper: float | None = None,
    start: float | None = None,
) -> tuple[int, dict[str, int]]:
    """Number a variable of an element; a new one gets these bounds and start, or else SIF's."""
    if name not in numbers:
        numbers[name] = len(numbers)
        problem.n += 1
        problem.x0 = np.append(problem.x0, start or 0.0)
        if hasattr(problem, "xlower"):
            problem.xlower = np.append(problem.xlower, lower or 0.0)
        if hasattr(problem, "xupper"):
            problem.xupper = np.append(problem.xupper, np.inf if upper is None else upper)
    return numbers[name], numbers


_HELPERS: dict[str, Any] = {
    "np": np,
    "pbm": None,  # returned, though never defined, by the global parameters' methods
    "appended": _appended,
    "arrset": _set_item,
    "loaset": _set_in_row,
    "s2mpj_ii": _number,
    "s2mpj_nlx": _variable,
}
