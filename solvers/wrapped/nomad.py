"""NOMAD, the mesh adaptive direct search, under the three settings of the paper's §5.1.2."""

import contextlib
import ctypes
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from solvers.contract import Bounds, Builtin, Requirement, Vector
from solvers.parts.box import boxed
from solvers.parts.budget import NO_CAP
from solvers.parts.relay import Relay, relayed
from solvers.parts.stopping import step_tolerance

_SEEDS = 65521  # NOMAD seeds its generator by drawing that many numbers
_SUCCESS = -1e100  # given once the run is over: NOMAD stops between iterations, and this ends one
_WITHOUT_MODELS = (
    "DIRECTION_TYPE ORTHO N+1 NEG",
    "QUAD_MODEL_SEARCH no",
    "SGTELIB_MODEL_SEARCH no",
    "EVAL_QUEUE_SORT DIR_LAST_SUCCESS",
)

_lock = threading.Lock()  # NOMAD's state is global
_running: list[Relay] = []


def _should_stop(_: object) -> bool:
    """Asked after each iteration. NOMAD keeps it for good without a reference, so it is global."""
    return bool(_running) and _running[-1].error is not None


def _sigint_restorer() -> Callable[[], object]:
    """A function that puts back today's Ctrl-C handler, which NOMAD replaces with its own.

    It goes through the C API, since ``signal.signal`` works only in the main thread.
    """
    pointer, integer = ctypes.c_void_p, ctypes.c_int
    get = ctypes.PYFUNCTYPE(pointer, integer)(("PyOS_getsig", ctypes.pythonapi))
    put = ctypes.PYFUNCTYPE(pointer, integer, pointer)(("PyOS_setsig", ctypes.pythonapi))
    handler = get(signal.SIGINT)
    return lambda: put(signal.SIGINT, handler)


@contextlib.contextmanager
def _turn(fun: Relay) -> Iterator[None]:
    """Hold NOMAD for one run, and catch what a signal handler raises on entry to a callback."""

    def keep(unraisable: Any) -> None:
        if "PyNomad" not in f"{unraisable.object} {unraisable.err_msg}":
            hook(unraisable)
        elif fun.error is None:
            fun.error = unraisable.exc_value

    with _lock:
        hook, sys.unraisablehook = sys.unraisablehook, keep
        printer, sys.excepthook = sys.excepthook, lambda *_: None  # Cython calls both
        _running.append(fun)
        try:
            yield
        finally:
            _running.pop()
            sys.unraisablehook, sys.excepthook = hook, printer


def _limits(maxfev: int, bounds: Bounds | None, accuracy: float | None) -> Iterator[str]:
    yield f"MAX_BB_EVAL {min(maxfev, NO_CAP)}"
    yield f"MAX_ITERATIONS {2 * min(maxfev, NO_CAP)}"
    if accuracy is not None:
        yield f"MIN_FRAME_SIZE * {step_tolerance(accuracy)!r}"
    for name, side in zip(("LOWER_BOUND", "UPPER_BOUND"), bounds or (), strict=False):
        if np.isfinite(side).any():
            entries = (repr(entry) if math.isfinite(entry) else "-" for entry in side.tolist())
            yield f"{name} ( {' '.join(entries)} )"


def _minimize(fun: Relay, x0: Vector, seed: int, *settings: str) -> Vector | None:
    import PyNomad

    coordinates = range(x0.size)
    restore_sigint = _sigint_restorer()

    def blackbox(point: Any) -> int:
        restore_sigint()
        value = fun.value(np.array([point.get_coord(i) for i in coordinates]))
        if value is None:
            value = _SUCCESS
        if not math.isfinite(value):
            return 0  # a failed evaluation
        point.setBBO(repr(float(value)).encode())
        return 1

    parameters = [
        f"DIMENSION {x0.size}",
        "BB_OUTPUT_TYPE OBJ",
        "DISPLAY_DEGREE 0",
        f"SEED {seed % _SEEDS}",
        *settings,
    ]
    with _turn(fun):
        PyNomad.setSeed(0)  # or a run with the last run's seed goes on with its stream
        PyNomad.setCustomMegaIterEndCallback(_should_stop)
        try:
            result = PyNomad.optimize(blackbox, x0.tolist(), [], [], parameters)
        finally:
            restore_sigint()
    return np.array(best) if (best := result["x_single_best"]) else None


def _with(*settings: str) -> Callable[..., Vector | None]:
    @boxed
    @relayed
    def solve(
        fun: Relay,
        x0: Vector,
        *,
        maxfev: int,
        seed: int,
        bounds: Bounds | None = None,
        accuracy: float | None = None,
    ) -> Vector | None:
        return _minimize(fun, x0, seed, *_limits(maxfev, bounds, accuracy), *settings)

    return solve


_NOMAD = Requirement("PyNomad", "pynomadbbo", "pip install 'pynomadbbo>=4.6'")
_SOURCE = "Audet, Le Digabel, Rochon Montplaisir and Tribes (2022), in PyNomadBBO"
_DEVIATIONS = (
    "This is NOMAD 4, a rewrite. The paper ran 3.9.1, and its settings are translated.",
    "A value that is not finite is reported as a failed evaluation.",
    "The seed is taken modulo 65521.",
)

SOLVERS = (
    Builtin(
        name="NOMAD",
        solve=_with(),
        origin="original",
        summary="Mesh adaptive direct search with quadratic models and Nelder–Mead",
        source=_SOURCE,
        deviations=_DEVIATIONS,
        requires=_NOMAD,
    ),
    Builtin(
        name="NOMAD1",
        solve=_with(*_WITHOUT_MODELS, "NM_SEARCH no"),
        origin="original",
        summary="NOMAD with n + 1 poll directions, without models or Nelder–Mead",
        source=_SOURCE,
        deviations=_DEVIATIONS,
        requires=_NOMAD,
    ),
    Builtin(
        name="NOMAD2",
        solve=_with(*_WITHOUT_MODELS, "NM_SEARCH yes"),
        origin="original",
        summary="NOMAD1 with the Nelder–Mead search",
        source=_SOURCE,
        deviations=_DEVIATIONS,
        requires=_NOMAD,
    ),
)
