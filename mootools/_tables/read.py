"""Reading a table of designs as people and programs save them."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd

from .._core.checks import Array, count, notify, one_of
from .cells import Cells, check_size, convert_numbers, is_tidy, take_unit, tidy
from .delimited import from_text
from .encoding import decode
from .units import split_name
from .workbook import OLD_EXCEL, ZIP, from_workbook

SUMMARY = re.compile(r"((grand )?totals?|sum|average|mean|summe|gesamt):?", re.IGNORECASE)


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    header: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """A text file or spreadsheet of designs as a DataFrame, with its numbers as numbers.

    The layout is detected. Where it is ambiguous, the error asks for one of: the `sheet`, the line of the
    `header` (from 1), the `decimal` mark, the `encoding`. A cell that is no number stays as it is written.
    Units from a row of their own or from the cells are kept in ``attrs["titles"]``.
    """
    file = Path(path).expanduser()
    one_of("decimal", decimal, [None, ".", ","])
    at = None if header is None else count("header", header)
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {file}.")
    check_size(file.name, file.stat().st_size)
    with file.open("rb") as opened:
        workbook = opened.read(4) in (ZIP, OLD_EXCEL)
    if workbook:
        cells = from_workbook(file.name, file.read_bytes(), sheet, at)
    else:
        cells = from_text(file.name, decode(file.read_bytes(), file.name, encoding), at, decimal)

    rows, columns = _designs(file.name, cells)
    table, lines = cells.body.loc[rows, columns].reset_index(drop=True), cells.lines[rows]
    names = [" ".join(tidy(cells.names[j]).split()) if cells.names[j] else f"column {j + 1}" for j in columns]
    table.columns = [f"{n} ({names[:j].count(n) + 1})" if n in names[:j] else n for j, n in enumerate(names)]
    titles = {name: cells.titles[j] for name, j in zip(table, columns) if j in cells.titles}
    for name in table.select_dtypes(exclude="number"):
        column, unit = take_unit(table[name].rename(titles.get(name, name)))
        if unit:
            table[name] = column
            titles |= {} if split_name(titles.get(name, name))[1] else {name: f"{name} [{unit}]"}
    convert_numbers(table, lines, decimal, cells.marks, cells.delimiter)
    # For error messages: the rows at which the line number jumps. Text, so that copying it costs nothing.
    jumps = np.flatnonzero(np.diff(lines, prepend=-1) != 1)
    table.attrs = {"lines": " ".join(f"{row} {lines[row]}" for row in jumps), "titles": titles}
    return table


def _designs(file: str, cells: Cells) -> tuple[Array, list[int]]:
    """Tidies the cells, and returns the rows that hold a design and the columns that hold anything."""
    body, names, lines = cells.body, cells.names, cells.lines
    for j in body.select_dtypes(exclude="number"):
        if not is_tidy(body[j]):
            body[j] = pd.Series([tidy(cell) for cell in body[j].tolist()], dtype=object)
    used = body.notna().to_numpy()
    for i, _ in np.argwhere(used[:, len(names) :])[:1]:
        raise ValueError(
            f"Line {lines[i]} of {file} has more cells than the {len(names)} of its header. "
            f"A cell that contains {cells.delimiter!r} must be in quotes."
        )
    rows = used.any(axis=1)
    for i in np.flatnonzero(rows)[:0:-1]:
        if not SUMMARY.fullmatch(str(body.iat[i, used[i].argmax()])):
            break
        rows[i] = False
        notify(f"Line {lines[i]} of {file} is a summary row, and was left out.")
    if not rows.any():
        raise ValueError(f"{file} has a header but no designs.")
    return rows, [j for j, name in enumerate(names) if name or used[:, j].any()]
