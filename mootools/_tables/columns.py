"""Finding a table's columns by what a user calls them, and reading them as numbers."""

import datetime
import re
import unicodedata
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import Array, suggestion
from .units import split_name, split_quantity

LOOKED_AT = 100  # The rows that tell whether a column holds names.
LOOKED_AT_FOR_UNITS = 1000  # Mixed units may well come in long runs.
UNIQUE_SHARE = 0.9  # Of a column of names, which may have a slip or two.
DURATION = re.compile(r"(-?\d+ days?,? \+?)?\d+:\d\d:\d\d(\.\d+)?|-?\d+ days?")
DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?)?")
DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d{4}")  # With dots, the day comes first.
EPOCH = datetime.date(1970, 1, 1)  # A time of day counts from this day's midnight.


def title(table: pd.DataFrame, column: Any) -> str:
    """The column's name, with its unit if the file gave one elsewhere."""
    return table.attrs.get("titles", {}).get(column, str(column))


def folded(text: object) -> str:
    """The text without what people vary freely: letter case, spaces and underscores."""
    plain = unicodedata.normalize("NFKC", str(text)).replace("_", " ")
    return " ".join(plain.casefold().split())


def _aliases(text: str) -> set[str]:
    """A title, also without its unit and comment mark, and each half of "P1 - mass"."""
    name, _ = split_name(text, any_word=True)
    bare = name.lstrip("#% ")
    return {folded(alias) for alias in [text, bare, *bare.split(" - ", 1)]}


def matching(table: pd.DataFrame, name: Hashable) -> list[Any]:
    """The columns that a user may mean: by this very name, or else by one like it."""
    exact = [column for column in table.columns if column == name]
    if exact:
        return exact
    wanted = folded(name)
    alike = [column for column in table.columns if folded(column) == wanted]
    if alike:
        return alike
    return [c for c in table.columns if wanted in _aliases(title(table, c))]


def column_named(table: pd.DataFrame, name: Hashable) -> Any:
    """The one column that the user means. It is an error if there is none, or two."""
    matches = matching(table, name)
    if not matches:
        raise _no_column(table, name)
    # `read_table` has numbered the second column of one name.
    twin = f"{matches[0]} (2)"
    if "lines" in table.attrs and twin in table.columns:
        matches.append(twin)
    if len(matches) > 1:
        raise ValueError(
            f"The table has more than one column called {name!r}: "
            f"{', '.join(map(str, matches))}. Name or rename one."
        )
    return matches[0]


def _no_column(table: pd.DataFrame, name: Hashable) -> ValueError:
    row_labels = table.iloc[:LOOKED_AT, 0] if table.shape[1] else []
    if any(folded(name) in _aliases(str(label)) for label in row_labels):
        return ValueError(
            f"{name!r} is a row of the table, so its designs seem to be in columns. "
            "Transpose it, to one design per row."
        )
    listed = ", ".join(title(table, column) for column in table.columns)
    return ValueError(
        f"The table has no column {name!r}, only {listed}."
        f"{suggestion(name, table.columns)}"
    )


def free_name(table: pd.DataFrame, name: str) -> str:
    """The name, with as many underscores after it as make it no column of the table."""
    while name in table.columns:
        name += "_"
    return name


def labels(table: pd.DataFrame, rows: Array, used: Iterable[Any]) -> list[str]:
    """What to call the rows at these positions: by name, index, number or line.

    The columns that are `used` as objectives name nothing.
    """
    others = [column for column in table.columns if column not in set(used)]

    def tells_apart(column: Any) -> bool:
        """Whether it names designs, and not kinds of them, such as a material."""
        looked_at = np.union1d(np.arange(min(len(table), LOOKED_AT)), rows[:LOOKED_AT])
        cells = table[column].iloc[looked_at]
        is_mostly_unique = cells.nunique(dropna=False) > UNIQUE_SHARE * len(cells)
        return is_mostly_unique and table[column].iloc[rows[:LOOKED_AT]].is_unique

    for column in others:
        first = table[column].iloc[:LOOKED_AT]
        is_text = first.dtype.kind not in "fiubmM" and not time_kind(first)
        if is_text and tells_apart(column):
            cells = table[column].iloc[rows].tolist()
            pairs = zip(cells, places(table, rows))
            return [place if pd.isna(c) is True else as_text(c) for c, place in pairs]
    if table.index.dtype.kind == "O" and table.index.nlevels == 1:
        return [str(label) for label in table.index[rows]]
    if others and table[others[0]].dtype.kind == "i" and tells_apart(others[0]):
        return [f"{others[0]} {cell}" for cell in table[others[0]].iloc[rows]]
    return places(table, rows)


def note_lines(table: pd.DataFrame, lines: Array) -> None:
    """Keep with the table the line of the file that each row came from, for `places`.

    Only the rows at which the line number jumps are kept, and as text, since pandas
    copies a table's attrs in every operation.
    """
    jumps = np.flatnonzero(np.diff(lines, prepend=-1) != 1)
    table.attrs["lines"] = " ".join(f"{row} {lines[row]}" for row in jumps)


def places(table: pd.DataFrame, rows: Array) -> list[str]:
    """Where these rows are: "line 7" if `read_table` read them, and else "row 5"."""
    index = table.index[rows]
    if "lines" not in table.attrs or index.dtype.kind != "i":
        return [f"row {label}" for label in index]
    jumps = np.array(table.attrs["lines"].split(), dtype=int).reshape(-1, 2)
    last_jump = np.searchsorted(jumps[:, 0], index, side="right") - 1
    row_there, line_there = jumps[last_jump].T
    return [f"line {line}" for line in line_there + np.array(index) - row_there]


def as_numbers(column: pd.Series) -> Array:
    """The column as floats, with NaN for what is no number, and times in seconds."""
    if column.dtype.kind in "OmM" and not isinstance(column.dtype, pd.StringDtype):
        column = column.astype(object).map(_seconds)
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    if np.isnan(numbers).all() and time_kind(column):
        seconds = column.astype(object).map(_seconds)
        return pd.to_numeric(seconds, errors="coerce").to_numpy(float, na_value=np.nan)
    if np.isnan(numbers).all():
        cells = column.iloc[:LOOKED_AT_FOR_UNITS]
        units = sorted({split_quantity(str(cell))[1] for cell in cells} - {""})
        if len(units) > 1:
            raise ValueError(
                f"The column {column.name!r} mixes the units {' and '.join(units)}. "
                "Use one."
            )
    return numbers


def time_kind(column: pd.Series) -> str:
    """Whether the column holds a "date" or a "duration", also as text; else ""."""
    for cell in map(_as_time, column.dropna().iloc[:LOOKED_AT].tolist()):
        if isinstance(cell, datetime.date):
            return "date"
        if isinstance(cell, datetime.timedelta | datetime.time):
            return "duration"
    return ""


def _as_time(cell: Any) -> Any:
    """Text such as 0:01:30 or 2026-03-01 as a time, and any other cell as it is."""
    if isinstance(cell, str) and DURATION.fullmatch(cell.strip()):
        return pd.to_timedelta(cell, errors="coerce")
    if isinstance(cell, str) and DATE.fullmatch(cell.strip()):
        return pd.to_datetime(cell, errors="coerce")
    if isinstance(cell, str) and DOTTED_DATE.fullmatch(cell.strip()):
        return pd.to_datetime(cell.strip(), errors="coerce", format="%d.%m.%Y")
    return cell


def _seconds(cell: Any) -> Any:
    """A date, time of day or duration in seconds, and any other cell as it is."""
    cell = _as_time(cell)
    if cell is pd.NaT:
        return np.nan
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(EPOCH, cell)
    if isinstance(cell, datetime.date):
        return pd.Timestamp(cell).timestamp()
    return cell


def as_text(cell: Any) -> str:
    """A spreadsheet's cell as text, with no ".0" after a whole number."""
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)
