"""The weighted metrics, with which the paper compares WSFM."""

import numpy as np

from ..._core.checks import Array


def weighted_distance(offsets: Array, weights: Array, p: float) -> Array:
    """Each row's weighted distance from the ideal point, given its offsets from it.

    With p = ∞ this is equation 3. The usual form of equation 2 has each weight outside
    the power, which is this distance with the weights w^(1/p).
    """
    terms = weights * offsets
    # Dividing by the largest term first keeps a large p from underflowing.
    largest = terms.max(axis=1)
    shares = terms / np.where(largest > 0, largest, 1)[:, None]
    return largest * np.linalg.norm(shares, p, axis=1)
