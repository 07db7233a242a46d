"""The user's variables, and the box that the methods search in their place.

A design has two numeric forms. In `x`, which users see, a variable has its own value and a named choice its
position. In the box, a logarithmic variable is its logarithm and every choice is its position.
"""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .checks import Array, must_name

LOG_DIGITS = 14  # A value of this many digits survives the trip through its logarithm.


class OneOf:
    """A variable that takes one of these values. Numbers are an ordered catalogue; others have no order."""

    def __init__(self, *values: Any) -> None:
        if not values or (len(values) == 1 and np.iterable(values[0]) and not isinstance(values[0], str)):
            raise ValueError("OneOf takes the values one by one, as in OneOf(2, 3, 5) or OneOf(*sizes).")
        self.ordered = all(isinstance(v, Real) and not isinstance(v, bool) for v in values)
        self.values = tuple(sorted(values)) if self.ordered else values
        self.labels = [_label(value, i) for i, value in enumerate(self.values)]
        self.numbers = np.array(self.values if self.ordered else range(len(values)), dtype=float)
        self._array = pd.Series(self.values, dtype=None if self.ordered else object).to_numpy()
        if len(set(self.labels)) < len(values) or not np.isfinite(self.numbers).all():
            raise ValueError(f"The values of {self!r} must all differ, and numbers must be finite.")

    def __repr__(self) -> str:
        return f"OneOf({', '.join(map(repr, self.values))})"

    def number(self, given: Any) -> float:
        """What stands for this value in `x`; NaN if it is none of the choices."""
        text = str(_label(given, -1))
        for value, label, number in zip(self.values, self.labels, self.numbers.tolist()):
            if given is value or text == str(label):
                return number
        return float(given) if isinstance(given, Real) else np.nan

    def positions(self, numbers: Array) -> Array:
        return np.abs(np.asarray(numbers)[..., None] - self.numbers).argmin(axis=-1)

    def chosen(self, numbers: Array) -> Array:
        return self._array[self.positions(numbers)]


def _label(value: Any, position: int) -> Any:
    """A choice as a journal holds it: the same in every run."""
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, str | int | float):
        return value
    text = getattr(value, "__name__", None) or repr(value)
    return f"choice {position}" if " at 0x" in text else text


class Space:
    """`low` and `high` bound `x`; `lower` and `upper` bound the box, whose `whole` axes have whole values."""

    def __init__(self, variables: Mapping[str, Any], integers: Sequence[str], log: Sequence[str]) -> None:
        must_name("integers", integers, variables, "the variables are")
        must_name("log", log, variables, "the variables are")
        self.names: list[str] = []
        self.slots: dict[str, int | slice] = {}  # Each argument of the model, and its columns.
        self.choices: dict[int, OneOf] = {}
        bounds, owners = [], list[str]()
        for name, given in variables.items():
            at = len(self.names)
            if isinstance(given, OneOf):
                self.choices[at], given = given, given.numbers[[0, -1]]
            low, high = _bounds(name, given, name in integers and at not in self.choices)
            if name in log and (low <= 0).any():
                raise ValueError(f"log names {name!r}, so it needs bounds above 0, not {variables[name]!r}.")
            self.slots[name] = slice(at, at + low.size) if low.ndim else at
            self.names += [f"{name}[{i}]" for i in range(low.size)] if low.ndim else [name]
            bounds.append((low, high))
            owners += [name] * low.size
        self.low, self.high = (np.hstack(side) for side in zip(*bounds))
        listed = np.isin(np.arange(len(owners)), list(self.choices))
        self.integer = np.isin(owners, list(integers)) & ~listed
        self.whole = self.integer | listed
        self.log = np.isin(owners, list(log)) & ~self.whole
        self.unordered = np.array(
            [j in self.choices and not self.choices[j].ordered for j in range(len(owners))]
        )
        self.discrete, self.plain = bool(self.whole.any()), not (self.choices or self.log.any())
        self.lower, self.upper = self.to_box(np.array([self.low, self.high]))
        self.width = self.upper - self.lower
        self.free = self.width > 0  # Equal bounds fix a variable.

    def to_box(self, x: Array) -> Array:
        box = np.array(x, dtype=float)
        box[:, self.log] = np.log(box[:, self.log])
        for j, choice in self.choices.items():
            box[:, j] = choice.positions(box[:, j])
        return box

    def to_x(self, box: Array) -> Array:
        if self.plain:
            return box
        x = box.copy()
        for j in np.flatnonzero(self.log).tolist():
            x[:, j] = [float(f"{value:.{LOG_DIGITS}g}") for value in np.exp(box[:, j])]
        for j, choice in self.choices.items():
            x[:, j] = choice.numbers[box[:, j].astype(int)]
        return x.clip(self.low, self.high)

    def snap(self, box: Array) -> Array:
        """The nearest points of the box that are designs."""
        box = np.minimum(np.maximum(box, self.lower), self.upper)
        if self.discrete:
            box[:, self.whole] = np.round(box[:, self.whole]) + 0.0  # Adding 0 clears -0.
        return box

    def spread(self, u: Array) -> Array:
        """From the unit cube to the box, with an equal share for each whole number."""
        return self.lower - self.whole / 2 + u * (self.width + self.whole)

    def holds(self, x: Array) -> Array:
        """For each entry, whether its variable can take that value, give or take rounding."""
        rounding = 1e-12 * np.where(self.log, np.abs(x), self.high - self.low)
        inside = (x >= self.low - rounding) & (x <= self.high + rounding)
        for j, choice in self.choices.items():
            inside[:, j] = np.isclose(choice.numbers[choice.positions(x[:, j])], x[:, j], rtol=1e-9, atol=0)
        return inside

    def neighbours(self, point: Array) -> Array:
        """The points that differ from this one by the next whole number, or by another named choice."""
        rows = []
        for j in np.flatnonzero(self.whole):
            options = np.arange(self.upper[j] + 1) if self.unordered[j] else point[j] + np.array([-1, 1])
            options = options[(options != point[j]) & (options >= self.lower[j]) & (options <= self.upper[j])]
            rows += [np.where(np.arange(len(point)) == j, option, point) for option in options]
        return np.array(rows).reshape(-1, len(point))

    def arguments(self, x: Array, vectorized: bool) -> dict[str, Any]:
        """What the model is called with: for all rows of x if it is vectorised, else for the single row."""
        columns, arguments = x.T.copy() if vectorized else x[0].copy(), {}
        for name, where in self.slots.items():
            value = columns[where]
            if self.choices and isinstance(where, int) and (choice := self.choices.get(where)):
                arguments[name] = (
                    choice.chosen(value) if vectorized else choice.values[choice.positions(value)]
                )
                continue
            if self.discrete and self.integer[where].all():
                value = value.astype(int)
            arguments[name] = value if value.ndim else value.item()
        return arguments

    def from_arguments(self, arguments: Mapping[str, Any]) -> Array:
        """The rows of x that gave a vectorised model these arguments."""
        lines = []
        for name, where in self.slots.items():
            choice = self.choices.get(where) if isinstance(where, int) else None
            named = choice is not None and not choice.ordered
            lines.append([choice.number(v) for v in arguments[name]] if choice and named else arguments[name])
        return np.vstack(lines).T.astype(float)

    def columns(self, x: Array) -> dict[str, Array]:
        """The variables as a table shows them."""
        shown = [column.astype(int) if whole else column for column, whole in zip(x.T, self.integer)]
        for j, choice in self.choices.items():
            shown[j] = choice.chosen(x[:, j])
        return dict(zip(self.names, shown))

    def written(self, row: Array) -> dict[str, Any]:
        """One design as a journal or a message has it."""
        values = row.tolist()
        for j, choice in self.choices.items():
            values[j] = choice.labels[choice.positions(row[j])]
        return dict(zip(self.names, values))

    def read(self, values: Sequence[Any]) -> list[float]:
        """A row of `x` from the variables' values in order."""
        return [self.choices[j].number(v) if j in self.choices else float(v) for j, v in enumerate(values)]


def _bounds(name: str, pair: Any, whole: bool) -> tuple[Array, Array]:
    try:
        low, high = np.broadcast_arrays(*(np.array(side, dtype=float) for side in pair))
    except (TypeError, ValueError):
        low = high = np.empty(0)
    if low.ndim > 1 or not low.size:
        raise ValueError(
            f"The bounds of {name!r} are {pair!r}, but must be (low, high): two numbers, or two sequences "
            "of one length. For a list of choices, use OneOf."
        )
    if not (np.isfinite(low).all() and np.isfinite(high).all()):
        raise ValueError(f"The bounds of {name!r} are {pair!r}, but both must be finite.")
    if (low > high).any():
        raise ValueError(f"The bounds of {name!r} are reversed: {pair!r}. Give them as (low, high).")
    if whole:
        low, high = np.array(np.ceil(low)), np.array(np.floor(high))
        if (low > high).any():
            raise ValueError(f"{name!r} is an integer, but its bounds {pair!r} hold no whole number.")
    return low, high
