"""Changes of an output's scale under which it may be easier to fit.

Engineering formulas are close to power laws, which a logarithm makes straight. This is
the warped Gaussian process of Snelson, Rasmussen and Ghahramani (2004).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...._core.checks import TINY, Array

FEWEST_LEVELS = 5  # With fewer different values, nothing tells one warp from another.
FEWEST_FOR_POLE = 12  # With fewer, a pole would claim a bound that is mere chance.
POLES = 40  # The poles tried on each side of the data. Each costs only one product.
# They lie from this many times nearer to the edge than its quartile is,
NEAREST_POLE = 30
FARTHEST_POLE = 3  # to this many ranges away, where a logarithm is as good as straight.
ROUNDING = 1e-9  # A smaller share of a value cannot be told from its rounding.
KNEES = (0.05, 0.2, 0.5)  # The quantiles of |y| at which asinh may turn logarithmic.


@dataclass(frozen=True)
class Warp:
    """A rising function z of an output y, or with a column of poles, one in each row.

    With `side` 1 or -1, z = side·log(side·(y - pole)). With side 0 it is
    z = asinh(y / pole), and with no pole either, z = y.
    """

    side: int = 0
    pole: Any = None

    def forward(self, y: Any) -> Array:
        """The z of these y. Beyond the pole it is as good as infinite."""
        if self.side:
            return self.side * np.log(np.maximum(self.side * (y - self.pole), TINY))
        if self.pole is not None:
            return np.arcsinh(y / self.pole)
        return y

    def log_slope(self, y: Array) -> Array:
        """log dz/dy, by which the likelihoods of two warps can be compared."""
        if self.side:
            return -np.log(self.side * (y - self.pole))
        if self.pole is not None:
            return -np.log(np.hypot(y, self.pole))
        return np.zeros_like(y)

    def back(self, z: Array) -> Array:
        """The y of these z."""
        if self.side:
            return self.pole + self.side * np.exp(self.side * z)
        if self.pole is not None:
            return self.pole * np.sinh(z)
        return z


class Warps:
    """All the warps that are worth trying on the values `y`, the plain one first.

    Attributes
    ----------
    z
        A row of warped values for each.
    costs
        What each adds to the negative log posterior: its slopes, and its prior.
    """

    def __init__(self, y: Array) -> None:
        self._families = _families(y)
        blocks = [family.forward(y[None]) for family in self._families]
        self._ends = np.cumsum([len(block) for block in blocks])
        self.z = np.vstack(blocks)
        slopes = np.vstack([family.log_slope(y[None]) for family in self._families])
        self.costs = -slopes.sum(axis=1)
        # The prior is shared by the plain scale, the plain logarithm, and all others.
        self._poles = np.hstack([np.ravel(f.pole) for f in self._families])
        self.costs[self._poles.astype(bool)] += np.log(len(self.z))

    def __getitem__(self, row: int) -> Warp:
        family = self._families[np.searchsorted(self._ends, row, side="right")]
        return Warp(family.side, self._poles[row])

    def back(self, z: Array) -> Array:
        """The y of each row of `z`, by that row's warp."""
        blocks = np.split(z, self._ends[:-1])
        with np.errstate(over="ignore"):
            return np.vstack([f.back(z) for f, z in zip(self._families, blocks)])


def _families(y: Array) -> list[Warp]:
    families = [Warp()]
    levels = np.unique(y)
    if len(levels) < FEWEST_LEVELS:
        return families
    for side, inwards in ((1, levels), (-1, levels[::-1])):
        edge = inwards[0]
        to_quartile = abs(inwards[len(inwards) // 4] - edge)
        nearest = max(to_quartile / NEAREST_POLE, ROUNDING * abs(edge))
        poles = edge - side * np.geomspace(nearest, FARTHEST_POLE * np.ptp(y), POLES)
        if len(levels) < FEWEST_FOR_POLE:
            poles = poles[:0]
        if side * edge > ROUNDING * abs(inwards[-1]):  # All on one side of 0.
            poles = np.append(poles, 0)
        families.append(Warp(side, poles[side * (edge - poles) > 0, None]))
    knees = np.quantile(np.abs(y), KNEES)
    families.append(Warp(0, knees[knees > 0, None]))
    return families
