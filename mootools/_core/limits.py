"""Constraints: limits on outputs, and by how much designs break them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .checks import Array

# A random search never meets an equality exactly. This share of its value (or of 1) is the usual allowance.
EQUALITY_TOLERANCE = 1e-4


class Limits:
    """One entry for each side of each constraint, in the form g = sign * (output - value) <= 0, or g = 0."""

    def __init__(self, constraints: Mapping[str, Any]) -> None:
        self.sides = [(name, *side) for name, pair in constraints.items() for side in sides(name, pair)]
        self.outputs = [name for name, _, _ in self.sides]
        self.texts = [f"{name} {relation} {value:g}" for name, relation, value in self.sides]
        self.values = np.array([value for _, _, value in self.sides])
        self.signs = np.array([-1.0 if relation == ">=" else 1.0 for _, relation, _ in self.sides])
        self.equal = np.array([relation == "==" for _, relation, _ in self.sides], dtype=bool)
        self._any_equal = bool(self.equal.any())
        self.sizes = np.where(self.values == 0, 1, np.abs(self.values))

    def g(self, limited: Array) -> Array:
        """In the user's units, from a column for each of `outputs`."""
        return (limited - self.values) * self.signs

    def excess(self, limited: Array) -> Array:
        """By what share of its value each limit is broken; 0 where it is met."""
        g = self.g(limited) / self.sizes
        return np.maximum(
            np.where(self.equal, np.abs(g) - EQUALITY_TOLERANCE, g) if self._any_equal else g, 0
        )


def sides(name: str, pair: Any) -> list[tuple[str, float]]:
    try:
        low, high = pair
        low, high = -np.inf if low is None else float(low), np.inf if high is None else float(high)
    except (TypeError, ValueError):
        low = high = np.nan
    if not (low < np.inf and high > -np.inf):
        raise ValueError(
            f"The constraint on {name!r} is {pair!r}, but must be (low, high), with None for no limit."
        )
    if low > high:
        raise ValueError(f"The limits of the constraint on {name!r} are reversed: {pair!r}.")
    both = [("==", low)] if low == high else [(">=", low), ("<=", high)]
    return [(relation, value) for relation, value in both if np.isfinite(value)]
