"""Reading a table of designs as people and programs save them."""

import os
import re
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._core.checks import Array, count, one_of
from ..._core.notices import first_few, notify
from ..._tables.columns import note_lines
from ..._tables.numbers import readings
from ..._tables.units import split_name, split_quantity
from .amounts import PERCENT
from .cells import (
    BlankFileError,
    Cells,
    check_size,
    convert_numbers,
    signs_in,
    take_unit,
    tidy,
)
from .delimited import from_text
from .encoding import decode
from .workbook import from_workbook, is_workbook

SUMMARY = re.compile(r"((grand )?totals?|sum|average|mean|summe|gesamt):?", re.I)
SUMMARY_ROUNDING = 0.005


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    header: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> pd.DataFrame:
    """Read a text file or a spreadsheet that has one design in each row.

    The layout is detected. Where it is ambiguous, the error asks for the option that
    settles it.

    Parameters
    ----------
    path : str or Path
        A delimited or aligned text file, or an xlsx, xls or ods file.
    sheet : str, optional
        The sheet to read. By default the active one, or else the first with a table.
    header : int, optional
        The line with the column names, counted from 1.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text's encoding, such as "cp1250".
    delimiter : str, optional
        The character between the cells of a text file, or "tab".

    Returns
    -------
    DataFrame
        Numbers are numbers, and any other cell stays as it is written. Units from a
        row of their own or from the cells are kept in ``attrs["titles"]``.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("parts.csv").write_text("part;mass\\nA;1,5 kg\\nB;2,25 kg\\n")
    >>> mt.read_table("parts.csv")["mass"].tolist()
    [1.5, 2.25]
    """
    file = Path(path).expanduser()
    table = _read(file, sheet, header, decimal, encoding, delimiter)
    if not len(table):
        raise ValueError(f"{file.name} has a header but no designs.")
    return table


def read_runs(file: Path, **layout: Any) -> pd.DataFrame:
    """As `read_table`, but the file may have no rows yet, or be blank or missing."""
    if file.exists():
        with suppress(BlankFileError):
            return _read(file, **layout)
    return pd.DataFrame()


def _read(
    file: Path,
    sheet: str | None = None,
    header: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> pd.DataFrame:
    if delimiter in ("tab", r"\t"):
        delimiter = "\t"
    if delimiter is not None and not re.fullmatch(r'[^\w"\r\n]', str(delimiter)):
        raise ValueError(f"The delimiter must be one mark, or tab, not {delimiter!r}.")
    one_of("decimal", decimal, [None, ".", ","])
    if header is not None:
        header = count("header", header)
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {file}.")
    check_size(file.name, file.stat().st_size)
    content = file.read_bytes()
    if is_workbook(content):
        cells = from_workbook(file.name, content, sheet, header)
    else:
        text = decode(content, file.name, encoding)
        cells = from_text(file.name, text, header, decimal, delimiter)
    return _as_table(file, cells, decimal)


def _as_table(file: Path, cells: Cells, decimal: str | None) -> pd.DataFrame:
    """The cells' designs. `attrs` has their lines and titles, and the file's marks."""
    for j in cells.body.select_dtypes(exclude="number").dropna(axis=1, how="all"):
        cells.body[j] = pd.Series(list(map(tidy, cells.body[j].tolist())), dtype=object)
    rows, columns = _designs(file.name, cells)
    lines = cells.lines[rows]
    table = cells.body.loc[rows, columns].reset_index(drop=True)
    table.columns = _column_names(cells.names, columns)
    titles = {
        name: cells.titles[j] for name, j in zip(table, columns) if j in cells.titles
    }
    _move_units_to_titles(table, titles)
    formatted = [name for name, j in zip(table, columns) if j in cells.percentages]
    table.attrs["signs"] = dict.fromkeys(formatted, PERCENT) | signs_in(table)
    marks = convert_numbers(table, lines, decimal, cells.marks, cells.delimiter)
    if not marks and cells.delimiter == ";":
        marks = {","}  # Those who use semicolons do so because of their commas.
    table.attrs["decimal"] = decimal or ("," if marks == {","} else ".")
    table.attrs["delimiter"] = cells.delimiter
    note_lines(table, lines)
    table.attrs["titles"] = titles
    return table


def _designs(file: str, cells: Cells) -> tuple[Array, list[int]]:
    """A mask of the rows that hold a design, and the columns that hold anything."""
    used = cells.body.notna().to_numpy()
    too_wide = used[:, len(cells.names) :].any(axis=1)
    if too_wide.any():
        raise ValueError(
            f"Line {cells.lines[too_wide.argmax()]} of {file} has more cells than the "
            f"{len(cells.names)} of its header. "
            f"A cell that contains {cells.delimiter!r} must be in quotes."
        )
    rows = used.any(axis=1)
    is_hidden = rows & np.isin(cells.lines, cells.hidden)
    closing = []
    for i in reversed(np.flatnonzero(rows)[1:]):
        if not SUMMARY.fullmatch(str(cells.body.iat[i, used[i].argmax()])):
            break
        closing.append(i)
    above = rows.copy()
    above[closing] = False
    for i in closing:
        # A spreadsheet's total may count its hidden rows, or not.
        if any(_sums_up(cells.body, i, own) for own in (above, above & ~is_hidden)):
            rows[i] = False
            notify(f"Line {cells.lines[i]} of {file} is a summary, and was left out.")
    if is_hidden.any():
        rows &= ~is_hidden
        lines = first_few(cells.lines[is_hidden].tolist())
        notify(
            f"{file} has hidden or filtered rows, which were left out: line {lines}."
        )
    return rows, [j for j, name in enumerate(cells.names) if name or used[:, j].any()]


def _sums_up(body: pd.DataFrame, row: int, above: Array) -> bool:
    """Whether a row has no number, or the sum or the mean of some column above it."""
    has_number = False
    for (_, cells), mark in product(body.items(), ".,"):
        if cells.dtype.kind not in "fiu":
            cells = cells.map(partial(_amount, mark))
        values = cells.to_numpy(float, na_value=np.nan)
        own = values[above & np.isfinite(values)]
        if np.isfinite(values[row]):
            has_number = True
            summaries = [own.sum(), own.mean()] if len(own) else []
            if np.isclose(summaries, values[row], rtol=SUMMARY_ROUNDING).any():
                return True
    return not has_number


def _amount(mark: str, cell: Any) -> float:
    if isinstance(cell, float | int):
        return cell
    return readings(split_quantity(str(cell))[0]).get(mark, np.nan)


def _column_names(header: list[str], columns: list[int]) -> list[str]:
    """A name for each of these columns. A second "mass" becomes "mass (2)"."""
    plain: list[str] = []
    names = []
    for j in columns:
        name = " ".join(tidy(header[j]).split()) if header[j] else f"column {j + 1}"
        plain.append(name)
        uses = plain.count(name)
        names.append(name if uses == 1 else f"{name} ({uses})")
    return names


def _move_units_to_titles(table: pd.DataFrame, titles: dict[str, str]) -> None:
    """Where a column's cells share a unit, take it off them and put it in the title."""
    for name in table.select_dtypes(exclude="number"):
        title = titles.get(name, name)
        column, unit = take_unit(table[name].rename(title))
        if unit:
            table[name] = column
            _, unit_in_title = split_name(title)
            if not unit_in_title:
                titles[name] = f"{name} [{unit}]"
