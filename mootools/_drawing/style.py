"""One figure style, and the few strokes that every plot is made of."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

# Okabe and Ito's palette, which colour-blind readers can tell apart. Markers differ too, for print.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
GREY, DARK = "#BBBBBB", "#555555"
STYLE: dict[str, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "legend.fontsize": 7.5,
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
    with plt.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(
    columns: int = 1, rows: int = 1, *, height: float = 2.8, solid: Sequence[int] = (), **shared: Any
) -> Any:
    """A figure one or two journal columns wide, and its axes. Those numbered in `solid` are 3-D."""
    figure, grid = plt.subplots(
        rows, columns, figsize=(4 if columns == 1 else 7.2, height * rows), squeeze=False, **shared
    )
    axes = list(grid.flat)
    for i in solid:
        axes[i].remove()
        axes[i] = figure.add_subplot(rows, columns, i + 1, projection="3d", computed_zorder=False)
        axes[i].view_init(24, 42)
        axes[i].set_box_aspect(None, zoom=0.92)
        axes[i].tick_params(pad=-2, labelsize=7)
        axes[i].locator_params(nbins=3)
        for axis in (axes[i].xaxis, axes[i].yaxis, axes[i].zaxis):
            axis.labelpad = -2
        axes[i].zaxis.set_rotate_label(False)
        axes[i].zaxis.label.set_rotation(90)
    return figure, axes[0] if len(axes) == 1 else axes


def plain_log_ticks(figure: Figure) -> None:
    """Short logarithmic axes get ticks at 1, 3, 10, ..., in place of crowded powers of ten."""
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis) if axis.get_scale() == "log"):
        axis.set_minor_formatter(NullFormatter())
        if np.ptp(np.log10(axis.get_view_interval())) < 2.5:
            axis.set_major_locator(LogLocator(subs=(1, 3), numticks=10))
            axis.set_major_formatter("{x:g}")


def note(ax: Axes, text: str, at: ArrayLike, offset: tuple[float, float] = (10, 10)) -> None:
    """Name a point on a plot."""
    line = {"arrowstyle": "-", "color": DARK, "lw": 0.6}
    side = "left" if offset[0] >= 0 else "right"
    x, y = np.ravel(at)
    ax.annotate(
        text,
        (x, y),
        offset,
        textcoords="offset points",
        ha=side,
        fontsize=7.5,
        arrowprops=line,
        parse_math=False,
    )


def label(
    axes: Axes | Sequence[Axes], *names: str, titles: Sequence[str] = (), literal: bool = False
) -> None:
    """Name the x, y and z axes of some panels. Users' names are `literal`: a $ in them is a $."""
    axes = [axes] if isinstance(axes, Axes) else axes
    for ax in axes:
        for axis, name in zip("xyz", names):
            getattr(ax, f"set_{axis}label")(name, parse_math=not literal)
    for ax, title in zip(axes, titles):
        ax.set_title(title)


def legend(figure: Figure, columns: int = 5) -> None:
    """One legend below all panels, with each label once and markers large enough to see."""
    entries = {text: handle for ax in figure.axes for handle, text in zip(*ax.get_legend_handles_labels())}
    box = figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
    for handle in box.legend_handles:
        if hasattr(handle, "set_sizes"):
            handle.set_sizes([32])  # type: ignore[union-attr]
