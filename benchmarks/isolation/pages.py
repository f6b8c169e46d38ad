"""Give a forked child, all at once, the pages that its parent has in memory.

This needs Linux 5.14. Elsewhere nothing is touched, and the child takes its pages as it goes.
"""

import ctypes
import mmap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

MOST_COPIED = 256 * 2**20  # bytes, about 0.2 s a run; a larger parent's children stay cold
_LARGEST_MAPPING = 2**32  # bytes; a larger one is a reserve of addresses or a data file
_POPULATE_READ, _POPULATE_WRITE = 22, 23  # see madvise(2); neither changes what the memory holds
_ENTRY = 8  # bytes for a page in /proc/self/pagemap, whose top bit says that it is present


class Stretch(NamedTuple):
    address: int
    size: int
    writable: bool


def resident_pages() -> tuple[Stretch, ...]:
    """Return the private memory that this process has in use."""
    try:
        lines = Path("/proc/self/maps").read_bytes().splitlines()
        with open("/proc/self/pagemap", "rb", buffering=0) as pagemap:
            found = tuple(stretch for line in lines for stretch in _present(line, pagemap))
    except OSError:
        return ()
    return found if sum(each.size for each in found if each.writable) <= MOST_COPIED else ()


def touch(stretches: Iterable[Stretch]) -> None:
    """Map these pages, and copy the writable ones. A stretch that has gone is passed over."""
    madvise = ctypes.CDLL(None).madvise
    madvise.argtypes = (ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int)
    for address, size, writable in stretches:
        madvise(address, size, _POPULATE_WRITE if writable else _POPULATE_READ)


def _present(line: bytes, pagemap: BinaryIO) -> Iterator[Stretch]:
    span, access = line.decode(errors="replace").split()[:2]
    start, end = (int(address, 16) for address in span.split("-"))
    if not (access.startswith("r") and access.endswith("p")) or end - start > _LARGEST_MAPPING:
        return
    pagemap.seek(start // mmap.PAGESIZE * _ENTRY)
    present = np.frombuffer(pagemap.read((end - start) // mmap.PAGESIZE * _ENTRY), np.int64) < 0
    edges = np.flatnonzero(np.diff(present, prepend=False, append=False)) * mmap.PAGESIZE
    for first, last in edges.reshape(-1, 2).tolist():
        yield Stretch(start + first, last - first, "w" in access)
