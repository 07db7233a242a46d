"""Tables as programs print them: columns aligned by spaces, ruled lines, and notes behind # or %.

Each function gives text with as many lines as it was given, so that messages can still name a line.
"""

import re
from collections import Counter
from collections.abc import Callable

from .._core.checks import notify
from .layout import HEAD_ROWS, has_numbers, is_units_row
from .numbers import looks_numeric

RULE = re.compile(r"^[ \t|+:#%]*[-=]{2}[-= \t|+:]*$|^ *\|[-: |]*-[-: |]*$|^```\w*$", re.MULTILINE)
NOTE = re.compile(r"^ *(?:%|#(?![A-Z/0]+[!?]|N/A|#+(?:[,;\t]|$))).*", re.MULTILINE)  # Not #DIV/0! or #N/A.
WIDE_GAP = re.compile(r"\s{2,}|\t")
WORD = re.compile(r'"[^"]*"|\S+')
NAME = re.compile(r'"[^"]*"|[^\s\[(]+(?:\s?(?:\[[^]]*\]|\([^)]*\)))*|\S+')  # With the unit that follows it.
SPLITS: list[Callable[[str], list[str]]] = [
    WIDE_GAP.split,
    lambda line: WORD.findall(line) if '"' in line else line.split(),
    NAME.findall,
    lambda line: re.split(r"\s*[,;]\s*", line),
]


def without_rules(text: str) -> str:
    """Ruled lines and Markdown's fences. A file that has any has one near its start."""
    if not RULE.search(text, 0, 2**16):
        return text
    return RULE.sub("", text)


def without_notes(body: str, delimiter: str, first_line: int, file: str) -> str:
    """Notes among the rows. A line that is shaped like a design, with a label such as #3, stays."""
    if not any(mark in body for mark in "#%"):
        return body
    found, state = [], [0, 0, first_line]  # The place reached, and the quotes and lines before it.

    def blank(match: re.Match[str]) -> str:
        passed = body[state[0] : match.start()]
        state[:] = match.start(), state[1] + passed.count('"'), state[2] + passed.count("\n")
        if state[1] % 2 or has_numbers([cell.strip() for cell in match[0].split(delimiter)[1:]]):
            return match[0]
        found.append(state[2])
        return ""

    body = NOTE.sub(blank, body)
    _tell(file, found)
    return body


def _tell(file: str, lines: list[int]) -> None:
    if lines:
        listed = ", ".join(map(str, lines[:10])) + ", ..." * (len(lines) > 10)
        notify(f"{file} has notes among its rows, which were left out: line {listed}.")


def as_tab_separated(text: str, header: int | None, file: str) -> str | None:
    """The table with tabs between its cells, or None if it has no header that fits aligned columns."""
    start = [line.strip() for line in text.split("\n", HEAD_ROWS)[:HEAD_ROWS]]
    layouts = [found for split in SPLITS[:2] + SPLITS[3:] if (found := _layout(start, split, header))]
    if not layouts:
        return None
    _, split, at, top = max(layouts, key=lambda layout: layout[0])
    lines, width, notes = text.split("\n"), len(top[0]), []
    rows = [""] * at + ["\t".join(row) for row in top]
    for number, line in enumerate(lines[len(rows) :], start=len(rows) + 1):
        cells = split(line := line.strip()) if line else []
        if line[:1] in ("#", "%") and NOTE.match(line):
            notes += [number] * bool(line.strip("#% "))
            cells = []
        elif 0 < len(cells) != width:  # Which cell is missing is unknown, so none of them may be a number.
            cells = [cells[0], *[f"({' '.join(cells)}: {len(cells)} of {width} cells)"] * (width - 1)]
        rows.append("\t".join(cells))
    _tell(file, notes)
    return "\n".join(rows)


def _layout(
    lines: list[str], split: Callable[[str], list[str]], header: int | None
) -> tuple[tuple[int, int], Callable[[str], list[str]], int, list[list[str]]] | None:
    """How well this split fits; the split; the header's line; and its cells, with any units below."""
    rows = {i: split(line) for i, line in enumerate(lines) if i >= (header or 0) and not NOTE.match(line)}
    data = {i: row for i, row in rows.items() if len(row) > 1 and has_numbers(row)}
    if not data:
        return None
    width = Counter(map(len, data.values())).most_common(1)[0][0]
    data = {i: row for i, row in data.items() if len(row) == width}

    def fitting(line: str) -> list[str] | None:
        bare = line.lstrip("#% \t")
        splits = (how(text) for text in (bare, line) for how in SPLITS)
        return next(
            (cells for cells in splits if len(cells) == width and not any(map(looks_numeric, cells))), None
        )

    above = {i: cells for i in range(min(data)) if (cells := fitting(lines[i]))}
    named = [
        i for i in above if i == (header or i + 1) - 1 and not is_units_row(above[i], list(data.values()))
    ]
    if not named:
        return None
    at = named[-1]
    units = [above[at + 1]] if at + 1 in above and header is None else []
    return (len(data), width), split, at, [above[at], *units]
