"""The designs known to lie on the Pareto front, ordered by a control."""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .dominance import dominator
from .landscape import Landscape
from .lines import LineSearch
from .search import change_choices, solve
from .subproblem import Subproblem

TIE = 1e-3  # A larger gain in the scaled control at equal objectives shows a tie; rounding can buy less.
TIE_ITERATIONS = 12


class Frontier:
    """A position on the front is the offset, from the diagonal of F, of a line parallel to that diagonal."""

    def __init__(self, land: Landscape, anchors: Designs, spacing: float) -> None:
        from scipy.linalg import helmert

        self.land, self.designs, self.spacing, self.basis = land, anchors, spacing, helmert(land.m)
        self.line = LineSearch(land, anchors, np.ones(land.m), spacing)
        self.has_ties = False

    def position(self, designs: Designs) -> Array:
        return self.land.scaled(designs) @ self.basis.T

    def control(self, designs: Designs) -> Array:
        return self.land.control(designs) / self.land.control_scale

    def at(self, position: Array, *starts: Designs) -> Designs:
        """The Pareto design at this position, or on the front's edge nearest it."""
        return self.keep(self.line(position @ self.basis, *starts))

    def below(self, design: Designs) -> Designs:
        """A Pareto design that is no worse than this one."""
        return self.at(self.position(design)[0], design)

    def keep(self, design: Designs) -> Designs:
        self.line.add(design)
        design = self._break_tie(design) if self.has_ties else design
        self.designs += design
        return design

    def best(self) -> Designs:
        """The design with the best control that nothing seen so far dominates."""
        fallen = self.designs[:0]
        while True:
            best = self.designs[self.control(self.designs).argmin()]
            again = (fallen.x == best.x).all(axis=1).any()  # In noise, the way down can lead back to it.
            if (better := dominator(self.land, best, self.land.ev.seen())) is None:
                return best
            fallen += best
            self.designs = self.designs[(self.designs.x != best.x).any(axis=1)]
            self.keep(better) if again else self.below(better)

    def look_for_ties(self) -> None:
        """Some variables may move the control and not the objectives. The best and worst designs tell."""
        ends = self.best(), self.designs[self.control(self.designs).argmax()]
        self.has_ties = any(self._break_tie(design) is not design for design in ends)
        if self.has_ties:
            self.designs = join([self._break_tie(design) for design in self.designs])

    def _break_tie(self, design: Designs) -> Designs:
        """The design with the best control among those that are as good as this one in every objective."""
        land = self.land
        room = land.noise_near(design)
        tie = Subproblem(np.zeros(land.m), control=1, limits=land.scaled(design)[0] + 2 * room)
        other = change_choices(land, tie, solve(land, tie, design, TIE_ITERATIONS))
        gain = (self.control(design) - self.control(other))[0]
        return other if gain > max(TIE, 5 * np.sqrt(land.blur)) else design
