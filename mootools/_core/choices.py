"""A variable that takes one of a list of values."""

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
        if not values or (len(values) == 1 and _is_collection(values[0])):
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
        self.labels = [_label(value, i) for i, value in enumerate(self.values)]
        if len(set(self.labels)) < len(values) or not np.isfinite(self.numbers).all():
            raise ValueError(
                f"The values of {self!r} must all differ, and numbers must be finite."
            )

    def __repr__(self) -> str:
        return f"OneOf({', '.join(map(repr, self.values))})"

    def number(self, given: Any) -> float:
        """What stands for this value in `x`; NaN if it is none of the choices."""
        text = str(_label(given, -1))
        for value, label, number in zip(self.values, self.labels, self.numbers):
            if given is value or text == str(label):
                return float(number)
        return float(given) if isinstance(given, Real) else np.nan

    def positions(self, numbers: Array) -> Array:
        """For each of these entries of `x`, the position of the nearest choice."""
        return np.abs(np.asarray(numbers)[..., None] - self.numbers).argmin(axis=-1)

    def chosen(self, numbers: Array) -> Array:
        """The values that these entries of `x` stand for."""
        return self._array[self.positions(numbers)]


def _is_collection(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _label(value: Any, position: int) -> Any:
    """A choice as a journal holds it: a plain value that is the same in every run."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    text = getattr(value, "__name__", None) or repr(value)
    if " at 0x" in text:  # An address in memory differs from run to run.
        return f"choice {position}"
    return text
