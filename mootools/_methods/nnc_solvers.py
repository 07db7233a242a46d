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

from .._calls.evaluator import Evaluator
from .._calls.given import Given, first_population
from .._core.checks import Array
from .._core.designs import Designs
from .._gradient.anchors import find_anchors, initial_sample
from .._gradient.landscape import Landscape
from .._gradient.rays import AUGMENT, MISSED_BY, RaySearch
from .._papers.martinez2009.utopia_plane import UtopiaPlane
from .._population import ga
from .._population.anchors import evolve_anchors

# The GA. All else rests on the anchors, so they get a larger and longer run.
ANCHOR_POP_FACTOR = 5
ANCHOR_GENERATIONS_FACTOR = 10
GA_AUGMENT = 10 * AUGMENT  # It settles less finely than SQP, and needs more of a pull.
TOGETHER = 256  # Subproblems that it advances at once, which bounds its memory.
MOST_STARTS = 20 * TOGETHER  # The latest designs among which they look for a start.


class BySqp:
    """Finds the anchors (4), and then the design on each normal, by local searches."""

    def __init__(
        self, ev: Evaluator, start: Given | None, variant: str, steps: int
    ) -> None:
        self.land = Landscape(ev, "nnc(solver='sqp')")
        given = None if start is None else first_population(ev, 0, start)
        self.anchors = find_anchors(self.land, initial_sample(self.land, given))
        self.plane = UtopiaPlane.through(self.anchors, self.land.scale, variant, steps)
        self.line = RaySearch(
            self.land, self.anchors, self.plane.normal, self.plane.spacing
        )
        self.near = self.line.near  # A design this close to its normal is on it.

    def solve(self, points: Array, known: Designs) -> Designs:
        return self.line.all(points)  # It remembers the known designs itself.

    def noise(self) -> dict[str, float]:
        return self.land.noise_by_name()


class ByGa:
    """Finds the anchors (4), and then the design on each normal, by the GA."""

    def __init__(
        self,
        ev: Evaluator,
        start: Given | None,
        variant: str,
        steps: int,
        pop_size: int,
        generations: int,
    ) -> None:
        self.ev = ev
        self.pop_size = pop_size
        self.generations = generations
        self.anchors, scale = evolve_anchors(
            ev,
            ANCHOR_POP_FACTOR * pop_size,
            ANCHOR_GENERATIONS_FACTOR * generations,
            start,
        )
        self.plane = UtopiaPlane.through(self.anchors, scale, variant, steps)
        self.near = MISSED_BY * self.plane.spacing

    def solve(self, points: Array, known: Designs) -> Designs:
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

    def noise(self) -> dict[str, float]:
        return {}
