"""Markdown whose numbers carry tolerances, by which another run can be checked."""

import re
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

GAP = "–"  # In a table, the place of a number that does not exist.
NUMBER = re.compile(rf"-?\d+(?:,\d{{3}})*(?:\.\d+)?(?:e[+-]\d+)?|(?<=\| ){GAP}(?= \|)")
_SO_MANY_OF = re.compile(r"(\d+)( of \d+)")
# `about` marks a number and its tolerance with control characters, which no text has.
_MARKED = re.compile("\x02(.*?)\x03(.*?)\x04")
PLAIN = (1e-4, 1e10)  # Between these, a number is easier to read without an exponent.
LAST_DIGITS = 1.01  # A last digit may move by one, which in floats is a little more.


def about(value: float, digits: int = 3) -> str:
    """A computed number for a sentence or a table, to `digits` significant digits.

    It is marked with the size of its last digit, by which validation lets it move.
    """
    if not np.isfinite(value):
        return GAP
    if isinstance(value, Integral):
        return f"\x02{value:,}\x030\x04"
    if value == 0:
        return "\x020\x031e-09\x04"
    text = f"{value:.{digits - 1}e}"
    rounded = Decimal(text)
    if PLAIN[0] <= abs(value) < PLAIN[1]:
        text = f"{rounded:,f}"
    last_digit = 10.0 ** (rounded.adjusted() - digits + 1)
    return f"\x02{text}\x03{LAST_DIGITS * last_digit:.3g}\x04"


def trimmed(marked: str) -> str:
    """The text without the zeros that end the decimals of its computed numbers."""
    return re.sub(r"(\.\d*[1-9])0+(?=\x03)|\.0+(?=\x03)", r"\1", marked)


def unmark(marked: str) -> tuple[str, dict[str, float]]:
    """The text as it is shown, and the tolerances by their number's place in it."""
    shown = ""
    by_end = {}
    pieces = _MARKED.split(marked)
    for plain, number, tolerance in zip(pieces[::3], pieces[1::3], pieces[2::3]):
        shown += plain + number
        by_end[len(shown)] = float(tolerance)
    shown += pieces[-1]
    ends = [number.end() for number in NUMBER.finditer(shown)]
    return shown, {str(i): by_end[end] for i, end in enumerate(ends) if end in by_end}


def escaped(text: object) -> str:
    """Users' text on one line, made to stay text in Markdown."""
    plain = " ".join(re.sub("[\x02-\x04]", "", str(text)).split())
    plain = plain.replace("&", "&amp;").replace("<", "&lt;")
    plain = plain.replace("$", "<span>&#36;</span>")  # MathJax stops at an element.
    # An underscore inside a word is no markup, and is left readable.
    return re.sub(r"([\\`*\[\]|~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", plain)


def cell(value: Any, digits: int) -> str:
    """One value of a table as Markdown."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real):
        return about(value, digits)  # type: ignore[arg-type]
    if value is None or value is pd.NA:
        return GAP
    share = _SO_MANY_OF.fullmatch(str(value))
    if share:
        return about(int(share[1])) + share[2]
    return escaped(value)


def markdown_table(table: pd.DataFrame, index: bool = True) -> str:
    """A table whose cells are Markdown already, as one Markdown text."""
    header = list(table.columns)
    if index:
        header.insert(0, table.index.name or "")
    rows = [header, ["---"] * len(header), *table.itertuples(index=index, name=None)]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)
