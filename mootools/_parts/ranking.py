"""Dominance, crowding and spacing among evaluated designs."""

import moocore
import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.evaluator import Evaluator


def ranks(designs: Designs) -> Array:
    """Non-domination rank from 0. Infeasible designs follow the feasible ones, by their violation."""
    violation = designs.violation
    if not violation.any():
        return moocore.pareto_rank(designs.f)
    feasible = violation == 0
    rank = np.empty(len(designs), dtype=int)
    rank[feasible] = moocore.pareto_rank(designs.f[feasible]) if feasible.any() else 0
    rank[~feasible] = feasible.sum() + np.unique(violation[~feasible], return_inverse=True)[1]
    return rank


def nondominated(designs: Designs) -> Designs:
    """The designs that no other dominates, each point of objective space once."""
    return designs[moocore.is_nondominated(designs.f)] if len(designs) else designs


def pareto_front(ev: Evaluator, designs: Designs) -> Designs:
    """The feasible non-dominated designs, in order of their objectives. It is an error to have none."""
    front = nondominated(designs[designs.violation == 0])
    if not len(front):
        raise ev.infeasible(designs)
    return front[np.lexsort(front.f.T[::-1])]


def dominates(f: Array, other: Array) -> Array:
    """Whether f dominates other, along the last axis; they broadcast."""
    return np.logical_and((f <= other).all(axis=-1), (f < other).any(axis=-1))


def no_worse(f: Array, others: Array) -> Array:
    """Entry (i, j) says whether f[i] is at least as good as others[j] in every objective."""
    return np.logical_and.reduce(f.T.copy()[:, :, None] <= others.T.copy()[:, None])


def crowding(f: Array) -> Array:
    """The crowding distance within one front: the summed gaps between each design's neighbours."""
    distance = np.zeros(len(f))
    for column in f.T:
        order = column.argsort(kind="stable")
        value = column[order]
        if value[-1] > value[0]:
            distance[order[1:-1]] += (value[2:] - value[:-2]) / (value[-1] - value[0])
            distance[order[0]] = distance[order[-1]] = np.inf
    return distance


def spread_evenly(points: Array, size: int, *, fixed: int = 1, gap: float = 0.0) -> Array:
    """Indices of up to `size` points: the first `fixed`, then always the one farthest from those taken.

    It stops early when every point left is within `gap` of one taken.
    """
    taken: list[int] = []
    nearest = np.full(len(points), np.inf)
    while len(taken) < min(size, len(points)):
        i = len(taken) if len(taken) < fixed else int(nearest.argmax())
        if len(taken) >= fixed and nearest[i] <= gap**2:
            break
        taken.append(i)
        offset = points - points[i]
        nearest = np.minimum(nearest, np.einsum("ij,ij->i", offset, offset))
    return np.array(taken, dtype=int)


def ranges(low: Array, high: Array, otherwise: Array | float = 1.0) -> Array:
    """high - low, to divide by: where they differ by rounding alone, `otherwise` stands in."""
    return np.where(high - low > 1e-13 * np.maximum(np.abs(low), np.abs(high)), high - low, otherwise)


def extent(f: Array) -> tuple[Array, Array]:
    """The ideal and nadir points of a front that a random search found.

    Such a front has stragglers, which are far worse in one objective for a gain of almost nothing in
    another. They would inflate the nadir, so a trade-off steeper than 1 to 1000 does not count.
    """
    low, high = f.min(axis=0), f.max(axis=0)
    scaled = (f - low) / ranges(low, high)
    fair = moocore.is_nondominated(scaled + 1e-3 * scaled.sum(axis=1, keepdims=True))
    worst = f[fair].max(axis=0)
    return low, np.where(worst > low, worst, high)
