"""How a run's figures and tables are to be saved.

It reaches a notebook's kernel through the environment, so a user of plain papermill or
JupyterLab can set it too.
"""

import os
import re
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from .._core.checks import one_of, suggestion

INCHES = {"mm": 1 / 25.4, "cm": 1 / 2.54, "in": 1.0}
POINTS = 72.27  # In an inch, as TeX counts them.
ARTICLE = 345  # Points: the width of the text in LaTeX's article class.
NARROWEST = 60  # Millimetres. Below this, text of 7 points leaves no room for a plot.
WIDEST = 1000


class Options(NamedTuple):
    """The values of --width, --style and --latex. Each is "" if it is not given.

    `style` has a line for each style.
    """

    width: str = ""
    style: str = ""
    latex: str = ""

    @classmethod
    def from_environment(cls) -> "Options":
        return cls(*(os.environ.get(_variable(name), "") for name in cls._fields))

    def as_environment(self) -> dict[str, str]:
        return {_variable(name): text for name, text in self._asdict().items()}

    def given(self) -> dict[str, str]:
        return {name: text for name, text in self._asdict().items() if text}

    def inches(self) -> float | None:
        """The width of every figure, or None if each is to keep its own."""
        if not self.width:
            return None
        match = re.fullmatch(r"(\d+(?:[.,]\d*)?) ?(mm|cm|in)", self.width.strip())
        inches = float(match[1].replace(",", ".")) * INCHES[match[2]] if match else 0
        if not NARROWEST <= round(inches / INCHES["mm"]) <= WIDEST:
            raise ValueError(
                f"--width is {self.width!r}, but must be a length from {NARROWEST}mm "
                f"to {WIDEST}mm with its unit, such as 90mm, 8.5cm or 3.5in."
            )
        return inches

    def points(self) -> float:
        """The width that every table must fit."""
        inches = self.inches()
        return POINTS * inches if inches else ARTICLE

    def styles(self) -> list[str]:
        """Each style, as a name of matplotlib's or as a path."""
        return [os.path.expanduser(line) for line in self.style.splitlines()]

    def style_files(self) -> list[str]:
        return [style for style in self.styles() if Path(style).is_file()]

    def check(self) -> None:
        """Refuse a width or a style that cannot be used."""
        self.inches()
        if not self.style:
            return
        from matplotlib.backend_bases import FigureCanvasBase

        settings: dict[str, Any] = {}
        for style in self.styles():
            settings.update(_settings(style))
        has_tex = shutil.which("latex") and shutil.which("dvipng")
        if settings.get("text.usetex") and not has_tex:
            raise ValueError(
                "The style sets text.usetex, which needs latex and dvipng."
            )
        formats = sorted(FigureCanvasBase.get_supported_filetypes())
        wanted = settings.get("savefig.format", "png")
        one_of("The style's savefig.format", wanted, formats)


def _settings(style: str) -> Any:
    import matplotlib.style

    if style in ("default", *matplotlib.style.available):
        return matplotlib.style.library.get(style, {})
    if not Path(style).is_file():
        raise FileNotFoundError(
            f"There is no style file {style}, and matplotlib has no style of that name."
            f"{suggestion(style, matplotlib.style.available)}"
        )
    try:
        settings = matplotlib.rc_params_from_file(
            style, fail_on_error=True, use_default_template=False
        )
    except ValueError as error:
        raise ValueError(f"{style} is no matplotlib style: {error}") from None
    if not settings:
        raise ValueError(
            f"{style} sets nothing. A style has lines such as 'font.size: 8'."
        )
    return settings


def _variable(name: str) -> str:
    return f"MOOTOOLS_{name.upper()}"
