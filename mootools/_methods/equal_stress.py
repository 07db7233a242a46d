"""WSFM's design by local searches, which go straight to it. This solver is ours.

Where a Pareto design has equal stresses, its largest stress is the least of any
design's. So we minimise that.
"""

from functools import partial

import moocore
import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import ranges, spread_evenly
from .._core.ranking import ranks
from .._core.stress import stress
from .._gradient.anchors import Ends
from .._gradient.dominance import dominator, examine, undominated
from .._gradient.landscape import Landscape
from .._gradient.local_search import change_choices, converge, roughly, solve
from .._gradient.rays import AUGMENT, along
from .._gradient.subproblem import Subproblem
from .._papers.ferreira2007.wsfm import Decision, radius_share
from .robust_control.descent import descend
from .robust_control.frontier import Frontier
from .robust_control.search import across_gap, basins, no_worse_than, probe
from .scalarized import Scalarized

KNOTS = 1000  # Of a stress's table, which is then good to about a millionth.
FLAT = 1e-12  # Knots closer than this share of the range are one.
BALANCED = 1e-3  # A design this near the locus of equal stresses, in F, is on it.
DIVISIONS = 3  # Of the lattice on which the front is probed for the least imbalance.

RING = 0.1  # The designs of a region lie about this far apart in F, or nearer,
MOST_RINGS = 6  # but there are no more than this in each direction.
SLACK = 0.05  # A design may miss the region's radius by this share of it.
SHARE = 0.05  # Of a method's planned calls, the most that polishing a pick may add.
ENOUGH = 1000  # But a short run may add this many, if it planned as many itself.
ROUNDS = 3  # A design that falls so often is left as good as it has become.


def least_stress(
    land: Landscape, weights: Array, ideal: Array, nadir: Array
) -> Subproblem:
    """The subproblem of the least largest stress, between this ideal and nadir."""
    spans = ranges(ideal, nadir, otherwise=0)
    on = (spans > 0) & (weights > 0)
    if not on.any():
        return Subproblem(np.ones(land.m))
    locus = _equal_stresses(weights[on] / weights[on].sum())
    # In the landscape's F, and with the way along the locus in units that suit it.
    knots = (ideal[on] + locus * spans[on] - land.offset[on]) / land.scale[on]
    way = locus.sum(axis=1) / (land.scale / np.where(on, spans, np.inf)).max()
    tables = [(np.arange(2.0), np.arange(2.0))] * land.m
    for j, own in zip(np.flatnonzero(on), knots.T):
        rises = np.append(True, np.diff(own) > FLAT * np.ptp(own))
        tables[j] = own[rises], way[rises]
    steepest = [np.max(np.diff(y) / np.diff(x)) for x, y in tables]
    rows = np.eye(land.m)[on], np.zeros(on.sum())
    return Subproblem(AUGMENT / np.array(steepest), [rows], warp=partial(_way, tables))


def _equal_stresses(weights: Array) -> Array:
    """The locus of equal stresses: rows of shortfalls from 0 to 1, in order."""
    shortfalls = np.union1d(np.linspace(0, 1, KNOTS), np.geomspace(1e-9, 1, KNOTS))
    stresses = stress(1 - shortfalls, weights[:, None])
    levels = np.unique(stresses)
    return np.column_stack([np.interp(levels, own, shortfalls) for own in stresses])


def _way(tables: list[tuple[Array, Array]], scaled: Array) -> tuple[Array, Array]:
    """How far along the locus each objective has these F, and the slope of that.

    The largest is that of the largest stress. But a stress is almost level in some
    places and almost upright in others, and SQP does far better with this.
    """
    values = np.empty(scaled.shape)
    slopes = np.empty(scaled.shape)
    for j, (x, y) in enumerate(tables):
        k = np.clip(np.searchsorted(x, scaled[..., j]), 1, len(x) - 1)
        slopes[..., j] = (y[k] - y[k - 1]) / (x[k] - x[k - 1])
        values[..., j] = y[k] + slopes[..., j] * (scaled[..., j] - x[k])
    return values, slopes


class EqualStress(Scalarized):
    """The design of equal stresses as a task of the plan, and the region around it."""

    def __init__(self, ev: Evaluator, weights: Array, given: Designs | None) -> None:
        super().__init__(ev, "nadir", None, given=given)
        self.weights = weights
        self.rows = 1
        self.pose = lambda row: least_stress(self.land, weights, *self.land.extent)
        self.ends: Designs | None = None
        self.is_balanced = True

    def imbalance(self, designs: Designs) -> Array:
        """T of equation 9."""
        decision = Decision(designs, *self.land.extent, self.weights, 0, remember=False)
        return decision.imbalance(designs.f)

    def checked(self, ends: Ends) -> Designs:
        land = self.land
        self.ends = ends.designs
        design = super().checked(ends)
        subproblem = self.pose(0)
        if not _is_balanced(land, subproblem, design):
            design = converge(land, subproblem, design)
        self.is_balanced = _is_balanced(land, subproblem, design)
        if self.is_balanced:
            return design
        # No Pareto design nearby has equal stresses, as at a gap or at the front's rim.
        # The paper then prefers the least imbalance, which serves as a control.
        front = Frontier(land, ends.designs, 1 / DIVISIONS, self.imbalance)
        front.keep(design)
        if land.is_widened:
            no_worse_than(front, land.front())
        probe(front, design.none(), DIVISIONS)
        for basin in basins(front, design.none()):
            descend(front, basin, front.spacing / 4)
        across_gap(front)
        return front.best()

    def bettered(self, answer: Designs) -> Designs:
        if self.is_balanced:
            return super().bettered(answer)
        return undominated(self.land, answer)

    def region(self, preferred: Designs, dispersion: float) -> Designs:
        """The preferred design, and a short list as wide as the dispersion asks."""
        land = self.land
        if self.ends is None or not radius_share(dispersion) or land.ev.spent:
            return preferred
        centre = land.scaled(preferred)[0]
        farthest = np.linalg.norm(land.scaled(self.ends) - centre, axis=1).max()
        radius = radius_share(dispersion) * farthest
        rings = int(np.clip(np.ceil(radius / RING), 2, MOST_RINGS))
        found = preferred
        for way in _ways(land.has_range):
            found += _outwards(land, preferred, way, radius / rings, rings)

        found = found[land.feasible(found)]
        scaled = land.scaled(found)
        is_inside = np.linalg.norm(scaled - centre, axis=1) <= (1 + SLACK) * radius
        is_best = moocore.is_nondominated((found + self.ends).f)[: len(found)]
        is_best[0] = True
        found, scaled = found[is_inside & is_best], scaled[is_inside & is_best]
        others = found[spread_evenly(scaled, len(found), gap=radius / rings / 10)[1:]]
        return preferred + others[self.imbalance(others).argsort(kind="stable")]


def _is_balanced(land: Landscape, subproblem: Subproblem, design: Designs) -> bool:
    """Whether the design lies on the locus of equal stresses."""
    if subproblem.warp is None:
        return True
    [(rows, _)] = subproblem.maxima
    way, slopes = subproblem.warp(land.scaled(design)[0])
    behind = (rows @ way).max() - rows @ way
    distances = behind / (rows @ slopes)
    return bool((distances <= max(BALANCED, 10 * land.noise_level)).all())


def _ways(has_range: Array) -> Array:
    """Directions along the front in F: to gain and to lose in each objective."""
    if has_range.sum() < 2:
        return np.empty((0, len(has_range)))
    ways = (np.eye(len(has_range)) - has_range / has_range.sum())[has_range]
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    return ways if len(ways) == 2 else np.vstack([ways, -ways])


def _outwards(
    land: Landscape, centre: Designs, way: Array, spacing: float, rings: int
) -> Designs:
    """Pareto designs in this direction from the centre, about a `spacing` apart."""
    origin = land.scaled(centre)[0]
    found = start = centre
    offset = spacing / np.sqrt(land.m)  # A steep front is that much longer.
    for ring in range(1, rings + 1):
        ray = roughly(along(land, origin + offset * way, np.ones(land.m)))
        design = change_choices(land, ray, solve(land, ray, start))
        distance = np.linalg.norm(land.scaled(design)[0] - origin)
        if land.ev.spent or distance < offset / 10:
            break
        found += design
        growth = (ring + 1) * spacing / distance
        offset *= growth
        if ring < rings:
            u = land.unit(centre + design)
            start = land.at(u[0] + growth * (u[1] - u[0])).sound() or design
    return found[1:]


def with_first_polished(
    land: Landscape, region: Designs, decision: Decision, planned: int
) -> Designs:
    """The region with its first design on the front, and none that this dominates.

    A population ends near the front, but seldom on it. Moving its pick there is the
    last step of a memetic algorithm.
    """
    if land.ev.spent or not land.smooth.any():
        return region
    with land.ev.aside(int(max(SHARE * planned, min(planned, ENOUGH)))):
        land.remember(region)
        own = least_stress(land, decision.weights, decision.ideal, decision.nadir)
        best = solve(land, own, region[0])
        # On a front with gaps, the least stress need not be the most nearly equal.
        if decision.imbalance(best.f) > decision.imbalance(region.f[:1]):
            best = dominator(land, region[0], best) or region[0]
        for _ in range(ROUNDS):
            better = examine(land, best)
            if better is None:
                break
            best = better
    others = region[1:]
    return best + others[ranks(best + others)[1:] == 0]
