"""Numbers as people write them: either decimal mark, thousands, currency, per cent."""

import re
from collections.abc import Iterable

CURRENCY = "[$€£¥₹]"
MISSING = {"", "-", "–", "—", "?", "n/a", "#n/a", "na", "nan", "none", "null"}
VERSION = re.compile(r"\d+\.(?:0|[1-9]\d*)")
PERCENT_DIGITS = 15  # Rounding to these makes 7 % exactly the 0.07 that one would type.

# A cell's value under each decimal mark that makes sense of it.
Readings = dict[str, float]


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    in_thousands = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
    in_lakhs = r"[1-9]\d?(?:,\d\d)+,\d{3}"
    with_whole_part = rf"(?:\d+|{in_thousands}|{in_lakhs})(?:[{decimal}]\d*)?"
    fraction_alone = rf"[{decimal}]\d+"
    exponent = r"(?:[eE][+-]?\d+)?"
    return re.compile(
        f"[+-]?(?:{with_whole_part}|{fraction_alone}){exponent}", re.ASCII
    )


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}

# The typographer's minus and narrow spaces, and the full-width forms of East Asia.
TO_ASCII = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "})
FULL_WIDTH_OFFSET = ord("！") - ord("!")
TO_ASCII |= {c + FULL_WIDTH_OFFSET: chr(c) for c in range(ord("!"), ord("~") + 1)}


def _bare(cell: str) -> str:
    """The cell without what may surround a number."""
    cell = cell.translate(TO_ASCII).strip().lstrip("'")
    cell = re.sub(rf"\s*{CURRENCY}\s*", "", cell, count=1)
    cell = cell.removesuffix("%").strip()
    if "." in cell or "+" in cell or "-" in cell:  # 1D3 alone is a label.
        cell = cell.replace("D", "e").replace("d", "e")  # Fortran's exponent.
    if cell.startswith("(") and cell.endswith(")"):  # An accountant's minus.
        return f"-{cell[1:-1]}"
    return cell


def readings(cell: str) -> Readings:
    """The cell's value under each decimal mark. It is empty for what is no number."""
    bare = _bare(cell)
    values = {}
    for mark, pattern in PATTERNS.items():
        if bare.count(mark) > 1 or not pattern.fullmatch(bare):
            continue
        digits = re.sub(rf"[^\d{mark}eE+-]", "", bare)
        value = float(digits.replace(mark, "."))
        if cell.rstrip().endswith("%"):
            value = float(f"{value / 100:.{PERCENT_DIGITS}g}")
        values[mark] = value
    return values


def looks_numeric(cell: str) -> bool:
    return bool(cell and readings(cell))


def are_labels(cells: Iterable[str]) -> bool:
    """Whether these are numbers such as a version's, among which 1.10 is not 1.1."""
    texts = set(cells)
    if not all(map(VERSION.fullmatch, texts)):
        return False
    return len(set(map(float, texts))) < len(texts)


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def proven_marks(cells: Iterable[Readings]) -> set[str]:
    """The decimal marks that some cell leaves no doubt about."""
    return {mark for values in cells if len(values) == 1 for mark in values}


def is_ambiguous(values: Readings) -> bool:
    """Whether the value depends on the decimal mark, as that of 1.234 does."""
    return len(set(values.values())) > 1
