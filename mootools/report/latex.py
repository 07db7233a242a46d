"""A table as LaTeX, for the package booktabs."""

import re
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pylatexenc.latexencode import unicode_to_latex

from .text import cell, unmark

LONG_TEXT = 45  # Characters. A column with a longer cell is set as a paragraph.
PARAGRAPHS = 0.6  # The share of the line that all such columns take together.
# What pylatexenc leaves to TeX's default font, which would print something else.
LITERALS = {"|": r"{\textbar}", "--": "-{}-", "`": r"{\textasciigrave}"}


def write_latex(table: pd.DataFrame, path: Path, digits: int) -> None:
    """Save the table, without its index, as a tabular with so many digits."""
    kinds = []
    for _, column in table.items():
        cells = column.tolist()
        if all(_is_number(value) or value is None for value in cells):
            kinds.append("r")
        else:
            kinds.append("p" if max(len(str(v)) for v in cells) > LONG_TEXT else "l")
    share = PARAGRAPHS / max(kinds.count("p"), 1)
    columns = "".join(kinds).replace("p", rf"p{{{share:.2f}\linewidth}}")

    lines = [
        r"% It needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        _row([_text(name) for name in table.columns]),
        r"\midrule",
        *(
            _row([_cell(v, digits) for v in row])
            for row in table.itertuples(index=False)
        ),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("".join(f"{line}\n" for line in lines).encode())


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | np.bool_)


def _row(cells: list[str]) -> str:
    line = " & ".join(cells)
    # TeX would take these for an argument of the line end or the rule before them.
    if line.startswith(("[", "*", "(")):
        line = "{}" + line
    return line + r" \\"


def _cell(value: Any, digits: int) -> str:
    """A value with the digits that the notebook shows."""
    if isinstance(value, str):
        return _text(value)
    shown, _ = unmark(cell(value, digits, 0, 0))
    if not _is_number(value) or not np.isfinite(value):
        return _text(shown)
    mantissa, _, exponent = shown.partition("e")
    mantissa = mantissa.replace("-", "$-$")
    return rf"{mantissa}$\times10^{{{int(exponent)}}}$" if exponent else mantissa


def _text(text: object) -> str:
    """Text that TeX prints as it is. A letter that it has no command for is kept."""
    printable = " ".join(re.sub(r"[\x00-\x1f]", " ", str(text)).split())
    encoded = unicode_to_latex(
        printable, replacement_latex_protection="braces-all", unknown_char_warning=False
    )
    return re.sub(r"\||--|(?<!\\)`", lambda match: LITERALS[match[0]], encoded)
