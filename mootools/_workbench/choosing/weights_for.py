"""Finding weights with which `choose` picks a given row."""

import numpy as np

from ..._core.checks import Array
from ..._core.stress import stress
from .scores import Scores

HALVINGS = 30  # Of a bisection, which is then exact to nine digits.
MOST_STRESS = 400  # Above any that the stress function gives.
LEAST_SHORTFALL = 1e-6  # With none at all, no weight would give a stress.
DECIMALS = (2, 3, 4, 6)


def weights_for(scores: Scores, row: int) -> Array | None:
    """Weights, as round as can be, that pick this row; None if none are found."""
    if not scores.varies.any():
        m = len(scores.varies)
        return np.full(m, 1 / m) if row == 0 else None

    own = equal_stress(scores.d[row])
    weights = np.zeros(len(scores.varies))
    weights[scores.varies] = own / own.sum()
    if scores.pick(weights) != row:  # As when the row is α-dominated.
        return None
    rounded = (weights.round(decimals) for decimals in DECIMALS)
    return next((w for w in rounded if w.any() and scores.pick(w) == row), weights)


def equal_stress(d: Array) -> Array:
    """The weights at which a design with these shortfalls has equal stresses.

    Any other design of the front falls shorter in some objective, and so has a larger
    stress there.
    """
    from scipy.optimize import brentq

    level = brentq(lambda level: _weights_at(d, level).sum() - 1, 0, MOST_STRESS)
    return _weights_at(d, level)


def _weights_at(d: Array, level: float) -> Array:
    """For each objective, the weight at which its stress reaches this level."""
    low = np.zeros(len(d))
    high = np.ones(len(d))
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        is_below = stress(1 - d.clip(LEAST_SHORTFALL, 1), middle) < level
        low = np.where(is_below, middle, low)
        high = np.where(is_below, high, middle)
    return high
