"""The rows of a table that are worth ranking: valid, within the limits, and dominated by no other."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np
import pandas as pd

from .._core.checks import Array, as_names, between, notify, one_of, one_weight_row, per_objective
from .._core.limits import sides
from .columns import as_numbers, column_named, places, title
from .scores import METHODS, Scores

HARDLY = 1e-3  # A range below this share of an objective's size is more likely rounding than a trade-off.


@dataclass(frozen=True)
class Candidates:
    """`rows` are positions in `table`. `values` has their objectives and any control, all minimised."""

    table: pd.DataFrame
    objectives: list[Any]
    signs: Array
    weights: Array
    rows: Array
    values: Array
    scores: Scores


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
    implied = "control" if control is not None else "balanced" if reference is None else "reference_point"
    one_of("method", method := method or implied, METHODS)
    if (method == "control") != (control is not None) or (
        reference is not None and method != "reference_point"
    ):
        raise ValueError(
            "The method 'control' needs a control column; control and reference suit no other method."
        )
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"table must be a DataFrame, such as read_table gives, not a {type(table).__name__}.")
    if not isinstance(weights, Mapping) or not weights:
        raise ValueError(f"weights is {weights!r}, but must be a dict such as {{'cost': 0.6, 'range': 0.4}}.")
    objectives = [column_named(table, name) for name in weights]
    if len(set(objectives)) < len(objectives):
        raise ValueError(f"A column is named twice among the objectives {', '.join(map(str, weights))}.")
    w, m = one_weight_row(weights, list(weights)), len(objectives)
    used = objectives + ([] if control is None else [column_named(table, control)])
    larger = [column_named(table, name) for name in as_names(maximize)]
    for name in set(larger) - set(used):
        raise ValueError(f"maximize names {name!r}, which has no weight. Add it to weights.")
    signs = np.array([-1.0 if name in larger else 1.0 for name in used])
    if not isinstance(constraints or {}, Mapping):
        raise TypeError(
            f"constraints is {constraints!r}, but must be a dict such as {{'stress': (None, 300)}}."
        )

    rows, values = _valid(table, used, constraints or {}, skip_invalid)
    values *= signs
    swept = values[:, m - 1].argsort()  # moocore sweeps the last objective, faster if the rows are in order.
    front = np.sort(swept[moocore.is_nondominated(values[:, :m].take(swept, axis=0), keep_weakly=True)])
    rows, values = rows[front], np.asfortranarray(values[front])  # Most of what follows goes by column.
    for name, column in zip(objectives, (values * signs).T):
        low, high = column.min(), column.max()
        if 0 < high - low < HARDLY * abs(high) and table[name].dtype.kind in "fiu":
            notify(
                f"{title(table, name)} hardly varies, from {low:.10g} to {high:.10g}, yet scaling makes that "
                "count in full. Leave it out if the difference does not matter."
            )
    if isinstance(reference, Mapping):
        reference = {column_named(table, name): value for name, value in reference.items()}
    point = None if reference is None else per_objective("reference", reference, objectives)[0] * signs
    return Candidates(
        table, objectives, signs, w, rows, values, Scores(values, m, method, between("p", p, 1), point)
    )


def _valid(
    table: pd.DataFrame, columns: list[Any], constraints: Mapping[str, Any], skip_invalid: bool
) -> tuple[Array, Array]:
    """The positions of the rows that hold numbers and meet the limits, and their values."""
    limits = [
        (column_named(table, name), *side) for name, pair in constraints.items() for side in sides(name, pair)
    ]
    needed = columns + [name for name, _, _ in limits]
    values = np.array([as_numbers(table[name]) for name in needed]).T
    broken = np.zeros(len(table), dtype=bool)
    for column, (_, relation, limit) in zip(values.T[len(columns) :], limits):
        broken |= ((column > limit) & (relation != ">=")) | ((column < limit) & (relation != "<="))
    if limits:
        listed = ", ".join(f"{name} {relation} {limit:.10g}" for name, relation, limit in limits)
        if len(table) and broken.all():
            raise ValueError(f"No row meets {listed}. Relax the limits.")
        notify(f"{broken.sum():,} of {len(table):,} rows break {listed}, and were set aside.")
    bad = ~np.isfinite(values) & ~broken[:, None]
    invalid = np.flatnonzero(bad.any(axis=1))
    valid = np.flatnonzero(~(bad.any(axis=1) | broken))
    if len(invalid):
        faults = []
        for row, place in zip(invalid[:20], places(table, invalid[:20])):
            cell = table[name := needed[bad[row].argmax()]].iloc[row]
            faults.append(f"{place} ({name} is {'empty' if pd.isna(cell) else repr(str(cell))})")
        more = f" and {len(invalid) - 20:,} more" * (len(invalid) > 20)
        message = f"{len(invalid):,} of {len(table):,} rows cannot be ranked: {', '.join(faults)}{more}."
        if not skip_invalid or not len(valid):
            raise ValueError(
                f"{message} Correct them, or leave them out with skip_invalid or --skip-invalid."
            )
        notify(f"{message} They were left out.")
    if not len(valid):
        raise ValueError("The table has no rows.")
    return valid, (values[valid] if len(valid) < len(table) else values)[:, : len(columns)]
