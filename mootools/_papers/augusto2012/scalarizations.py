"""The classical methods that make one objective of many (sections 3 to 3.4).

Each function gives what a local search is to minimise, in the objectives F that are
scaled from the ideal point.
"""

from functools import partial

import numpy as np

from ..._core.checks import Array
from ..._core.fronts import ranges
from ..._gradient.subproblem import Subproblem

TINY = 1e-100  # A distance is kept above this, so that the norm has a gradient.


def ideal_divisor(ideal: Array) -> Array:
    """Equation 3 divides each objective by its least value."""
    return np.abs(ideal)


def range_divisor(ideal: Array, worst: Array) -> Array:
    """Equation 4 divides it by its range over the feasible designs."""
    return ranges(ideal, worst)


def weighted_sum(weights: Array) -> Subproblem:
    """Equation 5: the least Σ w F."""
    return Subproblem(weights)


def weighted_metric(weights: Array, p: float) -> Subproblem:
    """Equations 6 and 7: the least p-norm of w F. As p grows, it becomes equation 8."""
    if np.isinf(p):
        return min_max(weights)
    return Subproblem(np.zeros(len(weights)), smooth=partial(_norm, weights, p))


def _norm(weights: Array, p: float, scaled: Array) -> tuple[float, Array]:
    """The p-norm of the weighted F, and its gradient with respect to F."""
    if p == 1:
        return float(weights @ scaled), weights
    distances = np.maximum(weights * scaled, TINY)
    largest = distances.max()  # Dividing by it first keeps a large p from overflowing.
    norm = largest * np.linalg.norm(distances / largest, p)
    return float(norm), weights * (distances / norm) ** (p - 1)


def min_max(weights: Array) -> Subproblem:
    """Equation 9, the weighted Tchebycheff problem: the least max w F."""
    zeros = np.zeros(len(weights))
    return Subproblem(zeros, maxima=[(np.diag(weights), zeros)])


def goal_programming(goal: Array, weights: Array, two_sided: bool) -> Subproblem:
    """Equation 10: the least Σ |d| for d = w (F - goal); one-sided, Σ max(d, 0)."""
    sides = np.array([1.0, -1.0 if two_sided else 0.0])
    maxima = [(np.outer(sides, row), sides * (row @ goal)) for row in np.diag(weights)]
    return Subproblem(np.zeros(len(goal)), maxima)


def epsilon_constraint(epsilons: Array) -> Subproblem:
    """Equation 11: the least of the objective whose ε is infinite, with F <= ε."""
    return Subproblem(np.isinf(epsilons).astype(float), ceilings=epsilons)
