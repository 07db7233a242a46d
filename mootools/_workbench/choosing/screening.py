"""Setting aside the rows of a table that break a limit or lack a number."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._core.checks import Array, must_be
from ..._core.constraints import as_typed, sides, without_round_off_at
from ..._core.notices import first_few, notify
from ..._tables.columns import as_numbers, as_text, column_named, places
from ..reading.amounts import as_written

NAMED_ROWS = 20  # A message names this many bad rows, which fill a few lines.


def usable_rows(
    table: pd.DataFrame,
    columns: list[Any],
    constraints: Mapping[str, Any],
    skip_invalid: bool,
) -> tuple[Array, Array, Array]:
    """The rows that can be ranked, their numbers in `columns`, and the invalid rows.

    Rows are given by their positions.
    """
    must_be("constraints", constraints, Mapping, "a dict such as {'sag': (None, 3)}")
    texts = {name: text for name, text in constraints.items() if isinstance(text, str)}
    limits = [
        (column_named(table, name), relation, limit)
        for name, pair in constraints.items()
        if name not in texts
        for relation, limit in sides(name, pair)
    ]
    needed = columns + [name for name, _, _ in limits]
    values = np.array([as_numbers(table[name]) for name in needed]).T
    breaks = dict(map(partial(_breaks_number, table), limits, values.T[len(columns) :]))
    breaks |= dict(_breaks_text(table, name, text) for name, text in texts.items())
    broken = _set_aside(breaks, len(table))

    bad_cells = ~np.isfinite(values) & ~broken[:, None]
    invalid = bad_cells.any(axis=1)
    usable = np.flatnonzero(~invalid & ~broken)
    if invalid.any():
        refuse_or_skip(table, needed, bad_cells, skip_invalid and len(usable) > 0)
    if not len(usable):
        raise ValueError("The table has no rows.")
    if len(usable) < len(table):
        values = values[usable]
    return usable, values[:, : len(columns)], np.flatnonzero(invalid)


def _breaks_number(
    table: pd.DataFrame, limit: tuple[Any, str, float], values: Array
) -> tuple[str, Array]:
    """A limit in words, and a mask of the rows that break it."""
    name, relation, bound = limit
    values = without_round_off_at((relation, bound), values)
    broken = np.zeros(len(values), dtype=bool)
    if relation != ">=":
        broken |= values > bound
    if relation != "<=":
        broken |= values < bound
    relation, number = as_typed(relation, bound)
    return f"{name} {relation} {as_written(table, name, number)}", broken


def _breaks_text(table: pd.DataFrame, name: Any, text: str) -> tuple[str, Array]:
    """The same for a column that must hold this text."""
    column = column_named(table, name)
    cells = table[column].map(lambda cell: as_text(cell).strip(), na_action="ignore")
    broken = (cells != text.strip()).to_numpy(bool, na_value=True)
    if len(broken) and broken.all():
        raise ValueError(
            f"No row has {column} = {text}. That column holds "
            f"{first_few(cells.dropna().unique().tolist())}."
        )
    return f"{column} = {text}", broken


def _set_aside(breaks: dict[str, Array], rows: int) -> Array:
    """A mask of the rows that break any of these limits. The user is told of them."""
    broken = np.zeros(rows, dtype=bool)
    for mask in breaks.values():
        broken |= mask
    listed = ", ".join(words for words, mask in breaks.items() if mask.any())
    if listed and broken.all():
        raise ValueError(f"No row meets {listed}. Relax the limits.")
    if listed:
        notify(f"{broken.sum():,} of {rows:,} rows break {listed}, and were set aside.")
    return broken


def refuse_or_skip(
    table: pd.DataFrame, columns: list[Any], bad_cells: Array, skip: bool, why: str = ""
) -> None:
    """Name the first few bad rows with a bad cell of each, in an error or a notice."""
    invalid = np.flatnonzero(bad_cells.any(axis=1))
    named = invalid[:NAMED_ROWS]
    faults = []
    for row, place in zip(named, places(table, named)):
        name = columns[bad_cells[row].argmax()]
        cell = table[name].iloc[row]
        content = "empty" if pd.isna(cell) else repr(str(cell))
        faults.append(f"{place} ({name} is {content})")
    listed = ", ".join(faults)
    if len(invalid) > len(named):
        listed += f" and {len(invalid) - len(named):,} more"
    message = (
        f"{len(invalid):,} of {len(table):,} rows cannot be ranked: {listed}. {why}"
    )
    if not skip:
        raise ValueError(
            f"{message}Correct them, or leave them out with skip_invalid or "
            "--skip-invalid."
        )
    notify(f"{message}They were left out.")
