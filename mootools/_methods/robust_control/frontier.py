"""The lower level: Pareto designs by Pascoletti–Serafini rays, ordered by a control."""

import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs, join
from ..._gradient.dominance import dominator
from ..._gradient.landscape import Landscape
from ..._gradient.local_search import change_choices, solve
from ..._gradient.rays import RaySearch
from ..._gradient.subproblem import Subproblem

# A larger gain in the scaled control at equal objectives shows a tie. Rounding in the
# objectives can buy a smaller one.
TIE = 1e-3
TIE_ITERATIONS = 12  # Without a tie the search cannot move, so it is kept short.


class Frontier:
    """Finds Pareto designs by their position, and keeps them in `designs`.

    Each line parallel to the diagonal of F meets the front at most once. A position is
    such a line's offset from the diagonal, so it has m - 1 coordinates. `spacing` is
    the distance between the positions that are probed first.
    """

    def __init__(self, land: Landscape, anchors: Designs, spacing: float) -> None:
        from scipy.linalg import helmert

        self.land = land
        self.designs = anchors
        self.spacing = spacing
        self.line = RaySearch(land, anchors, np.ones(land.m), spacing)
        self._basis = helmert(land.m)  # Unit rows, at right angles to the diagonal.
        self._has_ties = False

    def position_of(self, scaled: Array) -> Array:
        """The positions of the lines through these points of F."""
        return scaled @ self._basis.T

    def position(self, designs: Designs) -> Array:
        return self.position_of(self.land.scaled(designs))

    def control(self, designs: Designs) -> Array:
        """The scaled control of these designs."""
        return self.land.control(designs) / self.land.control_scale

    def at(self, position: Array, *starts: Designs) -> Designs:
        """The Pareto design at this position, or on the front's edge nearest it."""
        return self.keep(self.line(position @ self._basis, *starts))

    def below(self, design: Designs) -> Designs:
        """A Pareto design that is no worse than this one."""
        return self.at(self.position(design)[0], design)

    def keep(self, design: Designs) -> Designs:
        """Add a Pareto design, or an equal one with a better control; return which."""
        self.line.add(design)
        if self._has_ties:
            design = self._break_tie(design)
        self.designs += design
        return design

    def best(self) -> Designs:
        """The design with the best control that nothing seen so far dominates."""
        fallen = self.designs.none()
        while True:
            best = self.designs[self.control(self.designs).argmin()]
            better = dominator(self.land, best, self.land.ev.seen())
            if better is None:
                return best
            self.designs = self.designs[(self.designs.x != best.x).any(axis=1)]
            if (fallen.x == best.x).all(axis=1).any():
                self.keep(better)  # In noise, the way down has led back to it.
            else:
                self.below(better)
            fallen += best

    def look_for_ties(self) -> None:
        """Test whether some variables move the control and not the objectives.

        The best and the worst design tell. If so, ties are broken from now on.
        """
        best = self.best()
        worst = self.designs[self.control(self.designs).argmax()]
        self._has_ties = any(self._break_tie(one) is not one for one in (best, worst))
        if self._has_ties:
            self.designs = join([self._break_tie(design) for design in self.designs])

    def _break_tie(self, design: Designs) -> Designs:
        """The design with the best control among those as good in every objective."""
        land = self.land
        ceiling = land.scaled(design)[0] + 2 * land.sigma_at(design)
        tie = Subproblem(np.zeros(land.m), control=1, ceilings=ceiling)
        other = change_choices(land, tie, solve(land, tie, design, TIE_ITERATIONS))
        gain = (self.control(design) - self.control(other))[0]
        if gain > max(TIE, 5 * np.sqrt(land.noise_level)):
            return other
        return design
