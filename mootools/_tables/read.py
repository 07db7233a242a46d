"""Reading a table of designs from CSV, TSV or a spreadsheet, as people save them."""

import datetime
import io
import logging
import os
import re
import unicodedata
import zipfile
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import Array, count, one_of, suggestion
from .numbers import CURRENCY, is_ambiguous, is_missing, proven_marks, readings
from .text import HEAD_ROWS, decode, find_delimiter, find_header, head

SIZE_LIMIT = 2**30  # Bytes, unpacked: about 15 million rows of four numbers.
SUMMARY = re.compile(r"((grand )?totals?|sum|average|mean|summe|gesamt):?", re.IGNORECASE)
ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    header: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """A CSV, TSV or Excel file of designs as a DataFrame, with its numbers as numbers.

    The layout is detected. Where it is ambiguous, the error asks for one of: the `sheet`, the line of the
    `header` (from 1), the `decimal` mark, the `encoding`. A cell that is no number stays as it is written.
    """
    file = Path(path).expanduser()
    one_of("decimal", decimal, [None, ".", ","])
    at = None if header is None else count("header", header)
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {file}.")
    _check_size(file, file.stat().st_size)
    content = file.read_bytes()
    if content.startswith((ZIP, OLD_EXCEL)):
        names, body, lines = _from_spreadsheet(file, content, sheet, at)
        delimiter, marks = "\t", set[str]()
    else:
        text = decode(content, file.name, encoding)
        del content
        delimiter = find_delimiter(text)
        names, body, lines, marks = _from_text(file, text, delimiter, at, decimal)

    for j in body.select_dtypes(exclude="number"):
        if not _is_tidy(body[j]):
            body[j] = pd.Series([_tidy(cell) for cell in body[j].tolist()], dtype=object)
    used = body.notna().to_numpy()
    for i, _ in np.argwhere(used[:, len(names) :])[:1]:
        raise ValueError(
            f"Line {lines[i]} of {file.name} has more cells than the {len(names)} of its header. "
            f"A cell that contains {delimiter!r} must be in quotes."
        )
    rows = used.any(axis=1)
    for i in np.flatnonzero(rows)[:0:-1]:
        if not SUMMARY.fullmatch(str(body.iat[i, used[i].argmax()])):
            break
        rows[i] = False
        logging.getLogger("mootools").warning(
            f"Line {lines[i]} of {file.name} is a summary row, and was left out."
        )
    lines = lines[rows]
    columns = [j for j, name in enumerate(names) if name or used[:, j].any()]
    if not rows.any():
        raise ValueError(f"{file.name} has a header but no designs.")
    table = body.loc[rows, columns].reset_index(drop=True)
    table.columns = _unique(
        [" ".join(_tidy(names[j]).split()) if names[j] else f"column {j + 1}" for j in columns]
    )
    _convert_numbers(table, lines, decimal, marks, delimiter)
    # For error messages: the rows at which the line number jumps. Text, so that copying it costs nothing.
    jumps = np.flatnonzero(np.diff(lines, prepend=-1) != 1)
    table.attrs["lines"] = " ".join(f"{row} {lines[row]}" for row in jumps)
    return table


def lines_of(table: pd.DataFrame, labels: Iterable[Hashable]) -> list[int] | None:
    """The lines of the file that these rows came from, if `read_table` read them."""
    if "lines" not in table.attrs or table.index.dtype.kind != "i":
        return None
    rows, lines = np.array(table.attrs["lines"].split(), dtype=int).reshape(-1, 2).T
    wanted = np.array(list(labels), dtype=int)
    at = np.searchsorted(rows, wanted, side="right") - 1
    return (lines[at] + wanted - rows[at]).tolist()


def _check_size(file: Path, size: int) -> None:
    if size > SIZE_LIMIT:
        raise ValueError(
            f"{file.name} holds {size / 2**30:.1f} GB, but the limit is 1 GB. Split it or drop columns."
        )


def _no_header(file: Path) -> ValueError:
    return ValueError(
        f"No row of column names was found in {file.name}. Add one, or give its line as the header."
    )


def _from_text(
    file: Path, text: str, delimiter: str, header: int | None, decimal: str | None
) -> tuple[list[str], pd.DataFrame, Array, set[str]]:
    if not text or text.isspace():
        raise ValueError(f"{file.name} is empty.")
    rows, ends = head(text, delimiter)
    at = (
        find_header(rows)
        if header is None
        else next((i for i, end in enumerate(ends) if end >= header), None)
    )
    if at is None:
        raise _no_header(file)
    names, sample, width = rows[at], rows[at + 1 :], max(map(len, rows[at:])) + 1
    # A column that plainly holds numbers is left to pandas, which is fast. The others are read as text.
    columns = [[row[j] for row in sample if j < len(row) and row[j]] for j in range(width)]
    found = [[readings(cell) for cell in column] for column in columns]
    marks = proven_marks(cell for column in found if all(column) for cell in column)
    mark = decimal or ("," if marks == {","} and delimiter != "," else ".")
    trusted = decimal or marks == {mark} or delimiter == ","
    plain = re.compile(rf"-?(0|[1-9]\d{{0,14}})(\{mark}\d+)?([eE][+-]?\d+)?")
    as_text = [
        j for j, cells in enumerate(columns) if not (cells and trusted and all(map(plain.fullmatch, cells)))
    ]
    body = "".join(text.split("\n", ends[at])[ends[at] :])
    try:
        table = (
            pd.read_csv(
                io.BytesIO(("\n" + body).encode()),
                sep=delimiter,
                names=range(width),
                dtype=dict.fromkeys(as_text, object),
                decimal=mark,
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )
            .iloc[1:]
            .reset_index(drop=True)
        )
    except pd.errors.ParserError as error:
        wide = re.search(r"in line (\d+)", str(error))
        fault = (
            f"line {int(wide[1]) + ends[at] - 1} has more cells than the header"
            if wide
            else "a quote is never closed"
        )
        raise ValueError(f"{file.name} cannot be read: {fault}.") from None
    lines = ends[at] + 1 + np.arange(len(table))
    if body.removesuffix("\n").count("\n") >= len(table):  # Some quoted cells span lines.
        breaks = sum(
            table[j].astype(str).str.count("\n").fillna(0) for j in table.select_dtypes(exclude="number")
        )
        lines[1:] += np.cumsum(np.asarray(breaks, dtype=int))[:-1]
    return names, table, lines, marks


def _from_spreadsheet(
    file: Path, content: bytes, sheet: str | None, header: int | None
) -> tuple[list[str], pd.DataFrame, Array]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if content.startswith(ZIP):
            _check_size(file, sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is not None and sheet not in book.sheet_names:
            listed = ", ".join(book.sheet_names)
            raise ValueError(
                f"{file.name} has no sheet {sheet!r}, only {listed}.{suggestion(sheet, book.sheet_names)}"
            )
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in ([sheet] if sheet else shown)
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(f"{file.name} is damaged, or has a password: {error}.") from None
    tables = {}
    for name, cells in sheets.items():
        rows = [[_as_text(cell).strip() for cell in row] for row in cells[:HEAD_ROWS]]
        at = find_header(rows) if header is None else header - 1
        if at is not None and at < len(rows):
            numbers = sum(bool(readings(cell)) for row in rows[at + 1 :] for cell in row)
            tables[name] = (numbers > 1, rows[at], cells[at + 1 :], at)
    if not tables:
        raise _no_header(file)
    candidates = [name for name, table in tables.items() if table[0]] or list(tables)[:1]
    if len(candidates) > 1:
        logging.getLogger("mootools").warning(
            f"{file.name} has tables on the sheets {', '.join(candidates)}. The first was read; name the "
            "sheet to read another."
        )
    _, names, cells, at = tables[candidates[0]]
    return names, pd.DataFrame(cells, columns=range(len(names)), dtype=object), at + 2 + np.arange(len(cells))


def _as_text(cell: Any) -> str:
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _is_tidy(column: pd.Series) -> bool:
    """A quick look at all of a column's text at once, since most columns need no work."""
    try:
        text = "\0".join(["", *column.dropna().tolist(), ""])
    except TypeError:
        return False
    edges = ["\0\0", *(edge for mark in "' \t\n" if mark in text for edge in (f"\0{mark}", f"{mark}\0"))]
    return text == "\0" or (text.isascii() and not any(edge in text for edge in edges))


def _tidy(cell: Any) -> Any:
    """Trimmed text, a number, or None for an empty cell."""
    if type(cell) in (float, int):
        return None if cell != cell else cell
    cell = (cell if isinstance(cell, str) else _as_text(cell)).strip()
    if cell[:2] in ("'=", "'+", "'-", "'@"):  # The mark that keeps a spreadsheet from running text.
        cell = cell[1:]
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell)) or None


def _unique(names: list[str]) -> list[str]:
    return [
        f"{name} ({names[:j].count(name) + 1})" if name in names[:j] else name for j, name in enumerate(names)
    ]


def _convert_numbers(
    table: pd.DataFrame, lines: Array, decimal: str | None, marks: set[str], delimiter: str
) -> None:
    """Turn the columns that mostly hold numbers into numbers, in place."""
    found = {}
    for name in table.select_dtypes(exclude="number"):
        cells = table[name].dropna()
        sample = [
            c
            for c in cells.iloc[:: len(cells) // HEAD_ROWS + 1]
            if not (isinstance(c, str) and is_missing(c))
        ]
        numeric = sum(not isinstance(c, str) or bool(readings(c)) for c in sample)
        codes = any(isinstance(c, str) and re.fullmatch(r"0\d+|\d{16,}", c) for c in sample)  # Such as 007.
        if sample and 2 * numeric >= len(sample) and not codes:
            found[name] = {cell: readings(cell) for cell in cells.unique() if isinstance(cell, str)}
        else:
            if pd.api.types.infer_dtype(cells) != "string":
                cells = cells.map(_as_text)
            table[name] = cells.astype("str")
    marks = marks | proven_marks(values for column in found.values() for values in column.values())

    for name, column in found.items():
        if len(signs := {sign for cell in column if column[cell] for sign in re.findall(CURRENCY, cell)}) > 1:
            raise ValueError(f"The column {name!r} mixes the currencies {' and '.join(sorted(signs))}.")
        mark = decimal or _decimal_mark(column, marks, delimiter)
        numbers = {}
        for cell, values in column.items():
            if is_ambiguous(values) and mark is None:
                raise ValueError(
                    f"Line {lines[(table[name] == cell).argmax()]}: {cell!r} in the column {name!r} is "
                    "ambiguous. It is "
                    f"{values['.']:g} if the decimal mark is a point and {values[',']:g} if it is a comma. "
                    "Say which, with decimal= or --decimal."
                )
            numbers[cell] = values.get(mark or ".", cell if decimal else next(iter(values.values()), cell))
        cells = pd.Series([numbers.get(cell, cell) for cell in table[name].tolist()], dtype=object)
        table[name] = cells if any(isinstance(v, str) for v in numbers.values()) else cells.astype(float)
    for name in table.select_dtypes("float"):
        if (table[name] == table[name].round()).all() and table[name].abs().max() < 2**53:
            table[name] = table[name].astype("int64")


def _decimal_mark(column: dict[str, dict[str, float]], marks: set[str], delimiter: str) -> str | None:
    """What the column shows, else what the file shows, else the custom for the delimiter if it fits."""
    own = proven_marks(column.values())
    if len(own or marks) == 1:
        return next(iter(own or marks))
    if own:
        return None
    if delimiter == ",":
        return "."
    custom = "," if delimiter == ";" else "."
    fits = all(custom in cell for cell, values in column.items() if is_ambiguous(values))
    # 950 beside 1.234 suggests thousands, against the custom.
    return custom if fits and not any(re.fullmatch(r"-?\d{3}", cell) for cell in column) else None
