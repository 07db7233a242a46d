"""Tables as programs print them: aligned by spaces, ruled, with notes behind # or %.

Each function returns as many lines as it was given, so that messages can name a line.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from ..._core.notices import first_few, notify
from ..._tables.numbers import looks_numeric
from .layout import HEAD_ROWS, has_numbers, is_units_row

RULE = re.compile(r"^[ \t|+:#%]*[-=]{2}[-= \t|+:]*$", re.MULTILINE)
RULE_WITHIN = 2**16  # Characters. A file that has any rule has one this near its start.
# A line behind % or #, unless the # begins a spreadsheet's #DIV/0!, #N/A or ####.
NOTE = re.compile(r"^ *(?:%|#(?![A-Z/0]+[!?]|N/A|#+(?:[,;\t]|$))).*", re.MULTILINE)
WORD = re.compile(r'"[^"]*"|\S+')
NAME_WITH_UNIT = re.compile(r'"[^"]*"|[^\s\[(]+(?:\s?(?:\[[^]]*\]|\([^)]*\)))*|\S+')

Split = Callable[[str], list[str]]


def _at_wide_gaps(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line)


def _at_spaces(line: str) -> list[str]:
    return WORD.findall(line) if '"' in line else line.split()


def _at_commas(line: str) -> list[str]:
    return re.split(r"\s*[,;]\s*", line)


ROW_SPLITS: list[Split] = [_at_wide_gaps, _at_spaces, _at_commas]
# A header need not be laid out like its rows, and its names may have units.
HEADER_SPLITS: list[Split] = [
    _at_wide_gaps,
    _at_spaces,
    NAME_WITH_UNIT.findall,
    _at_commas,
]


class _Layout(NamedTuple):
    """One way to read the table: how many rows and columns it gives, and its header."""

    rows: int
    width: int
    split: Split
    header_at: int  # The lines above it.
    header: list[list[str]]  # The names, and the units if a row of them follows.


def without_rules(text: str) -> str:
    """The text with its ruled lines made empty."""
    if not RULE.search(text, 0, RULE_WITHIN):
        return text
    return RULE.sub("", text)


def without_notes(body: str, delimiter: str, first_line: int, file: str) -> str:
    """The rows of a delimited table, with the notes among them made empty.

    A line stays if it is inside a quoted cell, or is a design with a label such as #3.
    """
    if "#" not in body and "%" not in body:
        return body
    kept = []
    note_lines = []
    line = first_line
    quotes = 0
    counted_to = 0
    kept_to = 0
    for match in NOTE.finditer(body):
        line += body.count("\n", counted_to, match.start())
        quotes += body.count('"', counted_to, match.start())
        counted_to = match.start()
        other_cells = [cell.strip() for cell in match[0].split(delimiter)[1:]]
        if quotes % 2 == 0 and not has_numbers(other_cells):
            note_lines.append(line)
            kept.append(body[kept_to : match.start()])
            kept_to = match.end()
    _tell_of_notes(file, note_lines)
    return "".join(kept) + body[kept_to:]


def _tell_of_notes(file: str, lines: list[int]) -> None:
    if lines:
        notify(
            f"{file} has notes among its rows, which were left out: "
            f"line {first_few(lines)}."
        )


def as_tab_separated(text: str, header: int | None, file: str) -> str | None:
    """The table with tabs between its cells; None if no header fits aligned columns."""
    start = [line.strip() for line in text.split("\n", HEAD_ROWS)[:HEAD_ROWS]]
    tried = (_layout(start, split, header) for split in ROW_SPLITS)
    layouts = [layout for layout in tried if layout]
    if not layouts:
        return None
    layout = max(layouts, key=lambda one: (one.rows, one.width))

    rows = [""] * layout.header_at + ["\t".join(cells) for cells in layout.header]
    note_lines = []
    for raw in text.split("\n")[len(rows) :]:
        line = raw.strip()
        if line.startswith(("#", "%")) and NOTE.match(line):
            if line.strip("#% "):
                note_lines.append(len(rows) + 1)
            line = ""
        rows.append("\t".join(_cells(line, layout)))
    _tell_of_notes(file, note_lines)
    return "\n".join(rows)


def _cells(line: str, layout: _Layout) -> list[str]:
    if not line:
        return []
    cells = layout.split(line)
    if len(cells) == layout.width:
        return cells
    # Nothing says which cell is missing, so none may be taken for a number.
    fault = f"({' '.join(cells)}: {len(cells)} of {layout.width} cells)"
    return [cells[0]] + [fault] * (layout.width - 1)


def _layout(lines: list[str], split: Split, header: int | None) -> _Layout | None:
    """The layout that this split gives, or None if it finds no numbers or no header."""
    data = {}
    for i in range(header or 0, len(lines)):
        cells = split(lines[i])
        if len(cells) > 1 and has_numbers(cells) and not NOTE.match(lines[i]):
            data[i] = cells
    if not data:
        return None
    [(width, _)] = Counter(map(len, data.values())).most_common(1)
    data = {i: cells for i, cells in data.items() if len(cells) == width}

    above = [_as_header(line, width) for line in lines[: min(data)]]
    for i in reversed(range(len(above))):
        if header not in (None, i + 1):
            continue
        if above[i] and not is_units_row(above[i], list(data.values())):
            top = [above[i]]
            if header is None and i + 1 < len(above) and above[i + 1]:
                top.append(above[i + 1])
            return _Layout(len(data), width, split, i, top)
    return None


def _as_header(line: str, width: int) -> list[str]:
    """The line split into so many names, or an empty list if it cannot be."""
    for text in (line.lstrip("#% \t"), line):
        for split in HEADER_SPLITS:
            cells = split(text)
            if len(cells) == width and not any(map(looks_numeric, cells)):
                return cells
    return []
