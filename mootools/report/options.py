"""How a run's figures and tables are to be saved.

It reaches a notebook's kernel through the environment, so a user of plain papermill or
JupyterLab can set it too.
"""

import os
import re
from pathlib import Path
from typing import NamedTuple

INCHES = {"mm": 1 / 25.4, "cm": 1 / 2.54, "in": 1.0}
NARROWEST = 60  # Millimetres. Below this, text of 7 points leaves no room for a plot.
WIDEST = 1000


class Options(NamedTuple):
    """The values of --width, --style and --latex. Each is "" if it is not given."""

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

    def check(self) -> None:
        """Refuse a width or a style that cannot be used."""
        import matplotlib

        self.inches()
        if not self.style:
            return
        if not Path(self.style).is_file():
            raise FileNotFoundError(f"There is no style file {self.style}.")
        try:
            settings = matplotlib.rc_params_from_file(
                self.style, fail_on_error=True, use_default_template=False
            )
        except ValueError as error:
            raise ValueError(f"{self.style} is no matplotlib style: {error}") from None
        if not settings:
            raise ValueError(
                f"{self.style} sets nothing. A style has lines such as 'font.size: 8'."
            )


def _variable(name: str) -> str:
    return f"MOOTOOLS_{name.upper()}"
