"""Keeping the designs of one batch apart, where the outputs scatter.

In noise a run removes little of the doubt near it. So the acquisition function alone
would ask for nearly the same run again, with only the idle variables changed.
"""

from collections.abc import Callable

import numpy as np

from ..._core.checks import Array
from .fit_summary import FitSummary

APART = 0.05  # Of the range of the variable that matters most.
PENALTY = 1000  # On the logarithm of the gain. A near design is then the last resort.
LEVELS = 7  # Of each variable, at which its effect is looked at.


def apart_from(
    batch: Array, acquisition: Callable[[Array], Array], summary: FitSummary
) -> Callable[[Array], Array]:
    """The acquisition function, less a penalty near the points of the batch."""
    if not len(batch):
        return acquisition
    weights = _relevance(summary, batch[-1]) / summary.ev.space.scale

    def penalised(points: Array) -> Array:
        gaps = (np.abs(points[:, None] - batch) * weights).max(axis=2)
        return acquisition(points) - PENALTY * (gaps.min(axis=1) < APART)

    return penalised


def _relevance(summary: FitSummary, point: Array) -> Array:
    """How far each variable moves the objectives from this point, of at most 1."""
    space = summary.ev.space
    effects = []
    for j, values in enumerate(np.linspace(space.lower, space.upper, LEVELS).T):
        points = np.tile(point, (LEVELS, 1))
        points[:, j] = values
        f, _ = summary.expected(space.snap(points))
        swings = np.ptp(np.nan_to_num(f, posinf=0), axis=0)
        effects.append((swings / summary.scale()).max())
    return np.array(effects) / (max(effects) or 1)
