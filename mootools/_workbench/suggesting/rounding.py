"""The values that a person can set: those of a grid, or else a few digits."""

from collections.abc import Mapping

import numpy as np

from ..._core.checks import Array, must_be, must_name
from ..._core.space import Space

DIGITS = 4  # A person sets a variable to this many digits,
COARSEST = 1e-3  # or to more, if a last digit were above this share of the range,
FINEST = 1e-5  # or to fewer, if it were below this share.
HAIR = 1e-9  # Of a step. A bound this near a value of the grid is on it.
GRID_DIGITS = 13  # Of the largest value of a grid. Further ones are round-off.


def grid_steps(space: Space, resolution: Mapping[str, float] | None) -> Array:
    """Each variable's step, or 0 where it has no grid."""
    resolution = resolution or {}
    must_be("resolution", resolution, Mapping, "a dict such as {'heat': 5}")
    must_name("resolution", resolution, space.slots, "the variables are")
    steps = np.zeros(len(space.names))
    for name, step in resolution.items():
        where = space.slots[name]
        if isinstance(where, int) and where in space.choices:
            raise ValueError(f"{name!r} is a list of choices, and takes no step.")
        is_number = isinstance(step, int | float | np.number)
        if not is_number or not 0 < step < np.inf:
            raise ValueError(f"The step of {name!r} must be above 0, not {step!r}.")
        if space.integer[where].any() and step != round(step):
            raise ValueError(f"{name!r} is an integer, but its step is {step}.")
        steps[where] = step
    return steps


class Rounding:
    """Rounds points of the box to a grid, and off the grid to a few digits.

    The grid has these `steps` from the `origin`. With no steps, a machine sets the
    variables, and they keep all their digits.
    """

    def __init__(
        self, space: Space, steps: Array | None = None, origin: Array | None = None
    ) -> None:
        self.space = space
        self.by_hand = steps is not None
        self._origin = space.low if origin is None else origin
        if steps is None:
            steps = np.zeros(len(space.names))
        self.on_grid = (steps > 0) & space.free
        self._step = np.where(self.on_grid, steps, 1)
        self._first = np.ceil((space.low - self._origin) / self._step - HAIR)
        self._last = np.floor((space.high - self._origin) / self._step + HAIR)
        for j in np.flatnonzero(self.on_grid & (self._first > self._last)):
            raise ValueError(
                f"In steps of {steps[j]:g} from {self._origin[j]:g}, no value of "
                f"{space.names[j]!r} lies between {space.low[j]:g} and "
                f"{space.high[j]:g}."
            )

    def counts(self) -> Array:
        """How many values each variable can take."""
        space = self.space
        off_grid = np.where(space.whole | ~space.free, space.width + 1, np.inf)
        return np.where(self.on_grid, self._last - self._first + 1, off_grid)

    def values(self, j: int) -> Array:
        """All the values of variable j in the box, if they can be counted."""
        steps = np.arange(self.counts()[j])
        if not self.on_grid[j]:
            return self.space.lower[j] + steps
        values = self._origin[j] + (self._first[j] + steps) * self._step[j]
        return np.log(values) if self.space.log[j] else values

    def __call__(self, points: Array, more_digits: int = 0) -> Array:
        space = self.space
        points = space.snap(points)
        if not self.by_hand:
            return points
        x = space.to_x(points)
        is_inner = ~space.whole & (space.low < x) & (x < space.high)
        x = np.where(is_inner, _rounded(x, self._decimals(x) + more_digits), x)

        steps = np.round((x - self._origin) / self._step).clip(self._first, self._last)
        largest = np.maximum(np.abs(self._origin), np.abs(space.high)) + self._step
        decimals = GRID_DIGITS - np.ceil(np.log10(largest))
        on_grid = _rounded(self._origin + steps * self._step, decimals)
        x = np.where(self.on_grid, on_grid, x)
        return space.to_box(x.clip(space.low, space.high))

    def slack(self, point: Array) -> Array:
        """How far rounding may move this point along each axis of the box."""
        if not self.by_hand:
            return np.zeros(len(point))
        x = self.space.to_x(point[None])[0]
        half = np.where(self.on_grid, self._step, 10.0 ** -self._decimals(x)) / 2
        np.divide(half, x, out=half, where=self.space.log)
        on_bound = (point <= self.space.lower) | (point >= self.space.upper)
        return np.where(on_bound, 0, half)

    def _decimals(self, x: Array) -> Array:
        """For each entry of `x`, the decimals that a person would set."""
        space = self.space
        spans = np.where(space.free, space.high - space.low, 1)
        sizes = np.where(x == 0, spans, np.abs(x))
        own = DIGITS - 1 - np.floor(np.log10(sizes))
        fewest = np.ceil(-np.log10(COARSEST * spans))
        most = np.where(space.log, np.inf, np.ceil(-np.log10(FINEST * spans)))
        return own.clip(fewest, most)


def _rounded(x: Array, decimals: Array) -> Array:
    """Each entry to its own decimals. Only whole powers of ten are exact in binary."""
    up = 10.0 ** np.maximum(decimals, 0)
    down = 10.0 ** np.maximum(-decimals, 0)
    return np.round(x * up / down) * down / up + 0.0  # Never -0.
