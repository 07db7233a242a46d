"""Dominance and crowding within a population."""

import moocore
import numpy as np

from .._core.checks import Array
from .._core.designs import Designs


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
