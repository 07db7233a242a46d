"""Numbers as people write them: either decimal mark, thousands separators, currency and percent signs."""

import re
from collections.abc import Iterable

CURRENCY = "[$€£¥₹]"
MISSING = {"", "-", "–", "—", "?", "n/a", "#n/a", "na", "nan", "none", "null"}


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
PLAIN = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "})
PLAIN |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # Full-width digits and signs.


def _bare(cell: str) -> str:
    """The cell without what may surround a number."""
    cell = re.sub(rf"\s*{CURRENCY}\s*", "", cell.translate(PLAIN).strip().lstrip("'"), count=1)
    cell = cell.removesuffix("%").strip()
    if "." in cell or "+" in cell or "-" in cell:
        cell = cell.replace("D", "e").replace("d", "e")  # Fortran's exponent; 1D3 alone is a label.
    return f"-{cell[1:-1]}" if cell[:1] + cell[-1:] == "()" else cell  # An accountant's minus.


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes sense of it."""
    bare, values = _bare(cell), {}
    for mark, pattern in PATTERNS.items():
        if pattern.fullmatch(bare) and (mark == "." or bare.count(",") < 2):
            digits = re.sub(rf"[^\d{mark}eE+-]", "", bare).replace(mark, ".")
            percent = cell.rstrip().endswith("%")
            values[mark] = float(f"{float(digits) / 100:.15g}") if percent else float(digits)
    return values


def looks_numeric(cell: str) -> bool:
    return bool(cell and readings(cell))


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def proven_marks(cells: Iterable[dict[str, float]]) -> set[str]:
    """The decimal marks that some cell leaves no doubt about."""
    return {mark for values in cells if len(values) == 1 for mark in values}


def is_ambiguous(values: dict[str, float]) -> bool:
    """True for such as 1.234, which is a thousand times larger under one mark than under the other."""
    return len(set(values.values())) > 1
