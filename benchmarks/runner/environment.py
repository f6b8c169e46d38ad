"""The environment of a worker, which must not depend on what started the study.

Dask, batch systems and shells set variables that change the speed of a run, and not equally for all
solvers. Those are dropped or fixed here. The rest is passed on, since a user's code may need it.
"""

from collections.abc import Mapping

_DROPPED = (  # beginnings of names
    *("MALLOC_", "Malloc", "GLIBC_TUNABLES", "NUMPY_MADVISE_HUGEPAGE"),  # the allocator
    *("OMP_", "GOMP_", "KMP_", "MKL_DYNAMIC", "MKL_DOMAIN_", "OPENBLAS_THREAD_"),  # threads
    *("PYTHONMALLOC", "PYTHONOPTIMIZE", "PYTHONDEVMODE", "PYTHONTRACEMALLOC", "PYTHONWARNINGS"),
    *("PYTHONVERBOSE", "PYTHONINSPECT", "PYTHONPERFSUPPORT", "PYTHON_JIT", "PYTHON_GIL"),
)
_THREAD_COUNTS = ("OMP", "OPENBLAS", "GOTO", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_FIXED = {f"{library}_NUM_THREADS": "1" for library in _THREAD_COUNTS} | {
    "VECLIB_MAXIMUM_THREADS": "1",
    "OBJC_DISABLE_INITIALIZE_FORK_SAFETY": "YES",
    "PYTHONHASHSEED": "0",  # so that a solver that walks a set repeats
    "PYTHONUNBUFFERED": "1",  # so that a crashed run's last words arrive
    # Left alone, glibc raises these two as large blocks are freed, so a run's time would depend on
    # what its worker had loaded before. These are the values at which it stops; see mallopt(3).
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20),
}


def worker_environment(inherited: Mapping[str, str]) -> dict[str, str]:
    return {k: value for k, value in inherited.items() if not k.startswith(_DROPPED)} | _FIXED
