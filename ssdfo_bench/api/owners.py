"""Tell the user's loose modules, which travel by value, from those that a worker imports."""

import importlib.util
import os
import site
import sys
import sysconfig
from importlib.machinery import ModuleSpec
from pathlib import Path

from ssdfo_bench.folders import NAMES, ROOT, SharedPath, search_path

_OURS = tuple(f"{ROOT / name}{os.sep}" for name in (*NAMES, "ssdfo", "ssdfo_bench"))
_SITES = (*site.getsitepackages(), site.getusersitepackages())
_LIBRARIES = tuple(f"{place}{os.sep}" for place in (sysconfig.get_path("stdlib"), *_SITES))


def loose_modules() -> set[str]:
    """Name the imported modules that lie beside the script, or on a path that the user added."""
    linked = {line.strip() for each in _SITES for line in _path_lines(Path(each))}
    near = {os.getcwd(), *search_path()[:1]}
    folders = near | set(search_path()) - linked  # a link is what an editable install leaves
    return {
        name
        for name, module in list(sys.modules.items())
        if name != "__main__"
        and (place := _place(_attributes(module).get("__spec__")))
        and not (place.startswith(_OURS) or _in_library(place))
        and any(place.startswith(os.path.join(f, name.partition(".")[0])) for f in folders)
    }


def is_shared(module: object) -> bool:
    """Say whether this is a package of ours that may hold modules of the user's."""
    return isinstance(_attributes(module).get("__path__"), SharedPath)


def may_be_edited(name: str) -> bool:
    """Say whether a module's source decides a run: it is one of our solvers, or not a library."""
    top = name.partition(".")[0]
    if top in (*NAMES, "ssdfo", "ssdfo_bench"):
        return top != "ssdfo_bench"
    try:
        place = _place(importlib.util.find_spec(top))
    except (ImportError, ValueError):
        return False
    return bool(place) and top != "__main__" and not _in_library(place)


def _attributes(module: object) -> dict[str, object]:
    """Look into a module without waking a lazy one."""
    try:
        return object.__getattribute__(module, "__dict__")
    except AttributeError:
        return {}


def _place(spec: object) -> str:
    """Return a module's source file, or its folder if it is only that. A compiled one has none."""
    if not isinstance(spec, ModuleSpec):
        return ""
    if spec.origin:
        return os.path.abspath(spec.origin) if spec.origin.endswith(".py") else ""
    try:
        return os.path.abspath(next(iter(spec.submodule_search_locations or ())))
    except (StopIteration, KeyError):  # KeyError: its parent is no longer imported
        return ""


def _in_library(place: str) -> bool:
    return place.startswith(_LIBRARIES) or not {"site-packages", "dist-packages"}.isdisjoint(
        place.split(os.sep)
    )


def _path_lines(folder: Path) -> list[str]:
    return [
        line
        for file in folder.glob("*.pth")
        for line in file.read_text(errors="replace").splitlines()
    ]
