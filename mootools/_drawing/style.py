"""One figure style, and the few strokes that every plot is made of."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, LogLocator, NullFormatter
from numpy.typing import ArrayLike

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#BBBBBB"
DARK = "#555555"

ONE_COLUMN = 4  # Inches: the width of a figure in one column of a journal.
TWO_COLUMNS = 7.2  # Inches: the width of its page.
VIEW = (24, 42)  # Elevation and azimuth at which a front faces the reader.
FEW_DECADES = 2.5  # A shorter logarithmic axis has too few powers of ten for ticks.

STYLE: dict[str, Any] = {
    "font.size": 8.5,
    "axes.titlesize": "medium",
    "legend.fontsize": "small",
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": plt.cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY]),
    "lines.linewidth": 1.2,
    "image.cmap": "cividis",
    "figure.constrained_layout.use": True,
    "savefig.dpi": 180,
    "pdf.fonttype": 42,
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in our style within this block, and leave the user's own as it is."""
    with plt.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(
    columns: int = 1,
    rows: int = 1,
    *,
    height: float = 2.8,
    solid: Sequence[int] = (),
    **shared: Any,
) -> Any:
    """A figure and its axes: a list of them, or the one if there is only one.

    `height` is that of a row, in inches. The panels numbered in `solid` are 3-D.
    """
    width = ONE_COLUMN if columns == 1 else TWO_COLUMNS
    figure, grid = plt.subplots(
        rows, columns, figsize=(width, height * rows), squeeze=False, **shared
    )
    axes = list(grid.flat)
    for i in solid:
        axes[i].remove()
        axes[i] = figure.add_subplot(
            rows, columns, i + 1, projection="3d", computed_zorder=False
        )
        _style_solid(axes[i])
    if len(axes) == 1:
        return figure, axes[0]
    return figure, axes


def _style_solid(ax: Any) -> None:
    ax.view_init(*VIEW)
    ax.set_box_aspect(None, zoom=0.92)
    ax.tick_params(pad=-2, labelsize="small")
    ax.locator_params(nbins=3)
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.labelpad = 2
    ax.zaxis.set_rotate_label(False)
    ax.zaxis.label.set_rotation(90)


def plain_log_ticks(figure: Figure) -> None:
    """Give short logarithmic axes ticks at 1, 3, 10, ..., and no crowded minor ones."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            has_own_ticks = isinstance(axis.get_major_locator(), FixedLocator)
            if axis.get_scale() != "log" or has_own_ticks:
                continue
            axis.set_minor_formatter(NullFormatter())
            decades = np.ptp(np.log10(axis.get_view_interval()))
            if decades < FEW_DECADES:
                axis.set_major_locator(LogLocator(subs=(1, 3), numticks=10))
                axis.set_major_formatter("{x:g}")


def note(
    ax: Axes, text: str, at: ArrayLike, offset: tuple[float, float] = (10, 10)
) -> None:
    """Name a point on a plot. The text stands `offset` printer's points from it."""
    x, y = np.ravel(at)
    ax.annotate(
        text,
        (x, y),
        offset,
        textcoords="offset points",
        ha="left" if offset[0] >= 0 else "right",
        fontsize="small",
        arrowprops={"arrowstyle": "-", "color": DARK, "lw": 0.6},
        parse_math=False,
    )


def label(
    axes: Axes | Sequence[Axes],
    *names: str,
    titles: Sequence[str] = (),
    literal: bool = False,
) -> None:
    """Name the x, y and z axes of some panels. In a `literal` name, a $ is a $."""
    if isinstance(axes, Axes):
        axes = [axes]
    for ax in axes:
        for axis, name in zip("xyz", names):
            getattr(ax, f"set_{axis}label")(name, parse_math=not literal)
    for ax, title in zip(axes, titles):
        ax.set_title(title)


def legend(figure: Figure, columns: int = 5) -> None:
    """Put one legend below all panels, with each label once and markers of one size."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, texts = ax.get_legend_handles_labels()
        entries.update(zip(texts, handles))
    legend_below(figure, list(entries.values()), list(entries), columns)


def legend_below(
    figure: Figure, handles: list[Any], texts: list[str], columns: int
) -> None:
    """Put this legend below all panels, in as many of the columns as fit."""
    room = 0.96 * figure.bbox.width
    for tried in range(columns, 0, -1):
        box = figure.legend(handles, texts, loc="outside lower center", ncols=tried)
        if tried == 1 or box.get_window_extent().width <= room:
            break
        box.remove()
    for handle in box.legend_handles:
        if hasattr(handle, "set_sizes"):
            handle.set_sizes([32])  # type: ignore[union-attr]
