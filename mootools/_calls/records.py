"""Earlier calls in one form, whether they come from a journal, a table or a result."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import Array
from .._core.constraints import entries
from .._core.problem import BUILT_IN
from .._core.result import Result
from .._core.space import Space
from .._tables.columns import as_numbers, column_named, folded, places
from .._tables.designs import columns_for, designs_in
from .._tables.numbers import looks_numeric
from .calling import Outcome

VERSIONED = "version:"  # This begins the name of a model that has a version.
ERROR_COLUMNS = ("error (call)", "error")  # As `read_journal` names the one it has.
# What people write in such a column where all is well, and for an output still to come.
NO_ERROR = {"false", "no", "n", "none", "ok", "0", "-"}
WAITING = {"pending", "running", "queued", "waiting", "planned", "scheduled", "ongoing"}
WAITING |= {"in progress", "under way", "underway", "todo", "to do", "tbd", "?"}


@dataclass(slots=True, eq=False)
class Record:
    """One design that was run, what came of it, and on which model."""

    x: Array  # As a row of `Result.x`, with NaN for a value that cannot be read.
    outcome: Outcome  # One row of values, or an error, or neither if not yet run.
    version: str | None  # That of its problem, if it had one.
    place: str  # Where the user finds this record, such as "line 7".
    run: str = ""  # In a journal, a mark that all the records of one run share.
    row: int = 0  # In a table, its position.
    # If it is under way, the outputs that it has already.
    so_far: Mapping[str, float] = field(default_factory=dict)
    # Whether it is from a table that does not say what made it, and may be rounded.
    is_typed: bool = False

    def is_sound(self, used: Collection[str]) -> bool:
        """Whether it has a finite number for each of these outputs."""
        return self.outcome.values is not None and not self.outcome.fault(0, used)

    def is_pending(self) -> bool:
        return self.outcome.values is None and not self.outcome.error


def from_table(
    what: str,
    table: pd.DataFrame,
    space: Space,
    used: Collection[str],
    origin: Any = None,
) -> list[Record]:
    """A record for each row of a table, whose `origin` may be a result."""
    used = entries(used, table.columns)
    columns = columns_for(table, [*space.names, *used])
    x = designs_in(what, table, space, columns)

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
    has_no_text = is_to_come.sum(axis=1) + is_number.sum(axis=1) == len(needed)
    is_under_way = is_empty | (is_to_come.any(axis=1) & has_no_text)

    records = []
    errors = _errors(table, outputs, is_empty)
    versions = _versions(table)
    if isinstance(origin, Result):
        versions = [origin.problem.version] * len(table)
    rows = zip(errors, versions or [None] * len(x), places(table, np.arange(len(x))))
    for i, (error, version, place) in enumerate(rows):
        outcome = Outcome(error=error)
        record = Record(x[i], outcome, version, place, row=i, is_typed=not versions)
        if not error and is_under_way[i]:
            record.so_far = dict(zip(names, values[i]))
        elif not error:
            record.outcome = Outcome(names, values[i : i + 1])
        records.append(record)
    return records


def version_in(model: str) -> str | None:
    """The version in a stored name of a model. Any other name is a digest, or empty."""
    return model.removeprefix(VERSIONED) if model.startswith(VERSIONED) else None


def _versions(table: pd.DataFrame) -> list[str | None]:
    """The version of each row, or nothing if the table does not say."""
    if "version" in table.attrs:
        version = table.attrs["version"]
        # A table can be edited, and only the user can vouch for it then.
        return [None if str(version).startswith(BUILT_IN) else version] * len(table)
    if table.attrs.get("versions") in table.columns:
        return [version or None for version in table[table.attrs["versions"]]]
    # Tables that were pickled up to version 0.4 list their models' names.
    stamp = table.attrs.get("made by", {})
    models = list(stamp.get("cells") or stamp.get("rows") or ())
    if len(models) == 1:
        return [version_in(models[0])] * len(table)
    return [None] * len(table) if models or "versions" in table.attrs else []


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
    is_measure = isinstance(cell, str) and looks_numeric(cell.lstrip("±+/- "))
    if isinstance(cell, str | bool) and not is_measure:
        return str(cell)
    return f"error {cell}" if lacks_outputs and cell else ""
