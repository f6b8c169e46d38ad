"""What a survey can find."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ssdfo.base import Indices


class Ground(Enum):
    """What f is like around a point."""

    REGULAR = auto()  # it agrees with a convex quadratic
    DEGENERATE = auto()  # it has no slope, but is no convex quadratic either
    UNRESOLVED = auto()  # it has a slope that no step could use
    KINK = auto()
    WALL = auto()


class Finding(NamedTuple):
    ground: Ground
    left: float = 1.0  # the share of its gain that the survey's step may have left
    flat: bool = False  # whether some direction showed no curvature
    level: Indices = np.arange(0)  # the variables whose whole size changes f less than a probe
    complete: bool = False  # whether the curvature is known in every direction
