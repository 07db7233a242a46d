"""Units in a column's name or beside a number. They are recognised and shown, never converted."""

import re

from .numbers import is_missing, looks_numeric

_SYMBOL = (
    r"(?:[GMkhdcmµμunp]?(?:m|g|s|N|Pa|J|Wh|W|V|Ah|A|Hz|K|[lL]|t|F|H|T|Ω|[oO]hm|mol|rad|bar|Nm|eV|B)"
    r"|°[CF]?|deg[CF]?|dBA?|dB\(A\)|rpm|min|hr?|hours?|days?|yr|years?|in|ft|lbf?|lbs|[pk]si|hp|kn|mph|ppm|EUR|USD|GBP|[%$€£])"
    r"(?:\^?-?\d|[²³]|\*\*\d)?"
)
_UNIT = re.compile(rf"(?:1/)?{_SYMBOL}(?:[/*·. ]{_SYMBOL})*")
_BRACKETS = re.compile(r"\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))$")
_QUANTITY = re.compile(r"(.*?\d\.?)(\s*)((?:[^\W\deE]|°|EUR|eV).*)")


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell) or _BRACKETS.fullmatch(cell))


def bare_unit(cell: str) -> str:
    """A cell of a units row without its brackets; nothing if it only fills a gap."""
    unit = cell[1:-1] if _BRACKETS.fullmatch(cell) else cell
    return "" if is_missing(unit) or re.fullmatch(r"\W*units?\W*|#", unit, re.IGNORECASE) else unit


def split_name(name: str) -> tuple[str, str]:
    """("Mass", "kg") for "Mass [kg]", "Mass (kg)", "Mass / kg", "Mass, kg" and "Mass in kg"."""
    if (match := _BRACKETS.search(name)) and not re.fullmatch(r".*\S\[\d+\]|.* \(\d+\)", name):
        return name[: match.start()], match[1] or match[2] or ""
    if (match := re.fullmatch(r"(.+?)(?: / |, | in )(.+)", name)) and _UNIT.fullmatch(match[2]):
        return match[1], match[2]
    return name, ""


def split_quantity(cell: str) -> tuple[str, str]:
    """("12.5", "kg") for "12.5 kg". Any other cell comes back whole, with no unit."""
    match = _QUANTITY.fullmatch(cell)
    # Without a space, one letter more often makes a label, such as 10A.
    if match and _UNIT.fullmatch(match[3]) and (match[2] or not re.fullmatch("[A-Z]", match[3])):
        return (match[1], match[3]) if looks_numeric(match[1]) else (cell, "")
    return cell, ""


def is_quantity(cell: str) -> bool:
    return bool(split_quantity(cell)[1])
