"""Reading a spreadsheet into cells."""

import datetime
import io
import re
import zipfile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._core.checks import suggestion
from ..._core.notices import notify
from ..._tables.columns import as_text
from ..._tables.numbers import looks_numeric
from .cells import BlankFileError, Cells, check_size
from .hidden import active_sheet, errors_and_hidden_rows, percentage_columns
from .layout import HEAD_ROWS, find_header, find_titles, no_header

ZIP = b"PK\x03\x04"  # How an xlsx or ods file begins.
OLD_EXCEL = b"\xd0\xcf\x11\xe0"  # How an xls file does.
# Day 0 of the two date systems, by the year that follows it.
EPOCHS = {1900: pd.Timestamp(1899, 12, 31), 1904: pd.Timestamp(1904, 1, 1)}
ODS_TIME = re.compile(r"PT\d+H\d+M[\d.]+S")


class _Sheet(NamedTuple):
    """A sheet with a header: all its cells, the first rows as text, and which it is."""

    name: str
    cells: list[list[Any]]
    top: list[list[str]]
    header: int

    def has_numbers(self) -> bool:
        below = [cell for row in self.top[self.header + 1 :] for cell in row]
        return sum(map(looks_numeric, below)) > 1  # A cover page may have a date.


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, OLD_EXCEL))


def from_workbook(
    file: str, content: bytes, sheet: str | None, header: int | None
) -> Cells:
    """The cells of the given sheet, or else of the active one, if it holds a table."""
    sheets = _sheets(file, content, sheet)
    chosen = _choose_sheet(file, sheets, header, active_sheet(content))
    titles, header_rows = find_titles(chosen.top, chosen.header)
    body = pd.DataFrame(chosen.cells, dtype=object)
    errors, hidden = errors_and_hidden_rows(file, content, chosen.name)
    for (i, j), shown in errors.items():
        body.loc[i, j] = shown
    # An error cell may lie beyond all others, and so leave gaps in the labels.
    body = body.reindex(
        index=range(chosen.header + header_rows, body.index.max() + 1),
        columns=range(body.columns.max() + 1),
    )
    lines = np.array(body.index) + 1
    body = body.reset_index(drop=True)
    for j in body:
        body[j] = _with_durations(body[j])
    percentages = percentage_columns(content, chosen.name, lines[:HEAD_ROWS])
    names = chosen.top[chosen.header]
    return Cells(names, titles, body, lines, percentages=percentages, hidden=hidden)


def _with_durations(column: pd.Series) -> pd.Series:
    """The column, but as durations if its dates all lie in a workbook's first year.

    Under the format h:mm, 2 h comes as a time of day, and 26 h as a date in that year,
    or in an ods file as text.
    """
    if pd.api.types.infer_dtype(column) in ("floating", "integer"):
        return column
    years = {cell.year for cell in column if isinstance(cell, datetime.date)}
    has_text = any(
        isinstance(cell, str) and ODS_TIME.fullmatch(cell) for cell in column
    )
    if not has_text and years not in ({1900}, {1904}):
        return column

    def duration(cell: Any) -> Any:
        if isinstance(cell, datetime.time) or ODS_TIME.fullmatch(str(cell)):
            return pd.Timedelta(str(cell)).to_pytimedelta()
        if not isinstance(cell, datetime.date) or cell.year not in EPOCHS:
            return cell
        # Excel takes 1900 for a leap year.
        leap_day = pd.Timedelta(days=int(cell.year == 1900 and cell.month > 2))
        return (pd.Timestamp(cell) - EPOCHS[cell.year] + leap_day).to_pytimedelta()

    return pd.Series(list(map(duration, column)), dtype=object)


def _choose_sheet(
    file: str, sheets: dict[str, list[list[Any]]], header: int | None, active: str
) -> _Sheet:
    if not any(sheets.values()):
        raise BlankFileError(f"{file} is empty.")
    with_header = []
    for name, cells in sheets.items():
        top = [[as_text(cell).strip() for cell in row] for row in cells[:HEAD_ROWS]]
        at = find_header(top) if header is None else header - 1
        if at is not None and at < len(top):
            with_header.append(_Sheet(name, cells, top, at))
    if not with_header:
        raise no_header(file)
    tables = [sheet for sheet in with_header if sheet.has_numbers()]
    chosen = min(tables or with_header, key=lambda sheet: sheet.name != active)
    if len(tables) > 1:
        notify(
            f"{file} has tables on the sheets {', '.join(t.name for t in tables)}. "
            f"{chosen.name} was read; name the sheet to read another."
        )
    return chosen


def _sheets(file: str, content: bytes, sheet: str | None) -> dict[str, list[list[Any]]]:
    """The cells of the given sheet, or else of all visible ones, by name."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if content.startswith(ZIP):
            parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
            check_size(file, sum(part.file_size for part in parts))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is None:
            visible = SheetVisibleEnum.Visible
            names = [one.name for one in book.sheets_metadata if one.visible == visible]
        elif sheet in book.sheet_names:
            names = [sheet]
        else:
            raise ValueError(
                f"{file} has no sheet {sheet!r}, only {', '.join(book.sheet_names)}."
                f"{suggestion(sheet, book.sheet_names)}"
            )
        return {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in names
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(f"{file} is damaged, or has a password: {error}.") from None
