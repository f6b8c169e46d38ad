"""What a user means by a baseline: a store of theirs, or the published runs."""

from pathlib import Path

from benchmarks.runner.task import case_of
from benchmarks.store import Contents, read_contents
from benchmarks.store.manifest import MANIFEST
from benchmarks.store.published import read_published
from benchmarks.study import Selection

PUBLISHED = "published"


def find_baseline(given: str | None, part: str, selection: Selection) -> Contents | None:
    """Read the baseline of one config. ``part`` is its folder in a series, and else empty."""
    if given is None:
        return None
    folder = Path(given).expanduser() / part
    if given.casefold() != PUBLISHED or (folder / MANIFEST).exists():  # a store may have that name
        return read_contents(folder)
    study = selection.study
    cases = {instance.name: case_of(instance, study.setting) for instance in selection.instances}
    return read_published(study.name, cases)
