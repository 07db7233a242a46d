"""Anchors by the genetic algorithm, for models that have no gradients."""

from functools import partial

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.fronts import ranges, tie_break
from .._core.given import Given, first_population
from . import ga

PULL = 1e-5  # Of the other objectives on an anchor: too slight to move a minimum that is unique.


def evolve_anchors(
    ev: Evaluator, pop_size: int = 150, generations: int = 1000, start: Given | None = None
) -> tuple[Designs, Array]:
    """The anchors by the GA, and the objectives' ranges between them.

    A short first run finds the ranges. The later ones have a slight pull by the other objectives, in
    proportion to them, to choose among equal minima.
    """
    m = len(ev.problem.objectives)
    sample = first_population(ev, pop_size, start)
    sample = sample[~sample.failed]
    typical = ranges(*np.percentile(sample.f, [10, 90], axis=0))
    weights = np.eye(m) + PULL * np.array([tie_break(m, i) for i in range(m)])
    found, scale = sample, typical
    for share, last_width in ((0.2, 1e-2), (0.4, 1e-4), (0.4, 1e-5)):
        cost = partial(_weighted, weights / scale)
        found = ga.evolve(ev, cost, found, pop_size, max(2, int(share * generations)), last_width)
        if not found.failed.any():
            scale = np.where(np.ptp(found.f, axis=0) > 1e-4 * typical, np.ptp(found.f, axis=0), typical)
    if found.violation.any():
        raise ev.infeasible(found)
    return found, scale


def _weighted(weights: Array, f: Array) -> Array:
    return (f @ weights[:, :, None])[..., 0]
