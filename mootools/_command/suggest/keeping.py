"""What the commands do so as never to write over a user's work."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..._calls.records import columns_for
from ..._core.checks import Array
from ..._core.notices import silence
from ..._tables.columns import as_numbers, places
from ..._workbench.reading.read import Layout, read_runs
from ..._workbench.reading.workbook import filled_sheets, is_workbook

SAME_NUMBER = 1e-12  # A spreadsheet keeps 15 digits of what is pasted into it.


def refuse_to_lose_page(page: Path) -> None:
    """Refuse to write a report over anything but an earlier report."""
    if page.is_file() and b'<body class="report">' not in page.read_bytes():
        raise ValueError(
            f"{page} exists, and is no report of ours. It was left as it is: choose "
            "another --report."
        )


def refuse_to_lose_results(
    output: Path, source: Path, runs: pd.DataFrame, variables: list[str]
) -> None:
    """Refuse to write over anything but suggestions, or rows among the runs."""
    if not output.is_file():
        return
    try:
        sheets = filled_sheets(output) if is_workbook(output) else [None]
        with silence():
            tables = [read_runs(output, Layout(sheet)) for sheet in sheets]
    except ValueError:
        raise ValueError(
            f"{output} exists, and is no table of suggestions. It was left as it is: "
            "choose another --output."
        ) from None
    for table in tables:
        lost = _rows_not_among(table, runs, variables)
        if len(lost):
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
    same_text = first.map(str).to_numpy(object)[:, None] == second.map(str).to_numpy(
        object
    )
    same_number = np.isclose(
        as_numbers(first)[:, None], as_numbers(second), rtol=SAME_NUMBER, atol=0
    )
    return same_text | same_number
