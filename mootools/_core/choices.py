"""A variable that takes one of a list of values."""

from enum import Enum
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .checks import Array


class OneOf:
    """A variable that takes one of these values.

    Parameters
    ----------
    *values
        Numbers are an ordered catalogue, such as the plate thicknesses in stock. Any
        other values, such as materials, have no order. The model gets the value itself.

    Examples
    --------
    >>> mt.OneOf(5, 2, 3)
    OneOf(2, 3, 5)
    >>> mt.OneOf("steel", "aluminium")
    OneOf('steel', 'aluminium')
    """

    def __init__(self, *values: Any) -> None:
        is_list = len(values) == 1 and np.iterable(values[0])
        if not values or (is_list and not isinstance(values[0], str)):
            raise ValueError(
                "OneOf takes the values one by one, "
                "as in OneOf(2, 3, 5) or OneOf(*sizes)."
            )
        self.ordered = all(_is_number(value) for value in values)
        # `numbers` stand for the values in `Result.x`, and `labels` in a journal.
        if self.ordered:
            self.values = tuple(sorted(values))
            self.numbers = np.array(self.values, dtype=float)
            self._array = pd.Series(self.values).to_numpy()
        else:
            self.values = values
            self.numbers = np.arange(len(values), dtype=float)
            self._array = pd.Series(self.values, dtype=object).to_numpy()
        self.labels = _labels(self.values)
        if len(set(self.labels)) < len(values) or not np.isfinite(self.numbers).all():
            raise ValueError(
                f"The values of {self!r} must all differ, and numbers must be finite."
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return OneOf, self.values

    def __repr__(self) -> str:
        return f"OneOf({', '.join(map(repr, self.values))})"

    def number(self, given: Any, by_position: bool = True) -> float:
        """What stands in `x` for a value, its label or its text; NaN if it is none.

        `by_position`, a number stands for the name at that position, as it does in `x`.
        """
        for value, number in zip(self.values, self.numbers.tolist()):
            if given is value:
                return number
        label = None if pd.isna(given) is True else _label(given)
        for value, own, number in zip(self.values, self.labels, self.numbers.tolist()):
            if label == own or str(label) in (str(own), str(value)):
                return number
        # A number may be a catalogue size but for rounding, or a name's position.
        has_numbers = any(_is_number(value) for value in self.values)
        if _is_number(given) and (self.ordered or (by_position and not has_numbers)):
            return float(given)
        return np.nan

    def positions(self, numbers: Array) -> Array:
        """For each of these entries of `x`, the position of the nearest choice."""
        return np.abs(np.asarray(numbers)[..., None] - self.numbers).argmin(axis=-1)

    def chosen(self, numbers: Array) -> Array:
        """The values that these entries of `x` stand for."""
        return self._array[self.positions(numbers)]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _labels(values: tuple[Any, ...]) -> list[Any]:
    """The choices as a journal holds them: plain, and the same in every run."""
    labels: list[Any] = []
    for value in values:
        label = _label(value)
        # An address differs from run to run, and two functions may share a name.
        if " at 0x" in str(label) or (callable(value) and label in labels):
            first = next(i for i, other in enumerate(values) if other is value)
            label = labels[first] if first < len(labels) else f"choice {first}"
        labels.append(label)
    return labels


def _label(value: Any) -> Any:
    """A plain value as it is, and anything else by its name or its repr."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Enum) and isinstance(value, str | int | float):
        return value.value
    if value is None or isinstance(value, str | int | float):
        return value
    return getattr(value, "__name__", None) or repr(value)
