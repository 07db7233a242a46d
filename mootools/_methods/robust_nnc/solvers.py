"""The two solvers of NNC's subproblems: SQP, and the genetic algorithm.

Equations 15 to 18 minimise the last objective under normal constraints. Both solvers
take our equivalent form,  min max_k (F_k - point_k) / normal_k,  which is that of
Pascoletti and Serafini (1984). Where the normal meets the front, the two have the same
solution. Where it passes by, this form ends on the front's edge and not on a dominated
design. It also leaves the GA no extra constraints to meet.
"""

from functools import partial, reduce
from math import ceil

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.designs import Designs
from ..._gradient.landscape import Landscape
from ..._gradient.rays import AUGMENT, RaySearch
from ..._papers.martinez2009.normal_constraint import TOGETHER
from ..._population import ga
from .plane import ScaledPlane

MISSED_BY = 0.25  # Spacings. An answer that is further from its line has missed it.
# The GA settles less finely than SQP, and needs more of a pull.
GA_AUGMENT = 10 * AUGMENT
MOST_STARTS = 20 * TOGETHER  # The latest designs among which it looks for starts.


class BySqp:
    """Finds the design on each normal by local searches, the first from `starts`."""

    def __init__(self, land: Landscape, plane: ScaledPlane, starts: Designs) -> None:
        self.plane = plane
        self.line = RaySearch(land, starts, plane.normal, plane.spacing)
        self.near = self.line.near  # A design this close to its normal is on it.

    def solve(self, points: Array, known: Designs) -> Designs:
        return self.line.all(points)  # It remembers the known designs itself.


class ByGa:
    """Finds the design on each normal by our GA."""

    def __init__(
        self,
        ev: Evaluator,
        plane: ScaledPlane,
        starts: Designs,
        pop_size: int,
        generations: int,
    ) -> None:
        self.ev = ev
        self.plane = plane
        self.starts = starts
        self.pop_size = pop_size
        self.generations = generations
        self.near = MISSED_BY * plane.spacing

    def solve(self, points: Array, known: Designs) -> Designs:
        known = known or self.starts
        # Each group is spread over the plane, so later groups start near their answers.
        number = ceil(len(points) / TOGETHER)
        groups = [slice(first, None, number) for first in range(number)]
        costs = [partial(self._cost, self.plane.unscaled(points[g])) for g in groups]
        found = Designs(np.empty((len(points), known.data.shape[1])), known.n, known.m)
        for group, cost in zip(groups, costs):
            starts = known[-MOST_STARTS:]
            best = ga.evolve(self.ev, cost, starts, self.pop_size, self.generations)
            found.data[group] = best.data
            known += best
        # One subproblem's answer may suit another better than its own.
        for group, cost in zip(groups, costs):
            found.data[group] = ga.best_of(found, cost).data
        return found

    def _cost(self, points: Array, f: Array) -> Array:
        """A `ga.Cost`: how far up the normal through each point the designs lie."""
        scale = self.plane.scale
        normal = self.plane.normal * scale
        heights = (
            (f[..., k] - points[:, k, None]) / normal[k] for k in range(len(normal))
        )
        return reduce(np.maximum, heights) + f @ (GA_AUGMENT / scale)
