"""Dominance and crowding within a population, and the survival that rests on them."""

import moocore
import numpy as np

from .checks import Array
from .designs import Designs

SPARED = 0.75  # Each round of pruning keeps this share of the surplus for later rounds.


def ranks(designs: Designs) -> Array:
    """Each design's non-domination rank from 0. Infeasible ones go by violation."""
    violation = designs.violation
    if not violation.any():
        return moocore.pareto_rank(designs.f)
    feasible = violation == 0
    rank = np.empty(len(designs), dtype=int)
    if feasible.any():
        rank[feasible] = moocore.pareto_rank(designs.f[feasible])
    _, by_violation = np.unique(violation[~feasible], return_inverse=True)
    rank[~feasible] = feasible.sum() + by_violation
    return rank


def dominates(f: Array, other: Array) -> Array:
    """Whether f dominates other, along the last axis. They broadcast."""
    return np.logical_and((f <= other).all(axis=-1), (f < other).any(axis=-1))


def no_worse(f: Array, others: Array) -> Array:
    """Entry (i, j) says whether f[i] is as good as others[j] in every objective."""
    # With the objectives on the first axis, the comparison runs along whole rows.
    by_objective = f.T.copy()[:, :, None] <= others.T.copy()[:, None]
    return np.logical_and.reduce(by_objective)


def crowding(f: Array) -> Array:
    """The crowding distance in one front: the summed gaps between one's neighbours."""
    distance = np.zeros(len(f))
    for column in f.T:
        order = column.argsort(kind="stable")
        value = column[order]
        span = value[-1] - value[0]
        if span > 0:
            distance[order[1:-1]] += (value[2:] - value[:-2]) / span
            distance[order[0]] = np.inf
            distance[order[-1]] = np.inf
    return distance


def by_crowding(designs: Designs, size: int) -> Array:
    """The indices of `size` survivors, by rank and then the less crowded first."""
    rank = ranks(designs)
    order = rank.argsort(kind="stable")
    # Crowding matters only in the ranks that survive, and only if they are feasible.
    matters_until = min(size, int(np.count_nonzero(designs.violation == 0)))
    f = designs.f
    start = 0
    for end in np.bincount(rank).cumsum().tolist():
        if start >= matters_until:
            break
        if end - start > 2:
            front = order[start:end]
            order[start:end] = front[(-crowding(f[front])).argsort(kind="stable")]
        start = end
    return order[:size]


def by_pruning(designs: Designs, size: int) -> Array:
    """`by_crowding` in rounds, since a dropped design leaves its neighbours room."""
    kept = by_crowding(designs, len(designs))
    while len(kept) > size:
        surplus = len(kept) - size
        kept = kept[by_crowding(designs[kept], size + int(SPARED * surplus))]
    return kept
