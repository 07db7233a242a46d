"""Basin hopping: local searches in the basins that lie beyond a design's own.

Wales and Doye (1997) hop by random steps. Ours scans each variable's range, and hops
only across the barriers that show there.
"""

from itertools import combinations

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .landscape import Landscape
from .local_search import agreement, roughly, solve, warn_of_several_fronts
from .subproblem import Subproblem

PLACES = np.linspace(0, 1, 5)  # Where each variable is tried, as shares of its range.
APART = 0.05  # Designs this far apart in the unit box may be in different basins.
BARRIER = 0.01  # The least rise and fall of a scaled term that counts as a barrier.
MOST_HOPS = 3  # The most promising places beyond barriers that get a search.
HOP_ITERATIONS = 15  # A search that has not got lower by then is seldom going to.


def basin_hop(land: Landscape, subproblem: Subproblem, design: Designs) -> Designs:
    """The design, or the bottom of a lower basin one or two barriers away.

    A convex model has no barriers, so there this costs the scan alone.
    """

    def search(u: Array) -> Designs:
        # A variable on its bound may be at a stationary point, which a search never
        # leaves.
        off_bounds = np.where(land.smooth, u.clip(APART, 1 - APART), u)
        return solve(land, roughly(subproblem), land.at(off_bounds), HOP_ITERATIONS)

    starts = _beyond_barriers(land, subproblem, design)
    order = subproblem.value(land.scaled(starts)).argsort(kind="stable")
    ends = join([design, *(search(u) for u in land.unit(starts[order[:MOST_HOPS]]))])

    # Two basins that are each no lower may be so together, if their barriers lie along
    # different variables.
    here = land.unit(design)[0]
    moves = [move for move in land.unit(ends) - here if np.abs(move).max() > APART]
    for first, second in combinations(moves, 2):
        ends += search(here + first + second)

    values = land.merit(subproblem, ends)
    if values.min() < values[0] - agreement(land):
        warn_of_several_fronts(land)
        return solve(land, subproblem, ends[values.argmin()])
    return design


def _beyond_barriers(
    land: Landscape, subproblem: Subproblem, design: Designs
) -> Designs:
    """On each ray from the design that crosses a barrier, the best point beyond it."""
    u = land.unit(design)[0]
    rays = _rays(land, u)
    scan = land.at(np.vstack([u, *rays]))[1:]  # As one batch.
    found = design.none()
    for points in rays:
        ray = (design + scan[: len(points)]).sound()
        scan = scan[len(points) :]
        beyond = _has_risen_and_fallen(land, ray)
        if beyond.any():
            found += land.best(subproblem, ray[beyond])
    return found


def _rays(land: Landscape, u: Array) -> list[Array]:
    """The points from u to each bound of each continuous variable, nearest first."""
    rays = []
    for j in np.flatnonzero(land.smooth):
        upwards = PLACES[u[j] < PLACES]
        downwards = PLACES[u[j] > PLACES][::-1]
        for places in (upwards, downwards):
            points = np.tile(u, (len(places), 1))
            points[:, j] = places
            rays.append(points)
    return rays


def _has_risen_and_fallen(land: Landscape, ray: Designs) -> Array:
    """For each design on a ray, whether some term has peaked before it."""
    violations = (land.ev.g(ray) / land.sizes)[:, ~land.equal].clip(0)
    heights = np.hstack([land.scaled(ray), violations])
    peaks = np.maximum.accumulate(heights)
    rise = peaks - heights[0]
    fall = peaks - heights
    least = max(BARRIER, 10 * land.noise_level)
    return np.asarray((np.minimum(rise, fall) > least).any(axis=1))
