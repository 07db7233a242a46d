"""The weighted stress function (Ferreira, Fonseca and Gaspar-Cunha 2007, 2.3)."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array
from .fronts import ranges

DELTA1 = 0.002  # The paper's δ1. It keeps φ above 0 at w = 1, and ψ at w = 0.
DELTA2 = 0.008  # The paper's δ2. Without it ξ would jump from 1 to 2 at w = 1.


def stress(scaled: ArrayLike, weights: ArrayLike) -> Array:
    """WSFM's stress γ: how much it hurts that an objective falls short of its best.

    Parameters
    ----------
    scaled : array_like
        The objective, scaled from 0 at its worst to 1 at its best.
    weights : array_like
        Its weight, from 0 to 1. The two arguments broadcast.

    Returns
    -------
    ndarray
        The stress. It is 0 at the best value, and rises with the shortfall and with
        the weight.

    Examples
    --------
    >>> mt.stress([0, 0.5, 1], 0.5).round(3).tolist()
    [1.978, 1.0, 0.0]
    """
    x = np.asarray(scaled, dtype=float)
    w = np.asarray(weights, dtype=float)
    for name, values in (("scaled objectives", x), ("weights", w)):
        if not ((values >= 0) & (values <= 1)).all():
            raise ValueError(f"The stress function takes {name} from 0 to 1.")

    # Equations 5 to 7, a reconstruction: see docs/errata.md.
    phi = 0.75 * (1 - w) ** 2 + 2 * (1 - w) + DELTA1
    psi = phi + 4 * w - 2
    xi_at_full_weight = np.tan(np.pi / (2 * (1 + DELTA2)))
    xi = 1 + np.tan(np.pi * (w - 0.5) / (1 + DELTA2)) / xi_at_full_weight

    # Equation 4. At w = 1 its second branch is 0/0, but no x is above w then.
    below = w / 2 * np.tan(np.pi * np.maximum(w - x, 0) / psi) + xi
    at_best = np.where(w < 1, np.tan(np.pi * (1 - w) / phi), 1)
    above = xi * (1 - np.tan(np.pi * np.maximum(x - w, 0) / phi) / at_best)
    return np.where(x <= w, below, above)


def stresses(f: Array, ideal: Array, nadir: Array, weights: Array) -> Array:
    """The stresses of minimised objectives, with a row for each objective.

    That layout, the transpose of `f`, is the faster one on a long table.
    """
    scaled = np.clip(1 - (f - ideal) / ranges(ideal, nadir), 0, 1)
    return stress(scaled.T.copy(), weights[:, None])


def stress_imbalance(f: Array, ideal: Array, nadir: Array, weights: Array) -> Array:
    """T of equation 9 for each design: 0 where all its stresses are equal."""
    gamma = stresses(f, ideal, nadir, weights)
    i, j = np.triu_indices(len(gamma), k=1)
    return np.abs(gamma[i] - gamma[j]).sum(axis=0)
