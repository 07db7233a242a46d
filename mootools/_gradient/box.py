"""The model as a function from the unit box to the terms that a search needs."""

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs

ON_BOUND = 1e-12  # A point this near a side of the unit box is there but for rounding.


class UnitBox:
    """The n free variables, each from 0 to 1, and the terms of the designs there.

    The terms are the m objectives, then the control, then the constraints as g <= 0,
    all in the user's units. `control` is an output's name and its sign; without one,
    that term is 0.
    """

    def __init__(self, ev: Evaluator, control: tuple[str, float] | None) -> None:
        space = ev.space
        self.ev = ev
        self.control_output = control
        self.free = space.free
        self.smooth = ~space.whole[self.free]  # The axes that have gradients.
        self.span = space.width[self.free]
        self.axes = np.diag(space.width)[self.free]  # Each as a step in the real box.
        self.n = len(self.span)
        self.m = len(ev.problem.objectives)
        self.equal = ev.constraints.equal
        self.constraints = slice(self.m + 1, None)  # Their place among the terms.

    def unit(self, designs: Designs) -> Array:
        """Where these designs lie in the unit box."""
        return (designs.x - self.ev.space.lower)[:, self.free] / self.span

    def points(self, u: Array) -> Array:
        """Points of the unit box as points of the evaluator's box."""
        u = np.atleast_2d(u)
        u = np.where(u < ON_BOUND, 0, u)
        # lower + width can round to just under the upper bound, so overshoot and clip.
        u = np.where(u > 1 - ON_BOUND, 2, u)
        return np.minimum(self.ev.space.lower + u @ self.axes, self.ev.space.upper)

    def at(self, u: Array) -> Designs:
        """The evaluated designs at these points of the unit box."""
        return self.ev(self.points(u))

    def control(self, designs: Designs) -> Array:
        """The control output, signed so that less is better."""
        if self.control_output is None:
            return np.zeros(len(designs))
        name, sign = self.control_output
        return sign * self.ev.named(designs.outputs, [name])[:, 0]

    def terms(self, designs: Designs) -> Array:
        """A row of terms for each design."""
        control = self.control(designs)[:, None]
        return np.concatenate([designs.f, control, self.ev.g(designs)], axis=1)

    def irregular(self) -> Array:
        """A fixed vector of entries from -1 to 1, in which no model has a symmetry."""
        return np.cos(np.arange(1, self.n + 1) ** 2)
