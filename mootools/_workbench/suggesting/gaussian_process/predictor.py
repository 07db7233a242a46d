"""Predictions from several processes at once."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...._core.checks import TINY, Array
from .features import Features
from .process import ADDITIVE, Process, matern, stretch
from .warps import Warp

BEYOND = 3  # A warped prediction stays this near the data, as exp of it may be taken.
STRATA = 16  # Of the integral in a joint chance.
EPSILON = 1e-16


class Mixture(NamedTuple):
    """What an output may be at some designs: one warped normal for each process.

    `mean` and `deviation` have a row for each process and a column for each design.
    The others are columns: the standard deviation of the `noise` that is not in
    `deviation`, and the bounds `low` and `high` of the warped values.
    """

    mean: Array
    deviation: Array
    noise: Array
    warps: list[Warp]
    low: Array
    high: Array

    @classmethod
    def exactly(cls, values: Array) -> "Mixture":
        no_bound = np.array([[np.inf]])
        zeros = np.zeros((1, len(values)))
        return cls(values[None], zeros, zeros[:, :1], [Warp()], -no_bound, no_bound)

    def of_one_run(self) -> "Mixture":
        """The mixture with the noise in its deviation."""
        deviation = np.hypot(self.deviation, self.noise)
        return self._replace(deviation=deviation, noise=np.zeros_like(self.noise))

    def news(self) -> Array:
        """For each design, the share of its deviation that one run would remove."""
        return np.mean(1 - self.noise / self.of_one_run().deviation, axis=0)

    def values(self, scores: Array) -> Array:
        """The output at these standard normal scores, with a row for each design.

        The scores are dealt to the processes in equal blocks.
        """
        blocks = scores.reshape(len(self.warps), 1, -1)
        z = self.mean[..., None] + self.deviation[..., None] * blocks
        z = np.minimum(np.maximum(z, self.low[..., None]), self.high[..., None])
        return np.hstack([warp.back(block) for warp, block in zip(self.warps, z)])

    def scores(self, y: Array) -> Array:
        """By how many standard deviations each design's `y` is unlikely.

        A warp can make a value impossible. So it is judged both under each warp and on
        its own scale, and the milder verdict counts.
        """
        warped = np.array([warp.forward(y) for warp in self.warps])
        low, high = (self.values(np.full(len(self.warps), side)).T for side in (-1, 1))
        with np.errstate(over="ignore"):
            under_warp = np.abs(warped - self.mean) / self.deviation.clip(TINY)
            on_own_scale = np.abs(2 * y - low - high) / (high - low).clip(TINY)
        return np.median(np.minimum(under_warp, on_own_scale), axis=0)

    def chance_between(self, low: float, high: float) -> Array:
        """For each design, the probability that the output lies within these bounds.

        Where there is `noise`, both its mean and one run of it must.
        """
        from scipy.special import ndtr, ndtri

        bounds = np.array([warp.forward(np.array([low, high])) for warp in self.warps])
        deviation = self.deviation.clip(TINY)
        with np.errstate(over="ignore"):
            below, above = (bounds.T[..., None] - self.mean) / deviation
        # Far out in the upper tail, only the mirror image keeps its digits.
        is_mirrored = below > 0
        below, above = np.where(is_mirrored, [-above, -below], [below, above])
        chances = ndtr(above) - ndtr(below)
        if self.noise.any():
            # The chance of the run, averaged over the means that are within the bounds.
            shares = (np.arange(STRATA)[:, None, None] + 0.5) / STRATA
            means = ndtri((ndtr(below) + shares * chances).clip(TINY, 1 - EPSILON))
            sharpness = deviation / self.noise
            lower, upper = (ndtr((end - means) * sharpness) for end in (below, above))
            chances *= (upper - lower).mean(axis=0)
        return chances.mean(axis=0)


class Predictor:
    """Some processes, stacked along the first axis of every array.

    A search asks for one design at a time, so they are worked out in one go. The
    methods take the `features` of some designs, and give a row for each process.
    """

    def __init__(self, processes: Sequence[Process], features: Features) -> None:
        self._processes = processes
        self._forms = np.array([process.form for process in processes])
        self._warps = [process.warp for process in processes]
        thetas = np.array([process.theta for process in processes])
        self._stretch = np.array([[stretch(t, features.owners)] for t in thetas])
        # The prior variance of the coefficient of each basis function.
        self._shares = np.exp(thetas[:, None, ADDITIVE])[..., features.groups]
        self._nugget = np.array([[process.nugget] for process in processes])
        self._variance = np.array([[process.variance] for process in processes])

        # An output that some runs lack has fewer rows. Their weights are 0.
        self._place(_stacked([process.features for process in processes]))
        self._weights = _stacked([process.weights[:, None] for process in processes])
        self._coefficients = (self._runs * self._shares).mT @ self._weights
        self._level = np.array([[process.z.mean()] for process in processes])

        room = np.array([[np.inf if w == Warp() else BEYOND] for w in self._warps])
        self._low = np.array([[process.z.min()] for process in processes]) - room
        self._high = np.array([[process.z.max()] for process in processes]) + room

    @cached_property
    def _root(self) -> Array:
        return np.array([process.root for process in self._processes])

    def predict(self, features: Array) -> list[Array]:
        """The median of each process."""
        own = features[self._forms]
        z = self._mean(own, self._correlations(own))
        return [warp.back(row) for warp, row in zip(self._warps, z)]

    def mixture(self, features: Array) -> Mixture:
        """What the mean of many runs may be. The processes are those of one output."""
        own = features[self._forms]
        correlations = self._correlations(own)
        _, left = self._explained(own, correlations)
        noise = np.sqrt(self._variance * self._nugget)
        deviation = np.sqrt(self._variance * left)
        mean = self._mean(own, correlations)
        return Mixture(mean, deviation, noise, self._warps, self._low, self._high)

    def paths(self, features: Array, count: int, rng: np.random.Generator) -> Array:
        """Rows of values at these designs, each drawn jointly from one process."""
        from scipy.spatial.distance import cdist

        own = features[self._forms]
        correlations = self._correlations(own)
        whitened, _ = self._explained(own, correlations)
        means = self._mean(own, correlations)
        paths = []
        for k, (points, warp) in enumerate(zip(self._points(own), self._warps)):
            additive = (own[k] * self._shares[k]) @ own[k].T
            prior = matern(cdist(points, points)) + additive
            variances, axes = np.linalg.eigh(prior - whitened[k] @ whitened[k].T)
            deviations = np.sqrt(self._variance[k] * variances.clip(0))
            # This root of the covariance does not depend on how the axes were chosen.
            root = (axes * deviations) @ axes.T
            z = means[k] + rng.normal(size=(count, len(points))) @ root
            paths.append(warp.back(z.clip(self._low[k], self._high[k])))
        return np.vstack(paths)

    def believing(self, features: Array) -> "Predictor":
        """The predictor after one more run, which gave just what was predicted.

        Its mean is the same, and its deviation is smaller near that design.
        """
        other = copy(self)
        Predictor._add_run(other, features[self._forms])
        return other

    def _add_run(self, own: Array) -> None:
        """Give the Cholesky factor one more row, and the new run a weight of 0."""
        whitened, left = self._explained(own, self._correlations(own))
        pivot = np.sqrt(left + self._nugget)[..., None]
        last_row = np.dstack([-whitened @ self._root, np.ones_like(pivot)]) / pivot
        last_column = np.zeros_like(whitened.mT)
        self._root = np.hstack([np.dstack([self._root, last_column]), last_row])
        self._weights = np.hstack([self._weights, np.zeros_like(pivot)])
        self._place(np.hstack([self._runs, own]))

    def _place(self, runs: Array) -> None:
        self._runs = runs
        self._centres = self._points(runs).mT.copy()
        self._norms = np.square(self._centres).sum(axis=1, keepdims=True)

    def _points(self, own: Array) -> Array:
        return own[..., : self._stretch.shape[-1]] * self._stretch

    def _correlations(self, own: Array) -> Array:
        """The Matérn correlation of each design with each run."""
        points = self._points(own)
        squared = points @ self._centres
        squared *= -2
        squared += self._norms
        squared += np.square(points).sum(axis=2, keepdims=True)
        # Rounding can take a distance of 0 just below it.
        return matern(np.sqrt(np.abs(squared, out=squared), out=squared))

    def _mean(self, own: Array, correlations: Array) -> Array:
        z = (correlations @ self._weights + own @ self._coefficients)[..., 0]
        return np.minimum(np.maximum(self._level + z, self._low), self._high)

    def _explained(self, own: Array, correlations: Array) -> tuple[Array, Array]:
        """The whitened covariance with the runs, and the variance that they leave."""
        weighted = own * self._shares
        covariances = weighted @ self._runs.mT
        covariances += correlations
        whitened = covariances @ self._root.mT
        prior = 1 + (weighted * own).sum(axis=2)
        return whitened, (prior - np.einsum("pij,pij->pi", whitened, whitened)).clip(0)


def _stacked(blocks: list[Array]) -> Array:
    """The matrices in one array, the shorter ones filled up with rows of 0."""
    stack = np.zeros((len(blocks), max(map(len, blocks)), blocks[0].shape[1]))
    for layer, block in zip(stack, blocks):
        layer[: len(block)] = block
    return stack
