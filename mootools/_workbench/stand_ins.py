"""Values that are no measurements, such as the 1e30 of a solver that has failed."""

import numpy as np

from .._core.checks import Array

FEWEST_LEVELS = 3  # With fewer different values, none is unusual.
# Real outputs may span many decades. But they leave no gap between them that is this
# many times wider than all that they span below it.
GAP = 1e4
# A smaller gap will do below one value, such as 9999, that several designs share while
# the others' values differ.
GAP_BELOW_CODE = 30
# A value that is better than all others is a penalty only from this size on.
UNPHYSICAL = 1e30
ABSURD = 1e100  # No quantity is this large, and its square could overflow.
NINES = 10.0 ** np.arange(3, 16) - 1  # Such a value is a code even if it comes once.


def outlying(y: Array, far_apart: Array) -> Array:
    """For each value of one output, whether it lies beyond a wide gap.

    The usual size is judged from the values at the positions `far_apart`.
    """
    absurd = np.abs(y) > ABSURD
    levels = np.unique(y[far_apart][~absurd[far_apart]])
    if len(levels) < FEWEST_LEVELS:
        return absurd
    # Many runs may have diverged, so the usual values are the smaller half.
    by_size = levels[np.abs(levels).argsort()]
    usual = by_size[: max(len(levels) // 2 + 1, FEWEST_LEVELS - 1)]
    apart = np.abs(y.clip(-ABSURD, ABSURD) - np.median(usual))

    size = max(np.ptp(usual), np.abs(usual).max())
    below = size
    for distance in np.unique(apart[apart > below]):
        beyond = apart >= distance
        gap = GAP_BELOW_CODE if _is_code(y, beyond) else GAP * below / size
        # A gap says nothing if the values beyond it span as many decades themselves.
        further = np.unique(apart[beyond & (apart < UNPHYSICAL)])
        goes_on = len(further) >= FEWEST_LEVELS and further[-1] > GAP * distance
        if distance > gap * below and not goes_on:
            return beyond | absurd
        below = distance
    return absurd


def _is_code(y: Array, beyond: Array) -> bool:
    if np.isin(np.abs(y[beyond]), NINES).all():
        return True
    shared = beyond.sum() > 1 and len(np.unique(y[beyond])) == 1
    return bool(shared and len(np.unique(y[~beyond])) > (~beyond).sum() / 2)
