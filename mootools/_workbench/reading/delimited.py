"""Reading a text file into cells."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from ..._core.checks import Array
from ..._tables.numbers import are_labels, looks_numeric, proven_marks, readings
from ..._tables.units import split_name
from . import layout
from .aligned import as_tab_separated, without_notes, without_rules
from .cells import BlankFileError, Cells

ROUNDING_PANDAS = ("2.", "3.0.")  # By default these stop reading at 17 digits.


def from_text(
    file: str, text: str, header: int | None, decimal: str | None, given: str | None
) -> Cells:
    """The cells of a delimited or aligned table. The delimiter may be `given`."""
    if not text or text.isspace():
        raise BlankFileError(f"{file} is empty.")
    text = without_rules(text)
    delimiter = given or layout.find_delimiter(text)
    rows, ends, at = _top(text, delimiter, header)
    if not given and (at is None or not _is_delimited(rows[at], rows[at + 1 :])):
        tabbed = as_tab_separated(text, header)
        if tabbed:
            text = tabbed
            delimiter = "\t"
            empty_lines = len(text) - len(text.lstrip("\n"))
            rows, ends, at = _top(text, delimiter, empty_lines + 1)
    if at is None or (header is None and _is_no_header(rows[at])):
        raise layout.no_header(file)

    names = rows[at]
    titles, header_rows = layout.find_titles(rows, at)
    lines_above = ends[at + header_rows - 1]
    body = "".join(text.split("\n", lines_above)[lines_above:])
    body = without_notes(body, delimiter, lines_above + 1, file)

    sample, _ = layout.head(body, delimiter)
    width = max(map(len, [names, *sample])) + 1  # One spare, to catch a stray cell.
    options, marks = _number_options(sample, width, delimiter, decimal)
    table = _parse(
        file, body, lines_above, sep=delimiter, names=range(width), **options
    )
    lines = lines_above + _line_numbers(table, body)
    return Cells(names, titles, table, lines, delimiter, marks)


def _top(
    text: str, delimiter: str, line: int | None
) -> tuple[list[list[str]], list[int], int | None]:
    """The first rows, the line on which each ends, and which is the header, if any."""
    rows, ends = layout.head(text, delimiter)
    if line is None:
        return rows, ends, layout.find_header(rows)
    return rows, ends, next((i for i, end in enumerate(ends) if end >= line), None)


def _is_no_header(row: list[str]) -> bool:
    """Whether it is numbers that are aligned by spaces, or a comment with commas."""
    phrases = [split_name(cell.lstrip("#% "))[0] for cell in row]
    is_comment = row[0].startswith(("#", "%")) and all(" " in p for p in phrases[:2])
    return is_comment or all(map(looks_numeric, " ".join(row).split()))


def _is_delimited(names: list[str], below: layout.Rows) -> bool:
    """Whether the delimiter gives a header that is as wide as some row of numbers."""
    widths = [layout.filled(row) for row in below if layout.has_numbers(row)]
    if not widths or len(names) < min(widths):
        return False
    return len(names) > 1 or " " not in names[0]


def _number_options(
    sample: layout.Rows, width: int, delimiter: str, decimal: str | None
) -> tuple[dict[str, Any], set[str]]:
    """How pandas is to read the numbers, and the decimal marks that the sample proves.

    A column that plainly holds numbers is left to pandas, which is fast. The others
    are read as text.
    """
    columns = [
        [row[j] for row in sample if j < len(row) and row[j]] for j in range(width)
    ]
    marks: set[str] = set()
    for cells in columns:
        found = [readings(cell) for cell in cells]
        if all(found):
            marks |= proven_marks(found)
    mark = decimal or ("," if marks == {","} and delimiter != "," else ".")
    certain = decimal or marks == {mark} or delimiter == ","

    plain = re.compile(rf"-?(0|[1-9]\d{{0,14}})(\{mark}\d+)?([eE][+-]?\d+)?")
    as_text = {
        j: object
        for j, cells in enumerate(columns)
        if not (cells and certain and all(map(plain.fullmatch, cells)))
        or are_labels(cells)
    }
    options: dict[str, Any] = {"dtype": as_text, "decimal": mark}
    if pd.__version__.startswith(ROUNDING_PANDAS):
        options["float_precision"] = "round_trip"  # Python's own, slower parser.
    return options, marks


def _parse(file: str, body: str, lines_above: int, **options: Any) -> pd.DataFrame:
    """The body's cells, with a row for each of its records, empty ones included."""
    # An empty first line keeps pandas from taking a wide first row for an index.
    content = io.BytesIO(("\n" + body).encode())
    try:
        table = pd.read_csv(
            content,
            low_memory=False,
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            skipinitialspace=True,
            **options,
        )
    except pd.errors.ParserError as error:
        fault = "a quote is never closed"
        too_wide = re.search(r"in line (\d+)", str(error))
        if too_wide:
            line = int(too_wide[1]) - 1 + lines_above
            fault = f"line {line} has more cells than the header"
        raise ValueError(f"{file} cannot be read: {fault}.") from None
    return table.iloc[1:].reset_index(drop=True)


def _line_numbers(table: pd.DataFrame, body: str) -> Array:
    """The line of the body, from 1, on which each row begins."""
    lines = 1 + np.arange(len(table))
    if body.removesuffix("\n").count("\n") < len(table):
        return lines
    # Some quoted cells span lines.
    breaks = np.zeros(len(table), dtype=int)
    for j in table.select_dtypes(exclude="number"):
        breaks += table[j].astype(str).str.count("\n").fillna(0).to_numpy(int)
    lines[1:] += np.cumsum(breaks)[:-1]
    return lines
