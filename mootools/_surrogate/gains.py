"""How much a design would add to the front that has been reached."""

import moocore
import numpy as np

from .._core.checks import Array

VOLUME_UP_TO = 4  # With more objectives a hypervolume costs too much, and a lead does.
REFERENCE = 1.15  # A little beyond the nadir, so that the front's ends count.
BEST_BELIEVED = -0.5  # A prediction further beyond the ideal point counts as this.
MOST_MEASURED = 60  # Only the designs of greatest lead have their volume measured.
TIE_BREAK = 1e-3  # The weight of the lead, for designs beyond the reference point.


def gains(new: Array, reached: Array, wanted: Array | bool = True) -> Array:
    """The worth of each `wanted` row of `new`, and 0 for the others.

    All objectives are scaled from 0 at the ideal point to 1 at the nadir.
    """
    if not len(reached):
        return np.ones(len(new))
    new = new.clip(BEST_BELIEVED)
    reached = moocore.filter_dominated(reached)
    # By how much a design beats the reached one that comes nearest to dominating it.
    lead = (reached - new[:, None]).max(axis=2).min(axis=1).clip(0)
    lead = np.where(wanted, lead, 0)
    m = new.shape[1]
    if not 1 < m <= VOLUME_UP_TO:
        return lead

    volume = moocore.Hypervolume(ref=np.full(m, REFERENCE))
    now = volume(reached)
    found = np.zeros(len(new))
    leaders = np.argsort(-lead, kind="stable")[:MOST_MEASURED]
    for i in leaders[lead[leaders] > 0]:
        found[i] = volume(np.vstack([reached, new[i]])) - now + TIE_BREAK * lead[i]
    return found
