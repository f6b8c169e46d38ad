"""The built-in studies, one TOML file each."""

from ssdfo_bench.folders import SharedPath

__path__ = SharedPath(__name__)  # type: ignore[assignment]
