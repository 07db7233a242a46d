"""Noticing that some rows of a table are runs of one design.

A ranking takes each row at its word, and so prefers a design's luckiest run.
"""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._core.checks import Array
from ..._core.notices import first_few, notify
from ..._tables.columns import places, time_kind, title

MOST_ROWS = 100_000  # Nobody measures more, and the search would slow the ranking.
MOST_RUNS = 6  # Of a design, on average. Larger groups are kinds, such as materials.
OF_A_RUN = re.compile(
    r"\W*(run|trial|test|exp(eriment)?|sample|rep(eat|licate)?|batch|id|no|nr|number"
    r"|index|notes?|comments?|operator|day)([\W_]*(id|no|nr|number))?\W*",
    re.IGNORECASE,
)


def tell_of_replicates(
    table: pd.DataFrame, outputs: list[Any], rows: Array, values: Array, front: Array
) -> None:
    """Say so if a design on the front has several runs, and how far they differ.

    `values` has the `outputs` of the `rows`, and `front` is a selection of those.
    """
    if len(rows) > MOST_ROWS or not table.columns.is_unique:
        return
    settings = [c for c in table.columns if c not in outputs and _is_setting(table[c])]
    numbers = table[settings].select_dtypes("number")
    if not settings or any(column.is_unique for _, column in numbers.items()):
        return
    cells = table[settings].iloc[rows].astype(str)
    design = cells.groupby(settings, sort=False, dropna=False).ngroup().to_numpy()
    if len(rows) > MOST_RUNS * (design.max() + 1) or design.max() + 1 == len(rows):
        return

    by_design = pd.DataFrame(values).groupby(design)
    gaps = (by_design.max() - by_design.min()).to_numpy()
    repeated = [i for i in design[front] if gaps[i].any()]
    if not repeated:
        return
    runs = places(table, rows[design == repeated[0]])
    differences = [
        f"{title(table, name)} by up to {gap:.3g}"
        for name, gap in zip(outputs, gaps.max(axis=0))
    ]
    notify(
        f"Some designs seem to be repeated: {first_few(runs)} have the same "
        f"{first_few(settings)}. Such runs differ in {', and in '.join(differences)}. "
        "Each row is ranked as it stands, so a lucky run may win. To rank designs, "
        "average their runs first."
    )


def _is_setting(column: pd.Series) -> bool:
    """Whether the column may describe a design, and not only one of its runs."""
    is_serial = (
        column.dtype.kind == "i" and len(column) > 3 and (np.diff(column) == 1).all()
    )
    return column.dtype.kind != "b" and not (
        is_serial or OF_A_RUN.fullmatch(str(column.name)) or time_kind(column) == "date"
    )
