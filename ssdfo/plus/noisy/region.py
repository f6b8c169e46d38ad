"""The trust region: an ellipsoid around the centre, cut by the bounds."""

import numpy as np

from ssdfo.base import Matrix, Vector
from ssdfo.box import Box

# Tuned:
STRETCH = 0.2  # over √n, the share of the way to the Hessian's shape that an iteration goes
MOST_RATIO = 3.0  # the logarithm of a curvature counts up to this far from the mean
FIRST_REACH = 10.0  # times the first steps: no variable's radius is more, until x has moved


class Region:
    """The points centre + frame·z with |z| ≤ 1. No variable's radius exceeds its `reach`."""

    def __init__(self, steps: Vector, sizes: Vector, box: Box | None) -> None:
        self.frame, self.inverse = np.diag(steps), np.diag(1 / steps)
        self.box, self._radii = box, steps
        self._widths = np.full(steps.size, np.inf) if box is None else box.upper - box.lower
        self.reach = np.maximum(FIRST_REACH * steps, sizes)

    def coordinates(self, offsets: Matrix) -> Matrix:
        return offsets @ self.inverse.T

    def points(self, centre: Vector, Z: Matrix) -> Matrix:
        """The points with these coordinates, moved into the box."""
        points = centre + Z @ self.frame.T
        return points if self.box is None else self.box.clip(points)

    def slope(self, gradient: Vector) -> Vector:
        """A gradient in the variables, from one in the frame."""
        return gradient @ self.inverse

    def slope_errors(self, covariance: Matrix) -> Vector:
        """The standard deviation of each entry of that."""
        lengths = np.abs(self.inverse).max(axis=0)
        columns = self.inverse / lengths
        return lengths * np.sqrt(np.abs(((covariance @ columns) * columns).sum(axis=0)))

    def radii(self) -> Vector:
        """How far each variable can move."""
        return self._radii

    def axes(self) -> Matrix:
        """Unit rows, whose products with z are the changes of the variables, over their radii."""
        return self.frame / self.radii()[:, None]

    def follow(self, directions: Matrix, curvatures: Vector) -> None:
        """Keep the volume, and become longer in those of the columns in which f curves less."""
        if curvatures.size:
            logs = np.log(curvatures)
            logs = np.minimum(np.maximum(logs - logs.sum() / logs.size, -MOST_RATIO), MOST_RATIO)
            rate = STRETCH / len(self.frame) ** 0.5
            self.stretch(directions, np.exp(-0.5 * rate * (logs - logs.sum() / logs.size)))

    def stretch(self, directions: Matrix, factors: Vector) -> None:
        """Multiply the radius along each of some orthonormal columns."""
        self.frame = self.frame + (self.frame @ directions * (factors - 1)) @ directions.T
        self.inverse = self.inverse + (directions * (1 / factors - 1)) @ (
            directions.T @ self.inverse
        )

        self._radii = np.hypot.reduce(np.abs(self.frame), axis=1)

    def narrow(self, factors: Vector) -> None:
        """Multiply the radius of each variable."""
        self.frame, self.inverse = self.frame * factors[:, None], self.inverse / factors
        self._radii = self._radii * factors

    def scale(self, factor: float) -> float:
        """Multiply the radius, as far as it may grow. Return the mean factor."""
        factors = np.minimum(factor, np.minimum(self.reach, self._widths) / self.radii())
        self.narrow(factors)
        return float(np.exp(np.log(factors).sum() / factors.size))
