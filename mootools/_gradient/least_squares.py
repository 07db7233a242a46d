"""Non-negative least squares that hold on every SciPy."""

import numpy as np

from .._core.checks import Array

ITERATIONS = 100  # For each unknown. SciPy's 3 fail on nearly parallel columns.
ACCURACY = 1e-8  # Far above rounding, and far below what a missed optimum leaves.


def nonnegative(matrix: Array, target: Array) -> Array:
    """The factors, none negative, that bring the columns' sum nearest the target."""
    from scipy.optimize import lsq_linear, nnls

    if not matrix.size:
        return np.zeros(matrix.shape[1])
    factors = nnls(matrix, target, maxiter=ITERATIONS * matrix.shape[1])[0]

    # SciPy 1.15 sometimes stops short (its issue 25389). At the optimum, no factor can
    # move so as to lessen the residual.
    gradient = matrix.T @ (matrix @ factors - target)
    shortfall = np.abs(np.where(factors > 0, gradient, gradient.clip(max=0))).max()
    if shortfall > ACCURACY * np.abs(matrix).max() ** 2:
        return lsq_linear(matrix, target, bounds=(0, np.inf), method="bvls").x
    return factors
