"""The tolerances of the solvers' own stopping tests.

In the paper's game a target ends a run, and ``accuracy`` is None. Where the final answer is scored,
a solver has to stop by itself, and ``accuracy`` is the share of the first gap that it may leave.
One rule sets every solver's tolerances from that. Near a smooth minimum the error in x is the root
of that in f, and a solver's last step or gain can be far smaller than the error that remains, so
the rule has margins. On the small fits, a margin on steps that is ten times looser loses the rivals
about one answer in twenty, and saves them about a tenth of their evaluations.
"""

import math

_STEP_MARGIN, _VALUE_MARGIN = 1e-3, 1e-4
LEAST_RADIUS = 1e-14  # for a trust region that needs a final radius above 0


def step_tolerance(accuracy: float | None, otherwise: float = 0.0) -> float:
    """The tolerance on a step, a radius or a gradient."""
    return otherwise if accuracy is None else _STEP_MARGIN * math.sqrt(accuracy)


def value_tolerance(accuracy: float | None, otherwise: float = 0.0) -> float:
    """The tolerance on a gain in f, or on a spread of its values."""
    return otherwise if accuracy is None else _VALUE_MARGIN * accuracy
