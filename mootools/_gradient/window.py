"""The window: the part of the box that holds the front, and the searches' coordinates.

The user's bounds say what is allowed, and nothing about size. So a search measures each
variable against a window, in which its coordinate u runs from 0 to 1. Beyond the window
u grows like a logarithm. The rest of the box is then a few units away, however wide it
is, and a step out there is in proportion to the distance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._core.checks import Array
from .._core.space import Space

ON_BOUND = 1e-12  # A point this near a bound is on it but for rounding.


@dataclass(frozen=True)
class Window:
    """For each free variable, where the window begins in the box, and its `span`."""

    space: Space
    origin: Array
    span: Array

    @classmethod
    def whole(cls, space: Space) -> "Window":
        return cls(space, space.lower[space.free], space.width[space.free])

    @classmethod
    def around(cls, space: Space, centre: Array, span: Array) -> "Window":
        """The window of this span that is nearest the centre, within the bounds."""
        lower = space.lower[space.free]
        last = np.maximum(space.upper[space.free] - span, lower)
        is_whole = span >= space.width[space.free]
        origin = np.where(is_whole, lower, np.clip(centre - span / 2, lower, last))
        return cls(space, origin, span)

    @cached_property
    def is_narrow(self) -> Array:
        """For each free variable, whether its bounds reach beyond the window."""
        return self.span < self.space.width[self.space.free]

    @cached_property
    def bounds(self) -> Array:
        """The coordinates of the lower bounds, and those of the upper bounds."""
        return self.unit(np.array([self.space.lower, self.space.upper]))

    def unit(self, points: Array) -> Array:
        """The coordinates of these points of the box."""
        share = self._share(points)
        beyond = share - share.clip(0, 1)
        return share.clip(0, 1) + np.sign(beyond) * np.log1p(np.abs(beyond))

    def points(self, u: Array) -> Array:
        """The points of the box at these coordinates, or on the nearest bounds."""
        space = self.space
        lowest, highest = self.bounds
        u = np.atleast_2d(u).clip(lowest, highest)
        beyond = u - u.clip(0, 1)
        share = u.clip(0, 1) + np.sign(beyond) * np.expm1(np.abs(beyond))
        free = self.origin + share * self.span
        free = np.where(u < lowest + ON_BOUND, space.lower[space.free], free)
        free = np.where(u > highest - ON_BOUND, space.upper[space.free], free)
        points = np.tile(space.lower, (len(u), 1))
        points[:, space.free] = free
        return points

    def stretch(self, point: Array) -> Array:
        """How far each variable moves from this point for one unit of u."""
        share = self._share(point)
        return self.span * (1 + np.abs(share - share.clip(0, 1)))

    def inwards(self, u: Array) -> Array:
        """For each axis, the sign of the way to the farther bound."""
        return np.where(u < self.bounds.mean(axis=0), 1.0, -1.0)

    def _share(self, points: Array) -> Array:
        return (points[..., self.space.free] - self.origin) / self.span
