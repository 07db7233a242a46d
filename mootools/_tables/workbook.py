"""Reading a spreadsheet into cells."""

import io
import re
import zipfile
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import notify, suggestion
from .cells import Cells, as_text, check_size
from .layout import HEAD_ROWS, find_header, find_titles, no_header
from .numbers import looks_numeric

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SPECIAL = re.compile(rb"""<(?:\w+:)?(?:row [^>]*hidden=["'](?:1|true)|c [^>]*t=["']e["'])""")


def from_workbook(file: str, content: bytes, sheet: str | None, header: int | None) -> Cells:
    tables = {}
    for name, cells in _sheets(file, content, sheet).items():
        rows = [[as_text(cell).strip() for cell in row] for row in cells[:HEAD_ROWS]]
        at = find_header(rows) if header is None else header - 1
        if at is not None and at < len(rows):
            tables[name] = sum(looks_numeric(cell) for row in rows[at + 1 :] for cell in row), rows, cells, at
    if not tables:
        raise no_header(file)
    candidates = [name for name, table in tables.items() if table[0] > 1] or list(tables)[:1]
    if len(candidates) > 1:
        notify(
            f"{file} has tables on the sheets {', '.join(candidates)}. The first was read; name the sheet "
            "to read another."
        )
    _, rows, cells, at = tables[candidates[0]]
    titles, taken = find_titles(rows, at)
    body = pd.DataFrame(cells, dtype=object)
    errors, hidden = _errors_and_hidden_rows(file, content, candidates[0])
    for (i, j), shown in errors.items():
        body.loc[i, j] = shown
    body = body.reindex(index=range(at + taken, body.index.max() + 1), columns=range(body.columns.max() + 1))
    if hidden := [line for line in hidden if line - 1 in body.index]:
        listed = ", ".join(map(str, hidden[:10])) + ", ..." * (len(hidden) > 10)
        notify(f"{file} has hidden or filtered rows, which were read like the others: line {listed}.")
    return Cells(rows[at], titles, body.reset_index(drop=True), np.array(body.index) + 1)


def _sheets(file: str, content: bytes, sheet: str | None) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if content.startswith(ZIP):
            check_size(file, sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is not None and sheet not in book.sheet_names:
            listed = ", ".join(book.sheet_names)
            raise ValueError(
                f"{file} has no sheet {sheet!r}, only {listed}.{suggestion(sheet, book.sheet_names)}"
            )
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        return {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in ([sheet] if sheet else shown)
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(f"{file} is damaged, or has a password: {error}.") from None


def _errors_and_hidden_rows(
    file: str, content: bytes, sheet: str
) -> tuple[dict[tuple[int, int], str], list[int]]:
    """The fast reader shows neither, so a workbook that has any is read again by openpyxl."""
    if not content.startswith(ZIP):
        return {}, []
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" in archive.namelist() and re.search(
        rb"<table:table-row [^>]*:visibility=.[cf]", archive.read("content.xml")
    ):
        notify(f"{file} has hidden or filtered rows, which were read like the others.")
    parts = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
    if not any(SPECIAL.search(archive.read(name)) for name in parts):
        return {}, []
    from openpyxl import load_workbook

    cells = load_workbook(io.BytesIO(content), data_only=True)[sheet]
    errors = {(c.row - 1, c.column - 1): c.value for row in cells.rows for c in row if c.data_type == "e"}
    return errors, sorted(line for line, row in cells.row_dimensions.items() if row.hidden)
