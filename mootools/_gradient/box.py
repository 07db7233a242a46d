"""The model as a function from the window's coordinates to a search's terms."""

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs, join
from .window import Window

Control = tuple[str, float]  # An output's name, and the sign that makes less better.
OVERFLOW = 1e120  # The square of a larger objective's gradient may not be a number.
# The large numbers by which models mark a failed design, such as 1e6 and 9999.
MARKS = np.append([float(f"1e{k}") for k in range(4, 39)], 10 ** np.arange(4, 13) - 1)


def screened(designs: Designs) -> Designs:
    """The designs, with those that overflow or are marked made failures, in place.

    Most marks need no finding, since they are cliffs. But within generous bounds the
    true values may be larger still, and a search would fall into the mark. It is taken
    for one if every objective has it.
    """
    sizes = np.abs(designs.f)
    if sizes.max(initial=0) < MARKS.min():
        return designs
    is_mark = np.isin(sizes, MARKS) | np.isin(sizes, MARKS.astype(np.float32))
    designs.fail(is_mark.all(axis=1) & (designs.m > 1))
    designs.fail((sizes > OVERFLOW).any(axis=1))
    return designs


class Box:
    """The n free variables in their `window`, and the terms of the designs there.

    The terms are the m objectives, then the control, then the constraints as g <= 0,
    all in the user's units. Without a `control`, that term is 0.
    """

    def __init__(self, ev: Evaluator, sample: Designs, control: Control | None) -> None:
        space = ev.space
        self.ev = ev
        self.control_output = control
        self.window = Window.whole(space)
        self.free = space.free
        self.smooth = ~space.whole[self.free]  # The axes that have gradients.
        self.n = len(self.smooth)
        self.m = len(ev.problem.objectives)
        self.equal = ev.constraints.equal
        self.constraints = slice(self.m + 1, None)  # Their place among the terms.
        self._history = [sample.none()]
        self._keys: set[int] = set()
        self.remember(sample)

    @property
    def seen(self) -> Designs:
        """Every design so far on which the model worked, but for finite differences."""
        if len(self._history) > 1:
            self._history = [join(self._history)]
        return self._history[0]

    def remember(self, designs: Designs) -> None:
        """Count these designs among those seen."""
        is_new = ~designs.failed
        for i in np.flatnonzero(is_new):
            key = hash(designs.x[i].tobytes())
            is_new[i] = key not in self._keys
            self._keys.add(key)
        if is_new.any():
            self._history.append(designs[is_new])

    def unit(self, designs: Designs) -> Array:
        """The coordinates u of these designs."""
        return self.window.unit(designs.x)

    def run(self, points: Array) -> Designs:
        """The evaluated designs at these points of the evaluator's box."""
        designs = screened(self.ev(points))
        self.remember(designs)
        return designs

    def at(self, u: Array) -> Designs:
        """The evaluated designs at these coordinates."""
        return self.run(self.window.points(u))

    def between(self, designs: Designs) -> Designs:
        """The design in the middle of these, or the first if the model fails there.

        It is a safer start than an end of the front, at which gradients may vanish.
        """
        return self.at(self.unit(designs).mean(axis=0)).sound() or designs[0]

    def moved(self, point: Array, axes: Array, steps: Array) -> Array:
        """For each of these axes, the point with that variable alone moved."""
        points = np.tile(point, (len(axes), 1))
        points[np.arange(len(axes)), np.flatnonzero(self.free)[axes]] += steps
        return self.ev.space.snap(points)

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

    def breach(self, designs: Designs) -> Array:
        """Each constraint's g, or an equality's |g|."""
        g = self.ev.g(designs)
        return np.where(self.equal, np.abs(g), g)

    def outputs(self, terms: Array) -> Array:
        """The sizes of the outputs behind these terms, which are what is rounded."""
        constraints = self.ev.constraints
        values = terms.copy()
        values[..., self.constraints] *= constraints.signs
        values[..., self.constraints] += constraints.values
        return np.abs(values)

    def skew(self, design: Designs) -> Array:
        """A direction inwards, in which each continuous variable has its own rate."""
        rates = (0.75 + 0.25 * self.irregular()) * self.smooth
        return rates * self.window.inwards(self.unit(design)[0])

    def irregular(self) -> Array:
        """A fixed vector of entries from -1 to 1, in which no model has a symmetry."""
        return np.cos(np.arange(1, self.n + 1) ** 2)
