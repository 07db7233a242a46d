"""Earlier calls in one form, whether they come from a journal, a table or a result."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import Array
from .._core.choices import OneOf
from .._core.constraints import entries
from .._core.space import Space
from .._tables.columns import as_numbers, column_named, folded, matching, places, title
from .._tables.numbers import readings
from .._tables.units import split_name, split_quantity
from .calling import Outcome
from .stamps import models_of

ERROR_COLUMNS = ("error (call)", "error")  # As `read_journal` names the one it has.
# What people write in such a column where all is well, and for an output still to come.
NO_ERROR = {"false", "no", "n", "none", "ok", "0", "-"}
WAITING = {"pending", "running", "queued", "waiting", "planned", "scheduled", "ongoing"}
WAITING |= {"in progress", "under way", "underway", "todo", "to do", "tbd", "?"}


@dataclass(slots=True, eq=False)
class Record:
    """One design that was run, what came of it, and which model it was run on.

    Attributes
    ----------
    x
        The design as a row of `Result.x`, with NaN for a value that cannot be read.
    outcome
        One row of values, or an error, or neither if the design has not been run.
    model
        The model's name, as `identity.py` describes it.
    place
        Where the user finds this record, such as "line 7".
    run
        In a journal, a mark that all the records of one run share.
    row, so_far
        In a table, the record's position; and if it is under way, the outputs that it
        has already.
    is_renamed
        Whether it was made by another model, which a check then took for this one.
    """

    x: Array
    outcome: Outcome
    model: str
    place: str
    run: str = ""
    row: int = 0
    so_far: Mapping[str, float] = field(default_factory=dict)
    is_renamed: bool = False

    def is_sound(self, used: Collection[str]) -> bool:
        """Whether it has a finite number for each of these outputs."""
        return self.outcome.values is not None and not self.outcome.fault(0, used)

    def is_pending(self) -> bool:
        return self.outcome.values is None and not self.outcome.error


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


def designs_in(table: pd.DataFrame, space: Space, columns: dict[str, Any]) -> Array:
    """The table's designs as rows of `x`, given the column of each variable."""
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


def from_table(
    what: str, table: pd.DataFrame, space: Space, used: Collection[str]
) -> list[Record]:
    """A record for each row of a table. It is an error if a variable has no column."""
    used = entries(used, table.columns)
    columns = columns_for(table, [*space.names, *used])
    for name in space.names:
        if name not in columns:
            raise no_column(what, name, table)
    x = designs_in(table, space, columns)

    for column in columns.values():
        column_named(table, column)  # This refuses two columns of one name.
    table = table.loc[:, ~table.columns.duplicated()]
    outputs = output_columns(table, space, used)
    names = tuple(outputs)
    values = np.empty((len(table), len(names)))
    for k, column in enumerate(outputs.values()):
        values[:, k] = as_numbers(table[column])
    needed = [outputs[name] for name in used if name in outputs]
    is_to_come = table[needed].map(_is_to_come).to_numpy(bool)
    is_empty = is_to_come.all(axis=1)
    is_number = np.isfinite(values[:, [name in used for name in names]])
    is_under_way = is_empty | (
        is_to_come.any(axis=1)
        & (is_to_come.sum(axis=1) + is_number.sum(axis=1) == len(needed))
    )

    records = []
    errors = _errors(table, outputs, is_empty)
    models = models_of(table, [*(columns[name] for name in space.names), *needed])
    rows = zip(errors, models, places(table, np.arange(len(x))))
    for i, (error, model, place) in enumerate(rows):
        record = Record(x[i], Outcome(error=error), model, place, row=i)
        if not error and is_under_way[i]:
            record.so_far = dict(zip(names, values[i]))
        elif not error:
            record.outcome = Outcome(names, values[i : i + 1])
        records.append(record)
    return records


def no_column(what: str, name: str, table: pd.DataFrame) -> ValueError:
    listed = ", ".join(map(str, table.columns))
    return ValueError(f"{what} needs one column for {name!r}, but has {listed}.")


def output_columns(
    table: pd.DataFrame, space: Space, used: Collection[str]
) -> dict[str, Any]:
    """By name, the columns of the used outputs, and of any others that hold numbers."""
    columns = columns_for(table, [*space.names, *used])
    # One of our own tables says where its outputs are.
    labels = table.attrs.get("outputs", {})
    outputs = {name: label for name, label in labels.items() if label in table.columns}
    for name in used:
        if name in columns:
            outputs.setdefault(name, columns[name])
    if not labels:
        taken = set(columns.values())
        spare = [c for c in table.select_dtypes("number") if c not in taken]
        outputs |= {str(column): column for column in spare if column != "error"}
    return outputs


def _is_blank(cell: Any) -> bool:
    return not cell.strip() if isinstance(cell, str) else pd.isna(cell) is True


def _is_to_come(cell: Any) -> bool:
    return _is_blank(cell) or folded(cell) in WAITING


def _errors(table: pd.DataFrame, outputs: dict[str, Any], is_empty: Array) -> list[str]:
    """For each row, the entry in the table's column of errors, or ""."""
    for name in ERROR_COLUMNS:
        for column in table.columns:
            if str(column).casefold() == name and column not in outputs.values():
                return list(map(_error, table[column].tolist(), is_empty))
    return [""] * len(table)


def _error(cell: Any, lacks_outputs: bool) -> str:
    """Text is an error. A number beside outputs may be a measure, as of a residual."""
    if _is_to_come(cell) or folded(cell) in NO_ERROR:
        return ""
    if isinstance(cell, str | bool):
        return str(cell)
    return f"error {cell}" if lacks_outputs and cell else ""
