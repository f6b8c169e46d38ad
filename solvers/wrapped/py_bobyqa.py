"""Py-BOBYQA, as it is by default and in its mode for noisy functions."""

from collections.abc import Callable

import numpy as np

from solvers.contract import Bounds, Builtin, Requirement, Vector
from solvers.parts import barrier
from solvers.parts.box import boxed, sides
from solvers.parts.budget import NO_CAP
from solvers.parts.relay import Relay, relayed
from solvers.parts.seeding import seeded
from solvers.parts.stopping import LEAST_RADIUS, step_tolerance

_OPEN = 1e20  # what Py-BOBYQA itself puts for a side without a bound
_FIRST_RADIUS = 0.1  # its default, as a share of max(‖x0‖∞, 1) or of a box scaled to [0, 1]
_LONGEST_LIST = 10**4  # by default each step shifts a list as long as the budget


def _minimize(
    fun: Relay,
    x0: Vector,
    maxfev: int,
    seed: int,
    noisy: bool,
    bounds: Bounds | None,
    accuracy: float | None,
) -> Vector:
    import pybobyqa

    lower, upper = sides(bounds, x0.size)
    radius, widths = _FIRST_RADIUS * max(np.abs(x0).max(), 1.0), upper - lower
    # It refuses a radius above half the narrowest width, and its manual then advises scaling.
    scaled = bool(widths.min() < 2 * radius and np.isfinite(widths).all())
    radius = _FIRST_RADIUS if scaled else min(radius, widths.min() / 2)
    settings = {"restarts.soft.max_fake_successful_steps": min(maxfev, _LONGEST_LIST)}
    if accuracy is None:
        settings["slow.max_slow_iters"] = NO_CAP
    finite = barrier.Barrier()
    with seeded(seed):
        result = pybobyqa.solve(
            lambda x: finite(fun(x)),
            x0,
            bounds=(np.maximum(lower, -_OPEN), np.minimum(upper, _OPEN)),
            rhobeg=radius,
            rhoend=step_tolerance(accuracy, LEAST_RADIUS) * min(radius / _FIRST_RADIUS, 1.0),
            maxfun=min(maxfev, NO_CAP),
            user_params=settings,
            objfun_has_noise=noisy,
            scaling_within_bounds=scaled,
            do_logging=False,
        )
    if result.x is None:
        raise ValueError(result.msg)
    return result.x


def _in_mode(*, noisy: bool) -> Callable[..., Vector | None]:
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
    ) -> Vector:
        return _minimize(fun, x0, maxfev, seed, noisy, bounds, accuracy)

    return solve


_NEEDS = Requirement("pybobyqa", "Py-BOBYQA", "pip install Py-BOBYQA (it is under the GPL)")
_SOURCE = "Cartis, Fiala, Marteau and Roberts (2019), in Py-BOBYQA"

SOLVERS = (
    Builtin(
        name="Py-BOBYQA",
        solve=_in_mode(noisy=False),
        origin="original",
        summary="BOBYQA rewritten in Python, with models on 2n + 1 points",
        source=_SOURCE,
        deviations=(
            "Its stop on slow progress is on only under final scoring.",
            "A box too narrow for the first radius is scaled to the unit cube. If it has an open "
            "side, the radius is reduced instead.",
            barrier.DEVIATION,
        ),
        requires=_NEEDS,
    ),
    Builtin(
        name="Py-BOBYQA-noise",
        solve=_in_mode(noisy=True),
        origin="original",
        summary="Py-BOBYQA with `objfun_has_noise`: full models, slow shrinking and restarts",
        source=_SOURCE,
        deviations=("Those of Py-BOBYQA.",),
        requires=_NEEDS,
    ),
)
