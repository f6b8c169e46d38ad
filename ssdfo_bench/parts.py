"""What one command or call has to run: a config, or each config of a series, with its baseline."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.runner.task import case_of
from benchmarks.store import Contents, read_contents
from benchmarks.store.manifest import MANIFEST
from benchmarks.store.published import NotPublished, read_published
from benchmarks.study import Selection, Study, choose_each
from benchmarks.study.selection import Problems, Solvers
from benchmarks.waiting import say

PUBLISHED = "published"


@dataclass(frozen=True)
class Part:
    """One config, ready to run."""

    selection: Selection
    folder: str  # its store's, under that of a series; empty for a config on its own
    baseline: Contents | None


def parts_of(
    studies: Sequence[Study],
    solvers: Solvers | None,
    problems: Problems | None,
    secmax: float | None,
    baseline: str | None,
) -> list[Part]:
    """Choose from each config and read its baseline, so that no complaint comes after a run."""
    parts, lacking = [], []
    for selection in choose_each(studies, solvers, problems, secmax):
        folder = selection.study.name if len(studies) > 1 else ""
        try:
            parts.append(Part(selection, folder, _baseline(baseline, folder, selection)))
        except NotPublished as error:
            parts.append(Part(selection, folder, None))
            lacking.append((folder, error))
    if len(lacking) == len(parts):
        raise lacking[0][1]
    for name, _ in lacking:
        say(f"{name} has no published runs, so it goes without a baseline.")
    return parts


def _baseline(given: str | None, part: str, selection: Selection) -> Contents | None:
    if given is None:
        return None
    folder = Path(given).expanduser() / part
    if given.casefold() != PUBLISHED or (folder / MANIFEST).exists():  # a store may have that name
        return read_contents(folder)
    study = selection.study
    cases = {instance.name: case_of(instance, study.setting) for instance in selection.instances}
    return read_published(study.name, cases)
