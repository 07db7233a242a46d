"""Finding the delimiter, the header and the units among the first rows of a table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from .numbers import is_missing, looks_numeric
from .units import bare_unit, is_quantity, is_unit

HEAD_ROWS = 300  # The layout is judged from this many rows.
Rows = Sequence[Sequence[str]]


def head(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each ends."""
    start = text if len(text) < 2**20 else text[: text.rfind("\n", 0, 2**20)]
    reader = csv.reader(io.StringIO(start), delimiter=delimiter, skipinitialspace=True)
    rows, ends = [], []
    try:
        for row in islice(reader, HEAD_ROWS):
            rows.append([cell.strip() for cell in row])
            ends.append(reader.line_num)
    except csv.Error:  # An unclosed quote, which reading the whole file reports.
        pass
    return rows, ends


def find_delimiter(text: str) -> str:
    """The first delimiter that splits most rows so that numbers appear. Commas also occur in numbers."""
    if declared := re.match(r'"?sep=(.)"?\s*?\n', text, re.IGNORECASE):
        return declared[1]

    def numeric_rows(delimiter: str) -> int:
        return sum(sum(map(bool, row)) > 1 and has_numbers(row) for row in head(text, delimiter)[0])

    counts = {delimiter: numeric_rows(delimiter) for delimiter in "\t;|,"}
    if most := max(counts.values()):
        return next(delimiter for delimiter, count in counts.items() if count > most / 2)
    return max(",\t;|", key=text[:10_000].count)


def find_header(rows: Rows) -> int | None:
    """The row of column names: about as wide as the data, and with words above its numbers."""
    filled = [sum(map(bool, row)) for row in rows]
    data = [i for i, row in enumerate(rows) if has_numbers(row)]
    if not data:
        return filled.index(max(filled)) if any(filled) else None
    widest = max(filled[i] for i in data)
    data = [i for i in data if 2 * filled[i] > widest]
    hits = Counter(j for i in data for j, cell in enumerate(rows[i]) if looks_numeric(cell))
    numeric = [j for j, count in hits.items() if 3 * count >= max(hits.values())]

    def words(row: Sequence[str]) -> int:
        return sum(j < len(row) and not looks_numeric(row[j]) and not is_missing(row[j]) for j in numeric)

    best = None
    for i, row in enumerate(rows[: data[-1]]):
        if best is not None and i in data and 2 * filled[best[-1]] > widest and best[0] >= len(numeric) - 1:
            break
        if words(row) and filled[i] >= min(2, widest):
            # A title as wide as the table gives itself away by a comment mark or the gap below it.
            title = row[0].startswith("#") or not filled[i + 1]
            score = (words(row), not title, -abs(filled[i] - widest), -i, i)
            best = max(best or score, score)
    return best[-1] if best and sum(i < best[-1] and filled[i] >= widest > 2 for i in data) < 3 else None


def no_header(file: str) -> ValueError:
    return ValueError(f"No row of column names was found in {file}. Add one, or give its line as the header.")


def has_numbers(row: Sequence[str]) -> bool:
    return any(looks_numeric(cell) or is_quantity(cell) for cell in row)


def is_units_row(row: Sequence[str], below: Rows) -> bool:
    """No numbers, a unit above some column of numbers, and no label that would make it a design."""
    numeric = {j for other in below for j, cell in enumerate(other) if looks_numeric(cell)}
    cells = {
        j: cell for j, cell in enumerate(row) if not is_missing(cell) and cell not in ("#", "%" * (not j))
    }
    labels = [cell for j, cell in cells.items() if j not in numeric]
    return (
        not any(map(looks_numeric, row))
        and any(is_unit(cell) for j, cell in cells.items() if j in numeric)
        and all(is_unit(cell) or re.fullmatch(r"\W*units?\W*", cell, re.IGNORECASE) for cell in labels)
    )


def find_titles(rows: Rows, at: int) -> tuple[dict[int, str], int]:
    """Fuller names for some columns, and how many rows the header takes.

    They come from a row of units below it, or from notes above it such as "P1 - mass [kg]".
    """
    names = rows[at]
    notes = [cell for row in rows[:at] if row and row[0][:1] in ("#", "%") for cell in row]
    spelt_out = {match[1]: match[0] for cell in notes if (match := re.search(r"(\w+) - \S.*", cell))}
    titles = {j: spelt_out[name] for j, name in enumerate(names) if name in spelt_out}
    if at + 1 < len(rows) and is_units_row(rows[at + 1], rows[at + 2 :]):
        units = [bare_unit(cell) for cell in rows[at + 1]]
        return titles | {j: f"{name} [{unit}]" for j, (name, unit) in enumerate(zip(names, units)) if unit}, 2
    return titles, 1
