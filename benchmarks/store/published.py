"""The published runs: the stores of a checkout, or the archive that the build made of them."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

from benchmarks.store.manifest import MANIFEST, read_manifest
from benchmarks.store.packing import unpack
from benchmarks.store.reading import Contents, read_contents
from benchmarks.store.records import StoreError

ARCHIVE = Path(__file__).with_name("published.zip")
CHECKOUT = Path(__file__).parents[2] / "results" / "published"


class NotPublished(StoreError):
    """No published store has a study's problems and settings."""


def read_published(name: str, instances: Mapping[str, str]) -> Contents:
    """Return the published store that has most of these instances, each with the same case.

    Of several, it is the one with the study's name. So a config that extends a built-in one
    finds that one's runs.
    """
    if ARCHIVE.is_file():
        folders: list[Path | zipfile.Path] = list(zipfile.Path(ARCHIVE).iterdir())
    else:
        folders = [manifest.parent for manifest in sorted(CHECKOUT.glob(f"*/{MANIFEST}"))]
    stores = {folder.name: (folder, read_manifest(folder)) for folder in folders}
    shared = {
        each: len(manifest.instances.items() & instances.items())
        for each, (_, manifest) in stores.items()
    }
    best = max(stores, key=lambda each: (shared[each], each == name), default=None)
    if best is None or not shared[best]:
        if name not in stores:
            known = ", ".join(stores) or "none"
            raise NotPublished(
                f"no published run has the problems and settings of {name}. "
                f"The published studies: {known}"
            )
        best = name  # so that the caller can say how its terms differ
    folder, manifest = stores[best]
    if isinstance(folder, Path):
        return read_contents(folder)
    return Contents(manifest, unpack(folder), [])
