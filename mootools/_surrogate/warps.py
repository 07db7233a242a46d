"""Changes of an output's scale under which it may be easier to fit.

Engineering formulas are close to power laws, which a logarithm makes straight.
"""

from dataclasses import dataclass

import numpy as np

from .._core.checks import Array

FEWEST_LEVELS = 5  # With fewer different values, nothing tells one warp from another.
POLES = 40  # The poles tried on each side of the data. Each costs only one product.
# They lie from this many times nearer to the edge than its quartile is,
NEAREST_POLE = 30
FARTHEST_POLE = 3  # to this many ranges away, where a logarithm is as good as straight.
ROUNDING = 1e-9  # A smaller share of a value cannot be told from its rounding.
KNEES = (0.05, 0.2, 0.5)  # The quantiles of |y| at which asinh may turn logarithmic.


@dataclass(frozen=True)
class Warp:
    """A rising function z of an output y.

    With `side` 1 or -1, z = side·log(side·(y - pole)). With side 0 it is
    z = asinh(y / pole), and with no pole either, z = y.
    """

    side: int = 0
    pole: float = 0.0

    def forward(self, y: Array) -> tuple[Array, float]:
        """z, and the sum of log dz/dy, by which warps' likelihoods can be compared."""
        if self.side:
            logarithm = np.log(self.side * (y - self.pole))
            return self.side * logarithm, -logarithm.sum()
        if self.pole:
            return np.arcsinh(y / self.pole), -np.log(np.hypot(y, self.pole)).sum()
        return y, 0.0

    def back(self, z: Array) -> Array:
        """The y of these z."""
        if self.side:
            return self.pole + self.side * np.exp(self.side * z)
        if self.pole:
            return self.pole * np.sinh(z)
        return z


def warps_for(y: Array) -> list[Warp]:
    """The warps that are worth trying on these values, with the plain one first."""
    warps = [Warp()]
    levels = np.unique(y)
    if len(levels) < FEWEST_LEVELS:
        return warps
    for side, inwards in ((1, levels), (-1, levels[::-1])):
        edge = inwards[0]
        to_quartile = abs(inwards[len(inwards) // 4] - edge)
        nearest = max(to_quartile / NEAREST_POLE, ROUNDING * abs(edge))
        for gap in np.geomspace(nearest, FARTHEST_POLE * np.ptp(y), POLES):
            warps.append(Warp(side, edge - side * gap))
        if side * edge > ROUNDING * abs(inwards[-1]):  # All on one side of 0.
            warps.append(Warp(side))
    warps += [Warp(0, knee) for knee in np.quantile(np.abs(y), KNEES) if knee > 0]
    return warps
