"""Expected improvement: of a front's hypervolume, and towards one preferred design.

Objectives are minimised, and scaled to about 0 to 1 over the front. `draws` are what
some designs may give: an array of objectives × designs × samples. The samples have
unequal `chances`, which sum to 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..._core.checks import Array
from .gaussian_process.ensemble import SAMPLES
from .surrogate import normal_scores

DRAWS = 12 * SAMPLES  # Of each output at each design.
# As many again are drawn this many times too wide, so that the tail counts, out to five
# deviations. Weights make up for it: this is defensive importance sampling (Hesterberg
# 1995).
WIDENING = 2
MOST_BOXES = 1000  # With many objectives they multiply, and a sample stands for all.
# The weight of the mean in an achievement function, which breaks ties of the largest.
AUGMENTATION = 0.01


def draw_scores(rng: Generator) -> Array:
    """Normal scores, in a block for each process. Half of each block are too wide."""
    return np.hstack([_stratified(rng), WIDENING * _stratified(rng)]).ravel()


def _stratified(rng: Generator) -> Array:
    """Stratified quantiles, shuffled so that each process gets one of every stratum."""
    strata = rng.permuted(normal_scores(DRAWS).reshape(-1, SAMPLES), axis=1)
    return rng.permuted(strata.T, axis=1)


def chances_of(scores: Array) -> Array:
    """The weight of each draw, in a mean that depends on these rows of scores."""
    wide_over_plain = np.exp((1 - WIDENING**-2) * scores**2 / 2) / WIDENING
    weights = 1 / (1 + wide_over_plain.prod(axis=0))
    return weights / weights.sum()


class Boxes(NamedTuple):
    """The region that no run dominates, as boxes that do not overlap.

    If they are a sample, each has the `count` of boxes that it stands for.
    """

    lower: Array
    upper: Array
    counts: Array = np.ones(1)

    def without(self, point: Array, rng: Generator) -> "Boxes":
        """The region less all that this point dominates."""
        is_cut = (point < self.upper).all(axis=1)
        lower = self.lower[is_cut]
        upper = self.upper[is_cut]
        corner = np.maximum(point, lower)
        lowers = [self.lower[~is_cut]]
        uppers = [self.upper[~is_cut]]
        # Along each axis in turn, slice off the part that is better than the point.
        for j in range(len(point)):
            slab = upper.copy()
            slab[:, j] = corner[:, j]
            lowers.append(lower.copy())
            uppers.append(slab)
            lower[:, j] = corner[:, j]
        counts = [self.counts[~is_cut], *[self.counts[is_cut]] * len(point)]
        boxes = Boxes(np.vstack(lowers), np.vstack(uppers), np.hstack(counts))
        return boxes._sample(rng)

    def _sample(self, rng: Generator) -> "Boxes":
        """The boxes that are not empty, or of too many an unbiased sample.

        This is priority sampling by volume (Duffield, Lund and Thorup 2007).
        """
        sizes = self.counts * (self.upper - self.lower).prod(axis=1)
        kept = np.flatnonzero(sizes)
        counts = self.counts[kept]
        if len(kept) > MOST_BOXES:
            priorities = sizes / (1 - rng.random(len(sizes)))
            order = np.argsort(-priorities)
            kept = order[:MOST_BOXES]
            chances = np.minimum(sizes[kept] / priorities[order[MOST_BOXES]], 1)
            counts = self.counts[kept] / chances
        return Boxes(self.lower[kept], self.upper[kept], counts)


def hypervolume_improvement(draws: Array, chances: Array, boxes: Boxes) -> Array:
    """The volume that each design is expected to add (Emmerich et al. 2006).

    The objectives are independent. So in each box it is a product of expected lengths.
    """
    volumes = np.tile(boxes.counts, (draws.shape[1], 1))
    for j, samples in enumerate(draws):
        sides = [boxes.lower[:, j], boxes.upper[:, j]]
        levels, places = np.unique(sides, return_inverse=True)
        below = _shortfall(samples, chances[j], levels)
        first, last = places.reshape(2, -1)
        volumes *= below[:, last] - below[:, first]
    return volumes.sum(axis=1)


def _shortfall(samples: Array, chances: Array, levels: Array) -> Array:
    """For each row and each sorted level, the mean of max(level - sample, 0)."""
    rows = len(samples)
    shape = (rows, len(levels) + 1)
    bins = np.searchsorted(levels, samples) + shape[1] * np.arange(rows)[:, None]

    def total_below(weights: Array) -> Array:
        totals = np.bincount(bins.ravel(), weights.ravel(), rows * shape[1])
        return totals.reshape(shape).cumsum(axis=1)[:, :-1]

    chances = np.broadcast_to(chances, samples.shape)
    return levels * total_below(chances) - total_below(chances * samples)


class Target(NamedTuple):
    """A point to be reached in some of the `objectives`, below a `ceiling` in all."""

    point: Array
    objectives: Array
    ceiling: Array

    def shortfall(self, f: Array) -> Array:
        """How far short of the point f falls. Its first axis is that of the objectives.

        This is the achievement function of Wierzbicki (1980).
        """
        gaps = (f.T - self.point).T[self.objectives]
        value = gaps.max(axis=0) + AUGMENTATION * gaps.mean(axis=0)
        if np.isfinite(self.ceiling).any():
            value[np.greater(f.T, self.ceiling).T.any(axis=0)] = np.inf
        return value


def improvement(values: Array, chances: Array, best: float) -> Array:
    """The mean by which each row's values lie below the best (Jones et al. 1998)."""
    return np.maximum(best - values, 0) @ chances
