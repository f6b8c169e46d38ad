"""A digest of what decides a solver's runs, so that stored runs are reused while it holds.

Code is compared as a syntax tree, without layout, comments, docstrings or the prose of a registry
entry, in a form that is the same on every Python version.
"""

import ast
import hashlib
import json
from collections.abc import Iterable

from solvers.sources import Source, closure, installed

_TYPES_ONLY = "solvers.contract"
_ABOUT_THE_MODULE = {"__all__", "__version__"}

first_party = installed("solvers", "ssdfo")


def digest(*parts: object) -> str:
    """A hex digest of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def code_digest(start: Source, others: Iterable[Source] = ()) -> str:
    """Digest a module, whose name does not count, and other modules, whose names do."""
    rest = {
        s.name: _canonical(s.parse()) for s in others if s.name not in (start.name, _TYPES_ONLY)
    }
    return digest(_canonical(_without_prose_constants(start.parse())), rest)


def builtin_digest(module: str) -> str:
    """Digest one of our modules and those of ours that it imports for more than a type."""
    source = first_party(module)
    if source is None:
        raise RuntimeError(f"the source of {module} is not installed")
    return code_digest(source, closure(source, first_party, annotations=False))


def _canonical(node: object) -> object:
    """A tree as nested lists. Empty fields are left out, since each Python version adds some."""
    if isinstance(node, list):
        return [_canonical(item) for item in node if not _is_inert(item)]
    if isinstance(node, ast.Constant):
        return ["Constant", ascii(node.value)]
    if isinstance(node, ast.JoinedStr):  # Python 3.12 puts empty pieces into f-strings
        pieces = [piece for piece in node.values if getattr(piece, "value", None) != ""]
        return ["JoinedStr", _canonical(pieces)]
    if not isinstance(node, ast.AST):
        return node
    if (solve := _registered_function(node)) is not None:
        return ["Builtin", _canonical(solve)]
    fields = {name: _canonical(value) for name, value in ast.iter_fields(node)}
    return [type(node).__name__, {k: v for k, v in fields.items() if v is not None and v != []}]


def _is_inert(node: object) -> bool:
    """Whether a statement is a docstring, or says something about the module."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    return isinstance(node, ast.Pass) or _assigned_name(node) in _ABOUT_THE_MODULE


def _assigned_name(node: object) -> str | None:
    match node:
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return None


def _registered_function(node: ast.AST) -> ast.expr | None:
    """The ``solve`` argument, if this is a call of ``Builtin``."""
    match node:
        case ast.Call(func=ast.Name(id="Builtin"), args=args, keywords=keywords):
            return next(iter(args[1:2] + [k.value for k in keywords if k.arg == "solve"]), None)
    return None


def _without_prose_constants(tree: ast.Module) -> ast.Module:
    """Drop the constants that only the prose of registry entries uses."""
    mentioned = {n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and _is_read(n)}
    while True:
        prose = mentioned - _used_names(tree)
        body = [statement for statement in tree.body if _assigned_name(statement) not in prose]
        if len(body) == len(tree.body):
            return tree
        tree.body = body


def _used_names(node: ast.AST) -> set[str]:
    if isinstance(node, ast.Name):
        return {node.id} if _is_read(node) else set()
    solve = _registered_function(node)
    children = ast.iter_child_nodes(node) if solve is None else [solve]
    return set().union(*map(_used_names, children))


def _is_read(name: ast.Name) -> bool:
    return isinstance(name.ctx, ast.Load)
