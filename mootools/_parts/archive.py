"""The ε-Pareto archive of ε-MOGA (Martínez-Iranzo et al. 2009, section 5 and Appendix B)."""

import moocore
import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .ranking import dominates, nondominated


def position(f: Array, low: Array, high: Array, n_box: Array) -> Array:
    """Objectives in box widths from the front's lower limit. The ceiling of this is the box, equation 26."""
    return (f - low) / np.where(high > low, high - low, 1) * n_box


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
            at = position(designs.f, self.low, self.high, self.n_box)
            order = _off_centre(at).argsort(kind="stable")  # Of equal boxes, the filter keeps the first.
            kept = np.sort(order[moocore.is_nondominated(np.ceil(at[order]))])
            if len(kept) == len(designs):
                self.designs, self.boxes = designs, np.ceil(at)
                return
            designs = designs[kept]

    def store(self, designs: Designs) -> None:
        """Offer feasible designs one by one."""
        # Nearly all are turned away, so those are found first, together. This covers zone Z2.
        at = position(designs.f, self.low, self.high, self.n_box)
        boxes = np.ceil(at)
        covered = (self.boxes <= boxes[:, None]).all(axis=2) & (self.boxes.sum(axis=1) < boxes.sum(axis=1)[:, None])
        beaten = (self.designs.f <= designs.f[:, None]).all(axis=2).any(axis=1)
        for i in np.flatnonzero(~beaten & ((at < 0).any(axis=1) | ~covered.any(axis=1))):
            self._offer(designs[i])

    def _offer(self, design: Designs) -> None:
        f, held = design.f[0], self.designs
        if (f < self.low).any() or (f > self.high).any():  # Z3 and Z4: the limits move.
            self._rebuild(held + design)
            return
        at = position(f, self.low, self.high, self.n_box)  # Z1
        box = np.ceil(at)
        for i in np.flatnonzero((self.boxes <= box).all(axis=1)):
            if (self.boxes[i] != box).any() or dominates(held.f[i], f):
                return
            rival = position(held.f[i], self.low, self.high, self.n_box)
            if not dominates(f, held.f[i]) and _off_centre(rival) <= _off_centre(at):
                return
        stays = ~(box <= self.boxes).all(axis=1)
        self.designs, self.boxes = held[stays] + design, np.vstack([self.boxes[stays], box])
        if (self.designs.f.max(axis=0) != self.high).any():
            self._rebuild(self.designs)


def _off_centre(at: Array) -> Array:
    return np.square(at - np.ceil(at) + 0.5).sum(axis=-1)
