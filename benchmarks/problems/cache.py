"""Arrays that are slow to build, kept in the user's cache folder.

The paper's collection takes 175 MB there.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

Arrays = dict[str, np.ndarray]


def folder() -> Path:
    """Return where the entries live; SSDFO_CACHE overrides the platform's cache folder."""
    return Path(os.environ.get("SSDFO_CACHE") or user_cache_path("ssdfo")).expanduser() / "problems"


def digest(*parts: object) -> str:
    """Hash strings, numbers and tuples of them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def cached(label: str, key: str, build: Callable[[], Arrays]) -> Arrays:
    """Return the stored arrays, building them if the entry is absent or damaged.

    A folder that cannot be written costs time, and nothing else.
    """
    path = folder() / f"{label}-{key}.npz"
    if (arrays := _read(path)) is not None:
        return arrays
    from benchmarks.locks import locked  # slow to import, and a warm load needs no lock

    with ExitStack() as stack:
        # The lock only saves duplicate work: entries appear by an atomic rename.
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(path.with_suffix(".lock"), patience=120))
        if (arrays := _read(path)) is None:
            arrays = build()
            with suppress(OSError):
                _write(path, arrays)
        return arrays


def _read(path: Path) -> Arrays | None:
    try:
        with path.open("rb") as file, np.load(file) as entry:
            arrays = {name: entry[name] for name in entry.files}
        return arrays if arrays.pop("checksum") == _checksum(arrays) else None
    except Exception:  # damage can surface as almost any error of zipfile or NumPy
        return None


def _write(path: Path, arrays: Arrays) -> None:
    with tempfile.TemporaryDirectory(dir=path.parent, suffix=".partial") as scratch:
        draft = Path(scratch) / path.name
        np.savez(draft, checksum=_checksum(arrays), **arrays)  # type: ignore[arg-type]
        draft.replace(path)


def _checksum(arrays: Arrays) -> str:
    """Cover the names and shapes; the archive's own CRCs cover the contents."""
    return digest(sorted((name, array.shape) for name, array in arrays.items()))
