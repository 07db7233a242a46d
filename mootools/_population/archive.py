"""The ε-Pareto archive of ε-MOGA (Martínez-Iranzo et al. 2009, section 5 and Appendix B)."""

from math import ceil
from operator import ge, le

import moocore
import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import nondominated

FREE, COVERED = -1, -2


class Archive:
    """At most one design per box, none ε-dominated, in a grid that always spans exactly these designs."""

    def __init__(self, designs: Designs, n_box: Array) -> None:
        self.n_box = n_box
        self._rebuild(designs)

    def _rebuild(self, designs: Designs) -> None:
        """store_ini. Dropping a design can move a limit and so the grid, hence the loop."""
        designs = nondominated(designs)
        while True:
            self.low, self.high = designs.f.min(axis=0), designs.f.max(axis=0)
            self.span = np.where(self.high > self.low, self.high - self.low, 1)
            at = self.position(designs.f)
            order = _off_centre(at).argsort(kind="stable")  # Of equal boxes, the filter keeps the first.
            kept = np.sort(order[moocore.is_nondominated(np.ceil(at[order]))])
            if len(kept) == len(designs):
                break
            designs = designs[kept]
        self.designs, self.boxes = designs, np.ceil(at)
        self._limits = list(zip(self.low.tolist(), self.span.tolist(), self.n_box.tolist()))
        self._covering: list[tuple[float, ...]] = []

    def position(self, f: Array) -> Array:
        """Objectives in box widths from the front's lower limit. Its ceiling is the box, equation 26."""
        return (f - self.low) / self.span * self.n_box

    def store(self, designs: Designs) -> None:
        """Offer the feasible designs one by one. Most are turned away, faster in floats than in arrays."""
        for i, (f, violation) in enumerate(zip(designs.f.tolist(), designs.violation.tolist())):
            if violation:
                continue
            at = self._place(f)
            if min(at) < 0:  # Z4, and Z3 beyond an extreme.
                self._rebuild(self.designs + designs[i])
            elif (rival := self._rival(tuple(map(ceil, at)))) == COVERED:  # This includes Z2.
                continue
            elif rival == FREE or self._wins(f, at, self.designs.f[rival].tolist()):
                self._admit(designs[i], rival)

    def _place(self, f: list[float]) -> list[float]:
        return [(value - low) / span * n for value, (low, span, n) in zip(f, self._limits)]

    def _rival(self, box: tuple[int, ...]) -> int:
        """The design in this box; FREE; or COVERED, if an occupied box dominates it."""
        # A few boxes at the knee of the front cover nearly everything that is offered.
        for known in self._covering:
            if all(map(le, known, box)) and known != box:
                return COVERED
        if not len(below := np.flatnonzero((self.boxes <= box).all(axis=1))):
            return FREE
        if (known := tuple(self.boxes[below[0]].tolist())) == box:
            return below[0]
        self._covering = [known, *self._covering[:7]]
        return COVERED

    def _wins(self, f: list[float], at: list[float], rival: list[float]) -> bool:
        """Within one box the dominating design wins, or else the one nearer the centre."""
        if all(map(ge, f, rival)) or all(map(le, f, rival)):
            return not all(map(ge, f, rival))
        new, old = (sum((a - ceil(a) + 0.5) ** 2 for a in place) for place in (at, self._place(rival)))
        return new < old

    def _admit(self, design: Designs, rival: int) -> None:
        if (design.f > self.high).any():  # Z3: the grid must stretch.
            self._rebuild(self.designs + design)
            return
        if rival == FREE:  # Z1
            box = np.ceil(self.position(design.f))
            stays = ~(box <= self.boxes).all(axis=1)
            self.designs, self.boxes = self.designs[stays] + design, np.vstack([self.boxes[stays], box])
        else:
            self.designs.data[rival] = design.data[0]
        if (self.designs.f.max(axis=0) != self.high).any():
            self._rebuild(self.designs)


def _off_centre(at: Array) -> Array:
    return np.square(at - np.ceil(at) + 0.5).sum(axis=-1)
