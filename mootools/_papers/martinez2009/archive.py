"""The ε-Pareto archive of ε-MOGA: equations 26 and 27, and steps 5 and 9 of Appendix B.

ε-dominance is from Laumanns, Thiele, Deb and Zitzler (2002). The zones Z1 to Z4 are
those of Figure 16.
"""

import moocore
import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.fronts import nondominated
from ..._core.ranking import dominates


class Archive:
    """At most one design in each box, and none in a box that another dominates (27)."""

    def __init__(self, designs: Designs, n_box: Array) -> None:
        self.n_box = n_box
        self.store_ini(designs)

    def store_ini(self, designs: Designs) -> None:
        """Step 5: fill the archive afresh from these designs."""
        designs = nondominated(designs)  # 5.1
        self.low = designs.f.min(axis=0)  # 5.2
        self.high = designs.f.max(axis=0)
        self.span = np.where(self.high > self.low, self.high - self.low, 1)

        # 5.3. Of equal boxes the filter keeps the first, so the most central go first.
        boxes = self.box(designs.f)
        order = self.off_centre(designs.f).argsort(kind="stable")
        kept = np.sort(order[moocore.is_nondominated(boxes[order])])
        self.designs = designs[kept]
        self.boxes = boxes[kept]

    def position(self, f: Array) -> Array:
        """The objectives in box widths ε, from the lower limits."""
        return (f - self.low) / self.span * self.n_box

    def box(self, f: Array) -> Array:
        return np.ceil(self.position(f))  # (26)

    def off_centre(self, f: Array) -> Array:
        """The squared distance from the centre of the box, in box widths."""
        return np.square(self.position(f) - self.box(f) + 0.5).sum(axis=-1)

    def store(self, design: Designs) -> None:
        """Step 9: offer a feasible design to the archive."""
        f = design.f[0]
        if ((self.low <= f) & (f <= self.high)).all():  # Z1
            if self.admits(f):
                self.include(design)
        elif (f >= self.high).all():  # Z2
            return
        elif (f <= self.low).all():  # Z4
            self.store_ini(design)
        else:  # Z3
            self.store_ini(self.designs + design)

    def admits(self, f: Array) -> bool:
        """Whether no member ε-dominates f, or holds its box as the more central."""
        box = self.box(f)
        no_worse = (self.boxes <= box).all(axis=1)
        member = no_worse.argmax()
        if not no_worse[member]:
            return True
        if (self.boxes[member] < box).any():
            return False
        rival = self.designs.f[member]
        if dominates(rival, f):
            return False
        return bool(dominates(f, rival) or self.off_centre(f) < self.off_centre(rival))

    def include(self, design: Designs) -> None:
        """Add a design, in place of its box's member or of those it ε-dominates."""
        box = self.box(design.f)
        in_same_box = (self.boxes == box).all(axis=1)
        if in_same_box.any():
            self.designs.data[in_same_box] = design.data
            return
        stays = ~dominates(box, self.boxes)
        self.designs = self.designs[stays] + design
        self.boxes = np.vstack([self.boxes[stays], box])
