"""What there is to say about each solver, for the command line and the manual.

``python -m solvers.listing docs/solvers.md`` brings that page up to date.
"""

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from solvers import registry, signature
from solvers.contract import Builtin
from solvers.errors import SolverError, Unavailable
from solvers.solver import find, resolve
from solvers.user import functions, matlab

MARKER = "<!-- The rest of this page is written by `python -m solvers.listing docs/solvers.md`. -->"
_SECTIONS = {"ssdfo": "SSDFO", "original": "Wrapped", "written here": "Written here"}


@dataclass(frozen=True)
class Description:
    name: str
    origin: str
    summary: str
    source: str
    options: tuple[str, ...] = ()  # as "name=default"
    deviations: tuple[str, ...] = ()
    version: str = ""
    obstacle: str = ""  # why it is not available, if it is not


def describe(reference: str) -> Description:
    """Describe a solver as ``resolve`` names it. A user's that cannot run is a SolverError."""
    if matlab.is_reference(reference.strip()):
        solver = resolve(reference)
        return Description(solver.label, "user", "", reference.strip(), version=solver.version)
    name, place = find(reference.strip(), Path())
    if isinstance(place, registry.Entry):
        return _describe_builtin(place.builtin)
    solve = place.load()
    signature.check_call(reference, solve, dict.fromkeys(signature.required(solve)))
    summary = (inspect.getdoc(solve) or "").partition("\n")[0]
    source = f"{place.location}:{place.function}"
    return Description(name, "user", summary, source, _options(solve), version=place.version())


def describe_all() -> list[Description]:
    """The built-in solvers, then those of entry points, available or not."""
    order = list(_SECTIONS)
    builtins = sorted(registry.builtins(), key=lambda builtin: order.index(builtin.origin))
    found = [_describe_builtin(builtin) for builtin in builtins]
    for key, point in sorted(functions.entry_points().items()):
        try:
            if key in registry.entries():
                raise SolverError(f"a built-in solver has this name, so name it as {point.value}")
            found.append(describe(point.name))
        except SolverError as error:
            found.append(Description(point.name, "user", "", point.value, obstacle=str(error)))
    return found


def _describe_builtin(b: Builtin) -> Description:
    try:
        version, obstacle = registry.require(b), ""
    except Unavailable as error:
        version, obstacle = "", str(error)
    options = _options(b.solve, builtin=True)
    return Description(
        b.name, b.origin, b.summary.rstrip("."), b.source, options, b.deviations, version, obstacle
    )


def _options(solve: Callable[..., object], *, builtin: bool = False) -> tuple[str, ...]:
    required = signature.required(solve)
    return tuple(
        f"{name} (required)" if name in required else f"{name}={default!r}"
        for name, default in signature.defaults(solve, builtin=builtin).items()
    )


def updated_page(page: str) -> str:
    """The page, with all after its marker written anew from the registry."""
    parts = [page.partition(MARKER)[0] + MARKER]
    for origin, heading in _SECTIONS.items():
        parts.append(f"## {heading}")
        rows = [_row(b) for b in registry.builtins() if b.origin == origin]
        parts.append("\n".join(["| Solver | Method | Source | Options |", "|---" * 4 + "|", *rows]))
    bounded = [b.name for b in registry.builtins() if "bounds" in signature.supplied(b.solve)]
    parts += ["## Solvers that take bounds", ", ".join(bounded) + "."]
    return "\n\n".join(parts) + "\n"


def _row(builtin: Builtin) -> str:
    options = ", ".join(f"`{option}`" for option in _options(builtin.solve, builtin=True))
    cells = builtin.name, builtin.summary.rstrip("."), builtin.source, options
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(updated_page(path.read_text(encoding="utf-8")), encoding="utf-8")
