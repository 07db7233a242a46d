"""The rows that are worth ranking: valid, within the limits, and not dominated."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np
import pandas as pd

from ..._core.checks import (
    Array,
    as_names,
    between,
    one_of,
    one_weight_row,
    per_objective,
)
from ..._core.notices import notify
from ..._core.result import Result
from ..._tables.columns import column_named, title
from .replicates import tell_of_replicates
from .scores import METHODS, Scores
from .screening import usable_rows

# A range below this share of an objective's size is likelier rounding than a trade-off.
HARDLY = 1e-3


@dataclass(frozen=True)
class Candidates:
    """A table, the positions of its `rows` that are worth ranking, and their scores.

    `values` has the objectives of those rows, and then any control. They are all
    minimised, and multiplying by `signs` gives the table's own numbers.
    `usable` has the positions of all rows within the `constraints`, dominated or not,
    and `invalid` those of the rows that were skipped for lack of a number.
    """

    table: pd.DataFrame
    objectives: list[Any]
    signs: Array
    weights: Array
    rows: Array
    values: Array
    scores: Scores
    usable: Array
    invalid: Array
    constraints: Mapping[str, Any]
    control: Any
    reference: Array | None


def candidates(
    table: pd.DataFrame,
    weights: Mapping[str, float],
    *,
    maximize: Iterable[str] = (),
    constraints: Mapping[str, Any] | None = None,
    method: str | None = None,
    p: float = 2,
    reference: Mapping[str, float] | None = None,
    control: str | None = None,
    skip_invalid: bool = False,
) -> Candidates:
    """The candidates of a table. The arguments are those of `choose`."""
    method = _method(method, reference, control)
    objectives = _objectives(table, weights)
    w = one_weight_row(weights, list(weights))
    used = list(objectives)
    if control is not None:
        used.append(column_named(table, control))
    signs = _signs(table, used, maximize)

    constraints = constraints or {}
    rows, values, invalid = usable_rows(table, used, constraints, skip_invalid)
    values *= signs
    front = _nondominated_rows(values[:, : len(objectives)])
    tell_of_replicates(table, used, rows, values, front)
    values = np.asfortranarray(values[front])  # Most of what follows goes by column.
    _tell_of_small_ranges(table, objectives, values * signs)

    aim = None
    if isinstance(reference, Mapping):
        reference = {column_named(table, name): v for name, v in reference.items()}
    if reference is not None:
        aim = per_objective("reference", reference, objectives)[0]
    point = None if aim is None else aim * signs
    return Candidates(
        table,
        objectives,
        signs,
        w,
        rows[front],
        values,
        Scores(values, len(objectives), method, between("p", p, 1), point),
        usable=rows,
        invalid=invalid,
        constraints=constraints,
        control=None if control is None else used[-1],
        reference=aim,
    )


def with_directions(
    result: Result, objectives: list[Any], maximize: Iterable[str]
) -> tuple[pd.DataFrame, list[Any]]:
    """A result's table, and `maximize` with the objectives that its problem does."""
    table = result.table
    own = [table.attrs["outputs"][name] for name in result.problem.maximize]
    larger = [name for name in objectives if column_named(table, name) in own]
    return table, [*larger, *as_names(maximize)]


def _method(method: str | None, reference: object, control: object) -> str:
    """The method that was asked for, or that the other arguments imply."""
    if not method:
        method = "balanced"
        if reference is not None:
            method = "reference_point"
        if control is not None:
            method = "control"
    one_of("method", method, METHODS)
    stray_reference = reference is not None and method != "reference_point"
    if stray_reference or (method == "control") != (control is not None):
        raise ValueError(
            "The method 'control' needs a control column; "
            "control and reference suit no other method."
        )
    return method


def _objectives(table: pd.DataFrame, weights: Mapping[str, float]) -> list[Any]:
    """The columns that the weights name."""
    if not isinstance(table, pd.DataFrame):
        raise TypeError(
            "table must be a DataFrame, such as read_table gives, "
            f"not a {type(table).__name__}."
        )
    if not isinstance(weights, Mapping) or not weights:
        raise ValueError(
            f"weights is {weights!r}, "
            "but must be a dict such as {'cost': 0.6, 'range': 0.4}."
        )
    objectives = [column_named(table, name) for name in weights]
    if len(set(objectives)) < len(objectives):
        raise ValueError(
            "A column is named twice among the objectives "
            f"{', '.join(map(str, weights))}."
        )
    return objectives


def _signs(table: pd.DataFrame, used: list[Any], maximize: Iterable[str]) -> Array:
    larger = [column_named(table, name) for name in as_names(maximize)]
    for name in larger:
        if name not in used:
            raise ValueError(
                f"maximize names {name!r}, which has no weight. Add it to weights."
            )
    return np.array([-1.0 if name in larger else 1.0 for name in used])


def _nondominated_rows(f: Array) -> Array:
    """The positions of the rows that no other dominates, ties included, in order."""
    # moocore sweeps the last objective, which is faster if the rows are in its order.
    swept = f[:, -1].argsort()
    kept = moocore.is_nondominated(f.take(swept, axis=0), keep_weakly=True)
    return np.sort(swept[kept])


def _tell_of_small_ranges(
    table: pd.DataFrame, objectives: list[Any], values: Array
) -> None:
    for name, column in zip(objectives, values.T):
        low = column.min()
        high = column.max()
        is_number = table[name].dtype.kind in "fiu"  # A date's size means nothing.
        if is_number and 0 < high - low < HARDLY * abs(high):
            notify(
                f"{title(table, name)} hardly varies, from {low:.10g} to {high:.10g}, "
                "yet scaling makes that count in full. "
                "Leave it out if the difference does not matter."
            )
