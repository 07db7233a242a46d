"""Hidden constraints: where the model fails, though no declared constraint says so.

Le Digabel and Wild (2015) define the term. The treatment is ours: the edge of such
a region is found by bisection, and given to SQP as a linear constraint, a cut. A model
that marks its failures by a large number has a cliff there, which counts the same.
"""

from collections.abc import Callable

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .landscape import CLIFF, Landscape
from .slsqp import Leg
from .subproblem import Subproblem

# A search that ends within half of this distance of failed calls, in u, has
# met such a region. Its edge is looked for this far along each axis.
REACH = 0.02
STEP_BACK = REACH / 20  # From the edge, so that the calls around it can tell its slant.
BISECTIONS = 18  # They place the edge to 1e-7.
CLEARANCE = 1e-6  # The plane lies this far inside the edge, well beyond that error.
SAME_CUT = 0.9  # The cosine between two planes that describe one part of the edge.


def find_cut(
    land: Landscape, subproblem: Subproblem, leg: Leg
) -> tuple[Array, Designs] | None:
    """The plane a·u <= b at which this leg of a search ended, and a design inside it.

    The plane comes as one row (a, b). None means that the leg met no such edge.
    """
    top = land.height(subproblem, leg.end)[0] + CLIFF

    def fails(u: Array) -> Array:
        return land.height(subproblem, land.at(u)) > top

    beyond = leg.visited[land.height(subproblem, leg.visited) > top]
    inside = _step_back(land, leg.end, beyond)
    if inside is None or land.height(subproblem, inside)[0] > top:
        return None
    u = land.unit(inside)[0]
    axes = np.eye(land.n)[land.smooth]
    axes = np.vstack([axes, -axes])
    axes = axes[fails(u + REACH * axes)]
    if not len(axes):
        return None

    # The plane cuts each of those axes where the model begins to fail.
    distances = _distances_to_failure(fails, u, axes)
    normal = (axes / distances[:, None]).sum(axis=0)
    if not normal.any():
        return None
    # A failure that does not repeat was chance, and no constraint.
    repeats = fails(u + distances[:, None] * axes).all()
    if not repeats or distances.min() == REACH:
        return None
    length = np.linalg.norm(normal)
    return np.append(normal / length, (normal @ u + 1) / length - CLEARANCE), inside


def with_cut(cuts: Array, cut: Array) -> Array:
    """The cuts and one more, which replaces any that is nearly parallel to it."""
    cosines = cuts[:, :-1] @ cut[:-1]
    return np.vstack([cuts[cosines < SAME_CUT], cut])


def _step_back(land: Landscape, end: Designs, failed: Designs) -> Designs | None:
    """A leg's end, moved away from the nearest failed call; None if none is near."""
    u = land.unit(end)[0]
    offsets = u - land.unit(failed)
    distances = np.abs(offsets).max(axis=1)
    if distances.min(initial=np.inf) > REACH / 2:
        return None
    away = offsets[distances.argmin()]
    length = np.linalg.norm(away) or 1
    return land.at(u + STEP_BACK * away / length)


def _distances_to_failure(
    fails: Callable[[Array], Array], u: Array, axes: Array
) -> Array:
    """How far from u the model first fails along each of these axes, by bisection."""
    near = np.zeros(len(axes))
    far = np.full(len(axes), REACH)
    for _ in range(BISECTIONS):
        middle = (near + far) / 2
        failed = fails(u + middle[:, None] * axes)
        near = np.where(failed, near, middle)
        far = np.where(failed, middle, far)
    return far
