"""The nadir point of three or more objectives, which the anchors need not show.

An objective is at its worst where it is given up altogether: somewhere on the front of
the others (Ehrgott and Tenfelde-Podehl 2003). The middle of that front is a corner, one
of the extreme points of NSGA-III (Deb and Jain 2014). From the worst of the anchors and
the corners, a compass search walks along that front while the objective rises.
"""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .dominance import dominator, improve
from .landscape import Landscape
from .local_search import solve
from .rays import AUGMENT
from .scales import DIFFERENT, normalize
from .subproblem import Subproblem

# The weight of the objective that a corner gives up. The second is that of NSGA-III.
# The first leads a search there, and the last goes on where the front is very flat.
CORNER_WEIGHTS = (1e-3, 1e-6, 1e-8)
BALANCED = 0.05  # Scaled objectives that differ by less are equal enough.
STRIDES = (0.3, 0.1, 0.03)  # Of the compass search, as shares of the way to an anchor.
RISE = 1e-4  # It takes a stride that raises the objective by this much.
MOST_STRIDES = 10  # Of each length, for each objective.
MOST_ROUNDS = 3  # Of searches for the corners, if they reach far beyond the anchors.
MOST_STARTS = 3  # Some fronts have no balanced design, and more would be wasted.


def find_corners(land: Landscape, anchors: Designs) -> tuple[Designs, Designs]:
    """The corners in the objectives' order, and the middle of the front.

    The objectives are then scaled by these and the anchors.
    """
    # Anchors that tie in an objective do not show its range, but other designs do.
    of_seen = np.ptp(land.front().f, axis=0)
    land.scale = np.where(land.has_range, land.scale, np.maximum(land.scale, of_seen))
    middle = _middle(land)
    for _ in range(MOST_ROUNDS):
        before = land.scale
        corners = join([_corner(land, middle, k) for k in range(land.m)])
        normalize(land, anchors + corners)
        if (land.scale < DIFFERENT * before).all():
            break
    return corners, middle


def find_nadir(land: Landscape, ends: Designs) -> None:
    """Scale the objectives by the front's worst values, which may lie beyond its ends.

    Those are the anchors, and the corners if they have been found.
    """
    if land.m < 3:
        return
    if len(ends) == land.m:
        ends += find_corners(land, ends)[0]
    found = ends.none()
    for k in np.flatnonzero(land.has_range).tolist():
        start = design = ends[ends.f[:, k].argmax()]
        for stride in STRIDES:
            for _ in range(MOST_STRIDES):
                higher = _higher(land, design, k, stride)
                if higher is None:
                    break
                design = higher
        if design is not start:
            found += _pareto(land, design)
    normalize(land, ends + found)


def _higher(land: Landscape, design: Designs, k: int, stride: float) -> Designs | None:
    """A neighbour on the other objectives' front that is worse in objective k."""
    here = land.scaled(design)[0]
    weights = _giving_up(land, k, CORNER_WEIGHTS[-1])
    for j in np.flatnonzero(here > RISE):
        if j != k:
            aim = here * (1 - stride * np.eye(land.m)[j])
            aim[k] = np.inf
            neighbour = solve(land, _min_max(weights, aim), design)
            least_rise = max(RISE, 10 * land.noise_level)
            if land.scaled(neighbour)[0, k] > here[k] + least_rise:
                return neighbour
    return None


def _middle(land: Landscape) -> Designs:
    """The design that is equally good in all objectives, or as nearly so as any.

    The way to a corner begins there, since gradients can vanish on the front's rim. For
    the same reason we first try the starts that lie furthest from the bounds.
    """
    balanced = _min_max(np.ones(land.m), np.zeros(land.m))
    starts = land.best(balanced, land.seen) + land.sample[land.feasible(land.sample)]
    off_centre = np.abs(land.unit(starts) - 0.5).max(axis=1)
    off_centre[0] = 0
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
        weights = _giving_up(land, k, slight)
        design = solve(land, _min_max(weights, np.zeros(land.m)), design)
    return _pareto(land, design)


def _giving_up(land: Landscape, k: int, slight: float) -> Array:
    return np.where(np.arange(land.m) == k, max(slight, land.noise_level), 1.0)


def _pareto(land: Landscape, design: Designs) -> Designs:
    """So slight a weight hardly lowers an objective, and would inflate the nadir."""
    design = improve(land, design)
    return dominator(land, design, land.seen) or design


def _min_max(weights: Array, point: Array) -> Subproblem:
    """The augmented weighted Tchebycheff problem, from a point's finite entries."""
    counts = np.isfinite(point)
    rows = np.diag(weights)[counts], (weights * point)[counts]
    return Subproblem(AUGMENT * weights, [rows])
