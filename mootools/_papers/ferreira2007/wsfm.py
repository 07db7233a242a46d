"""WSFM's decision generations (section 2.4).

After N1 generations of plain NSGA-II, N2 more use the fitness of equation 10: the
non-domination rank, and then the imbalance T of the stresses in `_core/stress.py`.
"""

from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.fronts import nondominated, ranges, spread_evenly
from ..._core.ranking import ranks
from ..._core.stress import stress_imbalance

ONE_POINT = 0.005  # The least dispersion in section 3.2, where the region is smallest.
WHOLE_FRONT = 0.6  # The dispersion at which it sees the whole front.
GROWTH = 1.5  # The power that keeps the region small at 0.2, as the paper describes.


def radius_share(dispersion: float) -> float:
    """The region's radius, as a share of the way to the front's farthest design.

    This is a reconstruction: the paper gives only the behaviour.
    """
    share = (dispersion - ONE_POINT) / (WHOLE_FRONT - ONE_POINT)
    return float(np.clip(share, 0, 1) ** GROWTH)


class _Standing(NamedTuple):
    """What decides the survival of each design."""

    rank: Array
    imbalance: Array  # T of equation 9.
    offset: Array  # From the preferred design, in scaled objectives.
    inside: Array  # Whether it is in the preferred region.


class Decision:
    """The order of survival in the decision generations, given the first front.

    The objectives are scaled between `ideal` and `nadir`. To `remember` is to rank
    against the first front too: our reconstruction of the remedy for gaps that section
    4 mentions. An objective with no range cannot be scaled, and as a reconstruction it
    has no stress to balance.
    """

    def __init__(
        self,
        front: Designs,
        ideal: Array,
        nadir: Array,
        weights: Array,
        dispersion: float,
        remember: bool,
    ) -> None:
        self.front = front
        self.weights = weights
        self.remember = remember
        self.share = radius_share(dispersion)
        self.ideal = ideal
        self.nadir = nadir
        self.has_range = ranges(ideal, nadir, otherwise=0) > 0

    def rank(self, designs: Designs) -> Array:
        return ranks(designs)

    def stressed(self) -> tuple[Array, Array]:
        """Which objectives have a stress, and their weights, which sum to 1."""
        on = self.has_range & self.weights[self.has_range].any()
        return on, self.weights[on] / self.weights[on].sum()

    def imbalance(self, f: Array) -> Array:
        """T of equation 9."""
        on, weights = self.stressed()
        return stress_imbalance(f[:, on], self.ideal[on], self.nadir[on], weights)

    def _standing(self, designs: Designs) -> _Standing:
        rivals = designs + self.front if self.remember else designs
        rank = self.rank(rivals)[: len(designs)]
        f = np.where(designs.failed[:, None], self.nadir, designs.f)
        self.ideal = np.minimum(self.ideal, designs.feasible().f.min(axis=0))
        imbalance = self.imbalance(f)
        preferred = f[np.lexsort((imbalance, rank))[0]]  # (10): least rank + T/(T+1)

        scale = ranges(self.ideal, self.nadir)
        scale[~self.has_range] = np.inf
        offset = (f - preferred) / scale
        inside = rank == rank.min()
        if self.share < 1:
            farthest = np.linalg.norm((self.front.f - preferred) / scale, axis=1).max()
            inside &= np.linalg.norm(offset, axis=1) <= self.share * farthest
        return _Standing(rank, imbalance, offset, inside)

    def order(self, designs: Designs, size: int) -> Array:
        """The survivors: the region, evenly spread, and then the designs nearest it."""
        rank, imbalance, offset, inside = self._standing(designs)
        by_fitness = np.lexsort((imbalance, rank))
        if self.share == 0:
            return by_fitness[:size]
        region = by_fitness[inside[by_fitness]]
        region = region[spread_evenly(offset[region], size)]
        by_distance = np.lexsort((np.linalg.norm(offset, axis=1), rank))
        others = by_distance[~np.isin(by_distance, region)]
        return np.concatenate([region, others])[:size]

    def region(self, population: Designs, size: int) -> Designs:
        """Up to `size` designs of the preferred region, the least imbalance first."""
        designs = population + self.front if self.remember else population
        designs = nondominated(designs.feasible())
        designs = designs[self.order(designs, size)]
        standing = self._standing(designs)
        imbalance = standing.imbalance[standing.inside]
        return designs[standing.inside][imbalance.argsort(kind="stable")]
