"""Constraints: bounds on outputs, and by how much designs break them."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from .checks import Array

# A random search never meets an equality exactly. The usual allowance is this share
# of its value, or of 1 if the value is 0.
EQUALITY_TOLERANCE = 1e-4
ROUND_OFF = 1e-13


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
            "{} {} {:g}".format(name, *as_typed(relation, value))
            for name, relation, value in self.sides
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


def entries(names: Iterable[str], outputs: Collection[Any]) -> list[str]:
    """These names, with g[0], g[1], ... in place of each array g among the outputs."""
    found = []
    for name in names:
        size = 0
        while name not in outputs and f"{name}[{size}]" in outputs:
            size += 1
        found += [f"{name}[{i}]" for i in range(size)] or [name]
    return list(dict.fromkeys(found))


def by_entry(
    constraints: Mapping[str, Any], outputs: Collection[Any]
) -> dict[str, Any]:
    """The constraints, with one on a whole array given to each of its entries."""
    limits: dict[str, Any] = {}
    for name, pair in constraints.items():
        low, high = interval(name, pair)
        for entry in entries([name], outputs):  # It may have limits of its own too.
            own_low, own_high = limits.get(entry, (low, high))
            limits[entry] = (max(low, own_low), min(high, own_high))
    return limits


def as_typed(relation: str, bound: float) -> tuple[str, float]:
    """A limit as it was typed. A strict one comes as the next float to its number."""
    beyond = float(np.nextafter(bound, -np.inf if relation == ">=" else np.inf))
    if relation != "==" and len(repr(beyond)) < len(repr(float(bound))) - 1:
        return relation[0], beyond + 0.0
    return relation, bound


def without_round_off_at(
    limit: tuple[str, float], values: Array, size: float = 0
) -> Array:
    """The values, with the limit's number for those that miss it by round-off alone.

    So 0.1 + 0.2 is at most 0.3. Beside a limit of 0, round-off is judged by `size`.
    """
    _, number = as_typed(*limit)
    is_on_limit = np.abs(values - number) <= ROUND_OFF * (abs(number) or size)
    return np.where(is_on_limit, number, values)


def interval(name: str, pair: Any) -> tuple[float, float]:
    """A constraint's (low, high) as numbers, which are infinite for no bound."""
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
    return low, high


def sides(name: str, pair: Any) -> list[tuple[str, float]]:
    """The same as relations, such as [(">=", 2.0), ("<=", 5.0)]."""
    low, high = interval(name, pair)
    if low == high:
        return [("==", low)]
    both = [(">=", low), ("<=", high)]
    return [(relation, value) for relation, value in both if np.isfinite(value)]
