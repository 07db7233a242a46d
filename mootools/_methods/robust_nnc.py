"""Our robust form of the normal constraint methods.

Its plane stays usable when the anchors are awkward. Its grid follows a front that
reaches beyond that plane, and its filter thins the designs that crowd the front's edge.

Equations 15 to 18 minimise the last objective under normal constraints. We solve the
equivalent  min max_k (F_k - point_k) / normal_k  of `_gradient/rays.py`. Where the
normal meets the front, the two have the same solution. Where it passes by, this form
ends on the front's edge and not on a dominated design.
"""

from contextlib import suppress

import moocore
import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import spread_evenly
from .._gradient.rays import RaySearch, miss
from .._papers.martinez2009.utopia_plane import DegenerateAnchors, UtopiaPlane

SINGULAR = 10  # A T with a larger condition number stretches the grid out of evenness.
COLLINEAR = 1e-3  # Scaled anchors this close to one line span no plane.
LEAST_NORMAL = 0.01  # No objective may be asked to get worse along the normal.
MOST_GROWTH = 3  # The grid follows a front until it has this many times its cells.

# The filter's least gaps between designs, as shares of the grid's spacing.
DUPLICATE_GAP = 0.01
EDGE_GAP = 0.5


class ScaledPlane:
    """A utopia plane, seen in the objectives F = (f - utopia) / scale.

    Attributes
    ----------
    normal
        The direction in F along which the searches go down to the front.
    spacing
        The least distance between two points of the grid.
    """

    def __init__(self, anchors: Array, scale: Array, variant: str, steps: int) -> None:
        self.paper = _usable_plane(anchors, scale, variant, steps)
        self.scale = scale
        self.corners = self.scaled(self.paper.unnormalised(self.paper.corners))

        edges, _ = self.paper.normal_constraints(self.paper.corners)
        normalised = np.linalg.svd(edges).Vh[-1]  # At right angles to every edge.
        normal = np.linalg.solve(self.paper.transform * scale, normalised)
        normal = normal * np.copysign(1, normalised.sum())
        self.normal = np.maximum(normal / normal.max(), LEAST_NORMAL)

        i, j = np.triu_indices(len(scale), k=1)
        lengths = np.linalg.norm(self.corners[i] - self.corners[j], axis=1)
        self.spacing = float(lengths.min() / steps)

    def points(self, cells: Array) -> Array:
        return cells / self.paper.steps @ self.corners

    def scaled(self, f: Array) -> Array:
        return (f - self.paper.utopia) / self.scale

    def unscaled(self, points: Array) -> Array:
        return points * self.scale + self.paper.utopia


def _usable_plane(
    anchors: Array, scale: Array, variant: str, steps: int
) -> UtopiaPlane:
    """The plane through the anchors if its grid is even, and else a regular one."""
    with suppress(DegenerateAnchors):
        plane = UtopiaPlane.through(anchors, scale, variant, steps)
        edges, _ = plane.normal_constraints(plane.corners)
        is_wide = np.linalg.svd(edges, compute_uv=False)[-1] > COLLINEAR
        is_even = np.linalg.cond(plane.transform * scale) <= max(SINGULAR, len(scale))
        if is_wide and is_even:
            return plane
    regular = anchors.min(axis=0) + (1 - np.eye(len(scale))) * scale
    return UtopiaPlane.through(regular, scale, variant, steps)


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
        apart = spread_evenly(scaled, len(pool), fixed=fixed, gap=gap * plane.spacing)
        kept = pool[apart]
    return designs[kept]
