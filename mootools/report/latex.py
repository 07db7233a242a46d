"""A table as LaTeX that fits a given width, for the package booktabs.

Headings and text wrap. A table that is still too wide, or taller than a page, is split
into parts that each repeat its first column and its headings.
"""

from math import ceil
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .tex import NOT_ASCII, as_tex
from .text import NUMBER, cell, unmark

# Lengths are in printer's points.
TALLEST = 470  # An article's text is 550 tall, and a caption needs room too.
FONT = 8
LINE = 9.5
GUTTER = 8  # Between two columns.
NARROWEST_TEXT = 62  # A column of sentences is not squeezed further, but set apart.
FIRST_COLUMN = 0.36  # The most of the width that labels may insist on.
PACKAGES = r"% It needs \usepackage{amsmath, amssymb, booktabs}."


def as_shown(table: pd.DataFrame, digits: int) -> pd.DataFrame:
    """The table with each cell as the text that the notebook shows."""

    def shown(value: Any) -> str:
        if isinstance(value, Real | np.bool_) or pd.isna(value) is True:
            return unmark(cell(value, digits))[0]
        return " ".join(str(value).split())

    return table.astype(object).map(shown)


def write_latex(table: pd.DataFrame, path: Path, width: float) -> list[str]:
    """Save a table of text. Return a phrase for each reason why it may not print."""
    columns = [_Column(str(name), list(cells)) for name, cells in table.items()]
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
    foreign = sorted(set(NOT_ASCII.findall(text)))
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

    def __init__(self, heading: str, cells: list[str]) -> None:
        self.heading = heading
        self.cells = cells
        self.is_numeric = any(map(NUMBER.fullmatch, cells))
        # A power of ten is set wider than it is typed.
        has_power = [bool("e" in text and NUMBER.fullmatch(text)) for text in cells]
        sizes = [_width(text) + FONT * more for text, more in zip(cells, has_power)]
        self.widest_cell = max(sizes, default=0)
        self.widest = max(self.widest_cell, _width(self.heading))
        words = " ".join([self.heading, *self.cells]).split()
        longest_word = max(map(_width, words), default=0)
        self.least = max(longest_word, min(self.widest_cell, NARROWEST_TEXT))
        self.tallest = 0.0

    def set(self, text: str, width: float) -> tuple[str, float]:
        """A cell as TeX, within this width, and about how tall it is."""
        if NUMBER.fullmatch(text):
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
    head, head_height = _row([c.set(c.heading, w) for c, w in pairs])
    bodies: list[list[str]] = [[]]
    height = head_height
    for i in range(len(columns[0].cells)):
        row, more = _row([c.set(c.cells[i], w) for c, w in pairs])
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
