"""Finding where a line in objective space meets the Pareto front."""

from itertools import combinations, pairwise

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .solver import Solver, Subproblem

# The pull on all objectives that keeps a line which misses the front from ending on a weakly optimal
# design. It gives up only trade-offs steeper than its inverse.
AUGMENT = 1e-4
ON_LINE, LEVEL, PUSH = 1e-4, 1e-3, 0.1  # A distance in F, a slope, and a step in the unit box.


def simplex_lattice(m: int, steps: int) -> Array:
    """All rows of m whole numbers, none negative, that sum to `steps`."""
    cuts = np.array(list(combinations(range(steps + m - 1), m - 1)), dtype=int, ndmin=2)
    return np.diff(cuts, prepend=-1, append=steps + m - 1, axis=1) - 1


def along(solver: Solver, point: Array, direction: Array) -> Subproblem:
    """Go as far down the line as possible. An objective that never changes cannot hold the search back."""
    rows = solver.varies if solver.varies.any() else ~solver.varies
    return Subproblem(np.full(solver.m, AUGMENT), [(np.diag(1 / direction)[rows], (point / direction)[rows])])


def miss(scaled: Array, point: Array, direction: Array) -> Array:
    """How far designs lie from the line through `point`, measured along it; 0 on the line."""
    return np.ptp((scaled - point) / direction, axis=-1)


class LineSearch:
    """Solves  min max_k (F_k - point_k) / direction_k  for one point after another.

    Where the line meets the front, that is the answer; where it passes by, the nearest edge of the front is.
    Each search starts from an earlier answer, whose gradients are in the cache.
    """

    def __init__(self, solver: Solver, anchors: Designs, direction: Array, spacing: float) -> None:
        self.solver, self.direction, self.spacing = solver, direction, spacing
        self.found, self.scaled = anchors, solver.scaled(anchors)
        self.inner = np.zeros(len(anchors), dtype=bool)

    def subproblem(self, point: Array) -> Subproblem:
        return along(self.solver, point, self.direction)

    def __call__(self, point: Array, *starts: Designs) -> Designs:
        """The design for this line; `starts` are tried besides the warm start."""
        solver, subproblem = self.solver, self.subproblem(point)
        value = subproblem.value(self.scaled)
        # On an edge of a concave front a gradient can vanish, and a search from there never leaves. So a
        # design from inside the front is preferred, unless it is much further away.
        warm = self.found[(value - 1.5 * self.spacing * self.inner).argmin()]
        best = solver.solve(subproblem, warm)
        for start in starts:
            best = solver.best(subproblem, best + solver.solve(subproblem, start))
        if subproblem.value(solver.scaled(best))[0] > value.min() + 1e-7:
            best = solver.solve(subproblem, self.found[value.argmin()])
        if solver.m == 2 and miss(solver.scaled(best)[0], point, self.direction) > self.spacing / 4:
            best = self._jump_gap(point, best)
        return self._settle(point, best)

    def all(self, points: Array) -> Designs:
        """The designs for many lines, solved in the order given."""
        solver, found = self.solver, [self(point) for point in points]
        order = np.argsort(points[:, 0]).tolist() if solver.m == 2 else []
        # Warm starts can carry on along a piece of front that another piece dominates. So wherever two
        # neighbours are far apart, each is tried as the other's start.
        for i, j in [*pairwise(order), *pairwise(order[::-1])]:
            if np.abs(solver.scaled(found[i]) - solver.scaled(found[j])).max() > 2 * self.spacing:
                subproblem = self.subproblem(points[j])
                found[j] = solver.best(subproblem, found[j] + solver.solve(subproblem, found[i]))
        return join(found)

    def _jump_gap(self, point: Array, design: Designs) -> Designs:
        """Between its ends, a line misses a two-objective front only at a gap. Look on the other side."""
        solver, subproblem = self.solver, self.subproblem(point)

        def side(designs: Designs) -> Array:
            return ((solver.scaled(designs) - point) / self.direction).argmax(axis=1)

        if not len(ends := self.found[:2][side(self.found[:2]) != side(design)]):
            return design
        way = solver.at(np.linspace(solver.unit(design)[0], solver.unit(ends)[0], 25)[1:]) + self.found
        start = solver.best(subproblem, way[side(way) != side(design)])
        return solver.best(subproblem, design + solver.solve(subproblem, start))

    def _settle(self, point: Array, design: Designs) -> Designs:
        """Record an answer, after checking that a miss is not a search stuck on a level spot at a bound."""
        solver, subproblem = self.solver, self.subproblem(point)
        for _ in range(2):
            reach = (solver.scaled(design)[0] - point) / self.direction
            if np.ptp(reach) < ON_LINE:
                break
            u = solver.unit(design)[0]
            worst = reach > reach.max() - ON_LINE
            slopes = solver.jacobian(design)[: solver.m][worst] / solver.scale[worst, None]
            level = (np.abs(slopes).max(axis=0) < LEVEL) & (np.abs(u - 0.5) > 0.5 - LEVEL)
            # Only a variable that bends those objectives downwards is worth a search.
            if not level.any() or (pushed := solver.at(u + PUSH * level * np.sign(0.5 - u))).failed[0]:
                break
            if (solver.scaled(pushed) - solver.scaled(design))[0, worst].min() > -ON_LINE:
                break
            design = solver.best(subproblem, design + solver.solve(subproblem, pushed))
        self.add(design, inner=bool(miss(solver.scaled(design)[0], point, self.direction) < ON_LINE))
        return design

    def add(self, design: Designs, inner: bool = False) -> None:
        scaled = self.solver.scaled(design)
        if not (self.scaled == scaled).all(axis=1).any():
            self.found, self.scaled = self.found + design, np.vstack([self.scaled, scaled])
            self.inner = np.append(self.inner, inner)

    def centre(self, sample: Designs) -> None:
        """Find a first design inside the front, from between the anchors or else from the sample."""
        solver, point = self.solver, self.scaled.mean(axis=0)
        subproblem = self.subproblem(point)
        for start in (solver.at(solver.unit(self.found).mean(axis=0)), solver.best(subproblem, sample)):
            if not self.inner.any() and solver.feasible(design := solver.solve(subproblem, start))[0]:
                self._settle(point, design)
