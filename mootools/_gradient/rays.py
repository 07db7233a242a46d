"""Finding where a line in objective space meets the Pareto front.

This is the scalarisation of Pascoletti and Serafini (1984), solved as an augmented
weighted Tchebycheff problem. The warm starts, and the escapes from stationary points,
are ours.
"""

from itertools import pairwise

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .basin_hopping import basin_hop
from .landscape import Landscape
from .local_search import change_choices, solve
from .subproblem import Subproblem

# A slight pull on all objectives keeps a line that misses the front from ending on a
# weakly optimal design. It gives up only trade-offs steeper than its inverse.
AUGMENT = 1e-4
STRONGEST_AUGMENT = 0.05  # Noise needs a stronger pull, or it would not be felt.
ON_LINE = 1e-4  # A design this near a line in F is on it.
WORSE = 1e-7  # A search that ends this much above a known design has gone astray.
LEVEL = 1e-3  # A smaller gradient of F is none, and a smaller gap to a bound is none.
PUSH = 0.1  # The step in u that takes a variable off a stationary point.
MOST_PUSHES = 2  # The first can end on another bound that is level too.

# Distances in spacings between neighbouring lines.
INNER_BONUS = 1.5  # A start from inside the front wins, if it is no further than this.
FAR_APART = 2  # Neighbouring answers this far apart may be on different pieces.


def along(land: Landscape, point: Array, direction: Array) -> Subproblem:
    """The subproblem of going as far down the line through `point` as possible."""
    # An objective that never changes must not hold the search back.
    counts = land.varies[: land.m]
    if not counts.any():
        counts = np.ones(land.m, dtype=bool)
    pull = np.clip(5 * land.noise_level, AUGMENT, STRONGEST_AUGMENT)
    reach = (np.diag(1 / direction)[counts], (point / direction)[counts])
    return Subproblem(np.full(land.m, pull), [reach])


def miss(scaled: Array, point: Array, direction: Array) -> Array:
    """How far designs lie from the line through `point`, in steps of `direction`."""
    return np.ptp((scaled - point) / direction, axis=-1)


class RaySearch:
    """Solves  min max_k (F_k - point_k) / direction_k  for one point after another.

    Where the line meets the front, that is the answer. Where it passes by, the nearest
    edge of the front is. Each search starts from an earlier answer, whose gradients
    are in the cache. `spacing` is the distance between neighbouring lines.

    Attributes
    ----------
    near
        A design this close to a line is on it.
    missed
        Whether any line has passed the front by.
    """

    def __init__(
        self, land: Landscape, anchors: Designs, direction: Array, spacing: float
    ) -> None:
        self.land = land
        self.direction = direction
        self.spacing = spacing
        self.near = max(ON_LINE, 10 * land.noise_level)
        self.missed = False
        # The answers so far, their F, and whether each lies inside the front.
        self._found = anchors
        self._scaled = land.scaled(anchors)
        self._inner = np.zeros(len(anchors), dtype=bool)

    def __call__(self, point: Array, start: Designs | None = None) -> Designs:
        """The design for this line, found from `start` or from an earlier answer."""
        land = self.land
        subproblem = self._subproblem(point)
        known = subproblem.value(self._scaled)
        # On an edge of a concave front a gradient can vanish, and a search from there
        # never leaves. So a design from inside the front is the better start.
        bonus = np.where(self._inner, INNER_BONUS * self.spacing, 0)
        best = solve(land, subproblem, start or self._found[(known - bonus).argmin()])
        reached = land.merit(subproblem, best)[0]
        if reached > known.min() + max(WORSE, 4 * land.noise_level):
            best = solve(land, subproblem, self._found[known.argmin()])
        return self._settle(point, change_choices(land, subproblem, best))

    def all(self, points: Array) -> Designs:
        """The designs for many lines, solved in the order given."""
        land = self.land
        # All later searches go on from the first, so it must not be on a local front.
        first = basin_hop(land, self._subproblem(points[0]), self(points[0]))
        found = [self._settle(points[0], first)]
        found += [self(point) for point in points[1:]]
        if land.m != 2:
            return join(found)

        # The searches can carry on along a piece of front that another dominates. So
        # wherever two neighbours are far apart, each is tried as the other's start.
        order = np.argsort(points[:, 0]).tolist()
        for i, j in [*pairwise(order), *pairwise(order[::-1])]:
            gap = np.abs(land.scaled(found[i]) - land.scaled(found[j])).max()
            if gap > FAR_APART * self.spacing:
                found[j] = self._better(self._subproblem(points[j]), found[j], found[i])
        return join(found)

    def add(self, design: Designs, inner: bool = False) -> None:
        """Offer later searches this start. An `inner` one is off the front's edge."""
        scaled = self.land.scaled(design)
        if not (self._scaled == scaled).all(axis=1).any():
            self._found += design
            self._scaled = np.vstack([self._scaled, scaled])
            self._inner = np.append(self._inner, inner)

    def _subproblem(self, point: Array) -> Subproblem:
        return along(self.land, point, self.direction)

    def _reach(self, point: Array, designs: Designs) -> Array:
        """For each design and objective, how far up the line from `point` it lies."""
        return (self.land.scaled(designs) - point) / self.direction

    def _miss(self, point: Array, design: Designs) -> float:
        return float(miss(self.land.scaled(design)[0], point, self.direction))

    def _better(
        self, subproblem: Subproblem, design: Designs, start: Designs
    ) -> Designs:
        """The design, or the end of a search from `start` if that is better."""
        return self.land.best(subproblem, design + solve(self.land, subproblem, start))

    def _settle(self, point: Array, design: Designs) -> Designs:
        """Record and return the answer, once a miss is known to be no stuck search."""
        for _ in range(MOST_PUSHES):
            if self._miss(point, design) < self.near:
                break
            pushed = self._off_stationary_point(point, design)
            if pushed is None:
                break
            design = self._better(self._subproblem(point), design, pushed)
        met = self._miss(point, design) < self.near
        if not met:
            self.missed = True
        self.add(design, inner=met)
        return design

    def _off_stationary_point(self, point: Array, design: Designs) -> Designs | None:
        """A start pushed in from the bounds at which the design has no gradient.

        None if it is on no such bound, or the push does not lower the objectives that
        hold the design back.
        """
        land = self.land
        u = land.unit(design)[0]
        reach = self._reach(point, design)[0]
        worst = reach > reach.max() - self.near
        jacobian = land.jacobian(design)[: land.m][worst] / land.scale[worst, None]
        level = np.abs(jacobian).max(axis=0) < max(LEVEL, land.step)
        on_bound = np.abs(land.window.bounds - u).min(axis=0) < LEVEL
        stuck = level & on_bound & land.smooth
        if not stuck.any():
            return None
        inwards = np.where(stuck, land.window.inwards(u), 0)
        pushed = land.at(u + PUSH * inwards)
        if pushed.failed[0]:
            return None
        change = (land.scaled(pushed) - land.scaled(design))[0, worst]
        if change.min() > -max(ON_LINE, 3 * land.noise_level):
            return None
        return pushed
