"""What a report knows about a study besides its runs, and how names are looked up in it."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field


class ReportError(ValueError):
    """The runs, or the request, allow no report. The message names the cause."""


@dataclass(frozen=True)
class StudyInfo:
    """The limits and the plan of a study. Every field is optional."""

    name: str = ""
    tolerance: float | None = 1e-4  # the q at which runs were ended; None if not known
    secmax: float | None = None
    nfmax_per_n: float | None = None
    band: str | None = None  # "small", "medium" or "large" adds the comparison with the paper
    instances: Sequence[tuple[str, int]] = ()  # the plan, so that missing runs can be named
    solvers: Sequence[str] = ()
    seeds: Sequence[int] = ()
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)  # name -> solvers
    origins: Mapping[str, str] = field(default_factory=dict)  # solver -> e.g. "written here"
    versions: Mapping[str, str] = field(default_factory=dict)
    unavailable: Mapping[str, str] = field(default_factory=dict)  # solver -> reason
    notes: Sequence[str] = ()
    score: str = "target"  # or "final": whole runs are paid for, and their answers are judged
    nfmax_plus: int = 0  # the budget is nfmax_per_n * n + nfmax_plus
    variation: str = ""  # how the problems were changed
    optimum: str = "best"  # or "local", where f_opt is the local reference value
    bounded: bool = False  # whether any instance has bounds
    # solver -> the instances with bounds that it cannot take
    left_out: Mapping[str, Sequence[tuple[str, int]]] = field(default_factory=dict)
    borrowed: Sequence[str] = ()  # the solvers whose runs come from a baseline
    under_test: Sequence[str] = ()  # by default the user's own, and those run beside a baseline


def look_up(word: str, known: Sequence[str], kind: str) -> str:
    """Return the known name that ``word`` spells, in any letter case."""
    if word in known:
        return word
    folded = {name.casefold(): name for name in known}
    if word.casefold() in folded:
        return folded[word.casefold()]
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1)
    hint = f"did you mean {folded[nearest[0]]}?" if nearest else f"there are {listing(known, 30)}"
    raise ReportError(f"the report has no {kind} {word!r}; {hint}")


def choose_solvers(
    words: Iterable[str], known: Sequence[str], groups: Mapping[str, Sequence[str]]
) -> tuple[list[str], list[str]]:
    """Expand solver and group names; return all the solvers, and those named one by one."""
    chosen: list[str] = []
    named: list[str] = []
    for word in words:
        name = look_up(word, [*groups, *known], "solver or group")
        if name in known:
            named.append(name)
            chosen.append(name)
        else:
            chosen.extend(member for member in groups[name] if member in known)
    return list(dict.fromkeys(chosen)), list(dict.fromkeys(named))


def listing(names: Sequence[str], most: int = 5, total: int | None = None) -> str:
    """Join the first few of ``total`` names, and count the rest."""
    shown = names[:most]
    rest = (len(names) if total is None else total) - len(shown)
    return ", ".join(shown) + (f" and {rest} more" if rest else "")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" + ("" if number == 1 else "s")
