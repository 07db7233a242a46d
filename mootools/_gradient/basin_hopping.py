"""Basin hopping: local searches in the basins that lie beyond a design's own.

Wales and Doye (1997) hop by random steps. Ours scans each variable's range, and hops
only across the barriers that show there.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .landscape import Landscape
from .local_search import SEVERAL_FRONTS, agreement, roughly, solve
from .subproblem import Subproblem

# The places at which each variable is tried: from an end of the front, and from an
# answer. Once a run has widened, a scan shares many more among the variables.
COARSE = 4
FINE = 13
WIDENED = 300
APART = 0.05  # Designs this far apart in u may be in different basins.
BARRIER = 0.01  # The least rise and fall of a scaled term that counts as a barrier.
MOST_HOPS = 3  # The most promising places beyond barriers that get a search.
HOP_ITERATIONS = 15  # A search that has not got lower by then is seldom going to.
MOST_SCANS = 4  # In a widened run, a lower basin is scanned in its turn.


def basin_hop(
    land: Landscape, subproblem: Subproblem, design: Designs, places: int = FINE
) -> Designs:
    """The design, or the bottom of a lower basin. To find one raises doubt.

    A convex model has no barriers, so there this costs the scan alone.
    """
    if land.is_widened:
        places = max(WIDENED // land.n, FINE)
    for _ in range(MOST_SCANS if land.is_widened else 1):
        ends = _hops(land, subproblem, design, places)
        values = land.merit(subproblem, ends)
        if not values.min() < values[0] - agreement(land):
            break
        land.distrust(SEVERAL_FRONTS)
        design = solve(land, subproblem, ends[values.argmin()])
    return design


def _hops(
    land: Landscape, subproblem: Subproblem, design: Designs, places: int
) -> Designs:
    """The design, and the bottoms of the basins that lie one or two barriers away."""

    def search(u: Array) -> Designs:
        # A variable on its bound may be at a stationary point, which a search never
        # leaves.
        inside = u.clip(*land.window.bounds + [[APART], [-APART]])
        start = land.at(np.where(land.smooth & (u != here), inside, u))
        return solve(land, gently, start, HOP_ITERATIONS)

    gently = replace(roughly(subproblem), first_step=APART / 2)  # To stay in a basin.
    here = land.unit(design)[0]
    starts = _beyond_barriers(land, subproblem, design, places)
    land.has_barriers |= len(starts) > 0
    order = land.cost(subproblem, starts).argsort(kind="stable")
    ends = join([design, *(search(u) for u in land.unit(starts[order[:MOST_HOPS]]))])

    # Two basins that are each no lower may be so together, if their barriers lie along
    # different variables.
    moves = [move for move in land.unit(ends) - here if np.abs(move).max() > APART]
    for first, second in combinations(moves, 2):
        ends += search(here + first + second)
    return ends


def _beyond_barriers(
    land: Landscape, subproblem: Subproblem, design: Designs, places: int
) -> Designs:
    """On each ray from the design that crosses a barrier, the best point beyond it."""
    moves = land.smooth if subproblem.held is None else land.smooth & ~subproblem.held
    rays = _rays(land, land.unit(design)[0], np.flatnonzero(moves), places)
    found = design.none()
    if not rays:
        return found
    scan = land.at(np.vstack(rays))  # As one batch.
    for points in rays:
        ray = (design + scan[: len(points)]).sound()
        scan = scan[len(points) :]
        beyond = _has_risen_and_fallen(land, ray)
        if beyond.any():
            found += land.best(subproblem, ray[beyond])
    return found


def _rays(land: Landscape, u: Array, axes: Array, places: int) -> list[Array]:
    """The points from u to each bound of each of these axes, nearest first.

    They are even in u. In a widened run they are random, and half are even in the box.
    """
    space = land.ev.space
    lowest, highest = land.window.bounds
    tried = np.linspace(0, 1, places)[:, None]
    tried = np.vstack([np.tile(tried, land.n), lowest + tried * (highest - lowest)])
    if land.is_widened:
        shares = (np.arange(places) + land.ev.rng.random(places))[:, None] / places
        tried = land.window.unit(space.lower + shares * space.width)
        tried = np.vstack([tried, lowest + shares[::4] * (highest - lowest)])
    rays = []
    for j in axes:
        own = np.unique(tried[:, j])
        for places_on_ray in (own[own > u[j] + 1e-3], own[own < u[j] - 1e-3][::-1]):
            points = np.tile(u, (len(places_on_ray), 1))
            points[:, j] = places_on_ray
            rays.append(points)
    return rays


def _has_risen_and_fallen(land: Landscape, ray: Designs) -> Array:
    """For each design on a ray, whether some term has peaked before it."""
    heights = np.hstack([land.scaled(ray), land.excess(ray)[:, ~land.equal]])
    peaks = np.maximum.accumulate(heights)
    rise = peaks - heights[0]
    fall = peaks - heights
    least = max(BARRIER, 10 * land.noise_level) * np.maximum(np.abs(peaks) / 100, 1)
    return np.asarray((np.minimum(rise, fall) > least).any(axis=1))
