"""Finding a table's columns by what a user calls them, and reading them as numbers."""

import datetime
import unicodedata
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import Array, suggestion
from .units import split_name, split_quantity


def title(table: pd.DataFrame, column: Any) -> str:
    """The column's name, with its unit if the file gave one elsewhere."""
    return table.attrs.get("titles", {}).get(column, str(column))


def _folded(text: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(text)).replace("_", " ").casefold().split())


def _aliases(text: str) -> set[str]:
    """A title without its unit, its comment mark, or either half of "P1 - mass"."""
    bare = split_name(text)[0].lstrip("#% ")
    return set(map(_folded, [text, bare, *bare.split(" - ", 1)]))


def matching(table: pd.DataFrame, name: Hashable) -> list[Any]:
    """The columns that a user may mean, whatever the letter case, spacing and unit."""
    return (
        [c for c in table.columns if c == name]
        or [c for c in table.columns if _folded(c) == _folded(name)]
        or [c for c in table.columns if _folded(name) in _aliases(title(table, c))]
    )


def column_named(table: pd.DataFrame, name: Hashable) -> Any:
    if not (matches := matching(table, name)):
        listed = ", ".join(title(table, c) for c in table.columns)
        labels = table.iloc[:100, 0] if table.shape[1] else []
        if any(_folded(name) in _aliases(str(label)) for label in labels):
            raise ValueError(
                f"{name!r} is a row of the table, so its designs seem to be in columns. Transpose it, to "
                "one design per row."
            )
        raise ValueError(f"The table has no column {name!r}, only {listed}.{suggestion(name, table.columns)}")
    twins = [c for c in table.columns if c == f"{matches[0]} (2)" and "lines" in table.attrs]
    if len(matches) > 1 or twins:
        listed = ", ".join(map(str, matches + twins))
        raise ValueError(f"The table has more than one column called {name!r}: {listed}. Name or rename one.")
    return matches[0]


def free_name(table: pd.DataFrame, name: str) -> str:
    while name in table.columns:
        name += "_"
    return name


def labels(table: pd.DataFrame, rows: Array, used: Iterable[Any]) -> list[str]:
    """What to call these rows: by the first other column, if it holds names or serial numbers."""
    others = [c for c in table.columns if c not in set(used)]
    texts = [c for c in others if table[c].dtype.kind not in "fiubmM" and table[c].iloc[rows[:100]].is_unique]
    if texts and (texts[0] == others[0] or table[others[0]].dtype.kind != "i"):
        return [str(cell) for cell in table[texts[0]].iloc[rows].fillna("(no name)")]
    if others and table[others[0]].dtype.kind == "i" and table[others[0]].iloc[rows[:100]].is_unique:
        return [f"{others[0]} {cell}" for cell in table[others[0]].iloc[rows]]
    return places(table, rows)


def places(table: pd.DataFrame, rows: Array) -> list[str]:
    """The lines of the file that these rows came from, if `read_table` read them; else their index."""
    index = table.index[rows]
    if "lines" not in table.attrs or index.dtype.kind != "i":
        return [f"row {label}" for label in index]
    starts, lines = np.array(table.attrs["lines"].split(), dtype=int).reshape(-1, 2).T
    at = np.searchsorted(starts, index, side="right") - 1
    return [f"line {line}" for line in lines[at] + np.array(index) - starts[at]]


def as_numbers(column: pd.Series) -> Array:
    """NaN for a cell that is no number. A duration or a date counts in seconds."""
    if column.dtype.kind in "OmM" and not isinstance(column.dtype, pd.StringDtype):
        column = column.astype(object).map(_seconds)
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    if np.isnan(numbers).all():
        units = sorted({split_quantity(str(cell))[1] for cell in column.iloc[:1000]} - {""})
        if len(units) > 1:
            raise ValueError(f"The column {column.name!r} mixes the units {' and '.join(units)}. Use one.")
    return numbers


def _seconds(cell: Any) -> Any:
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date(1970, 1, 1), cell)
    if isinstance(cell, datetime.date):
        return np.nan if cell is pd.NaT else pd.Timestamp(cell).timestamp()
    return cell.total_seconds() if isinstance(cell, datetime.timedelta) else cell
