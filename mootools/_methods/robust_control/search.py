"""The checks of the robust form, which look for a lower design all over the front."""

from collections.abc import Iterator

import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.fronts import simplex_lattice, spread_evenly
from ..._gradient.dominance import dominator, examine
from ..._gradient.local_search import solve
from ..._gradient.subproblem import Subproblem
from .descent import NUDGE, averaged_best, descend, downhill, least_gain
from .frontier import TIE, Frontier

# Positions are rounded, so that the last bits decide neither which nor in what order.
POSITION_DIGITS = 12
DISTANCE_DIGITS = 9

BASINS = 4  # Besides the best, this many local minima of the control are followed,
HOPE = 0.2  # if they are within this of the best in the scaled control.
SAME_DESIGN = 1e-3  # Two designs this close in F are one neighbour.
NEARBY = 0.25  # A search within this share of a spacing finds the same basin again.
NEAREST = 32
ROUNDING = 1e-12  # A third point on the very rim of a circle is not inside it.

# Shares of the way from the far side of a gap. They crowd at that side, since it may
# be an anchor, whose gradient hides the way up.
TOWARDS = np.geomspace(0.01, 0.6, 8)
MOST_TRIES = 30  # The known designs that are followed to the front, in one check.
REFUTED = 0.01  # A design that is dominated by this much in F raises doubt.
EXAMINATIONS = 6  # After so many refuted designs, the certificate is left to say so.


def no_worse_than(front: Frontier, known: Designs) -> None:
    """Follow each known design with a lower control to the front, the lowest first."""
    land = front.land
    tries = 0
    for design in known[front.control(known).argsort(kind="stable")]:
        to_beat = front.control(front.best()) - least_gain(front)
        if front.control(design) >= to_beat or tries == MOST_TRIES or land.ev.spent:
            return
        if dominator(land, design, land.seen) is None:
            tries += 1
            front.below(design)


def probe(front: Frontier, known: Designs, divisions: int) -> None:
    """Add a lattice of designs, where the front has none nearby."""
    land = front.land
    for design in known:
        front.line.add(design, inner=True)
    if land.m > 1:
        for position in _lattice_positions(front, divisions):
            if land.ev.spent:
                return
            offsets = front.position(front.designs) - position
            if np.linalg.norm(offsets, axis=1).min() > NEARBY * front.spacing:
                front.at(position)


def _lattice_positions(front: Frontier, divisions: int) -> Array:
    """Positions all over the front, from its middle outwards."""
    lattice = simplex_lattice(front.land.m, divisions) / divisions
    # A concave front hangs below the corners e_k, and a convex one below the corners
    # 1 - e_k. With two objectives both are the anchors, which are known already.
    points = lattice[1:-1] if front.land.m == 2 else np.vstack([lattice, 1 - lattice])
    positions = np.unique(front.position_of(points).round(POSITION_DIGITS), axis=0)
    from_middle = np.linalg.norm(positions, axis=1).round(DISTANCE_DIGITS)
    return positions[from_middle.argsort(kind="stable")]


def basins(front: Frontier, known: Designs) -> Iterator[Designs]:
    """A Pareto design in each promising basin of the control, the best one first.

    Each is worked out only when asked for, since following one basin may have
    reached the bottom of the next.
    """
    designs = _with_blends(front) + known
    designs = designs[front.land.feasible(designs)]
    control = front.control(designs)
    places = front.position(designs)
    first = front.best()
    yield first

    for i in _local_minima(control, places):
        best = front.best()
        offsets = front.position(first + best) - places[i]
        elsewhere = np.linalg.norm(offsets, axis=1).min() > NEARBY * front.spacing
        # A given front may hold a design with other choices, which is lower in place.
        lower = len(known) > 0 and control[i] < front.control(best) - TIE
        if elsewhere or lower:
            yield front.below(designs[i])


def _with_blends(front: Frontier) -> Designs:
    """The front's designs, and blends of neighbours, which are nearly on it."""
    land = front.land
    scaled = land.scaled(front.designs)
    designs = front.designs[spread_evenly(scaled, len(scaled), gap=SAME_DESIGN)]
    scaled = land.scaled(designs)
    u = land.unit(designs)
    shares = [0.25, 0.5, 0.75] if land.m == 2 else [0.5]
    blends = []
    for i in range(len(designs)):
        for j in _neighbours(scaled, i):
            if j > i and np.abs(scaled[i] - scaled[j]).max() > NEARBY * front.spacing:
                blends += [u[i] + share * (u[j] - u[i]) for share in shares]
    if not blends:
        return designs
    return designs + land.at(np.array(blends))


def _local_minima(control: Array, places: Array) -> list[int]:
    """The lowest few designs that have no lower neighbour, if they are hopeful."""
    minima: list[int] = []
    for i in control.argsort(kind="stable"):
        if len(minima) == BASINS or control[i] >= control.min() + HOPE:
            break
        if (control[i] <= control[_neighbours(places, i)]).all():
            minima.append(i)
    return minima


def _neighbours(points: Array, i: int) -> Array:
    """The points that have no third one between them and point i (the Gabriel graph).

    Point k is between i and j if it lies in the circle that has them as its diameter.
    """
    offsets = points - points[i]
    squares = np.square(offsets).sum(axis=1)
    left = np.flatnonzero(squares)
    # The nearest points rule out most of the others, so they are tried first.
    for some in np.split(squares.argsort(kind="stable"), [NEAREST]):
        between = offsets[left] @ offsets[some].T > squares[some] + ROUNDING
        left = left[~between.any(axis=1)]
    return left


def across_gap(front: Frontier) -> None:
    """On a broken front of two objectives, try across the gaps beside the best."""
    if front.land.m != 2 or not front.line.missed:
        return
    for k in range(2):
        best = front.best()
        edge = _next_lower(front, best, k)
        if edge and front.control(edge) < front.control(best) - least_gain(front):
            downhill(front, front.keep(edge))


def _next_lower(front: Frontier, design: Designs, k: int) -> Designs | None:
    """The next Pareto design that is lower in objective k, approached from beyond."""
    land = front.land
    level = land.scaled(design)[0, k] - max(NUDGE, 4 * land.noise_level)
    levels = land.scaled(front.designs)[:, k]
    if not (levels < level).any():
        return None
    far = land.unit(front.designs)[np.where(levels < level, levels, -np.inf).argmax()]
    land.at(far + TOWARDS[:, None] * (land.unit(design) - far))

    ceilings = np.full(2, np.inf)
    ceilings[k] = level
    other_objective = Subproblem(1 - np.eye(2)[k], ceilings=ceilings)
    return solve(land, other_objective, land.best(other_objective, land.seen))


def survivor(front: Frontier) -> Designs:
    """The best design that stands examination. One that falls yields to its better."""
    land = front.land
    best = averaged_best(front)
    for _ in range(EXAMINATIONS):
        better = examine(land, best)
        if better is None:
            return best
        gain = (land.scaled(best) - land.scaled(better)).max()
        is_step_up = front.control(better) > front.control(best) + REFUTED
        best = front.keep(better)
        if gain > REFUTED:
            land.distrust("a design that seemed optimal proved to be dominated")
        # A gain within the noise says nothing new of where the control is low.
        if gain > 3 * np.sqrt(land.noise_level):
            descend(front, front.best(), NEARBY * front.spacing)
            best = averaged_best(front)
        elif is_step_up:
            best = front.best()
    return best
