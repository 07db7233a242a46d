"""Finding weights with which `choose` picks a given row. `weights.js` repeats this."""

from collections.abc import Callable
from itertools import product

import numpy as np

from ..._core.checks import Array
from ..._core.stress import stress
from .particles import even_weights
from .scores import Scores

HALVINGS = 30  # Of a bisection, which is then exact to nine digits.
MOST_STRESS = 400  # Above any that the stress function gives.
LEAST_SHORTFALL = 1e-6  # With none at all, no weight would give a stress.
STARTS = 200  # Weights that are tried if those of equal stress do not pick the row.
FACTORS = (2, 1.4, 1.15, 1.05, 1.01)  # By which the best of those are then changed.
SWEEPS = 6  # The most passes over the weights with each factor.
DECIMALS = (2, 3, 4, 6)


def weights_for(scores: Scores, row: int) -> Array | None:
    """Weights, as round as can be, that pick this row; None if none are found."""
    if not scores.varies.any():
        m = len(scores.varies)
        return np.full(m, 1 / m) if row == 0 else None

    def in_full(own: Array) -> Array:
        weights = np.zeros(len(scores.varies))
        weights[scores.varies] = own / own.sum()
        return weights

    def lead(own: Array) -> float:
        """By how much the row's score is the best. It is infinite for the pick."""
        order, score = scores.rank(in_full(own))
        return np.inf if order[0] == row else score[order[0]] - score[row]

    best = equal_stress(scores.d[row])
    if lead(best) < np.inf:
        best = _climb(max([best, *even_weights(STARTS, len(best))], key=lead), lead)
    if lead(best) < np.inf:
        return None
    weights = in_full(best)
    rounded = (weights.round(decimals) for decimals in DECIMALS)
    return next((w for w in rounded if w.any() and scores.pick(w) == row), weights)


def equal_stress(d: Array) -> Array:
    """The weights at which a design with these shortfalls has equal stresses.

    Any other design of the front falls shorter in some objective, and so has a larger
    stress there.
    """
    low, high = 0.0, float(MOST_STRESS)
    for _ in range(HALVINGS):
        level = (low + high) / 2
        if _weights_at(d, level).sum() < 1:
            low = level
        else:
            high = level
    return _weights_at(d, high)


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


def _climb(weights: Array, lead: Callable[[Array], float]) -> Array:
    """Change one weight at a time, by ever smaller factors, while the lead grows."""
    best = lead(weights)
    for factor in FACTORS:
        for _ in range(SWEEPS):
            before = best
            for k, change in product(range(len(weights)), (factor, 1 / factor)):
                trial = weights.copy()
                trial[k] *= change
                value = lead(trial)
                if value > best:
                    weights, best = trial, value
            if best in (before, np.inf):
                break
    return weights
