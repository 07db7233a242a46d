"""Tables as programs print them: aligned by spaces, ruled, with notes behind # or %.

Each function returns as many lines as it was given, so that messages can name a line.
"""

import re
from statistics import mode

from ..._core.notices import first_few, notify
from .layout import HEAD_ROWS, has_numbers, is_units_row

RULE = re.compile(r"^[ \t|+:#%]*[-=]{2}[-= \t|+:]*$", re.MULTILINE)
RULE_WITHIN = 2**16  # Characters. A file that has any rule has one this near its start.
# A line behind % or #, unless the # begins a spreadsheet's #DIV/0!, #N/A or ####.
NOTE = re.compile(r"^ *(?:%|#(?![A-Z/0]+[!?]|N/A|#+(?:[,;\t]|$))).*", re.MULTILINE)
WIDE_GAP = re.compile(r"\s{2,}|\t")
BETWEEN_NUMBERS = re.compile(r"(?<=\d) (?=[-+]?\.?\d)")  # Wide numbers fill their gaps.
# A word, with any unit that follows it in brackets; or whatever stands in quotes.
WORD = re.compile(r'"[^"]*"|[^\s\[(]\S*(?: [\[(][^\d\])][^\])]*[\])])?|\S+')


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
    if note_lines:
        notify(
            f"{file} has notes among its rows, which were left out: "
            f"line {first_few(note_lines)}."
        )
    return "".join(kept) + body[kept_to:]


def as_tab_separated(text: str, header: int | None) -> str | None:
    """The table from its header on, with tabs between its cells; None if it has none.

    The header is the last line above the numbers that has a name for each column.
    """
    lines = text.split("\n")
    top = [_cells(line) for line in lines[:HEAD_ROWS]]
    data = [i for i, row in enumerate(top) if has_numbers(row)]
    data = [i for i in data if not NOTE.match(lines[i])]
    width = mode([len(top[i]) for i in data] or [0])
    data = [i for i in data if len(top[i]) == width and i >= (header or 0)]
    if width < 2 or not data:
        return None
    offered = range(data[0]) if header is None else [header - 1]
    above = [i for i in offered if len(top[i]) == width]
    names = [i for i in above if not is_units_row(top[i], top[data[0] :])]
    if not names:
        return None

    rows = [""] * names[-1]
    for i, line in enumerate(lines[names[-1] :], start=names[-1]):
        cells = _cells(line)
        if i not in above and NOTE.match(line):
            cells = [" ".join(line.split())]
        elif cells and len(cells) != width:
            # Nothing says which cell is missing, so none may be taken for a number.
            fault = f"({' '.join(cells)}: {len(cells)} of {width} cells)"
            cells = [cells[0]] + [fault] * (width - 1)
        rows.append("\t".join(cells))
    return "\n".join(rows)


def _cells(line: str) -> list[str]:
    """A line's cells. Only in a line with wider gaps may a cell have a space in it."""
    if NOTE.match(line):  # It may be a header, whose names programs often list.
        line = re.sub("[,;]", "\t", line.lstrip("#% \t"))
    line = line.strip()
    if WIDE_GAP.search(line):
        return WIDE_GAP.split(BETWEEN_NUMBERS.sub("\t", line))
    return WORD.findall(line)
