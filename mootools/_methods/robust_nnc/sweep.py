"""The walk over the plane's grid, and the filter that follows it.

The grid follows a front that reaches beyond the enlarged plane, and the Pareto filter
thins the designs that crowd the front's edge.
"""

import moocore
import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.fronts import spread_evenly
from ..._gradient.rays import RaySearch, miss
from .plane import ScaledPlane

MOST_GROWTH = 3  # The grid follows a front until it has this many times its cells.

# The filter's least gaps between designs, as shares of the grid's spacing.
DUPLICATE_GAP = 0.01
EDGE_GAP = 0.5


def sweep(
    plane: ScaledPlane, search: RaySearch, anchors: Designs, cells: Array, follow: bool
) -> tuple[Designs, Array]:
    """The front, with those `anchors` whose designs are known, and the cells searched.

    If we `follow` the front, the grid grows from these `cells`, around each one whose
    normal met the front.
    """
    met = anchors  # The designs that lie on their normals,
    passed = met.none()  # and those of normals that passed the front by.
    visited: set[tuple[int, ...]] = set()
    most_cells = MOST_GROWTH * len(cells)
    while len(cells) and len(visited) < most_cells and not search.land.ev.spent:
        from_middle = np.square(cells - cells[0].mean()).sum(axis=1)
        cells = cells[from_middle.argsort(kind="stable")][: most_cells - len(visited)]
        visited.update(map(tuple, cells.tolist()))
        points = plane.points(cells)
        found = search.all(points)
        is_feasible = found.violation == 0  # Given anchors promise no feasible start.
        meets = miss(plane.scaled(found.f), points, plane.normal) < search.near
        met += found[meets & is_feasible]
        passed += found[~meets & is_feasible]
        if not follow:
            break
        cells = np.array(sorted(_next_to(cells[meets]) - visited))
    front = _pareto_filter(met, passed, len(anchors), plane)
    return front, np.array(sorted(visited), dtype=int).reshape(-1, met.m)


def _next_to(cells: Array) -> set[tuple[int, ...]]:
    """These cells and their neighbours, which move one unit between two corners."""
    m = cells.shape[1]
    unit = np.eye(m, dtype=int)
    moves = (unit[:, None] - unit).reshape(-1, m)
    neighbours = (cells[:, None] + moves).reshape(-1, m)
    return set(map(tuple, neighbours.tolist()))


def _pareto_filter(
    met: Designs, passed: Designs, anchors: int, plane: ScaledPlane
) -> Designs:
    """The non-dominated designs. Those of normals that passed by are thinned out.

    They crowd the front's edge. So the anchors are taken first, then the designs on
    normals, and then those others that leave a gap to all that were taken.
    """
    designs = met + passed
    if not len(designs):
        return designs
    rows = np.flatnonzero(moocore.is_nondominated(designs.f))
    rounds = [
        (rows[rows < anchors], DUPLICATE_GAP),
        (rows[rows < len(met)], DUPLICATE_GAP),
        (rows, EDGE_GAP),
    ]
    kept = rows[:0]
    for offered, gap in rounds:
        pool = np.concatenate([kept, np.setdiff1d(offered, kept)])
        scaled = plane.scaled(designs.f[pool])
        fixed = max(len(kept), 1)
        kept = pool[
            spread_evenly(scaled, len(pool), fixed=fixed, gap=gap * plane.spacing)
        ]
    return designs[kept]
