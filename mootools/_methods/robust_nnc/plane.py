"""The paper's utopia plane, with fallbacks for anchors that span none."""

from contextlib import suppress

import numpy as np

from ..._core.checks import Array
from ..._papers.martinez2009.utopia_plane import DegenerateAnchors, UtopiaPlane

SINGULAR = 10  # A T with a larger condition number stretches the grid out of evenness.
COLLINEAR = 1e-3  # Scaled anchors this close to one line span no plane.
LEAST_NORMAL = 0.01  # No objective may be asked to get worse along the normal.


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
