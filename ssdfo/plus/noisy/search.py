"""The trust-region method on the model: a step to its minimum, or values that improve it."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ssdfo.base import EPS, Matrix, Vector, norm
from ssdfo.box import Box
from ssdfo.plus.noisy.design import RADII, SIGNAL, first_steps, informative_points
from ssdfo.plus.noisy.level import CLEAR, Noise
from ssdfo.plus.noisy.model import Model
from ssdfo.plus.noisy.prior import Prior
from ssdfo.plus.noisy.region import Region
from ssdfo.plus.noisy.sample import Evaluate, Sample
from ssdfo.plus.noisy.step import FLAT, Outlook, look_ahead, trial_point

SEED = 0
# Tuned:
POOR, GOOD = 0.1, 0.7  # shares of the promised decrease that a step achieves
SHRINK, COLLAPSE, GROW, LEAST = 0.6, 0.4, 2.0, 0.5  # factors of the radius, after a step
CREEP = 1.1  # the factor after a step to the edge whose gain is lost in the noise
STEEP, WALL = 10.0, 1e4  # rises, in the model's unit, after which it collapses or avoids the way
USUAL_RADIUS, FOLLOW = 0.7, 0.5  # the region follows the radius of the points that it asks for
BATCH = 0.15  # of the values so far that only averaged the noise: so many more come in a batch
SITES_PER_N, SITES, MOST_SITES = 6, 20, 300  # a model costs the cube of its sites
SITES_PER_TERM = 3  # of the quadratic, when averaging
HELD_RISE = 10.0  # noise levels, by which f should rise at least when a held variable moves
WATCHED = 12  # the last steps, of which a third must meet a wall for the search to be blocked


class State(NamedTuple):
    """What is believed after an iteration, in the units of x and f."""

    x: Vector
    f: float  # the estimate
    value: float  # the last that f returned at x
    slope: Vector  # no entry is smaller than its error
    promise: float  # the decrease that is still expected
    radii: Vector  # how far from x each variable is being tried


class Search:
    """Minimizes a noisy function of a few variables, one `iterate` at a time."""

    def __init__(
        self,
        evaluate: Evaluate,
        x: Vector,
        f: float,
        steps: Vector,
        noise: Noise,
        box: Box | None = None,
        sizes: Vector | None = None,
    ) -> None:
        self.noise, self.sample = noise, Sample(evaluate, x, f, noise)
        steps = first_steps(self.sample, steps, box, noise(f))
        self.region = Region(steps, steps if sizes is None else sizes, box)
        self._prior = Prior(float(np.median(np.abs(self.sample.means - f))) + noise(f))
        self.sample.centre = int(self.sample.means.argmin())
        self._slope, self._start = np.zeros(x.size), x
        self._rng = np.random.default_rng(SEED)
        self._walls: deque[bool] = deque(maxlen=WATCHED)
        self._averaged = 0.0  # values taken while no step promised more than the noise
        self._unsure = self._failed = self._repeated = False

    @property
    def blocked(self) -> bool:
        return 3 * sum(self._walls) >= WATCHED

    @property
    def collapsed(self) -> bool:
        """Whether the region is too small to hold another point."""
        x = self.sample.points[self.sample.centre]
        return bool((self.region.radii() <= 4 * EPS * np.abs(x) + 1e-30 * self.region.reach).all())

    def flat(self, f: float) -> bool:
        """Whether no site differs from the value f by more than noise."""
        return bool(np.abs(self.sample.means - f).max() <= SIGNAL * self.noise(f))

    def iterate(self) -> State:
        sample, region = self.sample, self.region
        model = Model(sample, region, self._prior, self.noise, self._slope)
        curvature_error = model.learn()
        self.noise.heed_rounding(sample.means, model.f)
        outlook = look_ahead(model, region, curvature_error)
        quiet = model.unit * outlook.decrease < self.noise(model.f)
        sample.ceiling = model.base + WALL * model.unit
        spent, before = sample.spent, sample.centre
        if self._unsure and (self._failed or outlook.decrease < outlook.doubt):
            f, factor, avoid = self._improve(model, outlook, quiet)
        else:
            f, factor, avoid = self._step(model, outlook, quiet)
        self._averaged = self._averaged + sample.spent - spent if quiet else self._averaged / 2
        if sample.centre == before:
            f = self._reconsider(model)

        x = sample.points[sample.centre]
        gradient = model.gradient + model.hessian @ region.coordinates(x - model.x)
        self._slope = model.unit * region.slope(gradient)
        slope = np.hypot(self._slope, model.unit * region.slope_errors(model.covariance))
        self._make_room(model, outlook, quiet)
        if model.f - f > CLEAR * self.noise(f):
            region.reach = np.maximum(region.reach, 2 * np.abs(x - self._start))
        if avoid is None:
            floor = curvature_error + outlook.decrease + FLAT
            region.follow(outlook.directions, np.abs(outlook.curvatures) + floor)
        else:
            region.stretch(avoid[:, None] / norm(avoid), np.array([COLLAPSE]))
        if outlook.held.any():  # off the bounds f should rise about as it does along them
            usual = outlook.decrease + np.abs(outlook.curvatures).max(initial=0)
            usual = max(model.unit * usual, HELD_RISE * self.noise(f))
            factors = np.clip(usual / (np.abs(self._slope) * region.radii()), SHRINK, 1 / SHRINK)
            region.narrow(np.where(outlook.held, factors, 1.0))
        self._prior.rescale(region.scale(factor))
        promise = model.unit * (outlook.decrease + outlook.doubt)
        return State(x, f, float(sample.last[sample.centre]), slope, promise, region.radii())

    def _step(
        self, model: Model, outlook: Outlook, quiet: bool
    ) -> tuple[float, float, Vector | None]:
        """Try the model's minimiser. Return f at the centre, the radius's factor, a way to shun."""
        x = trial_point(model, self.region, outlook)
        z = self.region.coordinates(x - model.x)
        (value,), (site,) = self.sample.measure(x[None])
        walled = bool(value == math.inf and z.any())
        self._walls.append(walled)
        if walled:
            self._unsure = self._failed = True
            return model.f, 1.0, z
        promised, gain = self._judge(model, z, value)
        if gain > 0:
            self.sample.centre = int(site)
        self._failed = not gain > POOR * promised
        self._unsure = self._failed or outlook.decrease < outlook.doubt
        doubted = (self._failed or quiet) and self.noise.in_doubt(model.f, promised)
        if doubted or (quiet and not self._repeated):
            self._repeated = True
            self.sample.repeat_centre()
        length = norm(z)
        if quiet and abs(gain) < self.noise(model.f):
            factor = 1.0 if self._failed or length < 0.9 else CREEP
        elif self._failed:
            factor = SHRINK if value - model.f < STEEP * model.unit else COLLAPSE
        else:
            factor = max(length * (GROW if gain > GOOD * promised else 1), LEAST)
        return model.f - max(gain, 0), factor, None

    def _judge(self, model: Model, z: Vector, value: float) -> tuple[float, float]:
        """The decrease from the centre to z, as expected before and after f gave `value` there."""
        ends = np.array([z, 0 * z])
        rises, V = model.predict(ends)
        promised = model.unit * float(rises[1] - rises[0])
        if value == math.inf:
            return promised, -math.inf
        covariance = model.prior(ends, ends) - V.T @ V
        expected = model.base + model.unit * rises[0]
        level = self.noise(min(value, expected, key=abs)) / model.unit
        variance = max(covariance[0, 0], 0) + model.prior.remainder(np.array(z @ z))
        trust = min(
            max(0.0, (variance - covariance[0, 1]) / (variance + level**2)), 1.0
        )  # NaN is 0
        # However sure the model is, it cannot explain away more than the noise.
        margin = CLEAR * model.unit * math.sqrt(level**2 + max(covariance[1, 1], 0))
        seen = model.f - value
        gain = min(max(promised - trust * (value - expected), seen - margin), seen + margin)
        return promised, float(gain)

    def _improve(
        self, model: Model, outlook: Outlook, quiet: bool
    ) -> tuple[float, float, Vector | None]:
        """Measure where the model learns most. Return as `_step` does."""
        self._unsure = False
        room = self._room()
        count = 1 + int(min(BATCH * self._averaged, room // 3))
        full = quiet and self.noise.random and len(self.sample) >= room
        sites = self.sample.points if full else None
        points = informative_points(model, self.region, outlook, count, sites, self._rng)
        values, sites_met = self.sample.measure(points)
        f, lowest = model.f, int(values.argmin())
        if not quiet and values[lowest] < f - CLEAR * self.noise(f):
            f, self.sample.centre = float(values[lowest]), int(sites_met[lowest])
        Z: Matrix = self.region.coordinates(points - model.x)
        radii = np.maximum(np.linalg.norm(Z, axis=1), RADII[0])
        wish = min(float(np.log(radii / USUAL_RADIUS).mean()), 1)
        factor = math.exp(wish * min(FOLLOW * count / model.x.size, 0.5))
        walled = (values == math.inf) & Z.any(axis=1)
        return f, factor, Z[walled][radii[walled].argmin()] if walled.any() else None

    def _reconsider(self, model: Model) -> float:
        """Move to a site that has turned out to be lower than the centre. Return f there."""
        level = self.noise(model.f)
        lowest = int(model.fitted.argmin())
        if not model.fitted[lowest] < model.f - level:
            return model.f
        self.sample.centre, self._repeated = lowest, False
        return float(model.fitted[lowest])

    def _room(self) -> int:
        n = self._slope.size
        most = min(MOST_SITES, SITES_PER_TERM * (n + 1) * (n + 2) // 2 + 2 * SITES)
        return int(min(SITES_PER_N * n + SITES + self._averaged, most))

    def _make_room(self, model: Model, outlook: Outlook, quiet: bool) -> None:
        """Forget the farthest sites or, when averaging, those that tell least."""
        if (excess := len(self.sample) - self._room()) > 0:
            worth = (
                model.worth(np.hstack([outlook.weights, outlook.holding]))
                if quiet
                else -model.distances
            )
            worth[model.distances == 0] = np.inf
            self.sample.drop(np.argsort(worth, kind="stable")[:excess])
