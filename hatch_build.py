"""Put the published runs into the wheel, packed. An editable install reads them where they are."""

import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PublishedRuns(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        root, archive = Path(self.root), Path(self._scratch.name, "published.zip")
        stores = [each.parent for each in sorted(root.glob("results/published/*/study.json"))]
        if not stores:
            raise FileNotFoundError(f"there is no store in {root / 'results/published'}")
        runpy.run_path(str(root / "benchmarks/store/packing.py"))["pack"](stores, archive)
        build_data["force_include"][str(archive)] = "benchmarks/store/published.zip"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
