"""What the page is told of a table, as plain values for JSON."""

from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from ..._core.checks import Array
from ..._core.constraints import interval
from ..._tables.columns import (
    as_numbers,
    column_named,
    free_name,
    labels,
    time_kind,
    title,
)
from ..._tables.units import split_name
from ..reading.cells import EXACT_INTEGERS
from ..reading.digits import shown
from .candidates import Candidates

MOST_ROWS = 5000  # A browser ranks and draws so many without a pause.
BEST_ROWS = 1000  # Of a longer front it holds the best, and a sample of the rest.


def page_data(found: Candidates, source: dict[str, Any] | None) -> dict[str, Any]:
    table = found.table
    rows, note = _rows_held(found)
    on_front = np.isin(rows, found.rows)
    # An index of names is shown and saved as a first column, but cannot be limited.
    named = [] if table.index.dtype.kind in "iu" else [_index_column(table, rows)]
    columns = [object()] * len(named) + list(table.columns)
    scores = found.scores
    return {
        "note": note,
        "names": labels(table, rows, found.objectives),
        "labels": [_literal(label) for label in table.index[rows].tolist()],
        "onFront": on_front.tolist(),
        "frontShare": on_front.sum() / len(found.rows),
        "columns": named + [_column(table, column, rows) for column in table.columns],
        "objectives": [columns.index(column) for column in found.objectives],
        "signs": found.signs.tolist(),
        "weights": found.weights.tolist(),
        "method": scores.method,
        "p": None if np.isinf(scores.p) else scores.p,
        "reference": None if found.reference is None else found.reference.tolist(),
        "control": None if found.control is None else columns.index(found.control),
        "limits": _limits(found, columns),
        "setAside": len(table) - len(found.usable) - len(found.invalid),
        "group": found.group and [columns.index(column) for column in found.group],
        "skipped": len(found.invalid),
        "decimal": table.attrs.get("decimal", "."),
        "source": source,
        "rankName": free_name(table, "rank"),
        "scoreName": free_name(table, "score"),
    }


def _rows_held(found: Candidates) -> tuple[Array, str]:
    """The positions of the rows that the page holds, and a note on them.

    Dominated rows are held too, since a limit can rule out all that dominate one.
    """
    note = f"{len(found.rows):,} of {len(found.usable):,} designs are not dominated."
    if len(found.usable) <= MOST_ROWS:
        return found.usable, note
    if len(found.rows) <= MOST_ROWS:
        return found.rows, (
            f"{note} This page holds only those, so under a limit the whole table may "
            "have a better pick."
        )
    order, _ = found.scores.rank(found.weights)
    # The front's ends set the scale, so they must stay.
    ends = np.append(found.values.argmin(axis=0), found.values.argmax(axis=0))
    sure = np.union1d(order[:BEST_ROWS], ends)
    rest = order[~np.isin(order, sure)]
    sample = rest[np.linspace(0, len(rest) - 1, MOST_ROWS - len(sure)).astype(int)]
    return found.rows[np.union1d(sure, sample)], (
        f"{note} This page holds {MOST_ROWS:,} of them: the best {BEST_ROWS:,} at the "
        "starting weights, and an even sample of the rest. At other weights the whole "
        "table may have a slightly better pick."
    )


def _column(table: pd.DataFrame, column: Any, rows: Array) -> dict[str, Any]:
    """A column's names, its cells as text, and its numbers if it can be an axis."""
    cells = table[column].iloc[rows]
    name, unit = split_name(title(table, column))
    try:
        numbers = as_numbers(cells)
    except ValueError:  # It mixes units.
        numbers = np.full(len(cells), np.nan)
    return {
        "key": str(column),
        "literal": _literal(column),
        "title": title(table, column),
        "name": name,
        "unit": unit,
        "time": time_kind(cells),
        "isAxis": bool(np.isfinite(numbers).all()),
        "hasNumbers": bool(np.isfinite(numbers).mean() >= 0.5),
        "sign": table.attrs.get("signs", {}).get(column, "#"),
        "shown": shown(cells),
        "numbers": [n if isfinite(n) else None for n in numbers.tolist()],
        # The others, such as dates and codes, are saved as they are shown.
        "isNumber": [_is_plain_number(cell) for cell in cells.tolist()],
    }


def _index_column(table: pd.DataFrame, rows: Array) -> dict[str, Any]:
    name = free_name(table, str(table.index.name or "design"))
    index = pd.DataFrame({name: list(map(str, table.index[rows]))})
    column = _column(index, name, np.arange(len(rows)))
    return column | {"isAxis": False, "hasNumbers": False}


def _is_plain_number(cell: Any) -> bool:
    """Whether it is a number that JavaScript holds exactly."""
    if isinstance(cell, int):
        return not isinstance(cell, bool) and abs(cell) < EXACT_INTEGERS
    return isinstance(cell, float)


def _limits(found: Candidates, columns: list[Any]) -> list[dict[str, Any]]:
    """The limits that the table came with: a text, or a `low` and a `high` or None."""
    limits = []
    for name, given in found.constraints.items():
        limit: dict[str, Any] = {"low": None, "high": None, "text": None}
        if isinstance(given, str):
            limit["text"] = given
        else:
            for side, value in zip(("low", "high"), interval(name, given)):
                limit[side] = value if isfinite(value) else None
        limit["column"] = columns.index(column_named(found.table, name))
        limits.append(limit)
    return limits


def _literal(value: Any) -> str:
    """A label as it is written in Python."""
    if isinstance(value, pd.Timestamp):
        return repr(str(value))
    return repr(value.item() if isinstance(value, np.generic) else value)
