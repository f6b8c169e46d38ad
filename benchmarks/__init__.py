"""The study: problems, configs, the runner and the store."""

from ssdfo_bench.folders import SharedPath

__path__ = SharedPath(__name__)  # type: ignore[assignment]
