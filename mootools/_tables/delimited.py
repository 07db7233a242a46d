"""Reading a text file into cells."""

import io
import re

import numpy as np
import pandas as pd

from .aligned import as_tab_separated, without_notes, without_rules
from .cells import Cells
from .layout import find_delimiter, find_header, find_titles, has_numbers, head, no_header
from .numbers import proven_marks, readings


def from_text(file: str, text: str, header: int | None, decimal: str | None) -> Cells:
    if not text or text.isspace():
        raise ValueError(f"{file} is empty.")
    delimiter = find_delimiter(text := without_rules(text))
    rows, ends, at = _header(text, delimiter, header)
    widths = [sum(map(bool, row)) for row in rows[(at or 0) + 1 :] if has_numbers(row)]
    delimited = (
        at is not None
        and widths
        and len(rows[at]) >= min(widths)
        and (len(rows[at]) > 1 or " " not in rows[at][0])
    )
    if not delimited and (tabbed := as_tab_separated(text, header, file)):
        text, delimiter = tabbed, "\t"
        rows, ends, at = _header(text, delimiter, len(text) - len(text.lstrip("\n")) + 1)
    if at is None:
        raise no_header(file)
    titles, taken = find_titles(rows, at)
    first = ends[at + taken - 1]
    body = without_notes("".join(text.split("\n", first)[first:]), delimiter, first + 1, file)
    sample = head(body, delimiter)[0]
    width = max(map(len, [rows[at], *sample])) + 1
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
    table = _parse(
        file,
        body,
        first,
        sep=delimiter,
        names=range(width),
        dtype=dict.fromkeys(as_text, object),
        decimal=mark,
    )
    lines = first + 1 + np.arange(len(table))
    if body.removesuffix("\n").count("\n") >= len(table):  # Some quoted cells span lines.
        breaks = sum(
            table[j].astype(str).str.count("\n").fillna(0) for j in table.select_dtypes(exclude="number")
        )
        lines[1:] += np.cumsum(np.asarray(breaks, dtype=int))[:-1]
    return Cells(rows[at], titles, table, lines, delimiter, marks)


def _header(text: str, delimiter: str, line: int | None) -> tuple[list[list[str]], list[int], int | None]:
    rows, ends = head(text, delimiter)
    at = find_header(rows) if line is None else next((i for i, end in enumerate(ends) if end >= line), None)
    return rows, ends, at


def _parse(file: str, body: str, lines_above: int, **options: object) -> pd.DataFrame:
    literal = {
        "keep_default_na": False,
        "na_values": [""],
        "skip_blank_lines": False,
        "skipinitialspace": True,
    }
    try:
        table = pd.read_csv(io.BytesIO(("\n" + body).encode()), low_memory=False, **literal, **options)
    except pd.errors.ParserError as error:
        fault = "a quote is never closed"
        if wide := re.search(r"in line (\d+)", str(error)):
            fault = f"line {int(wide[1]) + lines_above - 1} has more cells than the header"
        raise ValueError(f"{file} cannot be read: {fault}.") from None
    return table.iloc[1:].reset_index(drop=True)
