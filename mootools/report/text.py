"""Markdown whose numbers carry a tolerance, so that a run on another processor can be checked against it."""

import re
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

NUMBER = re.compile(r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]\d+)?")
_MARKED = re.compile("\x02(.*?)\x03(.*?)\x04")


def about(value: float, digits: int = 3, *, rel: float = 0, tol: float = 0) -> str:
    """A computed number for a sentence or a table, to `digits` significant digits.

    Validation lets it drift by one in its last digit, plus `rel` times its size, plus `tol`.
    """
    if not np.isfinite(value):
        return "–"
    if isinstance(value, Integral):
        return f"\x02{value:,}\x03{rel * abs(value) + tol}\x04"
    value = 0.0 if abs(value) < 1e-3 * tol else value
    rounded = Decimal(f"{value:.{digits - 1}e}")
    text = f"{rounded:,f}" if 1e-4 <= abs(value) < 1e10 else f"{value:.{digits - 1}e}" if value else "0"
    last_digit = 10.0 ** (rounded.adjusted() - digits + 1) if value else 0
    return f"\x02{text}\x03{1.01 * last_digit + rel * abs(value) + tol:.3g}\x04"


def unmark(marked: str) -> tuple[str, dict[str, float]]:
    """The text as it is shown, and the tolerances by the place of their number in it."""
    shown, starts = "", {}
    pieces = _MARKED.split(marked)
    for plain, number, tolerance in zip(pieces[::3], pieces[1::3], pieces[2::3]):
        starts[len(shown + plain + number)] = float(tolerance)
        shown += plain + number
    shown += pieces[-1]
    return shown, {str(i): starts[n.end()] for i, n in enumerate(NUMBER.finditer(shown)) if n.end() in starts}


def escaped(text: object) -> str:
    """Users' text, made to stay text in Markdown."""
    plain = " ".join(re.sub("[\x02-\x04]", "", str(text)).split())
    plain = plain.replace("&", "&amp;").replace("<", "&lt;").replace("$", "<span>&#36;</span>")
    return re.sub(r"([\\`*\[\]|~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", plain)


def cell(value: Any, digits: int, rel: float, tol: float) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real):
        return about(value, digits, rel=rel, tol=tol)  # type: ignore[arg-type]
    return "–" if value is None or value is pd.NA else escaped(value)


def markdown_table(table: pd.DataFrame, index: bool = True) -> str:
    """A table whose cells are Markdown already."""
    rows = [[table.index.name or ""] * index + list(table.columns), ["---"] * (table.shape[1] + index)]
    rows += table.itertuples(index=index, name=None)
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)
