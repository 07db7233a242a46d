"""Finding the delimiter, the header and the units among the first rows of a table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ..._tables.numbers import is_missing, looks_numeric
from ..._tables.units import (
    UNITS_LABEL,
    bare_unit,
    is_known_unit,
    is_quantity,
    is_unit,
)

HEAD_ROWS = 300  # The layout is judged from this many rows,
HEAD_CHARACTERS = 2**20  # within this much text, so that a huge file is not copied.
WITHOUT_NUMBERS = 10_000  # Characters in which a table of text must show its delimiter.
# A column holds numbers if it has this share of those in the column that has most.
NUMERIC_SHARE = 1 / 3
DATA_ABOVE = 3  # A row of words below this many full rows of numbers is no header.

DASHES = re.compile(r"[\[(]?[-–—:]+[\])]?")

Rows = Sequence[Sequence[str]]


class _HeaderScore(NamedTuple):
    """How much a row is like a header. Scores compare field by field."""

    words: int  # Above the columns of numbers.
    is_no_title: bool
    fit: int  # Minus the difference between its width and the table's.
    earliness: int  # Minus its position.


def head(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows as trimmed cells, and the line on which each row ends."""
    if len(text) >= HEAD_CHARACTERS:
        text = text[: text.rfind("\n", 0, HEAD_CHARACTERS)]
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    ends = []
    # The error is an unclosed quote, which reading the whole file reports.
    with suppress(csv.Error):
        for row in islice(reader, HEAD_ROWS):
            rows.append([cell.strip() for cell in row])
            ends.append(reader.line_num)
    return rows, ends


def filled(row: Sequence[str]) -> int:
    """How many cells of the row are not empty."""
    return sum(1 for cell in row if cell)


def _is_number(cell: str) -> bool:
    return looks_numeric(cell) or is_quantity(cell)


def has_numbers(row: Sequence[str]) -> bool:
    return any(_is_number(cell) for cell in row)


def find_delimiter(text: str) -> str:
    """The delimiter that splits the header and the rows alike, so that numbers appear.

    The comma comes last, since it also occurs inside numbers.
    """
    declared = re.match(r'"?sep=(.)"?\s*?\n', text, re.IGNORECASE)
    if declared:
        return declared[1]
    split = {delimiter: head(text, delimiter)[0] for delimiter in "\t;|,"}
    counts = {
        delimiter: sum(filled(row) > 1 and has_numbers(row) for row in rows)
        for delimiter, rows in split.items()
    }
    most = max(counts.values())
    likely = [mark for mark, count in counts.items() if count > most / 2]
    if not likely:
        return max(",\t;|", key=text[:WITHOUT_NUMBERS].count)
    return next((mark for mark in likely if _splits_header(split[mark])), likely[0])


def _splits_header(rows: Rows) -> bool:
    """Whether the header is as wide as most rows below it, but for an unnamed index."""
    at = find_header(rows)
    if at is None:
        return False
    widths = Counter(len(row) for row in rows[at + 1 :] if has_numbers(row))
    names = sum(map(_is_word, rows[at]))
    is_wide = all(width <= len(rows[at]) + 1 for width, _ in widths.most_common(1))
    return is_wide and filled(rows[at]) > 1 and not _is_like_next(rows, at, names)


def _is_like_next(rows: Rows, at: int, words: int) -> bool:
    """Whether the row has no more words than the rows of numbers below it."""
    below = [sum(map(_is_word, row)) for row in rows[at + 1 :] if has_numbers(row)]
    return has_numbers(rows[at]) and words <= max(below, default=0)


def find_header(rows: Rows) -> int | None:
    """The position of the row of column names, or None if there is none.

    That row is about as wide as the data, and has words above its numbers.
    """
    widths = [filled(row) for row in rows]
    data = [i for i, row in enumerate(rows) if has_numbers(row)]
    if not data:
        return widths.index(max(widths)) if any(widths) else None
    widest = max(widths[i] for i in data)
    data = [i for i in data if widths[i] > widest / 2]
    numeric = _numeric_columns([rows[i] for i in data])

    scores: dict[int, _HeaderScore] = {}
    best = None
    for i, row in enumerate(rows[: data[-1]]):
        if best is not None and i in data:
            is_wide = widths[best] > widest / 2
            if is_wide and scores[best].words >= len(numeric) - 1:
                break  # The data have begun, below a header that is good enough.
        words = sum(j < len(row) and _is_word(row[j]) for j in numeric)
        if words and widths[i] >= min(2, widest):
            # A title as wide as the table has a comment mark, or a gap below it.
            is_title = row[0].startswith("#") or not widths[i + 1]
            scores[i] = _HeaderScore(words, not is_title, -abs(widths[i] - widest), -i)
            best = max(scores, key=scores.__getitem__)
    if best is None:
        return None
    # A row of units may be fuller than the header above it, if a column has no name.
    above = scores.get(best - 1)
    if above is not None and above.is_no_title:
        unnamed = int(not rows[best - 1][0])
        is_as_good = above.words + unnamed >= scores[best].words
        if is_as_good and is_units_row(rows[best], rows[best + 1 :]):
            best -= 1

    full_rows_above = [i for i in data if i < best and widths[i] == widest]
    # Two cells wide, such rows may be settings, like "Revision, 2".
    if widest > 2 and len(full_rows_above) >= DATA_ABOVE:
        return None
    return best


def _numeric_columns(data: Rows) -> list[int]:
    hits = Counter(j for row in data for j, cell in enumerate(row) if _is_number(cell))
    most = max(hits.values())
    return [j for j, count in hits.items() if count >= NUMERIC_SHARE * most]


def _is_word(cell: str) -> bool:
    return not _is_number(cell) and not is_missing(cell)


def no_header(file: str) -> ValueError:
    return ValueError(
        f"No row of column names was found in {file}. "
        "Add one, or give its line as the header."
    )


def is_units_row(row: Sequence[str], below: Rows) -> bool:
    """Whether the row describes the columns, as by their units, and is no design.

    It has a unit above some numbers, and no label; or whatever its label, it has
    nothing but units above the numbers; or it is all dashes.
    """
    if any(map(looks_numeric, row)):
        return False
    if filled(row) > 1 and all(DASHES.fullmatch(cell) for cell in row if cell):
        return True
    numeric = {
        j for other in below for j, cell in enumerate(other) if looks_numeric(cell)
    }
    above_numbers = [
        cell
        for j, cell in enumerate(row)
        if j in numeric and j and not is_missing(cell)
    ]
    if above_numbers and all(map(is_known_unit, above_numbers)):
        return True
    has_unit = False
    for j, cell in enumerate(row):
        is_comment_mark = cell == "#" or (cell == "%" and j == 0)
        if is_missing(cell) or is_comment_mark:
            continue
        if j in numeric:
            has_unit = has_unit or is_unit(cell)
        elif not is_unit(cell) and not UNITS_LABEL.fullmatch(cell):
            return False
    return has_unit


def find_titles(rows: Rows, at: int) -> tuple[dict[int, str], int]:
    """Fuller names for some columns of the header `at`, and how many rows it takes.

    They come from notes above it, such as "P1 - mass [kg]", or a row of units below.
    """
    spelt_out: dict[str, str] = {}
    for row in rows[:at]:
        if row and row[0].startswith(("#", "%")):
            matches = (re.search(r"(\w+) - \S.*", cell) for cell in row)
            spelt_out |= {match[1]: match[0] for match in matches if match}
    names = rows[at]
    titles = {j: spelt_out[name] for j, name in enumerate(names) if name in spelt_out}

    if at + 1 == len(rows) or not is_units_row(rows[at + 1], rows[at + 2 :]):
        return titles, 1
    for j, (name, cell) in enumerate(zip(names, rows[at + 1])):
        unit = bare_unit(cell)
        if unit and name:
            titles[j] = f"{name} [{unit}]"
    return titles, 2
