"""Hidden constraints: where the model fails, though no declared constraint says so.

Le Digabel and Wild (2015) define the term. The treatment is ours: the edge of such
a region is found by bisection, and given to SQP as a linear constraint, a cut.
"""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .landscape import Landscape

# A search that ends within half of this distance of failed calls, in the unit box, has
# met such a region. Its edge is looked for this far along each axis.
REACH = 0.02
STEP_BACK = REACH / 20  # From the edge, so that the calls around it can tell its slant.
BISECTIONS = 18  # They place the edge to 1e-7.
CLEARANCE = 1e-6  # The plane lies this far inside the edge, well beyond that error.
SAME_CUT = 0.9  # The cosine between two planes that describe one part of the edge.


def find_cut(land: Landscape, leg: Designs) -> tuple[Array, Designs] | None:
    """The plane a·u <= b at which this leg of a search ended, and a design inside it.

    The plane comes as one row (a, b). None means that the leg met no such edge.
    """
    inside = _step_back(land, leg)
    if inside is None or inside.failed[0]:
        return None
    u = land.unit(inside)[0]
    axes = np.eye(land.n)[land.smooth]
    axes = np.vstack([axes, -axes])
    axes = axes[land.at(u + REACH * axes).failed]
    if not len(axes):
        return None

    # The plane cuts each of those axes where the model begins to fail.
    distances = _distances_to_failure(land, u, axes)
    normal = (axes / distances[:, None]).sum(axis=0)
    if not normal.any():
        return None
    # A failure that does not repeat was chance, and no constraint.
    repeats = land.at(u + distances[:, None] * axes).failed.all()
    if not repeats or distances.min() == REACH:
        return None
    length = np.linalg.norm(normal)
    return np.append(normal / length, (normal @ u + 1) / length - CLEARANCE), inside


def with_cut(cuts: Array, cut: Array) -> Array:
    """The cuts and one more, which replaces any that is nearly parallel to it."""
    cosines = cuts[:, :-1] @ cut[:-1]
    return np.vstack([cuts[cosines < SAME_CUT], cut])


def _step_back(land: Landscape, leg: Designs) -> Designs | None:
    """The leg's end, moved away from the nearest failed call; None if none is near."""
    if not leg.failed.any():
        return None
    end = land.unit(leg.sound()[-1])[0]
    offsets = end - land.unit(leg[leg.failed])
    distances = np.abs(offsets).max(axis=1)
    if distances.min() > REACH / 2:
        return None
    away = offsets[distances.argmin()]
    length = np.linalg.norm(away) or 1
    return land.at(np.clip(end + STEP_BACK * away / length, 0, 1))


def _distances_to_failure(land: Landscape, u: Array, axes: Array) -> Array:
    """How far from u the model first fails along each of these axes, by bisection."""
    works = np.zeros(len(axes))
    fails = np.full(len(axes), REACH)
    for _ in range(BISECTIONS):
        middle = (works + fails) / 2
        failed = land.at(u + middle[:, None] * axes).failed
        works = np.where(failed, works, middle)
        fails = np.where(failed, middle, fails)
    return fails
