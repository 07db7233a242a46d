"""Expected improvement: of a front's hypervolume, and towards one preferred design.

Objectives are minimised, and scaled to about 0 to 1 over the front. `draws` are what
some designs may give: an array of objectives × designs × equally likely samples.
"""

from typing import NamedTuple

import numpy as np

from ..._core.checks import Array

# With many objectives the boxes multiply. The smallest then go, which matter least.
MOST_BOXES = 400
# The weight of the mean in an achievement function, which breaks ties of the largest.
AUGMENTATION = 0.01


class Boxes(NamedTuple):
    """The region that no run dominates, as boxes that do not overlap."""

    lower: Array
    upper: Array

    def without(self, point: Array) -> "Boxes":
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
        lower = np.vstack(lowers)
        upper = np.vstack(uppers)
        volumes = (upper - lower).prod(axis=1)
        kept = np.argsort(-volumes, kind="stable")[:MOST_BOXES]
        kept = kept[volumes[kept] > 0]
        return Boxes(lower[kept], upper[kept])


def hypervolume_improvement(draws: Array, boxes: Boxes) -> Array:
    """The volume that each design is expected to add (Emmerich et al. 2006).

    The objectives are independent. So in each box it is a product of expected lengths.
    """
    volumes = np.ones((draws.shape[1], len(boxes.lower)))
    for samples, lower, upper in zip(draws, boxes.lower.T, boxes.upper.T):
        levels, places = np.unique([lower, upper], return_inverse=True)
        below = _shortfall(samples, levels)
        first, last = places.reshape(2, -1)
        volumes *= below[:, last] - below[:, first]
    return volumes.sum(axis=1)


def _shortfall(samples: Array, levels: Array) -> Array:
    """For each row and each sorted level, the mean of max(level - sample, 0)."""
    rows, size = samples.shape
    shape = (rows, len(levels) + 1)
    bins = np.searchsorted(levels, samples) + shape[1] * np.arange(rows)[:, None]

    def total_below(weights: Array | None) -> Array:
        totals = np.bincount(bins.ravel(), weights, rows * shape[1]).reshape(shape)
        return totals.cumsum(axis=1)[:, :-1]

    return (levels * total_below(None) - total_below(samples.ravel())) / size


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


def improvement(values: Array, best: float) -> Array:
    """The mean by which each row's values lie below the best (Jones et al. 1998)."""
    return np.maximum(best - values, 0).mean(axis=1)
