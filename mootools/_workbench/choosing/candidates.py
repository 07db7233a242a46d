"""The rows that are worth ranking: valid, within the limits, and not dominated."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np
import pandas as pd

from ..._core import checks
from ..._core.result import Result
from ..._tables.columns import column_named
from ..stand_ins import UNPHYSICAL, outlying
from .replicates import by_design
from .scores import METHODS, Scores
from .screening import refuse_or_skip, usable_rows

DIGITS = 13  # Numbers that agree in so many differ only by round-off.
SAMPLED = 200  # Of a long column, the values by which its usual size is judged.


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
    signs: checks.Array
    weights: checks.Array
    rows: checks.Array
    values: checks.Array
    scores: Scores
    usable: checks.Array
    invalid: checks.Array
    constraints: Mapping[str, Any]
    control: Any
    reference: checks.Array | None
    group: list[Any] | None = None  # As the user gave it.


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
    group: Iterable[str] | None = None,
) -> Candidates:
    """The candidates of a table. The arguments are those of `choose`."""
    method = _method(method, reference, control)
    objectives = _objectives(table, weights)
    w = checks.one_weight_row(weights, list(weights))
    used = list(objectives)
    if control is not None:
        used.append(column_named(table, control))
    signs = _signs(table, used, maximize)

    constraints = constraints or {}
    if group is not None:
        group = [column_named(table, name) for name in checks.as_names(group)]
    table = by_design(table, used, group, skip_invalid)
    rows, values, invalid = usable_rows(table, used, constraints, skip_invalid)
    values = _without_round_off(values * signs)
    m = len(objectives)
    front = moocore.is_nondominated(values[:, :m], keep_weakly=True)
    # A limit on a column says that the values within it are real.
    limited = [column_named(table, name) for name in constraints]
    is_odd = _stand_ins(values) & np.array([name not in limited for name in used])
    if is_odd[front].any():
        bad_cells = np.zeros((len(table), len(used)), dtype=bool)
        bad_cells[rows] = is_odd
        reason = (
            "Such a value lies far beyond all others, and would set the scale. If it "
            "is real, give its column a limit that allows it. "
        )
        refuse_or_skip(table, used, bad_cells, skip_invalid, reason)
        is_kept = ~is_odd.any(axis=1)
        invalid = np.union1d(invalid, rows[~is_kept])
        rows, values = rows[is_kept], values[is_kept]
        front = moocore.is_nondominated(values[:, :m], keep_weakly=True)
    values = np.asfortranarray(values[front])  # Most of what follows goes by column.

    aim = None
    if isinstance(reference, Mapping):
        reference = {column_named(table, name): v for name, v in reference.items()}
    if reference is not None:
        aim = checks.per_objective("reference", reference, objectives)[0]
    point = None if aim is None else aim * signs
    return Candidates(
        table,
        objectives,
        signs,
        w,
        rows[front],
        values,
        Scores(values, m, method, checks.between("p", p, 1), point),
        usable=rows,
        invalid=invalid,
        constraints=constraints,
        control=None if control is None else used[-1],
        reference=aim,
        group=group,
    )


def with_directions(
    result: Result, objectives: list[Any], maximize: Iterable[str]
) -> tuple[pd.DataFrame, list[Any]]:
    """A result's table, and `maximize` with the objectives that its problem does."""
    table = result.table
    own = [table.attrs["outputs"][name] for name in result.problem.maximize]
    larger = [name for name in objectives if column_named(table, name) in own]
    return table, [*larger, *checks.as_names(maximize)]


def _method(method: str | None, reference: object, control: object) -> str:
    """The method that was asked for, or that the other arguments imply."""
    if not method:
        method = "balanced"
        if reference is not None:
            method = "reference_point"
        if control is not None:
            method = "control"
    checks.one_of("method", method, METHODS)
    stray_reference = reference is not None and method != "reference_point"
    if stray_reference or (method == "control") != (control is not None):
        raise ValueError(
            "The method 'control' needs a control column; "
            "control and reference suit no other method."
        )
    return method


def _objectives(table: pd.DataFrame, weights: Mapping[str, float]) -> list[Any]:
    """The columns that the weights name."""
    checks.must_be(
        "table", table, pd.DataFrame, "a DataFrame, such as read_table gives"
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


def _signs(
    table: pd.DataFrame, used: list[Any], maximize: Iterable[str]
) -> checks.Array:
    larger = [column_named(table, name) for name in checks.as_names(maximize)]
    for name in larger:
        if name not in used:
            raise ValueError(
                f"maximize names {name!r}, which has no weight. Add it to weights."
            )
    return np.array([-1.0 if name in larger else 1.0 for name in used])


def _without_round_off(values: checks.Array) -> checks.Array:
    """The values to DIGITS significant digits, so that 0.1 + 0.2 ties with 0.3."""
    sizes = np.floor(np.log10(np.abs(values).clip(1e-200)))
    scale = 10 ** (DIGITS - 1 - sizes)
    return np.round(values * scale) / scale


def _stand_ins(values: checks.Array) -> checks.Array:
    """For each minimised value, whether it only stands in for a number that is lacking.

    One that is better than all others does so only if it is unphysical.
    """
    found = np.zeros(values.shape, dtype=bool)
    for j, column in enumerate(values.T):
        in_order = np.sort(column)
        some = spread = in_order[:: len(column) // SAMPLED + 1]
        if len(spread) < len(column):
            some = np.concatenate([spread, in_order[:SAMPLED], in_order[-SAMPLED:]])
        odd = some[outlying(some, np.arange(len(spread)))]
        is_bad = (odd > np.median(spread)) | (np.abs(odd) >= UNPHYSICAL)
        found[:, j] = np.isin(column, odd[is_bad])
    return found
