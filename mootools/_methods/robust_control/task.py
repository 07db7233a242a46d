"""The robust form as a task of the plan: a quick answer, and then its checks."""

from math import comb

import numpy as np

from ..._core.designs import Designs
from ..._core.fronts import spread_evenly
from ..._gradient.anchors import Ends
from ..._gradient.dominance import undominated
from ..._gradient.landscape import Landscape
from ..._gradient.local_search import solve
from ..._gradient.rays import along
from ..._gradient.scales import MOST_FOCUSES, focus, scale_control, unfocus
from ..._gradient.subproblem import Subproblem
from .descent import downhill
from .frontier import Frontier
from .search import across_gap, basins, no_worse_than, probe, survivor

FREE_ITERATIONS = 10  # The control's own minimum only has to point to a region.
FRONT_DESIGNS = 200  # Of a known front, so many even designs serve as starts.


class ControlTask:
    """The Pareto design with the least control. `known` is a front found before."""

    def __init__(self, land: Landscape, known: Designs, probes: int | None) -> None:
        self.land = land
        self.known = known
        self.divisions = _divisions(land.m, probes)
        self.found = known.none()  # The Pareto designs so far,
        self.best = known.none()  # and the answer among them.

    def answer(self, ends: Ends) -> Designs:
        """Go downhill from the middle of the front, or from the best known design."""
        land = self.land
        if land.ev.spent:
            return best_seen(land)
        front = self._frontier(ends)
        if len(self.known):
            front.below(self.known[land.control(self.known).argmin()])
        elif land.m > 1:
            front.at(np.zeros(land.m - 1), land.between(ends.anchors))
        if land.m > 2:  # A surface is costly to cross, so try a likely place on it.
            alone = Subproblem(np.zeros(land.m), control=1)
            front.below(solve(land, alone, front.best(), FREE_ITERATIONS))
        downhill(front, front.best())
        self.best = front.best()
        self.found = front.designs
        return self.best

    def checked(self, ends: Ends) -> Designs:
        land = self.land
        if land.is_widened:
            self.known = land.front()
        unfocus(land)
        for _ in range(MOST_FOCUSES):
            front = self._frontier(ends)
            known = self.known[spread_evenly(land.scaled(self.known), FRONT_DESIGNS)]

            # 1. Find designs all over the front.
            probe(front, known, self.divisions)
            scale_control(land, front.designs)
            front.look_for_slack()
            front.look_for_ties()

            # 2. From each low place among them, go to the bottom along the front.
            for basin in basins(front, known):
                downhill(front, basin)
                front.look_for_slack()

            # 3. That bottom may be the edge of a gap, whose other edge is lower.
            across_gap(front)

            # 4. Do it again if the front is far finer there than as a whole.
            self.found = front.designs
            if not focus(land, front.best()):
                break

        # 5. Take the best design that nothing is found to dominate.
        land.look_for_steps(front.best())
        no_worse_than(front, self.known)
        self.best = survivor(front)
        self.found = front.designs
        return self.best

    def bettered(self, answer: Designs) -> Designs:
        return undominated(self.land, answer)

    def aims(self) -> list[Subproblem]:
        land = self.land
        return [along(land, land.scaled(self.best)[0], np.ones(land.m))]

    def _frontier(self, ends: Ends) -> Frontier:
        front = Frontier(self.land, ends.designs, 1 / self.divisions)
        for design in self.found:
            front.keep(design, inner=True)
        return front


def best_seen(land: Landscape) -> Designs:
    """Of the feasible designs seen that no other dominates, the best in the control."""
    front = land.front()
    if not len(front):
        raise land.ev.infeasible(land.seen)
    return front[land.control(front).argmin()]


def _divisions(m: int, probes: int | None) -> int:
    """The steps along each edge of a lattice with at least this many probes."""
    if probes is None:  # A lattice grows fast with the objectives, so it gets coarser.
        if m == 2:
            return 4
        return 3 if m <= 5 else 2
    divisions = 1
    while m > 1 and comb(divisions + m - 1, m - 1) < probes:
        divisions += 1
    return divisions
