"""Choosing among the rows of a table of designs."""

import logging
import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import moocore
import numpy as np
import pandas as pd

from .._core.checks import Array, as_names, between, one_of, one_weight_row, per_objective, suggestion
from .._parts.stress import stress_imbalance
from .._tables.read import lines_of

METHODS = ["wsfm", "weighted_metric", "min_max", "weighted_sum", "reference_point", "control"]


def choose(
    table: pd.DataFrame,
    weights: Mapping[str, float],
    *,
    maximize: Iterable[str] = (),
    method: str | None = None,
    p: float = 2,
    reference: Mapping[str, float] | None = None,
    control: str | None = None,
    skip_invalid: bool = False,
) -> pd.DataFrame:
    """The rows that no other row dominates, best first, with their index and a "score" (lower is better).

    The keys of `weights` are the objectives: minimised, unless `maximize` names them. They are scaled to
    the range of the non-dominated rows. `method` is "wsfm" (the default), "weighted_metric" with its `p`,
    "min_max", "weighted_sum", "reference_point" with its `reference` (by default the ideal point), or
    "control", which ranks by the column `control`. Giving `reference` or `control` selects its method.

    A row whose objective is empty or no number is an error. With `skip_invalid` it is a warning.
    """
    method = method or (
        "control" if control is not None else "wsfm" if reference is None else "reference_point"
    )
    one_of("method", method, METHODS)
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

    rows, values = _numbers(table, used, skip_invalid)
    values *= signs
    swept = values[:, m - 1].argsort()  # moocore sweeps the last objective, faster if the rows are in order.
    front = np.sort(swept[moocore.is_nondominated(values[:, :m].take(swept, axis=0), keep_weakly=True)])
    rows, values = rows[front], np.asfortranarray(values[front])  # Most of what follows goes by column.
    if method == "control":
        score = values[:, m]
    else:
        point = values.min(axis=0)
        if isinstance(reference, Mapping):
            reference = {column_named(table, name): value for name, value in reference.items()}
        if reference is not None:
            point = per_objective("reference", reference, objectives)[0] * signs
        score = _score(method, values, w, point, between("p", p, 1))
    order = score.argsort(kind="stable")
    return table.iloc[rows[order]].assign(**{free_name(table, "score"): score[order]})


def _score(method: str, f: Array, w: Array, point: Array, p: float) -> Array:
    # An objective that is the same in all rows says nothing, and would unbalance the stresses.
    varies = np.ptp(f, axis=0) > 0
    if not w[varies].any():
        return np.zeros(len(f))
    f, w, point = f[:, varies], w[varies] / w[varies].sum(), point[varies]
    if method == "wsfm":
        return stress_imbalance(f, f.min(axis=0), f.max(axis=0), w)
    distance = (f - point) / np.ptp(f, axis=0)
    if method == "reference_point":
        return np.sqrt(distance**2 @ w)
    largest = (w * distance).max(axis=1)
    order = {"weighted_sum": 1, "weighted_metric": p, "min_max": np.inf}[method]
    return largest * np.linalg.norm(w * distance / np.where(largest > 0, largest, 1)[:, None], order, axis=1)


def sweep_weights(table: pd.DataFrame, weights: Mapping[str, float], **options: Any) -> pd.DataFrame:
    """How the pick of `choose` changes as one weight goes from 0 to 1 and the others keep their ratios.

    Each row is a stretch of one objective's weight, in steps of 0.02, with the index of the row picked.
    """
    front = choose(table, weights, **options)
    front = front.iloc[np.argsort(table.index.get_indexer(front.index))] if table.index.is_unique else front
    w, stretches = one_weight_row(weights, list(weights)), list[list[Any]]()
    for i, name in enumerate(weights if len(w) > 1 else []):
        own = np.arange(len(w)) == i
        others = w * ~own if w[~own].any() else 1.0 * ~own
        for share in np.arange(51) / 50:
            moved = dict(zip(weights, share * own + (1 - share) * others / others.sum()))
            pick = choose(front, moved, **options).index[0]
            if share and stretches[-1][3] == pick:
                stretches[-1][2] = share
            else:
                stretches.append([column_named(table, name), share, share, pick])
    return pd.DataFrame(stretches, columns=["objective", "from", "to", "pick"])


def column_named(table: pd.DataFrame, name: Hashable) -> Any:
    """The column that a user means, whatever its letter case and spacing."""

    def folded(text: object) -> str:
        return " ".join(unicodedata.normalize("NFKC", str(text)).replace("_", " ").casefold().split())

    matches = [c for c in table.columns if c == name] or [
        c for c in table.columns if folded(c) == folded(name)
    ]
    if not matches:
        listed = ", ".join(map(str, table.columns))
        raise ValueError(f"The table has no column {name!r}, only {listed}.{suggestion(name, table.columns)}")
    twins = [c for c in table.columns if re.fullmatch(rf"{re.escape(str(matches[0]))} \(2\)", str(c))]
    if len(matches) > 1 or (twins and "lines" in table.attrs):
        raise ValueError(f"The table has more than one column called {name!r}. Rename all but one.")
    return matches[0]


def free_name(table: pd.DataFrame, name: str) -> str:
    while name in table.columns:
        name += "_"
    return name


def _numbers(table: pd.DataFrame, columns: list[Any], skip_invalid: bool) -> tuple[Array, Array]:
    """The positions of the valid rows, and their values."""
    series = [table[name].astype(str) if table[name].dtype.kind in "mM" else table[name] for name in columns]
    values = np.array([pd.to_numeric(s, errors="coerce").to_numpy(float, na_value=np.nan) for s in series]).T
    bad = ~np.isfinite(values)
    valid = np.flatnonzero(~bad.any(axis=1))
    if invalid := len(table) - len(valid):
        rows = np.flatnonzero(bad.any(axis=1))[:20]
        lines = lines_of(table, table.index[rows])
        places = [f"line {n}" for n in lines] if lines else [f"row {label}" for label in table.index[rows]]
        faults = []
        for row, place in zip(rows, places):
            cell = table[name := columns[bad[row].argmax()]].iloc[row]
            faults.append(f"{place} ({name} is {'empty' if pd.isna(cell) else repr(str(cell))})")
        more = f" and {invalid - len(rows):,} more" * (invalid > len(rows))
        message = f"{invalid:,} of {len(table):,} rows cannot be ranked: {', '.join(faults)}{more}."
        if not skip_invalid or not len(valid):
            raise ValueError(
                f"{message} Correct them, or leave them out with skip_invalid or --skip-invalid."
            )
        logging.getLogger("mootools").warning(f"{message} They were left out.")
    if not len(valid):
        raise ValueError("The table has no rows.")
    return valid, values[valid] if invalid else values
