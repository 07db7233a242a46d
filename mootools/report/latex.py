"""A table as LaTeX that fits a given width, for the package booktabs.

Headings and text wrap. A table that is still too wide, or taller than a page, is split
into parts that each repeat its first column and its headings.
"""

import json
import re
from math import ceil
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .tex import as_tex
from .text import cell, unmark

# Lengths are in printer's points.
TALLEST = 470  # An article's text is 550 tall, and a caption needs room too.
FONT = 8
LINE = 9.5
GUTTER = 8  # Between two columns.
NARROWEST_TEXT = 62  # A column of sentences is not squeezed further, but set apart.
FIRST_COLUMN = 0.36  # The most of the width that labels may insist on.
PACKAGES = r"% It needs \usepackage{amsmath, amssymb, booktabs}."


class Shown(NamedTuple):
    """A table's cells as the notebook shows them, and which of them are numbers."""

    headings: list[str]
    rows: list[list[str]]
    is_number: list[list[bool]]

    @classmethod
    def of(cls, table: pd.DataFrame, digits: int) -> "Shown":
        values = table.astype(object).to_numpy().tolist()
        rows = [[_shown(value, digits) for value in row] for row in values]
        is_number = [list(map(_is_number, row)) for row in values]
        return cls(list(map(str, table.columns)), rows, is_number)

    @classmethod
    def read(cls, file: Path) -> "Shown":
        return cls(*json.loads(file.read_bytes()))

    def save(self, file: Path) -> None:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(self), "ascii")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | np.bool_)


def _shown(value: Any, digits: int) -> str:
    if (
        _is_number(value)
        or isinstance(value, bool | np.bool_)
        or pd.isna(value) is True
    ):
        return unmark(cell(value, digits))[0]
    return " ".join(str(value).split())


def write_latex(table: Shown, path: Path, width: float) -> list[str]:
    """Save the table, and return a phrase for each reason why it may not print."""
    columns = [_Column(table, j) for j in range(len(table.headings))]
    for column in columns:
        most = FIRST_COLUMN if column is columns[0] else 1 - FIRST_COLUMN
        column.least = min(column.least, most * (width - GUTTER))

    parts = []
    for side_by_side in _that_fit(columns, width):
        widths = _share_out(side_by_side, width)
        parts += _tabulars(side_by_side, widths)
    lines = [
        PACKAGES,
        rf"{{\fontsize{{{FONT}}}{{{LINE}}}\selectfont\tabcolsep={GUTTER / 2:g}pt%",
        "\\par\\medskip\n".join(rf"\noindent{part}" + "\n" for part in parts) + "}",
    ]
    text = "\n".join(lines) + "\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())

    faults = []
    foreign = sorted(set(re.sub(r"[\x00-\x7f]", "", text)))
    if foreign:
        faults.append(f"it has {' '.join(foreign[:5])}, and needs XeLaTeX or LuaLaTeX")
    if any(column.tallest > TALLEST for column in columns):
        faults.append("one of its cells is taller than a page")
    return faults


def _width(text: str) -> float:
    """A little more than the width of this text in Computer Modern or in Times."""
    ems = 0.0
    for character in text:
        if character in " .,:;'!|iljf[]-":
            ems += 0.37
        elif character in "mwMW%&@#" or ord(character) > 0x2000:
            ems += 0.98
        elif character.isupper() or character in "+=<>±×":
            ems += 0.84
        else:
            ems += 0.57
    return FONT * ems


class _Column:
    """One column, with the `least` width that it can do with."""

    def __init__(self, table: Shown, j: int) -> None:
        self.heading = table.headings[j]
        self.cells = [row[j] for row in table.rows]
        self.is_number = [row[j] for row in table.is_number]
        # A power of ten is set wider than it is typed.
        sizes = [
            _width(text) + FONT * (is_number and "e" in text)
            for text, is_number in zip(self.cells, self.is_number)
        ]
        self.widest_cell = max(sizes, default=0)
        self.widest = max(self.widest_cell, _width(self.heading))
        words = " ".join([self.heading, *self.cells]).split()
        longest_word = max(map(_width, words), default=0)
        self.least = max(longest_word, min(self.widest_cell, NARROWEST_TEXT))
        self.is_numeric = any(self.is_number)
        self.tallest = 0.0

    def set(self, text: str, is_number: bool, width: float) -> tuple[str, float]:
        """A cell as TeX, within this width, and about how tall it is."""
        if is_number and text[-1].isdigit():
            mantissa, _, exponent = text.partition("e")
            power = rf"$\times10^{{{int(exponent)}}}$" if exponent else ""
            return mantissa.replace("-", "$-$") + power, LINE
        if _width(text) <= width:
            return as_tex(text), LINE
        words = [
            r"\hspace{0pt}".join(map(as_tex, word))
            if _width(word) > width
            else as_tex(word)
            for word in text.split()
        ]
        side = "left" if self.is_numeric else "right"
        box = rf"\parbox[t]{{{width:.0f}pt}}{{\ragged{side} {' '.join(words)}\strut}}"
        height = LINE * ceil(1.15 * _width(text) / width)
        self.tallest = max(self.tallest, height)
        return box, height


def _that_fit(columns: list[_Column], width: float) -> list[list[_Column]]:
    """Groups of columns that fit side by side, each with the first column."""
    first, *others = columns
    groups = [[first]]
    for column in others:
        needed = sum(one.least + GUTTER for one in groups[-1]) + column.least
        if needed > width and len(groups[-1]) > 1:
            groups.append([first])
        groups[-1].append(column)
    return groups


def _share_out(columns: list[_Column], width: float) -> list[float]:
    """Each column's width. Spare room goes to the cells first, and then to headings."""
    widths = np.array([column.least for column in columns], dtype=float)
    for wanted in ([c.widest_cell for c in columns], [c.widest for c in columns]):
        spare = width - GUTTER * (len(columns) - 1) - widths.sum()
        lacking = np.maximum(wanted - widths, 0)
        if lacking.any():
            widths += lacking * min(1, max(spare, 0) / lacking.sum())
    return (widths + 1e-6).tolist()


def _tabulars(columns: list[_Column], widths: list[float]) -> list[str]:
    """These columns as tabulars, of which none is taller than a page."""
    pairs = list(zip(columns, widths))
    head, head_height = _row([c.set(c.heading, False, w) for c, w in pairs])
    bodies: list[list[str]] = [[]]
    height = head_height
    for i in range(len(columns[0].cells)):
        row, more = _row([c.set(c.cells[i], c.is_number[i], w) for c, w in pairs])
        if height + more > TALLEST and bodies[-1]:
            bodies.append([])
            height = head_height
        bodies[-1].append(row)
        height += more
    kinds = "".join("r" if column.is_numeric else "l" for column in columns)
    top = [rf"\begin{{tabular}}{{@{{}}{kinds}@{{}}}}", r"\toprule", head, r"\midrule"]
    return [
        "\n".join([*top, *body, r"\bottomrule", r"\end{tabular}"]) for body in bodies
    ]


def _row(cells: list[tuple[str, float]]) -> tuple[str, float]:
    line = " & ".join(text for text, _ in cells)
    # TeX would take these for an argument of the line end or the rule before them.
    if line.startswith(("[", "*", "(")):
        line = "{}" + line
    return line + r" \\", max(height for _, height in cells)
