"""Derivative-free minimization. The public names are those below."""

from ssdfo.driver import minimize
from ssdfo.optimizer import Optimizer
from ssdfo.status import Status

__all__ = ["Optimizer", "Status", "minimize"]
