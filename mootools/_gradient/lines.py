"""Finding where a line in objective space meets the Pareto front."""

from itertools import pairwise

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .humps import hop
from .landscape import Landscape
from .search import change_choices, solve
from .subproblem import Subproblem

# The pull on all objectives that keeps a line which misses the front from ending on a weakly optimal
# design. It gives up only trade-offs steeper than its inverse. Noise needs more, or it would not be felt.
AUGMENT = 1e-4
ON_LINE, LEVEL, PUSH = 1e-4, 1e-3, 0.1  # A distance in F, a slope, and a step in the unit box.


def along(land: Landscape, point: Array, direction: Array) -> Subproblem:
    """Go as far down the line as possible. An objective that never changes cannot hold the search back."""
    varies = land.varies[: land.m]
    rows = varies if varies.any() else ~varies
    return Subproblem(
        np.full(land.m, np.clip(5 * land.blur, AUGMENT, 0.05)),
        [(np.diag(1 / direction)[rows], (point / direction)[rows])],
    )


def miss(scaled: Array, point: Array, direction: Array) -> Array:
    """How far designs lie from the line through `point`, measured along it; 0 on the line."""
    return np.ptp((scaled - point) / direction, axis=-1)


class LineSearch:
    """Solves  min max_k (F_k - point_k) / direction_k  for one point after another.

    Where the line meets the front, that is the answer; where it passes by, the nearest edge of the front is.
    Each search starts from an earlier answer, whose gradients are in the cache.
    """

    def __init__(self, land: Landscape, anchors: Designs, direction: Array, spacing: float) -> None:
        self.land, self.direction, self.spacing = land, direction, spacing
        self.found, self.scaled = anchors, land.scaled(anchors)
        self.near = max(ON_LINE, 10 * land.blur)  # A design this close to a line is on it.
        self.inner = np.zeros(len(anchors), dtype=bool)
        self.missed = False  # Whether any line has passed the front by.

    def subproblem(self, point: Array) -> Subproblem:
        return along(self.land, point, self.direction)

    def __call__(self, point: Array, *starts: Designs) -> Designs:
        """The design for this line; `starts` are tried besides the warm start."""
        land, subproblem = self.land, self.subproblem(point)
        value = subproblem.value(self.scaled)
        # On an edge of a concave front a gradient can vanish, and a search from there never leaves. So a
        # design from inside the front is preferred, unless it is much further away.
        warm = self.found[(value - 1.5 * self.spacing * self.inner).argmin()]
        best = solve(land, subproblem, warm)
        for start in starts:
            best = land.best(subproblem, best + solve(land, subproblem, start))
        if subproblem.value(land.scaled(best))[0] > value.min() + max(1e-7, 4 * land.blur):
            best = solve(land, subproblem, self.found[value.argmin()])
        best = change_choices(land, subproblem, best)
        off_line = miss(land.scaled(best)[0], point, self.direction)
        if land.m == 2 and off_line > max(self.spacing / 4, self.near):
            best = self._jump_gap(point, best)
        return self._settle(point, best)

    def all(self, points: Array) -> Designs:
        """The designs for many lines, solved in the order given."""
        land = self.land
        # All later searches go on from the first, so it must not be on a local front.
        found = [self._settle(points[0], hop(land, self.subproblem(points[0]), self(points[0])))]
        found += [self(point) for point in points[1:]]
        order = np.argsort(points[:, 0]).tolist() if land.m == 2 else []
        # Warm starts can carry on along a piece of front that another piece dominates. So wherever two
        # neighbours are far apart, each is tried as the other's start.
        for i, j in [*pairwise(order), *pairwise(order[::-1])]:
            if np.abs(land.scaled(found[i]) - land.scaled(found[j])).max() > 2 * self.spacing:
                subproblem = self.subproblem(points[j])
                found[j] = land.best(subproblem, found[j] + solve(land, subproblem, found[i]))
        return join(found)

    def _jump_gap(self, point: Array, design: Designs) -> Designs:
        """Between its ends, a line misses a two-objective front only at a gap. Look on the other side."""
        land, subproblem = self.land, self.subproblem(point)

        def side(designs: Designs) -> Array:
            return ((land.scaled(designs) - point) / self.direction).argmax(axis=1)

        if not len(ends := self.found[:2][side(self.found[:2]) != side(design)]):
            return design
        way = land.at(np.linspace(land.unit(design)[0], land.unit(ends)[0], 25)[1:]) + self.found
        start = land.best(subproblem, way[side(way) != side(design)])
        return land.best(subproblem, design + solve(land, subproblem, start))

    def _settle(self, point: Array, design: Designs) -> Designs:
        """Record an answer, after checking that a miss is not a search stuck on a level spot at a bound."""
        land, subproblem = self.land, self.subproblem(point)
        for _ in range(2):
            reach = (land.scaled(design)[0] - point) / self.direction
            if np.ptp(reach) < self.near:
                break
            u = land.unit(design)[0]
            worst = reach > reach.max() - self.near
            slopes = land.jacobian(design)[: land.m][worst] / land.scale[worst, None]
            level = (np.abs(slopes).max(axis=0) < max(LEVEL, land.step)) & (np.abs(u - 0.5) > 0.5 - LEVEL)
            level &= land.smooth
            # Only a variable that bends those objectives downwards is worth a search.
            if not level.any() or (pushed := land.at(u + PUSH * level * np.sign(0.5 - u))).failed[0]:
                break
            if (land.scaled(pushed) - land.scaled(design))[0, worst].min() > -max(ON_LINE, 3 * land.blur):
                break
            design = land.best(subproblem, design + solve(land, subproblem, pushed))
        met = bool(miss(land.scaled(design)[0], point, self.direction) < self.near)
        self.missed |= not met
        self.add(design, inner=met)
        return design

    def add(self, design: Designs, inner: bool = False) -> None:
        scaled = self.land.scaled(design)
        if not (self.scaled == scaled).all(axis=1).any():
            self.found, self.scaled = self.found + design, np.vstack([self.scaled, scaled])
            self.inner = np.append(self.inner, inner)

    def add_front(self, front: Designs) -> None:
        """Designs on or near the front, for later searches to start from."""
        for design in front:
            self.add(design, inner=True)
