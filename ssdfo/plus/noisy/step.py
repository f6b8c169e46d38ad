"""The step to the model's minimum in the region, and what is known of the way there."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dsyevd

from ssdfo.base import Matrix, Vector, norm
from ssdfo.plus.noisy.model import Model
from ssdfo.plus.noisy.region import Region

Mask = NDArray[np.bool_]
FIRM = 2.0  # standard deviations by which a slope must press against a bound to hold a variable
PASSES = 6  # bounds met in turn by one step; further ones just cut it off
SLIGHT = 0.01  # of the gradient: what the higher terms add to it is not worth a second look
FLAT = 1e-12  # in the model's unit, the least curvature that is counted


class Outlook(NamedTuple):
    """The model in the variables that no bound holds. Values are in the model's unit."""

    held: Mask
    directions: Matrix  # the columns are the eigenvectors of the Hessian
    curvatures: Vector
    decrease: float  # that the model promises
    doubt: float  # the further decrease to expect from knowing the gradient exactly
    weights: Matrix  # the doubt is the summed variance of gradient @ weights
    holding: Matrix  # more such columns, for the doubt that the held variables are rightly held


def look_ahead(model: Model, region: Region, curvature_error: float) -> Outlook:
    held, slope = np.zeros(model.x.size, bool), region.slope(model.gradient)
    if region.box is not None:
        margin = FIRM * region.slope_errors(model.covariance)
        held = (model.x == region.box.lower) & (slope > margin)
        held |= (model.x == region.box.upper) & (slope < -margin)
    curvatures, directions = _eigen(model.hessian, region, held)
    g = model.gradient @ directions
    s, shift = ball_step(g, curvatures)
    variances = np.abs(((model.covariance @ directions) * directions).sum(axis=0))
    # An error of the slope costs error²/(2·curvature), but no more than the region allows.
    stiffness = np.abs(curvatures + shift) + np.sqrt(variances * g.size) + 0.3 * curvature_error
    costs = 0.5 / (stiffness + FLAT)
    decrease = -float(g @ s + 0.5 * (curvatures * s) @ s)
    weights = directions * np.sqrt(costs)
    doubt = float(costs @ variances)
    holding = region.inverse[:, held] * (math.sqrt(doubt + FLAT) / slope[held])
    return Outlook(held, directions, curvatures, decrease, doubt, weights, holding)


def trial_point(model: Model, region: Region, outlook: Outlook) -> Vector:
    """The minimiser of the quadratic part, or a point that the higher terms show to be lower."""
    first = _within_bounds(model, region, outlook, model.gradient)
    bend = model.bend(region.coordinates(first - model.x))
    if norm(bend) < SLIGHT * norm(model.gradient):
        return first
    second = _within_bounds(model, region, outlook, model.gradient + bend)
    points = np.array([first, second, first + (second - first) / 2])
    return points[model.predict(region.coordinates(points - model.x))[0].argmin()]


def ball_step(g: Vector, curvatures: Vector) -> tuple[Vector, float]:
    """Minimize a quadratic with a rising diagonal Hessian over the unit ball, to within 2%.

    Also return the multiplier, by Newton's method on 1/|s| (Moré and Sorensen 1983).
    """
    if not g.size:
        return g, 0.0
    shift = max(0.0, FLAT * (1 + norm(g) + np.abs(curvatures).max()) - curvatures[0])
    shift = max(shift, (np.abs(g) - curvatures).max())
    for _ in range(20):
        s = -g / (curvatures + shift)
        if (length := norm(s)) < 1.02:
            break
        shift += (length - 1) * length**2 / (s / (curvatures + shift)).dot(s)
    if length < 1 and curvatures[0] < 0:  # the hard case
        s[0] = math.copysign(math.sqrt(1 - length**2 + s[0] ** 2), s[0])
    return s, float(shift)


def _within_bounds(model: Model, region: Region, outlook: Outlook, gradient: Vector) -> Vector:
    """Head for the minimiser. At a bound, hold that variable, and head for the new one."""
    x, box, held = model.x, region.box, outlook.held.copy()
    curvatures, directions = outlook.curvatures, outlook.directions
    here, offset = x, np.zeros(x.size)  # the offset puts the held variables where they are
    for _ in range(PASSES):
        radius = math.sqrt(max(1 - float(offset @ offset), FLAT))
        g = (gradient + model.hessian @ offset) @ directions
        z = offset + radius * directions @ ball_step(g, radius * curvatures)[0]
        goal = np.where(held, here, x + region.frame @ z)
        if box is None or ((cut := box.clip(goal)) == goal).all():
            return goal
        shares = np.where(cut == goal, np.inf, (cut - here) / (goal - here))
        met = shares == shares.min()
        here = np.where(met, cut, box.clip(here + shares.min() * (goal - here)))
        held |= met
        curvatures, directions = _eigen(model.hessian, region, held)
        offset = region.coordinates(here - x)
        offset -= directions @ (offset @ directions)
    points = np.array([here, cut])
    return points[model.predict(region.coordinates(points - x))[0].argmin()]


def _eigen(hessian: Matrix, region: Region, held: Mask) -> tuple[Vector, Matrix]:
    """The eigenvalues and eigenvectors among the steps that leave the `held` variables alone."""
    if not held.any():
        return dsyevd(hessian)[:2]
    free = np.linalg.qr(region.axes()[held].T, mode="complete")[0][:, held.sum() :]
    if not free.size:
        return np.empty(0), free
    curvatures, vectors, _ = dsyevd(free.T @ hessian @ free)
    return curvatures, free @ vectors
