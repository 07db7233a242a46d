"""A table of the designs that can be run."""

import numpy as np
import pandas as pd

from ...._calls.evaluator import Evaluator
from ...._core.checks import Array, must_be
from ...._core.notices import counted
from ...._core.space import Space
from ...._tables.columns import places
from ...._tables.designs import columns_for, designs_in
from ..domain import allowed_by
from ..rounding import Rounding

OFF_GRID = 1e-9  # Of a variable's range.


def candidate_points(
    ev: Evaluator, table: pd.DataFrame, space: Space, rounding: Rounding, source: str
) -> Array:
    """The rows that may be suggested, as points of the box, each once and in order.

    The table's choices are those of `space`. Messages call it `source`.
    """
    must_be(source, table, pd.DataFrame, "a table")
    x = designs_in(source, table, space, columns_for(table, space.names))
    for i, j in np.argwhere(np.isnan(x) & ~space.unordered):
        [place] = places(table, np.array([i]))
        raise ValueError(f"{space.names[j]!r} is no number in {place} of {source}.")

    faults = np.array(ev.space.faults(x), dtype=object)
    fitting = np.flatnonzero(faults == "")
    points = ev.space.snap(ev.space.to_box(x[fitting]))
    is_moved = np.abs(rounding(points) - points) > OFF_GRID * ev.space.width
    faults[fitting[(is_moved & rounding.on_grid).any(axis=1)]] = "it is off the grid"
    if ev.formulas is not None:
        is_allowed = allowed_by(ev.formulas, points)
        faults[fitting[~is_allowed]] = "it breaks a limit on a formula"

    refused = np.flatnonzero(faults != "")
    if not len(table):
        raise ValueError(f"{source} has no rows.")
    if len(refused):
        first = f"In {places(table, refused[:1])[0]}, {faults[refused[0]]}."
        if len(refused) == len(table):
            raise ValueError(f"No row of {source} can be suggested. {first}")
        rows = counted(len(refused), "row")
        ev.notice("candidates", f"{rows} of {source} cannot be suggested. {first}")
    return np.unique(points[faults[fitting] == ""], axis=0)
