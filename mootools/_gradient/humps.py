"""Looking over the humps of a model, for the valleys that a local search cannot see."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .landscape import Landscape
from .search import AGREE, ROUGH, several_fronts, solve
from .subproblem import Subproblem

PLACES = np.linspace(0, 1, 5)  # Where each variable is tried, as shares of its range.
APART = 0.05  # Designs this far apart in the unit box may be in different valleys.
HUMP = 0.01  # The least rise and fall of a scaled objective or constraint that counts as a hump.
MOST_HOPS, HOP_ITERATIONS = 3, 15  # A search that has not got lower by then is seldom going to.


def hop(land: Landscape, subproblem: Subproblem, design: Designs) -> Designs:
    """The design, or the bottom of a lower valley that lies beyond humps along one or two variables.

    A convex model has no humps, so there this costs the scan alone.
    """
    rough = replace(subproblem, accuracy=ROUGH)

    def search(u: Array) -> Designs:
        """A variable on its bound may be on a level spot, which a search would never leave."""
        return solve(land, rough, land.at(np.where(land.smooth, u.clip(APART, 1 - APART), u)), HOP_ITERATIONS)

    starts = beyond_humps(land, subproblem, design)
    order = subproblem.value(land.scaled(starts)).argsort(kind="stable")[:MOST_HOPS]
    ends = join([design, *map(search, land.unit(starts[order]))])
    # Two valleys that are each no lower may be so together, when their humps lie along different variables.
    u = land.unit(design)[0]
    moves = [move for move in land.unit(ends) - u if np.abs(move).max() > APART]
    for first, second in combinations(moves, 2):
        ends += search(u + first + second)
    values = land.merit(subproblem, ends)
    if values.min() < values[0] - max(AGREE, 10 * land.blur):
        several_fronts(land)
        return solve(land, subproblem, ends[values.argmin()])
    return design


def beyond_humps(land: Landscape, subproblem: Subproblem, design: Designs) -> Designs:
    """Along each variable, the best point after an objective or a broken limit has risen and fallen."""
    u, found = land.unit(design)[0], design[:0]
    rays = [
        np.where(np.arange(land.n) == j, PLACES[side * (PLACES - u[j]) > 0][::side, None], u)
        for j in np.flatnonzero(land.smooth)
        for side in (1, -1)
    ]
    scan = land.at(np.vstack([u, *rays]))  # As one batch.
    for first, last in pairwise(np.cumsum([1, *map(len, rays)])):
        ray = design + scan[first:last]
        ray = ray[~ray.failed]
        heights = np.hstack([land.scaled(ray), (land.ev.g(ray) / land.sizes)[:, ~land.equal].clip(0)])
        peaks = np.maximum.accumulate(heights)
        falls = np.minimum(peaks - heights, peaks - heights[0])
        if (humps := falls > max(HUMP, 10 * land.blur)).any():
            found += land.best(subproblem, ray[humps.any(axis=1)])
    return found
