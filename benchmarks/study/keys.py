"""The keys of a config, each with the check of its value."""

from functools import partial
from typing import Any

from benchmarks.problems import Variation
from benchmarks.problems.backends import BACKENDS
from benchmarks.problems.catalogue import BANDS, COLLECTIONS, OPTIMA
from benchmarks.problems.variation import STARTS
from benchmarks.study import values
from benchmarks.study.entrants import solver_entry
from benchmarks.study.model import SCORES
from benchmarks.study.values import Check, ConfigError

MOST_SEEDS = 10_000


def _name(value: Any) -> str:
    name = values.line(value)
    if "/" in name or name in (".", ".."):
        raise ConfigError(f"{name!r} cannot name a folder")
    return name


def _seeds(value: Any) -> tuple[int, ...]:
    if not isinstance(value, list):
        if (count := values.count(value)) > MOST_SEEDS:
            raise ConfigError(
                f"a number counts the seeds, at most {MOST_SEEDS}; for one seed write [{value}]"
            )
        return tuple(range(count))
    if not value:
        raise ConfigError("the list is empty")
    return tuple(dict.fromkeys(values.count(seed, least=0) for seed in value))


def _variation(value: Any) -> Variation:
    checks: dict[str, Check] = {
        "start": values.one_of(*STARTS),
        **dict.fromkeys(("permute", "rescale", "rotate"), values.flag),
        **dict.fromkeys(("relative_noise", "absolute_noise", "gap_noise"), values.number),
        **dict.fromkeys(("f_scale", "f_offset"), values.number),
        "digits": values.count,
    }
    _refuse_stray_keys(value)
    return Variation(**values.table(value, checks))


def _refuse_stray_keys(value: Any) -> None:
    """TOML gives a key at the end of a file to the last table, which surprises many."""
    for key in values.mapping(value):
        if key in KEYS:
            raise ConfigError(f"{key} is a key of the study: move it above the first [table]")


def _groups(value: Any) -> dict[str, Any]:
    _refuse_stray_keys(value)
    return values.table(value, dict.fromkeys(values.mapping(value), values.list_of(solver_entry)))


KEYS: dict[str, Check] = {
    "extends": values.text,
    "name": _name,
    "band": values.one_of(*BANDS),
    "collection": values.one_of(*COLLECTIONS),
    "problems": values.list_of(values.text),
    "min_n": values.count,
    "max_n": values.count,
    "solvers": values.list_of(solver_entry),
    "groups": _groups,
    "on_request": values.list_of(values.text),
    "secmax": values.positive,
    "load_secmax": values.positive,
    "nfmax_per_n": values.count,
    "nfmax_plus": partial(values.count, least=0),
    "tolerance": values.fraction,
    "score": values.one_of(*SCORES),
    "memory_mb": values.count,
    "seeds": _seeds,
    "incremental": values.flag,
    "backend": values.one_of(*BACKENDS),
    "optimum": values.one_of(*OPTIMA, "none"),
    "variation": _variation,
}
