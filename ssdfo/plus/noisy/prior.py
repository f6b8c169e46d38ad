"""What f is expected to look like in the region: a Taylor series with random coefficients."""

import numpy as np

from ssdfo.base import Matrix, Vector
from ssdfo.plus.noisy.level import rescaling

# The terms, by their covariance between the points z and w. All values below are tuned.
#   0  (z·w)²       any curvature
#   1  |z|²|w|²     the same curvature in every direction, which the region's shape aims at
#   2  Σ uᵢ²vᵢ²     curvature along the variables; u and v are z and w in those
#   3  (z·w)³       cubic
#   4  (z·w)⁴       quartic
#   5  |z|⁶ at z = w alone, for whatever else there is
DEGREES = np.array([2, 2, 2, 3, 4, 3])
FIRST_SIZES = np.array([0.3, 0.5, 0.3, 0.1, 0.03, 0.03])  # as shares of the first rises of f
CUBIC = 3
LINEAR = 100.0  # the variance of the constant and of each slope, so large that the data decide
INERTIA = 5.0  # values that the last sizes count as, in an update
LEAST_CUBIC, MOST = 1e-5, 100.0  # in the model's unit
# No term falls below this share of the cubic, from where it could not recover.
LEAST_SHARES = np.array([0.5, 0.01, 0.01, 1, 0.01, 0.01])


class Prior:
    """The covariance of f, less its last tangent plane. Points are rows, in the region's frame.

    `sizes` are the standard deviations of the terms at the region's edge, in the units of f.
    """

    def __init__(self, rise: float) -> None:
        self.sizes = rise * FIRST_SIZES

    def prepare(self, unit: float, axes: Matrix, sites: Matrix) -> None:
        """Take f in multiples of `unit`. The rows of `axes` give the variables from z."""
        cubic = max(self.sizes[CUBIC], LEAST_CUBIC * unit)
        self.sizes = np.minimum(np.maximum(self.sizes, LEAST_SHARES * cubic), MOST * unit)
        self.weights = (self.sizes / unit) ** 2
        self._axes, self._sites, self._site_features = axes, sites, self._features(sites, axes)
        self._shares = np.full(len(axes) + 2, self.weights[2])
        self._shares[:2] = LINEAR, self.weights[1]

    def __call__(self, A: Matrix, B: Matrix) -> Matrix:
        """The covariance of each row of A with each row of B, without the last term."""
        w, G = self.weights, A @ B.T
        K = G * w[4]
        for coefficient in w[3], w[0], LINEAR:
            K += coefficient
            K *= G
        left = self._site_features if A is self._sites else self._features(A, self._axes)
        right = left if B is A else self._features(B, self._axes)
        K += left @ (right * self._shares).T
        return K

    def variance(self, Z: Matrix) -> Vector:
        """The diagonal of ``self(Z, Z)``."""
        w, r2 = self.weights, np.einsum("ij,ij->i", Z, Z)
        polynomial = r2 * (LINEAR + r2 * (w[0] + r2 * (w[3] + r2 * w[4])))
        return polynomial + self._features(Z, self._axes) ** 2 @ self._shares

    def remainder(self, r2: Vector) -> Vector:
        """The variance of the last term, at these squared distances."""
        return self.weights[5] * r2 * r2 * r2

    def hessian(self, alpha: Vector) -> Matrix:
        """The Hessian at 0 of the sum of the sites' covariances, with the weights `alpha`."""
        Z, axes, sums = self._sites, self._axes, self._shares * (alpha @ self._site_features)
        H = (Z.T * (self.weights[0] * alpha)) @ Z + (axes.T * sums[2:]) @ axes
        H.flat[:: len(H) + 1] += sums[1]
        return 2 * H

    def bend(self, alpha: Vector, z: Vector) -> Vector:
        """What the cubic and the quartic add to the gradient of that sum at z."""
        t = self._sites @ z
        return (alpha * t * t * (3 * self.weights[3] + 4 * self.weights[4] * t)) @ self._sites

    def learn(self, alpha: Vector, inverse: Matrix) -> float:
        """Fit the sizes to the data. Return how many entries of the Hessian those determine."""
        G, features = self._sites @ self._sites.T, self._site_features
        seen, expected, power = np.empty(6), np.empty(6), G.copy()
        for term in 0, 3, 4:
            power *= G
            seen[term], expected[term] = alpha @ power @ alpha, np.vdot(inverse, power)
        each = (alpha @ features) ** 2, (inverse @ features * features).sum(axis=0)
        for totals, parts in zip((seen, expected), each, strict=True):
            totals[1:3] = parts[1], parts[2:].sum()
        r6 = features[:, 1] ** 2 * features[:, 1]
        seen[5], expected[5] = alpha**2 @ r6, inverse.diagonal() @ r6
        self.sizes = self.sizes * rescaling(self.weights * seen, self.weights * expected, INERTIA)
        return float(self.weights[0] * expected[0])

    def rescale(self, factor: float) -> None:
        """Follow the region, whose radius is multiplied by `factor`."""
        self.sizes = self.sizes * factor**DEGREES

    @staticmethod
    def _features(Z: Matrix, axes: Matrix) -> Matrix:
        """The constant and the terms 1 and 2, whose covariances are products of these."""
        features = np.ones((len(Z), Z.shape[1] + 2))
        features[:, 1], features[:, 2:] = np.einsum("ij,ij->i", Z, Z), np.square(Z @ axes.T)
        return features
