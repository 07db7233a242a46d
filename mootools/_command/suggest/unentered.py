"""Noticing results that were typed into the suggestions, and not yet into the runs."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..._core.checks import Array
from ..._core.notices import silence
from ..._tables.columns import as_numbers, places
from ..._tables.designs import columns_for
from ..._workbench.reading.read import read_runs

SAME_NUMBER = 1e-12  # A spreadsheet keeps 15 digits of what is pasted into it.


def refuse_to_lose_results(
    output: Path, source: Path, runs: pd.DataFrame, variables: list[str]
) -> None:
    """Refuse to replace results that the runs lack: they would be suggested again."""
    try:
        with silence():
            table = read_runs(output)
    except ValueError:  # What cannot be read is moved aside like any other file.
        return
    lost = _rows_not_among(table, runs, variables)
    if len(lost) and columns_for(table, variables):
        raise ValueError(
            f"{output} holds results that {source} lacks, first in "
            f"{places(table, lost)[0]}. It was left as it is: copy them to "
            f"{source}, or choose another --output."
        )


def _rows_not_among(
    table: pd.DataFrame, runs: pd.DataFrame, variables: list[str]
) -> Array:
    """The rows that hold more than a design, and that no run repeats in every cell."""
    designs = table[list(columns_for(table, variables).values())]
    has_results = table.drop(columns=designs.columns).notna().any(axis=1).to_numpy()
    results = table[has_results]
    in_runs = columns_for(runs, list(table.columns))
    agrees = np.ones((len(results), len(runs)), dtype=bool)
    for name, cells in results.items():
        is_empty = cells.isna().to_numpy()[:, None]
        if name in in_runs:
            agrees &= is_empty | _same_cells(cells, runs[in_runs[name]])
        else:
            agrees &= is_empty
    return np.flatnonzero(has_results)[~agrees.any(axis=1)]


def _same_cells(first: pd.Series, second: pd.Series) -> Array:
    """Entry (i, j) says whether cell i of one column equals cell j of the other."""
    texts = [column.map(str).to_numpy(object) for column in (first, second)]
    numbers = as_numbers(first)[:, None], as_numbers(second)
    return np.equal.outer(*texts) | np.isclose(*numbers, rtol=SAME_NUMBER, atol=0)
