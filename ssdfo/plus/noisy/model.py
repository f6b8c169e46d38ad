"""The model of f around the centre: the prior, given the sample (Gaussian process regression).

With few sites it has the least curvature that fits them. With many it is a weighted regression,
in which a site counts less as it is farther away, noisier or higher up.
"""

import math

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from ssdfo.base import EPS, Matrix, Vector, norm
from ssdfo.plus.noisy.level import CERTAIN, Noise
from ssdfo.plus.noisy.prior import LINEAR, Prior
from ssdfo.plus.noisy.region import Region
from ssdfo.plus.noisy.sample import Sample

JITTER = 1e-13  # share of a site's variance that is added, for the Cholesky factor's sake
FARTHEST = 1e15  # in radii, and rises in units: clipped there, so that their powers are finite
TINY = 1e-300
# Tuned:
STEEP = 30.0  # a site that is this many times higher than its distance suggests is ignored
RISE_ERROR = 1e-3  # no value is fitted more closely than this share of its rise
NEAR = 0.3  # radii within which an error is evidence of noise, rather than of a poor model


class Model:
    """Values are rises over the centre's mean, in multiples of `unit`; points are in the frame.

    `slope` is the last estimate of the gradient, in the units of x and f.
    """

    def __init__(
        self, sample: Sample, region: Region, prior: Prior, noise: Noise, slope: Vector
    ) -> None:
        self.prior, self._noise = prior, noise
        self.x, self.base = sample.points[sample.centre], float(sample.means[sample.centre])
        Z = self.sites = _finite(region.coordinates(sample.points - self.x))
        r2 = self.distances = np.einsum("ij,ij->i", Z, Z)  # squared
        rises = sample.means - self.base
        self.unit = max(_usual_rise(rises, r2, Z.shape[1]), noise(self.base))
        self.unit = max(self.unit, 4 * EPS * abs(self.base), TINY)
        rises = _finite(rises / self.unit)
        prior.prepare(self.unit, region.axes(), Z)
        self._plane = slope @ region.frame / self.unit
        self._plane[~np.isfinite(self._plane)] = 0
        self._plane *= STEEP / max(norm(self._plane), STEEP)  # or an error in it could feed itself

        self._parts = (noise.parts(sample.means) / self.unit) ** 2 / sample.counts
        ignored = np.minimum(np.maximum(rises, 0) / (STEEP * (1 + r2)), 1) ** 2
        errors = self._parts.sum(axis=0) + prior.remainder(r2)
        errors += (ignored**2 + RISE_ERROR**2) * rises**2
        self._root, errors = _inverse_root(prior(Z, Z), errors)
        self._whitened = self._root @ (rises - Z @ self._plane)
        self._alpha = self._whitened @ self._root
        self._inverse = self._root.T @ self._root
        self._slopes = LINEAR * (self._root @ Z)

        # The estimate of f at each site. A model that strays farther than the noise is wrong.
        margins = CERTAIN * np.sqrt(self._parts.sum(axis=0))
        corrections = np.minimum(np.maximum(errors * self._alpha, -margins), margins)
        self.fitted = sample.means - self.unit * corrections
        self.f = float(self.fitted[sample.centre])
        self.gradient = self._plane + self._whitened @ self._slopes
        self.hessian = prior.hessian(self._alpha)
        self.covariance = LINEAR * np.eye(Z.shape[1]) - self._slopes.T @ self._slopes  # gradient's

    def learn(self) -> float:
        """Update the prior and the noise for the next model. Return the error of a curvature."""
        n = self.sites.shape[1]
        known = self.prior.learn(self._alpha, self._inverse) / (n * (n + 1) / 2)
        near = self._parts / (1 + (self.distances / NEAR**2) ** 2)
        seen, expected = near @ self._alpha**2, near @ self._inverse.diagonal()
        self._noise.learn(seen, expected, self.f)
        return 2 * math.sqrt(self.prior.weights[0] * max(1 - known, 1 / (2 * n + 10)))

    def predict(self, points: Matrix) -> tuple[Vector, Matrix]:
        """Return the rise at each row, and V such that the covariance is the prior's less VᵀV."""
        V = self._root @ self.prior(self.sites, points)
        return points @ self._plane + self._whitened @ V, V

    def error(self, points: Matrix, rises: Vector) -> Vector:
        """The variance that a value at each row has beyond what the model could explain."""
        parts = self._noise.parts(self.base + self.unit * rises) / self.unit
        remainder = self.prior.remainder(np.einsum("ij,ij->i", points, points))
        return (parts**2).sum(axis=0) + remainder + (RISE_ERROR * rises) ** 2

    def with_gradient(self, points: Matrix, V: Matrix) -> Matrix:
        """The covariance of the value at each row with the gradient."""
        return LINEAR * points - V.T @ self._slopes

    def bend(self, z: Vector) -> Vector:
        """The gradient at z, less that of the quadratic part."""
        return self.prior.bend(self._alpha, z)

    def worth(self, weights: Matrix) -> Vector:
        """How much the variance of ``gradient @ weights`` would grow without each site."""
        influence = self._root.T @ (self._slopes @ weights)
        return np.einsum("ij,ij->i", influence, influence) / self._inverse.diagonal()


def _finite(array: Matrix) -> Matrix:
    return np.minimum(np.maximum(array, -FARTHEST), FARTHEST)


def _usual_rise(rises: Vector, r2: Vector, n: int) -> float:
    """The size of f's change across the region, from the median of the nearest sites."""
    count = min(len(r2) - 1, 2 * n)
    near = np.argpartition(r2, count)[: count + 1]
    scaled = np.abs(rises[near]) / np.maximum(2 * np.sqrt(r2[near]), 0.1)
    return float(np.sort(scaled)[(count + 1) // 2])


def _inverse_root(K: Matrix, errors: Vector) -> tuple[Matrix, Vector]:
    """Return L⁻¹ for LLᵀ = K + diag(errors), and the errors, raised until there is such an L."""
    variances = K.diagonal().copy()
    for jitter in JITTER * 100.0 ** np.arange(8):
        raised = errors + jitter * variances
        K.flat[:: len(K) + 1] = variances + raised
        factor, failed = dpotrf(K.T, lower=1, clean=1)
        if not failed:
            break
    return dtrtri(factor, lower=1, overwrite_c=1)[0], raised
