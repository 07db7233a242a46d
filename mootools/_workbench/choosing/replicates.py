"""Rows that are runs of one design, which are ranked by their means.

A ranking that took each row at its word would prefer a design's luckiest run.
"""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._core.notices import first_few, notify
from ..._tables.columns import as_numbers, free_name, places, time_kind

MOST_ROWS = 100_000  # Nobody measures more, and the search would slow the ranking.
FEWEST_RUNS = 3
MOST_RUNS = 6  # Of a design, on average. Larger groups are kinds, such as materials.
OF_A_RUN = re.compile(
    r"\W*(run|trial|test|exp(eriment)?|sample|rep(eat|licate)?|batch|id|no|nr|number"
    r"|index|notes?|comments?|operator|day)([\W_]*(id|no|nr|number))?\W*",
    re.IGNORECASE,
)
SHOWS_REPEATS = re.compile(r"\W*(name|design|label|rep(eat|licate)?)\W*", re.IGNORECASE)


def by_design(
    table: pd.DataFrame, used: list[Any], group: list[Any] | None, skip: bool
) -> pd.DataFrame:
    """The table with one row of means for the rows that agree in the columns `group`.

    That row has the index of the first. With `skip`, a mean leaves out what is missing.
    """
    keys = _evident_group(table, used) if group is None else group
    if not keys or not table.duplicated(keys).any():
        return table
    design = table.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
    means = table[~table.duplicated(keys)].copy()
    for name, cells in table.items():
        if name in used and not time_kind(cells):
            cells = pd.Series(as_numbers(cells))
        is_measured = name in used or not OF_A_RUN.fullmatch(str(name))
        if name not in keys and is_measured and cells.dtype.kind in "fiumM":
            is_whole = cells.notna().groupby(design).all() | skip
            means[name] = cells.groupby(design).mean().where(is_whole).to_numpy()
    means[free_name(table, "runs")] = np.bincount(design)
    notify(
        f"The {len(table):,} rows are runs of {len(means):,} designs, by "
        f"{first_few(keys)}. Each design is ranked by its means."
    )
    return means


def _evident_group(table: pd.DataFrame, used: list[Any]) -> list[Any]:
    """The columns that name a design, if rows repeat them. A doubt is an error."""
    if len(table) > MOST_ROWS or not table.columns.is_unique:
        return []
    names = [table[c] for c in table if SHOWS_REPEATS.fullmatch(str(c))]
    has_own_names = table.index.dtype.kind == "O" or any(c.is_unique for c in names)
    if has_own_names or "outputs" in table.attrs:  # The latter is a method's result.
        return []
    settings = [c for c in table.columns if c not in used and _is_setting(table[c])]
    # A column of numbers that seldom repeat may be a setting, or one more measurement.
    keys = settings
    if settings and not table.duplicated(settings).any():
        keys = [c for c in settings if _has_levels(table[c])]
    if not keys:
        return []
    design = table.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
    levels = table[used].astype(str).groupby(design).nunique()
    differing = levels.index[(levels > 1).any(axis=1)]
    if not len(differing):
        return []

    # Runs of one design may share an output that is worked out, such as its cost.
    are_repeated = np.bincount(design).min() >= FEWEST_RUNS
    tells = (table[used].nunique() > 1) | are_repeated
    share_an_output = ((levels == 1).all() & tells).any()
    is_named = any(column.name not in used for column in names)
    are_few = len(table) <= MOST_RUNS * len(levels)
    are_usual = len(table) >= 2 * len(levels)  # Or else rows may agree by chance.
    if keys == settings and (is_named or (share_an_output and are_few and are_usual)):
        return keys
    # A word that a row or two share is likelier a kind of design, such as a material.
    are_kinds = table[keys].select_dtypes("number").empty and not are_repeated
    has_runs = any(OF_A_RUN.fullmatch(str(name)) for name in table)
    is_possible = keys == settings and are_few and not are_kinds
    is_possible = is_possible and (are_usual or has_runs)
    if not (is_named or share_an_output or is_possible):
        return []
    rows = places(table, np.flatnonzero(design == differing[0]))
    raise ValueError(
        f"{first_few(rows)} have the same {first_few(keys)}, so they may be runs of "
        "one design. To rank by their means, name the columns that make a design with "
        "--group or group=. If each row is a design, give --group alone, or group=[]."
    )


def _is_setting(column: pd.Series) -> bool:
    """Whether the column may tell designs apart, and not only the runs of one."""
    is_serial = (
        column.dtype.kind == "i" and len(column) > 3 and (np.diff(column) == 1).all()
    )
    is_of_run = OF_A_RUN.fullmatch(str(column.name)) or time_kind(column) == "date"
    varies = column.astype(str).nunique(dropna=False) > 1
    return varies and column.dtype.kind != "b" and not (is_serial or is_of_run)


def _has_levels(column: pd.Series) -> bool:
    return column.dtype.kind not in "fiu" or column.nunique() <= len(column) / 2
