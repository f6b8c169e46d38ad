"""Combine stores, such as the shards of one study. Stale records stay behind."""

import copy
from collections.abc import Sequence
from pathlib import Path

from benchmarks.store.manifest import Manifest
from benchmarks.store.reading import read_contents
from benchmarks.store.records import Folder, StoreError
from benchmarks.store.writing import Writer


def merge(sources: Sequence[Folder], out: Folder) -> list[str]:
    """Add the current runs of ``sources`` to ``out``, and return an account of it.

    Where stores hold different versions of a solver or an instance, the later source wins.
    """
    stores = [(Path(source), read_contents(source)) for source in sources]
    manifests = [(folder, contents.manifest) for folder, contents in stores]
    _combine(manifests)  # so that a refusal leaves no new folder behind
    with Writer(out) as writer:
        if writer.manifest:
            manifests.insert(0, (writer.folder, writer.manifest))
        manifest, notes = _combine(manifests)
        records = [record for _, contents in stores for record in contents.records]
        current = manifest.current(records)
        writer.save(manifest)
        added = writer.take_in(current)
        total = len(manifest.current(writer.records))
    notes += [f"{folder}: {note}" for folder, contents in stores for note in contents.notes]
    return [
        *notes,
        *writer.notes,
        f"Added {added} runs, and left out {len(records) - len(current)} stale or repeated ones. "
        f"{out} holds {total} of {manifest.planned()} runs.",
    ]


def _combine(manifests: list[tuple[Path, Manifest]]) -> tuple[Manifest, list[str]]:
    first, whole = copy.deepcopy(manifests[0])
    notes = []
    for folder, part in manifests[1:]:
        if differences := whole.differences(part):
            raise StoreError(f"{first} and {folder} are not the same study: {differences}")
        changed = [k for k, v in part.instances.items() if whole.instances.get(k, v) != v]
        changed += [
            label
            for label, solver in part.solvers.items()
            if whole.solvers.get(label, solver).fingerprint != solver.fingerprint
        ]
        if changed:
            notes.append(f"{folder} has other versions, which win, of {', '.join(changed)}.")
        whole.bounded = [k for k in whole.bounded if k not in part.instances] + part.bounded
        whole.instances |= part.instances
        whole.solvers |= part.solvers
        whole.unavailable |= part.unavailable
        whole.seeds = sorted({*whole.seeds, *part.seeds})
        whole.band = whole.band if whole.band == part.band else None
        whole.join_groups(part)
    return whole, notes
