"""The utopia plane of NNC, ENNC and WNNC (sections 2 and 3).

Each point of its grid sets one subproblem, equations 15 to 18: to find the front along
the normal through that point. The paper does not say what to do if the anchors span no
plane, so the fallbacks to equation 9 are a reconstruction.
"""

from dataclasses import dataclass

import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.fronts import simplex_lattice

SINGULAR = 10  # A T with a larger condition number stretches the grid out of evenness.
COLLINEAR = 1e-3  # Scaled anchors this close to one line span no plane.
LEAST_NORMAL = 0.01  # No objective may be asked to get worse along the normal.


@dataclass(frozen=True)
class UtopiaPlane:
    """The utopia plane, in objectives that are scaled from `utopia` by `scale`.

    A cell of its grid is m whole numbers that sum to `steps`, one for each corner.
    """

    utopia: Array
    scale: Array
    corners: Array
    normal: Array
    transform: Array
    steps: int

    @classmethod
    def through(
        cls, anchors: Designs, scale: Array, variant: str, steps: int
    ) -> "UtopiaPlane":
        """The plane through the anchors (5). `scale` is their nadir (7, 8) less (6)."""
        m = anchors.m
        utopia = anchors.f.min(axis=0)  # (6)
        scaled = (anchors.f - utopia) / scale  # (9)
        if variant == "nnc":
            edges = np.linalg.svd(scaled[-1] - scaled[:-1])  # (10)
            normal = edges.Vh[-1] * np.sign(edges.Vh[-1].sum())
            if edges.S[-1] > COLLINEAR and normal.max() > 0:
                return cls(utopia, scale, scaled, _upwards(normal), np.eye(m), steps)

        # T takes the anchors to these places. `back` is its inverse, transposed.
        wanted = 1 - np.eye(m)  # (25)
        back = np.linalg.solve(wanted, scaled)  # (19), (20)
        if variant == "nnc" or np.linalg.cond(back) > max(SINGULAR, m):
            back = np.eye(m)  # There is no usable T, so equation 9 scales alone.
        corners = (m - 1) * np.eye(m) if variant == "wnnc" else wanted  # (21)
        normal = _upwards(back.sum(axis=0))
        return cls(utopia, scale, corners @ back, normal, np.linalg.inv(back).T, steps)

    def cells(self) -> Array:
        """The grid. A cell over `steps` is the α of equations 13 and 14."""
        return simplex_lattice(len(self.corners), self.steps)  # (11): δ = 1 / steps

    def points(self, cells: Array) -> Array:
        return cells / self.steps @ self.corners  # (12), (22)

    def scaled(self, designs: Designs) -> Array:
        return (designs.f - self.utopia) / self.scale

    def unscaled(self, points: Array) -> Array:
        return points * self.scale + self.utopia

    @property
    def spacing(self) -> float:
        """The least distance between two points of the grid."""
        i, j = np.triu_indices(len(self.corners), k=1)
        edges = np.linalg.norm(self.corners[i] - self.corners[j], axis=1)
        return float(edges.min() / self.steps)


def _upwards(normal: Array) -> Array:
    return np.maximum(normal / normal.max(), LEAST_NORMAL)
