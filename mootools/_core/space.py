"""The user's variables, and the box that the methods search in their place.

A design has two numeric forms. In `x`, which users see, a variable has its own value
and a named choice its position. In the box, a logarithmic variable is its logarithm
and every choice is its position.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .checks import Array, count, must_name
from .choices import OneOf

LOG_DIGITS = 14  # A value of this many digits survives the trip through its logarithm.
BOUND_ROUNDING = 1e-12  # A value outside a bound by this share of the range is on it.
# A value this close to a catalogue size, by ratio, is that size.
CHOICE_ROUNDING = 1e-9


class Space:
    """The variables, with one column for each number or choice in a design.

    Attributes
    ----------
    names
        The name of each column. A vector x has the columns x[0], x[1], ...
    slots
        For each argument of the model, its column, or the slice of a vector's columns.
    choices
        For each column that is a choice, its `OneOf`.
    low, high
        The bounds of `x`.
    lower, upper, width
        The bounds of the box, and their difference.
    integer, log, unordered
        Masks of the columns that are whole numbers, logarithmic, and named choices.
    whole
        A mask of the columns with whole values in the box: integers and all choices.
    free
        A mask of the columns that can vary. Equal bounds fix a variable.
    discrete
        Whether any column is whole.
    """

    def __init__(
        self, variables: Mapping[str, Any], integers: Sequence[str], log: Sequence[str]
    ) -> None:
        must_name("integers", integers, variables, "the variables are")
        must_name("log", log, variables, "the variables are")
        self.names: list[str] = []
        self.slots: dict[str, int | slice] = {}
        self.choices: dict[int, OneOf] = {}
        lows = []
        highs = []
        owners: list[str] = []  # For each column, the variable that it belongs to.
        for name, given in variables.items():
            low, high = _bounds(name, given, name in integers)
            if name in log and (low <= 0).any():
                raise ValueError(
                    f"log names {name!r}, so it needs bounds above 0, not {given!r}."
                )
            count("variables", len(self.names) + low.size, least=0)
            first = len(self.names)
            if isinstance(given, OneOf):
                self.choices[first] = given
            if low.ndim:
                self.slots[name] = slice(first, first + low.size)
                self.names += [f"{name}[{i}]" for i in range(low.size)]
            else:
                self.slots[name] = first
                self.names.append(name)
            lows.append(low)
            highs.append(high)
            owners += [name] * low.size
        self.low = np.hstack(lows)
        self.high = np.hstack(highs)

        columns = np.arange(len(self.names))
        named = [j for j, choice in self.choices.items() if not choice.ordered]
        is_choice = np.isin(columns, list(self.choices))
        self.unordered = np.isin(columns, named)
        self.integer = np.isin(owners, list(integers)) & ~is_choice
        self.whole = self.integer | is_choice
        self.log = np.isin(owners, list(log)) & ~self.whole
        self.discrete = bool(self.whole.any())
        self._box_is_x = not self.choices and not self.log.any()

        self.lower, self.upper = self.to_box(np.array([self.low, self.high]))
        self.width = self.upper - self.lower
        self.free = self.width > 0
        self.scale = np.where(self.free, self.width, 1)  # Safe to divide by.

    # Between x and the box

    def to_box(self, x: Array) -> Array:
        """Rows of `x` as points of the box."""
        box = np.array(x, dtype=float)
        box[:, self.log] = np.log(box[:, self.log])
        for j, choice in self.choices.items():
            box[:, j] = choice.positions(box[:, j])
        return box

    def to_x(self, box: Array) -> Array:
        """Points of the box as rows of `x`."""
        if self._box_is_x:
            return box
        x = box.copy()
        for j in np.flatnonzero(self.log).tolist():
            x[:, j] = [float(f"{value:.{LOG_DIGITS}g}") for value in np.exp(box[:, j])]
        for j, choice in self.choices.items():
            x[:, j] = choice.numbers[box[:, j].astype(int)]
        return x.clip(self.low, self.high)

    def holds(self, x: Array) -> Array:
        """For each entry of `x`, whether it is within bounds, give or take rounding."""
        rounding = BOUND_ROUNDING * np.where(self.log, np.abs(x), self.high - self.low)
        inside = (x >= self.low - rounding) & (x <= self.high + rounding)
        for j, choice in self.choices.items():
            nearest = choice.numbers[choice.positions(x[:, j])]
            inside[:, j] = np.isclose(nearest, x[:, j], rtol=CHOICE_ROUNDING, atol=0)
        return inside

    def faults(self, x: Array) -> list[str]:
        """For each row of `x`, why it is not exactly a design, or "" if it is one."""
        outside = ~self.holds(x)
        fractional = self.integer & (np.abs(x - np.round(x)) > CHOICE_ROUNDING)
        faults = [""] * len(x)
        for i, j in reversed(np.argwhere(outside | fractional).tolist()):
            if j in self.choices:
                fault = "is none of its choices"
            elif np.isnan(x[i, j]):
                fault = "is empty or no number"
            elif outside[i, j]:
                fault = "lies outside its bounds"
            else:
                fault = "is no whole number"
            faults[i] = f"{self.names[j]} {fault}"
        return faults

    # Within the box

    def snap(self, box: Array) -> Array:
        """The nearest points that are designs: within bounds, and whole where due."""
        box = np.minimum(np.maximum(box, self.lower), self.upper)
        if self.discrete:
            # Adding 0 turns -0 into 0, so that equal designs have equal bytes.
            box[:, self.whole] = np.round(box[:, self.whole]) + 0.0
        return box

    def spread(self, u: Array) -> Array:
        """Points of the unit cube as points of the box.

        A whole axis is widened by a half at each end, so that rounding gives the first
        and the last number as large a share as the others.
        """
        widening = np.where(self.whole, 1.0, 0.0)
        return self.lower - widening / 2 + u * (self.width + widening)

    def neighbours(self, point: Array) -> Array:
        """The points that differ from this one by one whole step or named choice."""
        rows = []
        for j in np.flatnonzero(self.whole):
            options = np.array([point[j] - 1, point[j] + 1])
            if self.unordered[j]:
                options = np.arange(self.upper[j] + 1)
            for option in options:
                if option != point[j] and self.lower[j] <= option <= self.upper[j]:
                    neighbour = point.copy()
                    neighbour[j] = option
                    rows.append(neighbour)
        return np.array(rows).reshape(-1, len(point))

    # Between x and the user's own values

    def arguments(self, x: Array, vectorized: bool) -> dict[str, Any]:
        """The model's arguments: for all rows if it is vectorised, else for the one."""
        # A copy, since the model may change its arguments in place.
        columns = x.T.copy() if vectorized else x[0].copy()
        arguments = {}
        for name, where in self.slots.items():
            value = columns[where]
            choice = self._choice_at(where)
            if choice and vectorized:
                arguments[name] = choice.chosen(value)
            elif choice:
                arguments[name] = choice.values[choice.positions(value)]
            else:
                if self.discrete and self.integer[where].all():
                    value = value.astype(int)
                arguments[name] = value if value.ndim else value.item()
        return arguments

    def from_arguments(self, arguments: Mapping[str, Any]) -> Array:
        """The rows of `x` that gave a vectorised model these arguments."""
        columns = []
        for name, where in self.slots.items():
            values = arguments[name]
            choice = self._choice_at(where)
            if choice and not choice.ordered:
                values = [choice.number(value) for value in values]
            columns.append(values)
        return np.vstack(columns).T.astype(float)

    def one_row(self, arguments: Mapping[str, Any]) -> Array:
        """The one row of `x` that has these values of the variables."""
        x = np.empty((1, len(self.names)))
        for name, where in self.slots.items():
            choice = self._choice_at(where)
            x[0, where] = choice.number(arguments[name]) if choice else arguments[name]
        return x

    def _choice_at(self, where: int | slice) -> OneOf | None:
        return self.choices.get(where) if isinstance(where, int) else None

    def columns(self, x: Array) -> dict[str, Any]:
        """The variables by name, as a table shows them."""
        shown: dict[str, Any] = {}
        for j, name in enumerate(self.names):
            if j in self.choices:
                shown[name] = self.choices[j].chosen(x[:, j])
                if not all(type(value) is str for value in self.choices[j].values):
                    # Or pandas may take them all for text, and make NaN of None.
                    shown[name] = pd.Series(shown[name], dtype=shown[name].dtype)
            elif self.integer[j]:
                shown[name] = x[:, j].astype(int)
            else:
                shown[name] = x[:, j]
        return shown

    def written(self, row: Array) -> dict[str, Any]:
        """One row of `x` by name, as a journal or a message has it."""
        values = row.tolist()
        for j, choice in self.choices.items():
            values[j] = choice.labels[choice.positions(row[j])]
        return dict(zip(self.names, values))

    def read(self, values: Sequence[Any]) -> list[float]:
        """A row of `x`, from the variables' values in order; NaN for an unfit one."""
        row = []
        for j, value in enumerate(values):
            if j in self.choices:
                row.append(self.choices[j].number(value))
                continue
            try:
                row.append(float(value))
            except (TypeError, ValueError):
                row.append(np.nan)
        return row


def _bounds(name: str, given: Any, whole: bool) -> tuple[Array, Array]:
    """A variable's least and greatest entry in `x`, as arrays of 0 or 1 dimension."""
    if isinstance(given, OneOf):
        return np.array(given.numbers[0]), np.array(given.numbers[-1])
    malformed = ValueError(
        f"The bounds of {name!r} are {given!r}, but must be (low, high): two numbers, "
        "or two sequences of one length. For a list of choices, use OneOf."
    )
    try:
        sides = [np.array(side, dtype=float) for side in given]
        low, high = np.broadcast_arrays(*sides)
    except (TypeError, ValueError):
        raise malformed from None
    if low.ndim > 1 or not low.size:
        raise malformed
    if not (np.isfinite(low).all() and np.isfinite(high).all()):
        raise ValueError(
            f"The bounds of {name!r} are {given!r}, but both must be finite."
        )
    if (low > high).any():
        raise ValueError(
            f"The bounds of {name!r} are reversed: {given!r}. Give them as (low, high)."
        )
    if whole:
        low = np.array(np.ceil(low))
        high = np.array(np.floor(high))
        if (low > high).any():
            raise ValueError(
                f"{name!r} is an integer, but its bounds {given!r} "
                "hold no whole number."
            )
    return low, high
