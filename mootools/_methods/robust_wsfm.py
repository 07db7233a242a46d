"""What our robust form adds to WSFM's decision: true scales, and a local search.

A population ends near the front, but seldom on it. Moving its pick there is the last
step of a memetic algorithm.
"""

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import extent, ranges
from .._core.ranking import ranks
from .._core.stress import stresses
from .._gradient.dominance import dominator, examine
from .._gradient.landscape import Landscape
from .._gradient.local_search import solve
from .._gradient.rays import AUGMENT, along
from .._gradient.subproblem import Subproblem
from .._papers.ferreira2007.wsfm import Decision
from .certify import learn_scales
from .ends import FoundEnds, extra_calls

# An objective with no range is at its best within this share of its typical size.
AT_BEST = 1e-3

SHARE = 0.05  # Of a method's planned calls, the most that this may add.
ENOUGH = 1000  # But a short run may add this many, if it planned as many itself.
ROUNDS = 3  # A design that falls so often is left as good as it has become.
LINEARISATIONS = 6  # Newton's method on the stresses needs about four.
BALANCED = 1e-3  # An imbalance under this moves the pick by about as much, in F.
STEP = 1e-4  # For the slope of a stress, as a share of the objective's range.


class RobustDecision(Decision):
    """The decision generations, scaled by the ends that local searches have found."""

    def __init__(
        self,
        front: Designs,
        ends: FoundEnds,
        weights: Array,
        dispersion: float,
        remember: bool,
    ) -> None:
        ideal, nadir = extent(front.f)
        # An end counts, however steeply the front falls away from it.
        is_undominated = ranks(ends.designs + front)[: len(ends.designs)] == 0
        worst = ends.designs.f[is_undominated].max(axis=0, initial=-np.inf)
        nadir = np.maximum(nadir, worst)
        self.sizes = np.full(front.m, np.inf)  # Of the objectives that have no range.
        if ends.land is not None and not ends.doubt:
            # With many objectives, most of a population lies far behind the front.
            if front.m > 3:
                nadir = np.maximum(ends.land.offset + ends.land.scale, ideal)
            nadir = np.where(ends.land.has_range, nadir, ideal)
            self.sizes = np.where(ends.land.has_range, np.inf, ends.land.scale)
        super().__init__(front, ideal, nadir, weights, dispersion, remember)

    def rank(self, designs: Designs) -> Array:
        """The ranks, where it is a violation to give up an objective with no range."""
        judged = designs.copy()
        sound = ~designs.failed
        excess = (designs.f[sound] - self.ideal) / self.sizes - AT_BEST
        judged.violation[sound] += excess.clip(0).sum(axis=1)
        return ranks(judged)


def with_first_polished(
    ev: Evaluator, region: Designs, decision: Decision, planned: int
) -> Designs:
    """The region with its first design on the front, and none that this dominates."""
    if ev.spent or not (ev.space.free & ~ev.space.whole).any():
        return region
    with ev.aside(extra_calls(planned, SHARE, ENOUGH)):
        ev.remember(region[0])
        land = Landscape(ev, "the robust form", choices=True)
        learn_scales(land, region[0])
        best = _on_front(land, region[0], decision)
        best = _unbeaten(land, _balanced(land, best, decision))
    if best.violation[0] > 0:
        return region
    others = region[1:]
    return best + others[ranks(best + others)[1:] == 0]


def _on_front(land: Landscape, design: Designs, decision: Decision) -> Designs:
    """The design, improved alike in all objectives, which about keeps their balance."""
    direction = ranges(decision.ideal, decision.nadir, land.scale) / land.scale
    gain_in_all = along(land, land.scaled(design)[0], direction / direction.max())
    return dominator(land, design, solve(land, gain_in_all, design)) or design


def _balanced(land: Landscape, design: Designs, decision: Decision) -> Designs:
    """The design, or one with more nearly equal stresses.

    Where a Pareto design has equal stresses, its largest stress is the least of any
    design's. So we minimise that, with the stresses linearised anew in each round.
    """
    best = design
    for _ in range(LINEARISATIONS):
        if decision.imbalance(best.f)[0] <= max(BALANCED, 10 * land.noise_level):
            break
        design = solve(land, _least_stress(land, design, decision), design)
        if decision.imbalance(design.f) < decision.imbalance(best.f):
            best = design
    return best


def _least_stress(land: Landscape, design: Designs, decision: Decision) -> Subproblem:
    """The subproblem of the least largest stress, as it is near this design."""
    on, weights = decision.stressed()
    ideal, nadir = decision.ideal[on], decision.nadir[on]
    step = STEP * (nadir - ideal)
    f = design.f[0, on].clip(ideal, nadir - step)
    here, further = stresses(np.array([f, f + step]), ideal, nadir, weights).T
    slopes = (further - here) / step
    rows = slopes[:, None] * np.diag(land.scale)[on]
    bounds = slopes * (f - land.offset[on]) - here
    return Subproblem(np.full(land.m, AUGMENT), [(rows, bounds)])


def _unbeaten(land: Landscape, design: Designs) -> Designs:
    """The design, or one that dominates it and stands examination."""
    for _ in range(ROUNDS):
        better = examine(land, design)
        if better is None:
            break
        design = better
    return design
