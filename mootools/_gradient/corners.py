"""The corners of a front: for each objective, the design that gives up that one alone.

The anchors need not span a front of many objectives, since a design that is best in one
objective may be best in several. The corners are the extreme points of NSGA-III (Deb
and Jain 2014). With the anchors, they give the front's ideal and nadir points.
"""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .._core.fronts import CORNER_WEIGHTS, corner_weights, nondominated
from .dominance import dominator, improve
from .landscape import Landscape
from .local_search import solve
from .rays import AUGMENT
from .subproblem import Subproblem

BALANCED = 0.05  # Scaled objectives that differ by less are equal enough.
MOST_STARTS = 3  # Some fronts have no balanced design, and more would be wasted.


def find_corners(land: Landscape, sample: Designs) -> tuple[Designs, Designs]:
    """The corners in the objectives' order, and the middle of the front."""
    seen = land.ev.seen()
    known = nondominated(seen[land.feasible(seen)])
    land.normalize(known)
    middle = _middle(land, sample[land.feasible(sample)])
    return join([_corner(land, middle, k) for k in range(land.m)]), middle


def _middle(land: Landscape, starts: Designs) -> Designs:
    """The design that is equally good in all objectives, or as nearly so as any.

    The way to a corner begins there, since gradients can vanish on the front's rim. For
    the same reason we first try the starts that lie furthest from the bounds.
    """
    balanced = _min_max(np.ones(land.m))
    off_centre = np.abs(land.unit(starts) - 0.5).max(axis=1)
    ends = starts.none()
    for start in starts[off_centre.argsort(kind="stable")[:MOST_STARTS]]:
        ends += solve(land, balanced, start)
        middle = land.best(balanced, ends)
        if np.ptp(land.scaled(middle)) < BALANCED:
            break
    return middle


def _corner(land: Landscape, start: Designs, k: int) -> Designs:
    design = start
    for slight in CORNER_WEIGHTS:
        weights = corner_weights(land.m, max(slight, land.noise_level))[k]
        design = solve(land, _min_max(weights), design)
    # So slight a weight hardly lowers objective k, which must not inflate the nadir.
    design = improve(land, design)
    return dominator(land, design, land.ev.seen()) or design


def _min_max(weights: Array) -> Subproblem:
    """The augmented weighted Tchebycheff problem, from the ideal point."""
    return Subproblem(AUGMENT * weights, [(np.diag(weights), np.zeros(len(weights)))])
