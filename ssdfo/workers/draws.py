"""Workers start with copies of the same random generators, and must not repeat their draws.

Only a generator that f is seen to draw from gets a new seed. One that f merely copies, to meet the
same numbers at every point, is a part of a deterministic f and must stay as it is.
"""

import ctypes
import gc
import pickle
import random
import secrets
import sys
import zlib
from contextlib import suppress

import numpy as np

from ssdfo.arguments import warn

REMEMBERED = 16  # points; a method that tests f for randomness repeats one at once
Source = np.random.BitGenerator | random.Random  # NumPy's other classes each hold a BitGenerator


class Generators:
    """The generators of NumPy and `random` in this process, wherever they are held.

    A generator is known across processes by the checksum of the state in which it was found.
    """

    def __init__(self) -> None:
        self._unused: list[tuple[Source, int]] = []
        self._drawn: set[int] = set()
        self.find()

    def find(self) -> None:
        """Look through all objects. After `gc.freeze`, those are only the newer ones."""
        kinds = _subclasses(np.random.BitGenerator) | _subclasses(random.Random)
        for thing in gc.get_objects():
            if type(thing) in kinds:
                with suppress(Exception):  # SystemRandom has no state
                    self._unused.append((thing, _checksum(thing)))

    def drawn_from(self) -> set[int]:
        """In the parent: the generators that have been drawn from since they were found."""
        self._drawn.update(found for _, found in self._take(set()))
        return self._drawn

    def reseed(self, drawn: set[int]) -> None:
        """In a worker: renew, once, those that the parent or this process has drawn from."""
        for source, _ in self._take(drawn):
            if isinstance(source, random.Random):
                source.seed()
            else:
                with suppress(Exception):  # a class of another package may need arguments
                    source.state = type(source)().state

    def _take(self, drawn: set[int]) -> list[tuple[Source, int]]:
        used: list[tuple[Source, int]] = []
        entries, self._unused = self._unused, []
        for source, found in entries:
            moved = found in drawn or _checksum(source) != found
            (used if moved else self._unused).append((source, found))
        return used


class Watch:
    """Notices an f that is random by other means than those generators, or another program."""

    def __init__(self) -> None:
        self._recent: dict[int, float] = {}
        self._children, self._random, self._warned = _work_of_children(), False, False

    def saw(self, point: int, f: float) -> None:
        """Note a value of the parent's, at the point with this hash."""
        before = self._recent.setdefault(point, f)
        self._random |= before < f or f < before
        if len(self._recent) > REMEMBERED:
            del self._recent[next(iter(self._recent))]

    def check(self, drawn: set[int]) -> None:
        if self._random and not (drawn or self._warned) and self._children == _work_of_children():
            self._warned = True
            warn(
                "fun is random, but keeps no generator of NumPy or random that the workers could "
                "reseed. Unless it takes fresh entropy, they repeat each other's draws: "
                "draw from a numpy.random.Generator, or let the seed depend on os.getpid()"
            )


def reseed_libraries() -> None:
    """Give new seeds to the global generators. `random` does that by itself."""
    np.random.seed()  # noqa: NPY002
    with suppress(OSError, AttributeError):
        library = ctypes.CDLL(None)
        library.srand(secrets.randbits(31))
        library.srandom(secrets.randbits(31))
        library.srand48(ctypes.c_long(secrets.randbits(31)))
    if torch := sys.modules.get("torch"):
        torch.manual_seed(secrets.randbits(63))


def _work_of_children() -> int:
    """A count that grows with each program that this process has run."""
    import resource  # which Windows lacks

    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_minflt


def _checksum(source: Source) -> int:
    if isinstance(source, random.Random):
        return hash(source.getstate()[1])
    return zlib.crc32(pickle.dumps(source.state))


def _subclasses(kind: type) -> set[type]:
    return {kind}.union(*map(_subclasses, kind.__subclasses__()))
