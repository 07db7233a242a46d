"""Making our figures follow a journal's matplotlib style."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from .._core.checks import Array
from .._drawing.style import STYLE
from .tex import label_as_tex

# Our legends lie outside the panels, for which only this layout makes room.
LAYOUT = {"figure.autolayout": False, "figure.constrained_layout.use": True}
DIM = 0.3  # A colour of less brightness is lost on a dark ground.


class Style(logging.Handler):
    """Our style with the user's over it, and whatever matplotlib then complains of.

    A notebook draws without TeX, which would stop at a Greek letter or a per cent sign.
    If the style asks for TeX, `finishing` turns each figure's texts into it.
    """

    def __init__(self, styles: Sequence[str]) -> None:
        super().__init__(logging.WARNING)
        plt.style.use(["default", STYLE, *styles, LAYOUT])
        self.uses_tex = plt.rcParams["text.usetex"]
        plt.rcParams["text.usetex"] = False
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

    @contextmanager
    def finishing(self, figure: Figure) -> Iterator[None]:
        """Suit the figure to the style. Within this block it can be drawn."""
        if _brightness(np.array(to_rgba(plt.rcParams["axes.facecolor"]))) < DIM:
            _suit_dark_ground(figure)
        if self.uses_tex:
            _set_in_tex(figure)
        with plt.rc_context({"text.usetex": self.uses_tex}):
            yield


def _set_in_tex(figure: Figure) -> None:
    def ticks_in_tex(format_ticks: Any, places: Any) -> list[str]:
        return [label_as_tex(text, True) for text in format_ticks(places)]

    for text in set(figure.findobj(Text)):
        text.set_text(label_as_tex(text.get_text(), text.get_parse_math()))
        text.set_usetex(True)
    # A tick's text is made anew each time that it is drawn. Panels may share a maker.
    axes = [getattr(ax, f"{k}axis", None) for ax in figure.axes for k in "xyz"]
    for formatter in {axis.get_major_formatter() for axis in axes if axis}:
        formatter.format_ticks = partial(ticks_in_tex, formatter.format_ticks)


def _brightness(rgba: Array) -> Array:
    return rgba[..., :3] @ [0.3, 0.59, 0.11]


def _on_dark(colours: Any) -> Array:
    """The colours with our greys reversed, and the dim ones lightened."""
    rgba = to_rgba_array(colours)
    rgb = rgba[:, :3]
    is_grey = (np.ptp(rgb, axis=1) == 0) & (rgb[:, 0] < 1)  # White is the style's own.
    is_dim = ~is_grey & (_brightness(rgba) < DIM)
    rgb[is_grey] = 1 - rgb[is_grey]
    rgb[is_dim] = (1 + rgb[is_dim]) / 2
    return rgba


def _suit_dark_ground(figure: Figure) -> None:
    drawn: list[Any] = []
    for ax in figure.axes:
        arrows = [getattr(text, "arrow_patch", None) for text in ax.texts]
        drawn += [*ax.lines, *ax.collections, *ax.patches, *filter(None, arrows)]
    for box in [*figure.legends, *(ax.get_legend() for ax in figure.axes)]:
        drawn += box.legend_handles if box else []
    for artist in drawn:
        if isinstance(artist, Line2D):
            artist.set_color(_on_dark(artist.get_color())[0])
            continue
        for side in ("facecolor", "edgecolor"):
            colours = _on_dark(getattr(artist, f"get_{side}")())
            if len(colours):
                artist.set(**{side: colours[0] if len(colours) == 1 else colours})
