"""A value that is typed as its column is written: 10%, 20 mm, $300 or 2027-12-01."""

import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._tables.columns import as_numbers, matching, time_kind, title
from ..._tables.numbers import is_ambiguous, readings
from ..._tables.units import split_amount, split_name

PERCENT = "#%"  # The sign of a column whose cells are percentages, read as fractions.
FAR_BEYOND = 10
INFINITIES = {"inf": np.inf, "-inf": -np.inf}


def read_number(text: str, sizes: ArrayLike = (), mark: str = ".") -> float | None:
    """A typed number, or None if it is none, for a column with these `sizes`.

    The two readings of 2.000 differ a thousandfold, so the column mostly tells which
    is meant. Otherwise its decimal `mark` does, or else it is an error.
    """
    values = readings(text)
    if not is_ambiguous(values):
        return next(iter(values.values()), INFINITIES.get(text.strip().lower()))
    # A decimal fraction has no need to end in 0, and thousands often do.
    if mark == "." and mark in text and not text.endswith("0"):
        return values[mark]
    sizes = np.abs(np.asarray(sizes, dtype=float))
    plausible = []
    for value in values.values():
        ratios = sizes / abs(value)
        if ((ratios >= 1 / FAR_BEYOND) & (ratios <= FAR_BEYOND)).any():
            plausible.append(value)
    if len(plausible) == 1:
        return plausible[0]
    if len(sizes) and mark == "." and mark in text:
        return values[mark]
    small, large = sorted(values.values(), key=abs)
    raise ValueError(f"{text} is ambiguous. Write {large:.15g} or {small:.4f}.")


def read_amount(table: pd.DataFrame, name: str, text: str) -> float | None:
    """The number that this text means in the named column, or None if it is none.

    It is an error if its unit is not the column's. A name that is no column, as before
    the first run, takes any unit.
    """
    column = next(iter(matching(table, name)), "")
    cells = table.get(column, pd.Series()).dropna()
    if time_kind(cells) and time_kind(pd.Series([text])) == time_kind(cells):
        return float(as_numbers(pd.Series([text]))[0])

    bare, unit = split_amount(text)
    sign = table.attrs.get("signs", {}).get(column, "")
    sizes = as_numbers(cells) if cells.dtype.kind in "fiuO" else np.empty(0)
    if unit == "%" and sign:
        sizes = 100 * sizes
    value = read_number(bare, sizes, table.attrs.get("decimal", "."))
    if value is None:
        return None
    own = sign.strip("# ") or split_name(title(table, column))[1]
    if unit and unit != own and (own or len(cells)):
        raise ValueError(
            f"{text} is in {unit}, but the column {name!r} is in {own or 'no unit'}. "
            "Write it as the column is written: units are never converted."
        )
    if unit == "%" and (sign == PERCENT or not own):
        return float(f"{value / 100:.15g}")
    if sign == PERCENT:
        _query_percentage(name, text, np.abs(as_numbers(cells)), abs(value))
    return value


def _query_percentage(name: str, text: str, sizes: Any, size: float) -> None:
    """Refuse a bare number that is too large to be meant as a fraction."""
    largest = np.nanmax(sizes, initial=0)
    if size > largest and (size > 1 or size > FAR_BEYOND * largest > 0):
        raise ValueError(
            f"The column {name!r} is written in per cent. Does {text} mean {text}%, or "
            f"{100 * size:g}%? Write it with the sign."
        )


def as_written(table: pd.DataFrame, column: Any, value: float) -> str:
    """A value of this column, as it could be typed."""
    kind = time_kind(table[column])
    if kind == "date":
        return str(pd.Timestamp(round(value), unit="s")).removesuffix(" 00:00:00")
    if kind:
        return str(datetime.timedelta(seconds=value))
    if table.attrs.get("signs", {}).get(column) == PERCENT:
        return f"{100 * value:.13g}%"
    return f"{value:.15g}"
