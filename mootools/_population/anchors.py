"""Anchors by the genetic algorithm, for models that have no gradients."""

from functools import partial

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import CORNER_WEIGHTS, corner_weights, ranges, tie_break
from . import ga
from .start import first_population

PULL = 1e-5  # Of the other objectives: too slight to move a minimum that is unique.
# Each run's share of the generations, and the width to which its mutation narrows.
RUNS = ((0.2, 1e-2), (0.4, 1e-4), (0.4, 1e-5))
COINCIDE = 1e-4  # Anchors within this share of an objective's spread give no range.


def evolve_anchors(
    ev: Evaluator,
    pop_size: int = 150,
    generations: int = 1000,
    start: Given | None = None,
) -> tuple[Designs, Array]:
    """The anchors by the GA, and the objectives' ranges on the front.

    The other objectives pull slightly on each anchor, to choose among equal minima.
    That pull depends on the ranges, so a short first run finds those. With many
    objectives the front's corners count too, as in `_gradient/corners.py`.
    """
    m = len(ev.problem.objectives)
    found = first_population(ev, pop_size, start).sound()
    typical = ranges(*np.percentile(found.f, [10, 90], axis=0))
    weights = np.eye(m) + PULL * np.array([tie_break(m, i) for i in range(m)])
    scale = typical
    for share, last_width in RUNS:
        cost = partial(_weighted_sums, weights / scale)
        length = max(2, int(share * generations))
        found = ga.evolve(ev, cost, found, pop_size, length, last_width)
        if not found.failed.any():
            spread = np.ptp(found.f, axis=0)
            scale = np.where(spread > COINCIDE * typical, spread, typical)
    if found.violation.any():
        raise ev.infeasible(found)
    if m > 3:
        weights = corner_weights(m, CORNER_WEIGHTS[0]) / scale
        cost = partial(_weighted_maxima, weights, found.f.min(axis=0))
        corners = ga.evolve(ev, cost, found, pop_size, length, last_width)
        spread = np.ptp((found + corners.feasible()).f, axis=0)
        scale = np.where(spread > COINCIDE * typical, spread, typical)
    return found, scale


def _weighted_maxima(weights: Array, ideal: Array, f: Array) -> Array:
    """A `ga.Cost`: for each row of weights, the augmented Tchebycheff distance."""
    distances = weights[:, None] * (f - ideal)
    return distances.max(axis=-1) + PULL * distances.sum(axis=-1)


def _weighted_sums(weights: Array, f: Array) -> Array:
    """A `ga.Cost` in which each subproblem has its own row of weights."""
    return (f @ weights[:, :, None])[..., 0]
