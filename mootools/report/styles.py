"""Drawing and saving our figures in a journal's matplotlib style."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from .._drawing.layout import crowded_texts
from .._drawing.style import STYLE
from .tex import label_as_tex

MOST_VECTOR_POINTS = 5000  # A larger scatter is saved as pixels, to keep the PDF small.
OPAQUE = 255
COLOURS = 256  # A palette makes the PNG a third of the size, and shows no difference.
# Our legends lie outside the panels, for which only this layout makes room.
LAYOUT = {"figure.autolayout": False, "figure.constrained_layout.use": True}


class Style(logging.Handler):
    """Our style with the user's over it, and whatever matplotlib then complains of.

    A notebook draws without TeX, which would stop at a Greek letter or a per cent sign.
    If the style asks for TeX, `save` turns each figure's texts into it.
    """

    def __init__(self, styles: Sequence[str]) -> None:
        super().__init__(logging.WARNING)
        plt.style.use(["default", STYLE, *styles, LAYOUT])
        self.file_format = plt.rcParams["savefig.format"]
        # TeX sets the texts of a pgf file too, and would measure them for a layout.
        self.uses_tex = plt.rcParams["text.usetex"] or self.file_format == "pgf"
        plt.rcParams.update({"text.usetex": False, "savefig.format": "png"})
        self._complaints: list[str] = []
        logger = logging.getLogger("matplotlib")
        logger.handlers = [self]
        logger.propagate = False

    def emit(self, record: logging.LogRecord) -> None:
        # With TeX, the fonts are those that TeX has.
        if not (self.uses_tex and record.name.endswith("font_manager")):
            self._complaints.append(record.getMessage())

    def complaints(self) -> list[str]:
        """What matplotlib has complained of since we last asked, each thing once."""
        said = list(dict.fromkeys(self._complaints))
        self._complaints.clear()
        return said

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Within this block, warnings count as complaints."""
        with warnings.catch_warnings(record=True) as caught:
            yield
        texts = [str(warning.message) for warning in caught]
        self._complaints += [t for t in texts if not (self.uses_tex and "Glyph" in t)]

    def save(self, figure: Figure, path: Path, check: bool) -> list[str]:
        """Save the figure as PNG, PDF and in the style's format, and close it.

        With `check`, it returns a phrase for each text that is cut off or crowded.
        """
        if self.uses_tex:
            _set_in_tex(figure)
        for points in figure.findobj(PathCollection):
            is_flat = type(points) is PathCollection
            if is_flat and len(np.asarray(points.get_offsets())) > MOST_VECTOR_POINTS:
                points.set_rasterized(True)

        path.parent.mkdir(parents=True, exist_ok=True)
        # Cropping would change the width.
        with plt.rc_context({"text.usetex": self.uses_tex, "savefig.bbox": None}):
            figure.savefig(path.with_suffix(".png"), pil_kwargs={"compress_level": 0})
            figure.set_layout_engine("none")  # The others keep the layout of the PNG.
            figure.savefig(path.with_suffix(".pdf"), metadata={"CreationDate": None})
            if self.file_format not in ("png", "pdf"):
                figure.savefig(path.with_suffix(f".{self.file_format}"))
            plt.close(figure)
            _compress(path.with_suffix(".png"), figure.get_figwidth())
            return crowded_texts(figure) if check else []


def _set_in_tex(figure: Figure) -> None:
    def ticks_in_tex(format_ticks: Any, places: Any) -> list[str]:
        return [label_as_tex(text, True) for text in format_ticks(places)]

    for text in set(figure.findobj(Text)):
        words = label_as_tex(text.get_text(), text.get_parse_math())
        if not words.isascii():
            raise ValueError(
                f"TeX cannot set the label {text.get_text()!r}. Change the label, or "
                "use a style without text.usetex."
            )
        text.set_text(words)
        text.set_usetex(True)
    # A tick's text is made anew each time that it is drawn. Panels may share a maker.
    axes = [getattr(ax, f"{k}axis", None) for ax in figure.axes for k in "xyz"]
    for formatter in {axis.get_major_formatter() for axis in axes if axis}:
        formatter.format_ticks = partial(ticks_in_tex, formatter.format_ticks)


def _compress(png: Path, inches: float) -> None:
    image: Image.Image = Image.open(png)
    if np.asarray(image.getchannel("A")).min() == OPAQUE:
        image = image.convert("RGB").quantize(
            COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE
        )
    dpi = image.width / inches
    image.save(png, dpi=(dpi, dpi))
