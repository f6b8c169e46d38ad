"""A built-in study may be a series of configs, whose names begin with its own and a hyphen."""

from collections.abc import Sequence
from importlib import resources
from pathlib import Path


def built_in_configs() -> dict[str, Path]:
    folder = Path(str(resources.files("configs")))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def built_in_studies() -> list[str]:
    return list(dict.fromkeys(name.partition("-")[0] for name in built_in_configs()))


def series(reference: str) -> Sequence[str]:
    """Return the configs of the series with this name, or none if there is no such series."""
    return [name for name in built_in_configs() if name.startswith(f"{reference.lower()}-")]
