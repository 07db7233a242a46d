"""Showing a column with the digits that tell its rows apart. Saved files keep all."""

from typing import Any

import numpy as np
import pandas as pd

from ..._core.checks import Array
from ..._tables.columns import as_text

FEWEST = 4
MOST = 12
TYPED = 6  # Numbers with no more digits than this are someone's own, and stay.
CLOSEST = 0.1  # This share of the gaps between neighbours may be too small to show,
FINEST = 1e-4  # as may any gap under this share of the column's range.
PLAIN = (1e-4, 1e15)  # Between these, a number is easier to read without an exponent.


def shown(column: pd.Series) -> list[str]:
    """Each cell as text, with "" for an empty one."""
    cells = column.tolist()
    floats = np.array([cell for cell in cells if isinstance(cell, float)])
    digits = _digits(np.unique(floats[np.isfinite(floats)]))
    return [to_digits(cell, digits) for cell in cells]


def _digits(levels: Array) -> int:
    """The significant digits for these different values, which are in order."""
    if all(float(f"{value:.{TYPED}g}") == value for value in levels):
        return TYPED
    typical = np.median(np.abs(levels))
    if len(levels) < 2 or not typical:
        return FEWEST
    gap = max(np.quantile(np.diff(levels), CLOSEST), FINEST * np.ptp(levels))
    needed = np.floor(np.log10(typical)) - np.floor(np.log10(gap)) + 1
    return int(np.clip(needed, FEWEST, MOST))


def to_digits(cell: Any, digits: int) -> str:
    """A cell as text; a float with so many significant digits at most."""
    if pd.isna(cell) is True:
        return ""
    if not isinstance(cell, float):
        return as_text(cell)
    if PLAIN[0] <= abs(cell) < PLAIN[1]:
        return np.format_float_positional(cell, digits, fractional=False, trim="-")
    return f"{cell:.{digits}g}"
