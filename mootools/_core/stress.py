"""The weighted stress function of Ferreira, Fonseca and Gaspar-Cunha (2007), section 2.3."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array
from .fronts import ranges

DELTA1, DELTA2 = 0.002, 0.008  # The paper's; they keep the tangents finite at w = 0 and w = 1.


def stress(scaled: ArrayLike, weights: ArrayLike) -> Array:
    """The stress γ of objectives scaled to [0, 1], with 1 best, at weights in [0, 1]. They broadcast."""
    x, w = np.asarray(scaled, dtype=float), np.asarray(weights, dtype=float)
    for name, values in (("scaled objectives", x), ("weights", w)):
        if not ((values >= 0) & (values <= 1)).all():
            raise ValueError(f"The stress function takes {name} from 0 to 1.")
    phi = 0.75 * (1 - w) ** 2 + 2 * (1 - w) + DELTA1
    psi = phi + 4 * w - 2
    xi = 1 + np.tan(np.pi * (w - 0.5) / (1 + DELTA2)) / np.tan(np.pi / (2 * (1 + DELTA2)))
    below = w / 2 * np.tan(np.pi * np.maximum(w - x, 0) / psi) + xi
    # At w = 1 the second branch is 0/0, but no x is above w then.
    full = np.where(w < 1, np.tan(np.pi * (1 - w) / phi), 1)
    above = xi * (1 - np.tan(np.pi * np.maximum(x - w, 0) / phi) / full)
    return np.where(x <= w, below, above)  # (4)


def stresses(f: Array, ideal: Array, nadir: Array, weights: Array) -> Array:
    """The stresses of minimised objectives, a row per objective: that is faster on a long table."""
    return stress(np.clip(1 - (f - ideal) / ranges(ideal, nadir), 0, 1).T.copy(), weights[:, None])


def stress_imbalance(f: Array, ideal: Array, nadir: Array, weights: Array) -> Array:
    """T of equation 9 for minimised objectives: 0 where the stress is equal in all of them."""
    gamma = stresses(f, ideal, nadir, weights)
    i, j = np.triu_indices(len(gamma), k=1)
    return np.abs(gamma[i] - gamma[j]).sum(axis=0)
