"""The reference-point method of section 2.1: R-NSGA-II (Deb and Sundar 2006).

The distance of equation 1 takes the place of NSGA-II's crowding distance, and
ε-clearing keeps the designs apart.
"""

from dataclasses import dataclass

import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.ranking import ranks


@dataclass(frozen=True)
class Preference:
    """The order of survival once the search is steered to the reference points."""

    points: Array
    weights: Array
    scale: Array
    epsilon: float

    def nearest_first(self, f: Array) -> Array:
        """The designs' order by their best place in the queues for the points."""
        offsets = (f[:, None] - self.points) / self.scale
        squared_distances = offsets**2 @ self.weights  # (1)
        places = squared_distances.argsort(axis=0, kind="stable").argsort(axis=0)
        return places.min(axis=1).argsort(kind="stable")

    def order(self, designs: Designs, size: int) -> Array:
        """The survivors: by rank, then those not cleared, then the nearest first."""
        rank = ranks(designs)
        order: list[int] = []
        for level in np.unique(rank):
            front = np.flatnonzero(rank == level)
            if designs.violation[front[0]] == 0:
                front = front[self.nearest_first(designs.f[front])]
                cleared = _cleared(designs.f[front] / self.scale, self.epsilon)
                front = front[cleared.argsort(kind="stable")]
            order.extend(front)
            if len(order) >= size:
                break
        return np.array(order[:size])


def _cleared(scaled: Array, epsilon: float) -> Array:
    """ε-clearing: which designs lie within epsilon of an earlier one that is kept."""
    distances = np.zeros((len(scaled), len(scaled)))
    for column in scaled.T.copy():
        distances += np.abs(column[:, None] - column)
    close = distances <= epsilon

    cleared = np.ones(len(scaled), dtype=bool)
    covered = np.zeros(len(scaled), dtype=bool)
    for i in range(len(scaled)):
        if not covered[i]:
            cleared[i] = False
            covered |= close[i]
    return cleared
