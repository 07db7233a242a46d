"""The ε-Pareto archive of ε-MOGA: equations 26 and 27, and steps 5 and 9 of Appendix B.

The zones Z1 to Z4 are those of Figure 16. Most designs that are offered are turned
away, and that is faster in plain floats than in arrays, so `store` works on lists.
"""

from math import ceil
from operator import ge, le

import moocore
import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.fronts import nondominated

FREE = -1  # No design is in this box, and no occupied box dominates it.
COVERED = -2  # An occupied box dominates it.
# A few boxes at the knee of the front cover nearly all that is offered, so this many
# of those that last did are tried first.
REMEMBERED = 8


class Archive:
    """At most one design per box, none ε-dominated, in a grid that spans just these."""

    def __init__(self, designs: Designs, n_box: Array) -> None:
        self.n_box = n_box
        self._rebuild(designs)

    def _rebuild(self, designs: Designs) -> None:
        """Lay the grid anew over these designs (the paper's store_ini).

        Dropping a design can move a limit, and so the grid; hence the loop.
        """
        designs = nondominated(designs)
        while True:
            self.low = designs.f.min(axis=0)
            self.high = designs.f.max(axis=0)
            self.span = np.where(self.high > self.low, self.high - self.low, 1)
            at = self.position(designs.f)
            # Of the designs in one box the filter keeps the first: the most central.
            off_centre = np.square(at - np.ceil(at) + 0.5).sum(axis=1)
            order = off_centre.argsort(kind="stable")
            kept = np.sort(order[moocore.is_nondominated(np.ceil(at[order]))])
            if len(kept) == len(designs):
                break
            designs = designs[kept]
        self.designs = designs
        self.boxes = np.ceil(at)
        self._axes = list(
            zip(self.low.tolist(), self.span.tolist(), self.n_box.tolist())
        )
        self._covering: list[tuple[float, ...]] = []

    def position(self, f: Array) -> Array:
        """Objectives in box widths from the lower limit; (26) rounds them up."""
        return (f - self.low) / self.span * self.n_box

    def _place(self, f: list[float]) -> list[float]:
        """`position` for one design, in plain floats."""
        return [(v - low) / span * n for v, (low, span, n) in zip(f, self._axes)]

    def store(self, designs: Designs) -> None:
        """Offer the feasible ones of these designs to the archive, one by one."""
        violations = designs.violation.tolist()
        for i, f in enumerate(designs.f.tolist()):
            if violations[i]:
                continue
            at = self._place(f)
            if min(at) < 0:  # Z4, or Z3 beyond an extreme.
                self._rebuild(self.designs + designs[i])
                continue
            rival = self._rival(tuple(map(ceil, at)))
            if rival == COVERED:  # This includes Z2.
                continue
            if rival == FREE or self._wins(f, self.designs.f[rival].tolist()):
                self._admit(designs[i], rival)

    def _rival(self, box: tuple[int, ...]) -> int:
        """The row of the design in this box, or else FREE or COVERED."""
        for known in self._covering:
            if all(map(le, known, box)) and known != box:
                return COVERED
        no_worse = np.flatnonzero((self.boxes <= box).all(axis=1))
        if not len(no_worse):
            return FREE
        occupied = tuple(self.boxes[no_worse[0]].tolist())
        if occupied == box:
            return no_worse[0]
        self._covering = [occupied, *self._covering][:REMEMBERED]
        return COVERED

    def _wins(self, f: list[float], rival: list[float]) -> bool:
        """Whether f beats the rival in its box, by dominating or as more central."""
        if all(map(ge, f, rival)):
            return False
        if all(map(le, f, rival)):
            return True
        return self._off_centre(f) < self._off_centre(rival)

    def _off_centre(self, f: list[float]) -> float:
        return sum((at - ceil(at) + 0.5) ** 2 for at in self._place(f))

    def _admit(self, design: Designs, rival: int) -> None:
        if (design.f > self.high).any():  # Z3: the grid must stretch.
            self._rebuild(self.designs + design)
            return
        if rival == FREE:  # Z1
            box = np.ceil(self.position(design.f))
            stays = ~(box <= self.boxes).all(axis=1)
            self.designs = self.designs[stays] + design
            self.boxes = np.vstack([self.boxes[stays], box])
        else:
            self.designs.data[rival] = design.data[0]
        if (self.designs.f.max(axis=0) != self.high).any():
            self._rebuild(self.designs)
