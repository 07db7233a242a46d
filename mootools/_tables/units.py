"""Units in a column's name or beside a number. They are shown, and never converted."""

import re

from .numbers import CURRENCY, is_missing, looks_numeric

_PREFIX = "[GMkhdcmµμunp]?"
_METRIC = "m|g|s|N|Pa|J|Wh|W|V|Ah|A|Hz|K|[lL]|t|F|H|T|Ω|[oO]hm|mol|rad|bar|Nm|eV|B"
_OTHER = (
    r"°[CF]?|deg[CF]?|dBA?|dB\(A\)|rpm|min|hr?|hours?|days?|yr|years?|in|ft|lbf?|lbs"
    r"|[pk]si|hp|kn|mph|ppm|EUR|USD|GBP|[%$€£]"
)
_POWER = r"(?:\^?-?\d|[²³]|\*\*\d)?"
_SYMBOL = f"(?:{_PREFIX}(?:{_METRIC})|{_OTHER}){_POWER}"
_UNIT = re.compile(rf"(?:1/)?{_SYMBOL}(?:[/*·. ]{_SYMBOL})*")

_BRACKETS = re.compile(r"\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))$")
_WORDS = re.compile(r"[^\W\d]{3,}\.?(?: \S+)*")
_NUMBERED = re.compile(r".*\S\[\d+\]|.* \(\d+\)")  # Such as "x[0]" and "mass (2)".
_NAME_AND_UNIT = re.compile(r"(.+?)(?: / |, | in )(.+)")
# A number, any space, and then letters that are not its exponent.
_QUANTITY = re.compile(r"(.*?\d\.?)(\s*)((?:[^\W\deE]|°|EUR|eV).*)")

UNITS_LABEL = re.compile(r"\W*units?\W*", re.IGNORECASE)  # It may head a row of units.


def is_unit(cell: str) -> bool:
    """Whether the cell is a unit that we know, or anything in brackets."""
    return bool(_UNIT.fullmatch(cell) or _BRACKETS.fullmatch(cell))


def is_known_unit(cell: str) -> bool:
    """Whether the cell is surely a unit, and no note such as "(failed)"."""
    return bool(_UNIT.fullmatch(cell.strip("[]()")))


def bare_unit(cell: str) -> str:
    """A cell of a row of units without its brackets, or "" if it only fills a gap."""
    unit = cell[1:-1] if _BRACKETS.fullmatch(cell) else cell
    if is_missing(unit) or not unit.strip("-–—#") or UNITS_LABEL.fullmatch(unit):
        return ""
    return unit


def split_name(name: str, any_word: bool = False) -> tuple[str, str]:
    """A column's name and its unit, which is "" if it has none.

    "Mass [kg]", "Mass (kg)", "Mass / kg", "Mass, kg" and "Mass in kg" all give
    ("Mass", "kg"). A word in round brackets, as in "Strength (Mean)", is no unit unless
    we know it, or `any_word` counts.
    """
    in_brackets = _BRACKETS.search(name)
    if in_brackets and not _NUMBERED.fullmatch(name):
        unit = in_brackets[1] or in_brackets[2] or ""
        is_word = _WORDS.fullmatch(unit) and not _UNIT.fullmatch(unit)
        if any_word or not (in_brackets[2] and is_word):
            return name[: in_brackets.start()], unit
    after_name = _NAME_AND_UNIT.fullmatch(name)
    if after_name and _UNIT.fullmatch(after_name[2]):
        return after_name[1], after_name[2]
    return name, ""


def split_quantity(cell: str) -> tuple[str, str]:
    """("12.5", "kg") for "12.5 kg". Any other cell comes back whole, with no unit."""
    match = _QUANTITY.fullmatch(cell)
    if not match:
        return cell, ""
    number, space, unit = match.groups()
    is_label = not space and re.fullmatch("[A-Z]", unit)  # Such as 10A.
    if is_label or not _UNIT.fullmatch(unit) or not looks_numeric(number):
        return cell, ""
    return number, unit


def split_amount(text: str) -> tuple[str, str]:
    """As `split_quantity`, but a currency or a per cent sign is a unit too."""
    sign = re.search(f"{CURRENCY}|%$", text.strip())
    if sign:
        return text.replace(sign[0], "", 1).strip(), sign[0]
    return split_quantity(text.strip())


def is_quantity(cell: str) -> bool:
    """Whether the cell is a number with a unit."""
    _, unit = split_quantity(cell)
    return bool(unit)
