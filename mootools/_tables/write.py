"""Saving a table so that users' text stays text in a spreadsheet."""

import math
import re
from pathlib import Path
from typing import Any

import pandas as pd

from .._core.checks import one_of

FORMATS = [".csv", ".tsv", ".xlsx"]
EXCEL_ROWS = 1_048_575  # What a sheet holds below its header.
NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A workbook reads _x1000_ as one character, unless its first underscore is escaped.
LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def marks_of(table: pd.DataFrame) -> tuple[str, str]:
    """The delimiter and the decimal mark of the file that this table was read from."""
    return table.attrs.get("delimiter", ","), table.attrs.get("decimal", ".")


def write_table(
    table: pd.DataFrame, path: Path, delimiter: str = ",", decimal: str = "."
) -> None:
    """Save the table without its index, in the format that the file's ending names.

    A CSV file takes semicolons if that is the `delimiter`, or commas are `decimal`.
    """
    ending = path.suffix.lower()
    one_of(f"The ending of {path.name}", ending, FORMATS)
    path.parent.mkdir(parents=True, exist_ok=True)
    if ending == ".xlsx":
        _write_excel(table, path)
        return
    if ending == ".tsv":
        delimiter = "\t"
    elif delimiter != ";":
        delimiter = ";" if decimal == "," else ","
    write_text(as_delimited(table, delimiter, decimal), path)


def write_text(text: str, path: Path) -> None:
    # Excel needs a byte-order mark to show anything but ASCII.
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def as_delimited(table: pd.DataFrame, delimiter: str, decimal: str = ".") -> str:
    """The table as text in which a spreadsheet finds nothing to run."""

    def written(cell: Any) -> Any:
        """A cell of a column with text, in which pandas leaves a number's mark."""
        is_number = isinstance(cell, float) and not math.isnan(cell)
        return repr(float(cell)).replace(".", decimal) if is_number else inert(cell)

    def inert_column(column: pd.Series) -> pd.Series:
        return column if column.dtype.kind in "fiub" else column.map(written)

    safe = table.apply(inert_column).rename(columns=inert)
    return safe.to_csv(index=False, sep=delimiter, decimal=decimal, lineterminator="\n")


def inert(cell: Any) -> Any:
    """The cell, behind an apostrophe if it looks like a formula. Reading removes it."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell


def _write_excel(table: pd.DataFrame, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import WriteOnlyCell

    if len(table) > EXCEL_ROWS:
        raise ValueError(
            f"A sheet holds {EXCEL_ROWS:,} rows, but there are {len(table):,}. "
            "Save as .csv."
        )
    book = Workbook(write_only=True)
    sheet = book.create_sheet("ranking")

    def cell(value: Any) -> Any:
        if isinstance(value, float) and math.isinf(value):
            value = str(value)  # A sheet has no such number. Reading knows this text.
        if isinstance(value, float) and not math.isnan(value):
            number = WriteOnlyCell(sheet, repr(float(value)))  # openpyxl drops a digit.
            number.data_type = "n"
            return number
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        escaped = LIKE_AN_ESCAPE.sub("_x005F_", NOT_IN_XML.sub(" ", value))
        text = WriteOnlyCell(sheet, escaped)
        text.data_type = "s"  # Or text that begins with = would be a formula.
        return text

    for row in (table.columns, *table.itertuples(index=False)):
        sheet.append([cell(value) for value in row])
    book.save(path)
