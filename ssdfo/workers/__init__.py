"""Evaluating f at several points at once."""

from ssdfo.workers.choice import start_workers

__all__ = ["start_workers"]
