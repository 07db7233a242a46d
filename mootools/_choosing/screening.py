"""Setting aside the rows of a table that break a limit or lack a number."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import Array
from .._core.limits import sides
from .._core.notices import notify
from .._files.columns import as_numbers, column_named, places

NAMED_ROWS = 20  # A message names this many bad rows, which fill a few lines.


def usable_rows(
    table: pd.DataFrame,
    columns: list[Any],
    constraints: Mapping[str, Any],
    skip_invalid: bool,
) -> tuple[Array, Array]:
    """The positions of the rows that can be ranked, and their numbers in `columns`."""
    if not isinstance(constraints, Mapping):
        raise TypeError(
            f"constraints is {constraints!r}, "
            "but must be a dict such as {'stress': (None, 300)}."
        )
    limits = [
        (column_named(table, name), relation, limit)
        for name, pair in constraints.items()
        for relation, limit in sides(name, pair)
    ]
    needed = columns + [name for name, _, _ in limits]
    values = np.array([as_numbers(table[name]) for name in needed]).T
    broken = _broken_rows(limits, values[:, len(columns) :])

    bad_cells = ~np.isfinite(values) & ~broken[:, None]
    invalid = bad_cells.any(axis=1)
    usable = np.flatnonzero(~invalid & ~broken)
    if invalid.any():
        message = _describe_invalid(table, needed, bad_cells)
        if not skip_invalid or not len(usable):
            raise ValueError(
                f"{message} Correct them, "
                "or leave them out with skip_invalid or --skip-invalid."
            )
        notify(f"{message} They were left out.")
    if not len(usable):
        raise ValueError("The table has no rows.")
    if len(usable) < len(table):
        values = values[usable]
    return usable, values[:, : len(columns)]


def _broken_rows(limits: list[tuple[Any, str, float]], values: Array) -> Array:
    """A mask of the rows that break a limit. `values` has a column for each limit."""
    broken = np.zeros(len(values), dtype=bool)
    if not limits:
        return broken
    for column, (_, relation, limit) in zip(values.T, limits):
        if relation != ">=":
            broken |= column > limit
        if relation != "<=":
            broken |= column < limit
    listed = ", ".join(f"{name} {rel} {limit:.10g}" for name, rel, limit in limits)
    if len(broken) and broken.all():
        raise ValueError(f"No row meets {listed}. Relax the limits.")
    notify(
        f"{broken.sum():,} of {len(broken):,} rows break {listed}, and were set aside."
    )
    return broken


def _describe_invalid(table: pd.DataFrame, columns: list[Any], bad_cells: Array) -> str:
    """A sentence that names the first few bad rows, each with its first bad cell."""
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
    return f"{len(invalid):,} of {len(table):,} rows cannot be ranked: {listed}."
