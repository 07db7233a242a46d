"""A file's cells, and turning its columns into text, numbers or times."""

import datetime
import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..._core.checks import Array
from ..._tables.columns import as_text
from ..._tables.numbers import (
    CURRENCY,
    Readings,
    are_labels,
    is_ambiguous,
    is_missing,
    looks_numeric,
    proven_marks,
    readings,
)
from ..._tables.units import is_quantity, split_name, split_quantity
from .layout import HEAD_ROWS

GIGABYTE = 2**30
SIZE_LIMIT = GIGABYTE  # Unpacked: about 15 million rows of four numbers.
TIMES = (datetime.date, datetime.time, datetime.timedelta)
UNIT_WITHIN = 20  # A column with units in its cells shows one in this many rows.
EXACT_INTEGERS = 2**53  # Beyond this, a float that looks whole may have been rounded.
INFINITY = re.compile("[+-]?inf(inity)?", re.IGNORECASE)
CODE = re.compile(r"0\d+|\d{16,}")  # Such as 007, or more digits than a float keeps.

OF_LABELS = re.compile(
    r"name|label|version|rev|variant|grade|type|\b(id|no|part|lot)\b", re.I
)
IN_BRACKETS = re.compile(r"\([\d.,]+\)")


class BlankFileError(ValueError):
    """A file has no cells at all."""


@dataclass
class Cells:
    """A table as a file has it, before its cells are read as numbers.

    `titles` has fuller names for some columns, by position. `lines` has the line of
    each row of `body`, and `marks` the decimal marks that the file has shown so far.
    A workbook shows the numbers of some columns as `percentages`, and may have
    `hidden` lines.
    """

    names: list[str]
    titles: dict[int, str]
    body: pd.DataFrame
    lines: Array
    delimiter: str = "\t"
    marks: set[str] = field(default_factory=set)
    percentages: set[int] = field(default_factory=set)
    hidden: list[int] = field(default_factory=list)


def check_size(file: str, size: int) -> None:
    if size > SIZE_LIMIT:
        raise ValueError(
            f"{file} holds {size / GIGABYTE:.1f} GB, but the limit is 1 GB. "
            "Split it or drop columns."
        )


def tidy(cell: Any) -> Any:
    """The cell as trimmed text, a number or a time; None if it is empty."""
    if not isinstance(cell, str):
        if type(cell) in (float, int) or isinstance(cell, TIMES):
            return None if pd.isna(cell) else cell
        cell = as_text(cell)
    text = cell.strip()
    if text.startswith(("'=", "'+", "'-", "'@")):
        text = text[1:]  # That mark only keeps a spreadsheet from running the text.
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    return text or None


def take_unit(column: pd.Series) -> tuple[pd.Series, str]:
    """The column without the unit that all its numbers share, and that unit.

    If they share none, the column comes back as it is, with "".
    """
    cells = column.dropna()
    first = cells.iloc[:UNIT_WITHIN]
    if not any(isinstance(cell, str) and is_quantity(cell) for cell in first):
        return column, ""
    parts = {cell: split_quantity(str(cell)) for cell in cells.unique()}
    units = {unit for number, unit in parts.values() if unit or looks_numeric(number)}
    _, unit_in_name = split_name(str(column.name))
    if unit_in_name:
        units.add(unit_in_name)
    with_unit = sum(1 for _, unit in parts.values() if unit)
    if len(units) > 1 or with_unit < len(parts) / 2:
        return column, ""
    numbers = {cell: number for cell, (number, _) in parts.items()}
    return column.map(numbers).astype(object), units.pop()


def signs_in(table: pd.DataFrame) -> dict[str, str]:
    """How each column of money or percentages is written: "$#", "# €" or "#%"."""
    signs = {}
    for name in table.select_dtypes(exclude="number"):
        first = table[name].dropna().iloc[:UNIT_WITHIN]
        amounts = [cell for cell in first if isinstance(cell, str) and readings(cell)]
        currency = re.search(CURRENCY, "".join(amounts[:1]))
        if currency:
            is_after = amounts[0].endswith(currency[0])
            signs[name] = f"# {currency[0]}" if is_after else f"{currency[0]}#"
        elif amounts and all(cell.endswith("%") for cell in amounts):
            signs[name] = "#%"
    return signs


def convert_numbers(
    table: pd.DataFrame,
    lines: Array,
    decimal: str | None,
    marks: set[str],
    delimiter: str,
) -> set[str]:
    """Turn the columns that mostly hold numbers into numbers, in place.

    Returns the decimal marks that the file has shown.
    """
    numeric: dict[str, dict[str, Readings]] = {}  # By column, and then by text.
    for name in table.select_dtypes(exclude="number"):
        cells = table[name].dropna()
        sample = _sample(cells)
        if any(isinstance(cell, TIMES) for cell in sample):
            table[name] = table[name].infer_objects()
        elif _are_numbers(sample) and not _are_labels(table, name):
            texts = [cell for cell in cells.unique() if isinstance(cell, str)]
            numeric[name] = {text: _readings(text) for text in texts}
        else:
            if pd.api.types.infer_dtype(cells) != "string":
                cells = cells.map(as_text)
            table[name] = cells.astype("str")

    # One column may show which decimal mark another has.
    for column in numeric.values():
        marks = marks | proven_marks(column.values())
    for name, column in numeric.items():
        _check_currency(name, column)
        mark = decimal or _decimal_mark(column, marks, delimiter)
        if mark is None:
            _check_unambiguous(table[name], column, lines)
        table[name] = _as_numbers(table[name], column, mark or ".", bool(decimal))

    for name in table.select_dtypes("float"):
        values = table[name]
        if (values == values.round()).all() and values.abs().max() < EXACT_INTEGERS:
            table[name] = values.astype("int64")
    return marks


def _readings(text: str) -> Readings:
    """As `readings`, and an infinity too, which in a header would be only a word."""
    if INFINITY.fullmatch(text):
        return dict.fromkeys(".,", float(text))
    return readings(text)


def _sample(cells: pd.Series) -> list[Any]:
    """Some cells from all over the column, without those that say "missing"."""
    spaced = cells.iloc[:: len(cells) // HEAD_ROWS + 1]
    return [cell for cell in spaced if not (isinstance(cell, str) and is_missing(cell))]


def _are_numbers(sample: list[Any]) -> bool:
    """Whether at least half of these cells are numbers, and none is a code."""
    texts = [cell for cell in sample if isinstance(cell, str)]
    if not sample or any(CODE.fullmatch(text) for text in texts):
        return False
    # Brackets are an accountant's minus only beside other amounts, or with a currency.
    if len(texts) == len(sample) and all(map(IN_BRACKETS.fullmatch, texts)):
        return False
    words = sum(1 for text in texts if not _readings(text))
    return words <= len(sample) / 2


def _are_labels(table: pd.DataFrame, name: str) -> bool:
    """Whether a column that may name the designs has both 1.1 and 1.10.

    In any other column those are likelier one measurement, typed in two ways.
    """
    may_name = name == table.columns[0] or OF_LABELS.search(name)
    return bool(may_name) and are_labels(map(str, table[name].dropna().unique()))


def _check_currency(name: str, column: dict[str, Readings]) -> None:
    signs = set()
    for text, values in column.items():
        if values:
            signs.update(re.findall(CURRENCY, text))
    if len(signs) > 1:
        raise ValueError(
            f"The column {name!r} mixes the currencies {' and '.join(sorted(signs))}."
        )


def _check_unambiguous(
    cells: pd.Series, column: dict[str, Readings], lines: Array
) -> None:
    for text, values in column.items():
        if is_ambiguous(values):
            raise ValueError(
                f"Line {lines[(cells == text).argmax()]}: {text!r} in the column "
                f"{cells.name!r} is ambiguous. It is {values['.']:g} if the decimal "
                f"mark is a point and {values[',']:g} if it is a comma. "
                "Say which, with decimal= or --decimal."
            )


def _as_numbers(
    cells: pd.Series, column: dict[str, Readings], mark: str, strict: bool
) -> pd.Series:
    """The cells read with this mark, or unless `strict`, with the one they need."""
    numbers = {}
    for text, values in column.items():
        if mark in values:
            numbers[text] = values[mark]
        elif values and not strict:
            [numbers[text]] = values.values()
    converted = [numbers.get(cell, cell) for cell in cells.tolist()]
    if len(numbers) < len(column):  # Some text is left.
        return pd.Series(list(map(_whole_if_so, converted)), dtype=object)
    return pd.Series(converted, dtype=object).astype(float)


def _whole_if_so(cell: Any) -> Any:
    """71.0 as 71, since among text it may well be a label."""
    is_whole = isinstance(cell, float) and cell.is_integer()
    return int(cell) if is_whole and abs(cell) < EXACT_INTEGERS else cell


def _decimal_mark(
    column: dict[str, Readings], marks: set[str], delimiter: str
) -> str | None:
    """The mark that the column, the file or the delimiter shows; None in doubt."""
    own = proven_marks(column.values())
    if own:
        return own.pop() if len(own) == 1 else None
    if len(marks) == 1:
        return next(iter(marks))
    if delimiter == ",":
        return "."
    custom = "," if delimiter == ";" else "."
    ambiguous = [text for text, values in column.items() if is_ambiguous(values)]
    # 950 beside 1.234 suggests thousands, against the custom.
    has_hundreds = any(re.fullmatch(r"-?\d{3}", text) for text in column)
    if has_hundreds or not all(custom in text for text in ambiguous):
        return None
    return custom
