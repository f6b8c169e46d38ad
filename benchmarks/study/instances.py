"""The instances of a study: from the catalogue, and from the user's own functions."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.problems import Instance, select, user_instances
from benchmarks.study.model import Setting
from benchmarks.study.values import ConfigError
from benchmarks.waiting import loading
from solvers.user.functions import UserFunction


def find_instances(
    names: Sequence[str | UserFunction] | None,
    setting: Setting,
    base: Path,
    load_secmax: float,
    min_n: int | None = None,
    max_n: int | None = None,
    collection: str = "paper",
) -> tuple[Instance, ...]:
    """Look up ``NAME``, ``NAME:n`` and ``file.py:function``; no names mean the whole collection.

    The range of n narrows the collection and its families, not what is named exactly.
    """
    optimum = "local" if setting.optimum == "local" else "best"
    if names is None:
        return tuple(select(None, min_n, max_n, setting.backend, optimum, collection))
    found: list[Instance] = []
    for name in names:
        if isinstance(name, UserFunction) or _names_a_function(name):
            with loading(name if isinstance(name, str) else name.function, load_secmax):
                found += user_instances(name, base)
        else:
            named = select([name], backend=setting.backend, optimum=optimum)
            found += named if ":" in name else _within(named, min_n, max_n)
    return distinct(found)


def distinct(instances: Iterable[Instance]) -> tuple[Instance, ...]:
    by_name: dict[str, Instance] = {}
    for instance in instances:
        if by_name.setdefault(instance.name, instance).fingerprint != instance.fingerprint:
            raise ConfigError(f"two different problems are named {instance.name}")
    return tuple(by_name.values())


def _names_a_function(name: str) -> bool:
    return ":" in name and name.rpartition(":")[2].strip()[:1].isidentifier()


def _within(family: list[Instance], min_n: int | None, max_n: int | None) -> list[Instance]:
    fitting = [i for i in family if (min_n or 1) <= i.n <= (max_n or i.n)]
    if not fitting:
        sizes = ", ".join(instance.name for instance in family)
        raise ConfigError(
            f"{family[0].problem} has no size in this study's range; name one of {sizes}"
        )
    return fitting
