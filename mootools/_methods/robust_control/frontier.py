"""The lower level: Pareto designs by Pascoletti–Serafini rays, ordered by a control."""

from collections.abc import Callable

import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs, join
from ..._gradient.dominance import dominator, improve
from ..._gradient.landscape import Landscape
from ..._gradient.local_search import ROUGH, change_choices, converge, solve
from ..._gradient.rays import RaySearch
from ..._gradient.scales import POLL
from ..._gradient.subproblem import ACCURACY, Subproblem

# A larger gain in the scaled control at equal objectives shows a tie. Rounding in the
# objectives can buy a smaller one.
TIE = 1e-3
SAME_DIGITS = 6  # Positions that agree to so many decimals are one.
TIE_ITERATIONS = 12  # Without a tie the search cannot move, so it is kept short.


class Frontier:
    """Finds Pareto designs by their position, and keeps them in `designs`.

    Each line parallel to the diagonal of F meets the front at most once. A position is
    such a line's offset from the diagonal, so it has m - 1 coordinates. `spacing` is
    the distance between the positions that are probed first. `control` gives
    that of some designs, by default the landscape's own, scaled.
    """

    def __init__(
        self,
        land: Landscape,
        anchors: Designs,
        spacing: float,
        control: Callable[[Designs], Array] | None = None,
    ) -> None:
        from scipy.linalg import helmert

        self.land = land
        self.designs = anchors
        self.spacing = spacing
        self.control = control or self._scaled_control
        self.line = RaySearch(land, anchors, np.ones(land.m), spacing)
        self._basis = helmert(land.m)  # Unit rows, at right angles to the diagonal.
        self._has_slack = False
        self._has_ties = False

    def position_of(self, scaled: Array) -> Array:
        """The positions of the lines through these points of F."""
        return scaled @ self._basis.T

    def position(self, designs: Designs) -> Array:
        return self.position_of(self.land.scaled(designs))

    def _scaled_control(self, designs: Designs) -> Array:
        return self.land.control(designs) / self.land.control_scale

    def at(self, position: Array, start: Designs | None = None) -> Designs:
        """The Pareto design at this position, or on the front's edge nearest it."""
        if start is None and self.land.m == 2:
            start = self._blend(position[0])
        design = self.line(position @ self._basis, start)
        # A search that was cut short has not reached the front.
        if self.land.ev.spent:
            return design
        return self.keep(improve(self.land, design) if self._has_slack else design)

    def in_order(self) -> tuple[Array, Designs]:
        """On a front of two objectives, the different positions and their designs."""
        places = self.position(self.designs)[:, 0]
        lowest_first = self.control(self.designs).argsort(kind="stable")
        _, rows = np.unique(places[lowest_first].round(SAME_DIGITS), return_index=True)
        return places[lowest_first[rows]], self.designs[lowest_first[rows]]

    def _blend(self, place: float) -> Designs | None:
        """A start between the designs on either side, if the model works there."""
        places, designs = self.in_order()
        u = [np.interp(place, places, column) for column in self.land.unit(designs).T]
        return self.land.at(np.array(u)).sound() or None

    def below(self, design: Designs) -> Designs:
        """A Pareto design that is no worse than this one."""
        found = self.at(self.position(design)[0], design)
        # The least move may take a control with steps up one of them.
        is_higher = self.control(found) > self.control(design) + TIE
        if is_higher and dominator(self.land, design, self.land.seen) is None:
            return found if self.land.ev.spent else self.keep(design)
        return found

    def keep(self, design: Designs, inner: bool = False) -> Designs:
        """Add a Pareto design, or an equal one with a better control; return which."""
        self.line.add(design, inner)
        if self._has_ties:
            design = self._break_tie(design)
        self.designs += design
        return design

    def best(self) -> Designs:
        """The design with the best control that nothing seen so far dominates."""
        fallen = self.designs.none()
        while True:
            best = self.designs[self.control(self.designs).argmin()]
            better = dominator(self.land, best, self.land.seen)
            if better is None:
                return best
            self.designs = self.designs[(self.designs.x != best.x).any(axis=1)]
            if (fallen.x == best.x).all(axis=1).any() or self.land.ev.spent:
                self.keep(better)  # In noise, the way down has led back to it.
            else:
                self.below(better)
            if not len(self.designs):
                self.keep(better)
            fallen += best

    def look_for_slack(self) -> None:
        """Test whether rays leave slack in an objective, where the front is flat.

        A control is often lower there. If so, slack is taken up from now on.
        """
        best = self.best()
        if not self._has_slack and improve(self.land, best) is not best:
            self._has_slack = True
            self.designs = join([improve(self.land, one) for one in self.designs])

    def look_for_ties(self) -> None:
        """Test whether some variables move the control and not the objectives.

        The best design and the most central tell. If so, ties are broken from now on.
        """
        best = self.best()
        offsets = np.linalg.norm(self.position(self.designs), axis=1)
        central = self.designs[offsets.argmin()]
        self._has_ties = any(self._break_tie(one) is not one for one in (best, central))
        if self._has_ties:
            self.designs = join([self._break_tie(design) for design in self.designs])

    def _break_tie(self, design: Designs) -> Designs:
        """The design with the best control among those as good in every objective."""
        land = self.land
        ceiling = land.scaled(design)[0] + 2 * land.sigma_at(design)
        held = self._felt(design)
        if not held.all():  # The usual tie, which is cheap to break exactly.
            alone = Subproblem(np.zeros(land.m), control=1, ceilings=ceiling, held=held)
            other = converge(land, alone, design)
            if self.control(other) < self.control(design) - ROUGH:
                return other
        tie = Subproblem(np.zeros(land.m), control=1, ceilings=ceiling)
        other = change_choices(land, tie, solve(land, tie, design, TIE_ITERATIONS))
        gain = (self.control(design) - self.control(other))[0]
        if gain > max(TIE, 5 * np.sqrt(land.noise_level)):
            return other
        return design

    def _felt(self, design: Designs) -> Array:
        """For each variable, False if it moves the control here and no objective."""
        land = self.land
        depends = land.jacobian(design)[: land.m + 1] != 0
        is_idle = depends[-1] & ~depends[:-1].any(axis=0)
        # At an objective's minimum its slope may be lost in rounding.
        if is_idle.any():
            aside = land.at(land.unit(design) + POLL * land.skew(design) * is_idle)
            is_idle &= np.abs(land.scaled(aside) - land.scaled(design)).max() < ACCURACY
        return ~is_idle
