"""Constraints: bounds on outputs, and by how much designs break them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .checks import Array

# A random search never meets an equality exactly. The usual allowance is this share
# of its value, or of 1 if the value is 0.
EQUALITY_TOLERANCE = 1e-4


class Constraints:
    """One entry for each side of each constraint.

    An entry has the form g = sign * (output - value) <= 0, or g = 0 if it is `equal`.
    The methods take `constrained`, which has a column for each name in `outputs`.
    """

    def __init__(self, constraints: Mapping[str, Any]) -> None:
        self.sides = [
            (name, relation, value)
            for name, pair in constraints.items()
            for relation, value in sides(name, pair)
        ]
        relations = np.array([relation for _, relation, _ in self.sides], dtype=str)
        self.outputs = [name for name, _, _ in self.sides]
        self.values = np.array([value for _, _, value in self.sides])
        self.texts = [
            f"{name} {relation} {value:g}" for name, relation, value in self.sides
        ]
        self.signs = np.where(relations == ">=", -1.0, 1.0)
        self.equal = relations == "=="
        self.sizes = np.where(self.values == 0, 1, np.abs(self.values))
        self._any_equal = bool(self.equal.any())

    def g(self, constrained: Array) -> Array:
        """The value of each entry's g, in the user's units."""
        return (constrained - self.values) * self.signs

    def excess(self, constrained: Array) -> Array:
        """By what share of its value each constraint is broken; 0 where it is met."""
        share = self.g(constrained) / self.sizes
        if self._any_equal:
            share = np.where(self.equal, np.abs(share) - EQUALITY_TOLERANCE, share)
        return np.maximum(share, 0)


def sides(name: str, pair: Any) -> list[tuple[str, float]]:
    """A constraint's (low, high) as relations, such as [(">=", 2.0), ("<=", 5.0)]."""
    malformed = ValueError(
        f"The constraint on {name!r} is {pair!r}, but must be (low, high), "
        "with None for no bound."
    )
    try:
        low, high = pair
        low = -np.inf if low is None else float(low)
        high = np.inf if high is None else float(high)
    except (TypeError, ValueError):
        raise malformed from None
    if not (low < np.inf and high > -np.inf):  # This refuses NaN too.
        raise malformed
    if low > high:
        raise ValueError(
            f"The bounds of the constraint on {name!r} are reversed: {pair!r}."
        )
    if low == high:
        return [("==", low)]
    both = [(">=", low), ("<=", high)]
    return [(relation, value) for relation, value in both if np.isfinite(value)]
