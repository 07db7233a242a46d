"""Finding a problem's variables in a table, and reading its rows as designs."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import Array, suggestion
from .._core.choices import OneOf
from .._core.space import Space
from .columns import as_numbers, column_named, folded, matching, title
from .numbers import readings
from .units import split_name, split_quantity


def columns_for(table: pd.DataFrame, names: Sequence[str]) -> dict[str, Any]:
    """The column for each of these names that has exactly one.

    A name that is not there may match loosely, as "mass" does "Mass [kg]", but never a
    column that another of the names could mean: d and D are two variables.
    """
    found: dict[str, Any] = {name: name for name in names if name in table.columns}
    loose = {name: matching(table, name) for name in names if name not in found}
    claimed = [*found.values(), *(c for columns in loose.values() for c in columns)]
    for name, columns in loose.items():
        if len(columns) == 1 and claimed.count(columns[0]) == 1:
            found[name] = columns[0]
    return found


def require_columns(
    what: str, table: pd.DataFrame, names: Sequence[str], found: Collection[str]
) -> None:
    for name in names:
        if name not in found:
            listed = ", ".join(map(str, table.columns))
            hint = suggestion(name, table.columns)
            raise ValueError(
                f"{what} needs one column for {name!r}, but has {listed}.{hint}"
            )


def designs_in(
    what: str, table: pd.DataFrame, space: Space, columns: dict[str, Any]
) -> Array:
    """The table's designs as rows of `x`, given the column of each variable."""
    require_columns(what, table, space.names, columns)
    x = np.empty((len(table), len(space.names)))
    for j, name in enumerate(space.names):
        cells = table[column_named(table, columns[name])]
        if j in space.choices:
            _check_unit(table, cells, space.choices[j])
            x[:, j] = choices_in(cells.tolist(), space.choices[j])
        else:
            x[:, j] = as_numbers(cells)
    return x


def _check_unit(table: pd.DataFrame, cells: pd.Series, choice: OneOf) -> None:
    """Refuse sizes in another unit than the choices', which would match by number."""
    units = {split_quantity(str(label))[1] for label in choice.labels}
    written = {split_quantity(str(cell))[1] for cell in cells.unique()}
    written.add(split_name(title(table, cells.name))[1])
    others = sorted(written - units - {""})
    if others and "" not in units:
        raise ValueError(
            f"The choices of {cells.name!r} are in {' and '.join(sorted(units))}, but "
            f"the table has {others[0]}. Use one: units are never converted."
        )


def choices_in(cells: list[Any], choice: OneOf) -> list[float]:
    """What stands in `x` for each cell, or NaN.

    A cell that is none of the choices may still mean one, as "Steel" does "steel". A
    file's "4 mm" or "007" has been read as a number, which means the choice so spelt.
    """
    meanings = [_meaning(label) for label in choice.labels]
    numbers = []
    for cell in cells:
        number = choice.number(cell, by_position=False)
        if np.isnan(number) and meanings.count(_meaning(cell)) == 1:
            number = choice.numbers[meanings.index(_meaning(cell))]
        numbers.append(number)
    return numbers


def _meaning(cell: Any) -> float | str:
    """The amount in a cell, or else its text without what people vary freely."""
    amount, _ = split_quantity(str(cell))
    return readings(amount).get(".", folded(cell))
