"""Which designs may be run at all, whatever the stand-in thinks of them."""

from itertools import product

import numpy as np

from .._calls.formulas import Formulas
from .._core.checks import Array
from .._core.designs import Designs
from .._core.space import Space
from .inside import move_inside

# Distances in the unit box, along the axis on which two designs differ most.
SAME = 1e-6  # Designs this close are one design.
NEAR_FAILURE = 0.01  # A design this near a failed one would most likely fail too.
NEAR_UNDER_WAY = 0.02  # One this near a run under way would teach much the same.

DIGITS = 4  # A person sets a variable to this many digits,
COARSEST = 1e-3  # or to more, if a last digit were above this share of the range,
FINEST = 1e-5  # or to fewer, if it were below this share.
MORE_DIGITS = 4  # So many are added, one by one, if rounding breaks a formula's limit.
FAR_PASSES = 10  # To reach a formula's limits from anywhere in the box.
MOST_LISTED = 2000  # A space of whole numbers and choices is listed up to this size.


class Menu:
    """The designs that meet the `formulas`' limits, and are new.

    If they are to be set `by_hand`, they are rounded too.
    """

    def __init__(self, space: Space, formulas: Formulas | None, by_hand: bool) -> None:
        self.space = space
        self.formulas = formulas
        self.by_hand = by_hand
        self.width = np.where(space.free, space.width, 1)
        self.every = self._listed()
        self.taken = np.empty((0, len(space.names)))
        self._clearances = np.empty(0)

    def _listed(self) -> Array | None:
        """All allowed designs, if they are few."""
        space = self.space
        if (space.free & ~space.whole).any() or np.prod(space.width + 1) > MOST_LISTED:
            return None
        axes = [
            np.arange(low, high + 0.5) for low, high in zip(space.lower, space.upper)
        ]
        points = np.array(list(product(*axes)))
        return points[self.allows(points)]

    # What is taken

    def reset(self, designs: Designs, under_way: Array) -> None:
        """Begin a step, at which these designs have been run or are being run."""
        self.taken = np.vstack([designs.x, under_way])
        self._clearances = np.append(
            np.where(designs.failed, NEAR_FAILURE, SAME),
            np.full(len(under_way), NEAR_UNDER_WAY),
        )

    def take(self, point: Array) -> None:
        self.taken = np.vstack([self.taken, point])
        self._clearances = np.append(self._clearances, SAME)

    def _gaps(self, points: Array) -> Array:
        return np.abs((points[:, None] - self.taken) / self.width).max(axis=2)

    def distance(self, points: Array) -> Array:
        """How far each point is from the nearest design that is taken."""
        return self._gaps(points).min(axis=1, initial=np.inf)

    def is_new(self, points: Array) -> Array:
        """For each point, whether it keeps clear of all that is taken."""
        if self.every is not None:  # Among so few, every one may be needed.
            return self.distance(points) >= SAME
        return np.asarray((self._gaps(points) >= self._clearances).all(axis=1))

    def is_exhausted_by(self, designs: Designs) -> bool:
        """Whether these are all the designs that there are."""
        if self.every is None:
            return False
        return set(map(tuple, self.every)) <= set(map(tuple, designs.x))

    # What is allowed

    def allows(self, points: Array) -> Array:
        if self.formulas is None:
            return np.ones(len(points), dtype=bool)
        return self.formulas.allow(points)

    def nearest(self, point: Array) -> Array | None:
        """The allowed design nearest this point, or None if none is found."""
        point = self.space.snap(point[None])[0]
        formulas = self.formulas
        if formulas is not None and not formulas.allow(point[None])[0]:
            point = move_inside(
                self.space,
                point,
                lambda points: formulas.constraints.g(formulas.constrained(points)),
                formulas.constraints.equal,
                self.slack(point) + SAME * self.space.width,
                FAR_PASSES,
            )
        versions = [point]
        if self.by_hand:
            versions[:0] = [self._rounded(point, more) for more in range(MORE_DIGITS)]
        return next((one for one in versions if self.allows(one[None])[0]), None)

    # Rounding

    def _decimals(self, x: Array) -> Array:
        """For each variable of one row of `x`, the decimals that a person would set."""
        space = self.space
        spans = np.where(space.free, space.high - space.low, 1)
        sizes = np.maximum(np.abs(x), np.finfo(float).tiny)
        own = DIGITS - 1 - np.floor(np.log10(sizes))
        fewest = np.ceil(-np.log10(COARSEST * spans))
        most = np.where(space.log, np.inf, np.ceil(-np.log10(FINEST * spans)))
        return own.clip(fewest, most).astype(int)

    def _rounded(self, point: Array, more: int) -> Array:
        space = self.space
        x = space.to_x(point[None])[0].copy()
        decimals = self._decimals(x) + more
        for j in np.flatnonzero(space.free & ~space.whole):
            if space.low[j] < x[j] < space.high[j]:
                x[j] = round(float(x[j]), int(decimals[j])) + 0.0  # Never -0.
        return space.to_box(x.clip(space.low, space.high)[None])[0]

    def slack(self, point: Array) -> Array:
        """How far rounding may move this point along each axis of the box."""
        if not self.by_hand:
            return np.zeros(len(point))
        x = self.space.to_x(point[None])[0]
        half_digit = 0.5 * 10.0 ** -self._decimals(x)
        np.divide(half_digit, x, out=half_digit, where=self.space.log)
        on_bound = (point <= self.space.lower) | (point >= self.space.upper)
        return np.where(on_bound, 0, half_digit)
