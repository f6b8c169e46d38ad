"""From a config file to a study. Everything in the file is checked before anything runs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from benchmarks.problems import Instance
from benchmarks.study import values
from benchmarks.study.entrants import Roster
from benchmarks.study.instances import find_instances
from benchmarks.study.keys import KEYS
from benchmarks.study.model import Setting, Study
from benchmarks.study.series import built_in_configs, built_in_studies, series
from benchmarks.study.values import ConfigError, located
from benchmarks.waiting import LOAD_SECMAX


@dataclass(frozen=True)
class _Config:
    """Checked values, each with the file that gave it. Paths are relative to that file."""

    path: Path
    values: dict[str, Any]
    files: dict[str, Path | None]  # None for a value that the caller gave

    @classmethod
    def of(cls, path: Path, values: dict[str, Any], file: Path | None) -> "_Config":
        return cls(path, values, dict.fromkeys(values, file))

    def under(self, other: "_Config") -> "_Config":
        """Return this config with another's values in place of its own."""
        kept = dict(self.values)
        if "groups" in other.values:
            kept.pop("on_request", None)  # it names the groups that are replaced
        return _Config(other.path, kept | other.values, self.files | other.files)

    @property
    def load_secmax(self) -> float:
        return self.values.get("load_secmax", LOAD_SECMAX)

    def pick(self, *keys: str) -> dict[str, Any]:
        return {key: self.values[key] for key in keys if key in self.values}

    @contextmanager
    def at(self, key: str) -> Iterator[Path]:
        file = self.files.get(key, self.path if any(self.files.values()) else None)
        with located(file) if file else nullcontext(), located(key):
            yield file.parent if file else Path()


def load_study(reference: str | None, /, **overrides: Any) -> Study:
    """Load a built-in study, a TOML file or none. ``overrides`` replace keys, as TOML values."""
    read = _Config(Path("study"), {}, {}) if reference is None else _read(_find(reference, Path()))
    config = read.under(_Config.of(read.path, values.table(overrides, KEYS), None))
    setting = Setting(**config.pick(*(field.name for field in fields(Setting))))
    roster = _roster(config)
    return Study(
        name=config.values.get("name", config.path.stem),
        instances=_instances(config, setting),
        entrants=tuple(roster.entrants),
        groups=roster.groups,
        on_request=_on_request(config, roster),
        setting=setting,
        **config.pick("seeds", "secmax", "load_secmax", "memory_mb", "band", "min_n", "max_n"),
    )


def load_studies(reference: str | None, /, **overrides: Any) -> list[Study]:
    """Load each config of a series, or else the one config that ``load_study`` would."""
    parts = () if reference is None or Path(reference).is_file() else series(reference)
    return [load_study(each, **overrides) for each in parts] or [load_study(reference, **overrides)]


def _find(reference: str, base: Path) -> Path:
    built_in, path = built_in_configs(), base / Path(reference).expanduser()
    if reference.lower() in built_in:
        return built_in[reference.lower()]
    if not path.is_file() and (parts := series(reference)):
        raise ConfigError(f"{reference!r} is several configs; name one of {', '.join(parts)}")
    if not path.exists():
        known = [
            *built_in_studies(),
            *built_in,
            *(file.name for file in path.parent.glob("*.toml")),
        ]
        hint = values.nearest(path.name, known)
        raise ConfigError(f"{reference!r} is neither a built-in study nor a file. {hint}")
    return path


def _read(path: Path, children: tuple[Path, ...] = ()) -> _Config:
    with located(path):
        if path.resolve() in children:
            raise ConfigError("it extends itself")
        own = values.table(values.read_toml(path), KEYS)
        config = _Config.of(path, own, path)
        if "extends" not in own:
            return config
        with located("extends"):
            parent = _read(_find(own["extends"], path.parent), (*children, path.resolve()))
    parent.values.pop("name", None)  # or both would write to one folder
    return parent.under(config)


def _roster(config: _Config) -> Roster:
    roster = Roster((), config.load_secmax)
    with config.at("solvers") as base:
        for entry in config.values.get("solvers", ()):
            roster.listed.add(roster.add(entry, base).label)
    groups: Mapping[str, list[dict[str, Any]]] = config.values.get("groups", {})
    with config.at("groups") as base:
        for group, entries in groups.items():
            with located(group):
                roster.add_group(group, entries, base)
    return roster


def _on_request(config: _Config, roster: Roster) -> frozenset[str]:
    """Return the labels that are in no list but the groups named by ``on_request``."""
    names = config.values.get("on_request", ())
    with config.at("on_request"):
        if unknown := [name for name in names if name not in roster.groups]:
            hint = values.nearest(unknown[0], roster.groups) if roster.groups else ""
            raise ConfigError(f"there is no group {unknown[0]!r}. {hint}".strip())
    usual = {label for name in roster.groups.keys() - names for label in roster.groups[name]}
    return frozenset(entrant.label for entrant in roster.entrants) - usual - roster.listed


def _instances(config: _Config, setting: Setting) -> tuple[Instance, ...]:
    names, sizes = config.values.get("problems"), config.pick("min_n", "max_n")
    with config.at("problems") as base:
        instances = find_instances(
            names, setting, base, config.load_secmax, **sizes, **config.pick("collection")
        )
        if not instances:
            asked = "".join(f", {key} = {value}" for key, value in sizes.items())
            raise ConfigError(f"no instance is selected{asked}")
    return instances
