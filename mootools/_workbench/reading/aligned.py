"""Tables as programs print them: aligned by spaces, ruled, with notes behind # or %.

Each function returns as many lines as it was given, so that messages can name a line.
"""

import re
from collections import Counter

from ..._core.notices import first_few, notify
from .layout import HEAD_ROWS, has_numbers, is_units_row

RULE = re.compile(r"^[ \t|+:#%]*[-=]{2}[-= \t|+:]*$", re.MULTILINE)
RULE_WITHIN = 2**16  # Characters. A file that has any rule has one this near its start.
# A line behind % or #, unless the # begins a spreadsheet's #DIV/0!, #N/A or ####.
NOTE = re.compile(r"^ *(?:%|#(?![A-Z/0]+[!?]|N/A|#+(?:[,;\t]|$))).*", re.MULTILINE)
WIDE_GAP = re.compile(r"\s{2,}|\t")
COMMA = re.compile(r"\s*[,;]\s*")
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
    top = {i: _by_width(line) for i, line in enumerate(lines[:HEAD_ROWS])}
    data = [i for i in top if i >= (header or 0) and not NOTE.match(lines[i])]
    data = [i for i in data if any(map(has_numbers, top[i].values()))]
    rows_of_width = Counter(width for i in data for width in top[i])
    for at in reversed([i for i in top if i not in data and header in (None, i + 1)]):
        width = max(top[at], key=lambda w: (rows_of_width[w], w), default=0)
        below = [top[i][width] for i in data if i > at and width in top[i]]
        if len(below) > len(data) / 2 and not is_units_row(top[at][width], below):
            break
    else:
        return None

    rows = [""] * at
    for i, line in enumerate(lines[at:], start=at):
        cells = _by_width(line).get(width)
        if i > data[0] and NOTE.match(line):
            cells = [line]
        elif cells is None:
            # Nothing says which cell is missing, so none may be taken for a number.
            words = line.split()
            fault = f"({' '.join(words)}: {len(words)} of {width} cells)"
            cells = words[:1] + [fault] * (width - 1) if words else []
        rows.append("\t".join(cells))
    return "\n".join(rows)


def _by_width(line: str) -> dict[int, list[str]]:
    """The ways in which a line may be cut into several cells, by their number."""
    bare = line.lstrip("#% \t").rstrip() if NOTE.match(line) else line.strip()
    ways = [WORD.findall(bare), COMMA.split(bare), WIDE_GAP.split(bare)]
    return {len(cells): cells for cells in ways if len(cells) > 1}
