"""The utopia plane of NNC, ENNC and WNNC (sections 2 and 3).

NNC is the method of Messac, Ismail-Yahaya and Mattson (2003). ENNC adds the matrix T
(Sanchis, Martínez, Blasco and Salcedo 2008), and WNNC enlarges the plane.
"""

from dataclasses import dataclass

import numpy as np

from ..._core.checks import Array
from ..._core.fronts import simplex_lattice

# Searches find the anchors to about this share of the front. A range or a singular
# value that is smaller cannot be told from 0.
NIL = 1e-6


class DegenerateAnchors(ValueError):
    """The anchors do not allow a step of the method."""


@dataclass(frozen=True)
class UtopiaPlane:
    """The `anchors` and the plane's `corners`, normalised to T (μ - utopia).

    A cell of its grid is n whole numbers that sum to `steps`, one for each corner.
    """

    utopia: Array
    transform: Array
    anchors: Array
    corners: Array
    steps: int

    @classmethod
    def through(
        cls, anchors: Array, sizes: Array, variant: str, steps: int
    ) -> "UtopiaPlane":
        """The plane through the anchors (5), whose objectives are the rows given.

        `sizes` are the objectives' typical sizes, which tell a range from none.
        """
        n = len(anchors)
        utopia = anchors.min(axis=0)  # (6)
        lengths = anchors.max(axis=0) - utopia  # L, from the nadir of (7) and (8)
        if (lengths <= NIL * sizes).any():
            raise DegenerateAnchors(
                f"all anchors are equal in objective {(lengths / sizes).argmin() + 1}, "
                "so equation 9 would divide by zero"
            )
        scaled = (anchors - utopia) / lengths  # (9)
        if variant == "nnc":
            if _is_singular(scaled[-1] - scaled[:-1]):
                raise DegenerateAnchors("the anchors span no plane (equation 10)")
            return cls(utopia, np.diag(1 / lengths), scaled, scaled, steps)

        if _is_singular(scaled):
            raise DegenerateAnchors(
                "the anchors make equation 20 singular, so there is no matrix T"
            )
        wanted = 1 - np.eye(n)  # (25)
        transform = np.linalg.solve(scaled, wanted).T / lengths  # (19), (20)
        if variant == "ennc":
            return cls(utopia, transform, wanted, wanted, steps)
        # (21) is for three objectives. The factor n - 1 is a reconstruction: with it
        # the plane holds the unit cube for any n, as the paper intends.
        return cls(utopia, transform, wanted, (n - 1) * np.eye(n), steps)

    def cells(self) -> Array:
        """The grid. A cell over `steps` is the α of equations 13 and 14."""
        return simplex_lattice(len(self.corners), self.steps)  # (11): δ = 1 / steps

    def points(self, cells: Array) -> Array:
        return cells / self.steps @ self.corners  # (12), (22)

    def normalised(self, f: Array) -> Array:
        return (f - self.utopia) @ self.transform.T  # (9), (19)

    def unnormalised(self, points: Array) -> Array:
        return np.linalg.solve(self.transform, points.T).T + self.utopia

    def normal_constraints(self, points: Array) -> tuple[Array, Array]:
        """Equation 17 as N μ <= b, in the normalised μ: N, and a b for each point."""
        edges = self.anchors[-1] - self.anchors[:-1]  # (10)
        return edges, points @ edges.T


def _is_singular(rows: Array) -> bool:
    return bool(np.linalg.svd(rows, compute_uv=False)[-1] < NIL)
