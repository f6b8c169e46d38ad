"""The harness's front door: ``run`` and ``read`` for Python, and the command line in ``cli``."""

from typing import TYPE_CHECKING

from ssdfo_bench.folders import on_demand

if TYPE_CHECKING:
    from ssdfo_bench.api import read, run

__all__ = ["read", "run"]
__getattr__ = on_demand(__name__, read="api", run="api")


def __dir__() -> list[str]:
    return __all__
