"""Looking over the humps of a model, for the valleys that a local search cannot see."""

import numpy as np

from .._core.designs import Designs, join
from .landscape import Landscape
from .search import AGREE, ROUGH, several_fronts, solve
from .subproblem import Subproblem

PLACES = np.linspace(0, 1, 5)  # Where each variable is tried, as shares of its range.
HUMP = 0.01  # The least rise and fall of a scaled objective or constraint that counts as a hump.
MOST_HOPS, HOP_ITERATIONS = 3, 15


def hop(land: Landscape, subproblem: Subproblem, design: Designs) -> Designs:
    """The design, or the bottom of a lower valley that lies beyond a hump along one of the variables.

    A convex model has no humps, so there this costs the scan alone.
    """
    rough = Subproblem(subproblem.weights, subproblem.maxima, accuracy=ROUGH)
    starts = beyond_humps(land, design)
    order = subproblem.value(land.scaled(starts)).argsort(kind="stable")[:MOST_HOPS]
    ends = join([design, *(solve(land, rough, start, HOP_ITERATIONS) for start in starts[order])])
    values = land.merit(subproblem, ends)
    if values.min() < values[0] - max(AGREE, 10 * land.blur):
        several_fronts(land)
        return solve(land, subproblem, ends[values.argmin()])
    return design


def beyond_humps(land: Landscape, design: Designs) -> Designs:
    """Along each variable, the lowest point after an objective or a broken limit has risen and then fallen."""
    u, found = land.unit(design)[0], design[:0]
    rays = [
        np.where(np.arange(land.n) == j, places[:, None], u)
        for j in np.flatnonzero(land.smooth)
        for places in (PLACES[PLACES > u[j] + 0.05], PLACES[PLACES < u[j] - 0.05][::-1])
    ]
    scan, first = land.at(np.vstack([u, *rays])), 1
    for length in map(len, rays):
        ray, first = design + scan[first : first + length], first + length
        ray = ray[~ray.failed]
        heights = np.hstack([land.scaled(ray), (land.ev.g(ray) / land.sizes)[:, ~land.equal].clip(0)])
        peaks = np.maximum.accumulate(heights)
        falls = np.minimum(peaks - heights, peaks - heights[0])
        if (humps := falls > max(HUMP, 10 * land.blur)).any():
            found += ray[np.where(humps, peaks - heights, 0).max(axis=1).argmax()]
    return found
