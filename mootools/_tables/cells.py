"""A file's cells, and turning its columns into text, numbers or times."""

import datetime
import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .._core.checks import Array
from .layout import HEAD_ROWS
from .numbers import CURRENCY, is_ambiguous, is_missing, looks_numeric, proven_marks, readings
from .units import is_quantity, split_name, split_quantity

SIZE_LIMIT = 2**30  # Bytes, unpacked: about 15 million rows of four numbers.
TIMES = (datetime.date, datetime.time, datetime.timedelta)


@dataclass
class Cells:
    """The header, fuller titles by position, the rows below with their lines, and the decimal marks seen."""

    names: list[str]
    titles: dict[int, str]
    body: pd.DataFrame
    lines: Array
    delimiter: str = "\t"
    marks: set[str] = field(default_factory=set)


def check_size(file: str, size: int) -> None:
    if size > SIZE_LIMIT:
        raise ValueError(
            f"{file} holds {size / 2**30:.1f} GB, but the limit is 1 GB. Split it or drop columns."
        )


def as_text(cell: Any) -> str:
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def is_tidy(column: pd.Series) -> bool:
    """A quick look at all of a column's text at once, since most columns need no work."""
    try:
        text = "\0".join(["", *column.dropna().tolist(), ""])
    except TypeError:
        return False
    edges = ["\0\0", *(edge for mark in "' \t\n" if mark in text for edge in (f"\0{mark}", f"{mark}\0"))]
    return text == "\0" or (text.isascii() and not any(edge in text for edge in edges))


def tidy(cell: Any) -> Any:
    """Trimmed text, a number, a time, or None for an empty cell."""
    if type(cell) in (float, int) or isinstance(cell, TIMES):
        return None if cell != cell else cell
    cell = (cell if isinstance(cell, str) else as_text(cell)).strip()
    if cell[:2] in ("'=", "'+", "'-", "'@"):  # The mark that keeps a spreadsheet from running text.
        cell = cell[1:]
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell)) or None


def take_unit(column: pd.Series) -> tuple[pd.Series, str]:
    """The column without the unit that all its numbers share, and that unit. Else the column as it is."""
    cells = column.dropna()
    if not any(isinstance(cell, str) and is_quantity(cell) for cell in cells.iloc[:20]):
        return column, ""
    parts = {cell: split_quantity(str(cell)) for cell in cells.unique()}
    units = {unit for number, unit in parts.values() if unit or looks_numeric(number)}
    named = split_name(str(column.name))[1]
    mixed = len(units | {named} if named else units) > 1
    if mixed or 2 * sum(bool(unit) for _, unit in parts.values()) < len(parts):
        return column, ""
    return column.map({cell: number for cell, (number, _) in parts.items()}).astype(object), units.pop()


def convert_numbers(
    table: pd.DataFrame, lines: Array, decimal: str | None, marks: set[str], delimiter: str
) -> None:
    """Turn the columns that mostly hold numbers into numbers, in place."""
    found = {}
    for name in table.select_dtypes(exclude="number"):
        cells = table[name].dropna()
        sample = [
            c
            for c in cells.iloc[:: len(cells) // HEAD_ROWS + 1]
            if not (isinstance(c, str) and is_missing(c))
        ]
        if any(isinstance(c, TIMES) for c in sample):
            table[name] = table[name].infer_objects()
            continue
        numeric = sum(not isinstance(c, str) or bool(readings(c)) for c in sample)
        codes = any(isinstance(c, str) and re.fullmatch(r"0\d+|\d{16,}", c) for c in sample)  # Such as 007.
        if sample and 2 * numeric >= len(sample) and not codes:
            found[name] = {cell: readings(cell) for cell in cells.unique() if isinstance(cell, str)}
        else:
            if pd.api.types.infer_dtype(cells) != "string":
                cells = cells.map(as_text)
            table[name] = cells.astype("str")
    marks = marks | proven_marks(values for column in found.values() for values in column.values())

    for name, column in found.items():
        if len(signs := {sign for cell in column if column[cell] for sign in re.findall(CURRENCY, cell)}) > 1:
            raise ValueError(f"The column {name!r} mixes the currencies {' and '.join(sorted(signs))}.")
        mark = decimal or _decimal_mark(column, marks, delimiter)
        numbers = {}
        for cell, values in column.items():
            if is_ambiguous(values) and mark is None:
                raise ValueError(
                    f"Line {lines[(table[name] == cell).argmax()]}: {cell!r} in the column {name!r} is "
                    "ambiguous. It is "
                    f"{values['.']:g} if the decimal mark is a point and {values[',']:g} if it is a comma. "
                    "Say which, with decimal= or --decimal."
                )
            numbers[cell] = values.get(mark or ".", cell if decimal else next(iter(values.values()), cell))
        cells = pd.Series([numbers.get(cell, cell) for cell in table[name].tolist()], dtype=object)
        table[name] = cells if any(isinstance(v, str) for v in numbers.values()) else cells.astype(float)
    for name in table.select_dtypes("float"):
        if (table[name] == table[name].round()).all() and table[name].abs().max() < 2**53:
            table[name] = table[name].astype("int64")


def _decimal_mark(column: dict[str, dict[str, float]], marks: set[str], delimiter: str) -> str | None:
    """What the column shows, else what the file shows, else the custom for the delimiter if it fits."""
    own = proven_marks(column.values())
    if len(own or marks) == 1:
        return next(iter(own or marks))
    if own:
        return None
    if delimiter == ",":
        return "."
    custom = "," if delimiter == ";" else "."
    fits = all(custom in cell for cell, values in column.items() if is_ambiguous(values))
    # 950 beside 1.234 suggests thousands, against the custom.
    return custom if fits and not any(re.fullmatch(r"-?\d{3}", cell) for cell in column) else None
