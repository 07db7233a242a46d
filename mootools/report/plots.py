"""One figure style, and the plots that several notebooks and the command line share."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

from .._methods.choose import column_named

# Okabe and Ito's palette, which colour-blind readers can tell apart. Markers differ too, for print.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
GREY, DARK = "#BBBBBB", "#555555"
METHODS: dict[str, tuple[str, str]] = {
    "control function": (RED, "*"),
    "published form": (PURPLE, "P"),
    "NSGA-II": (BLUE, "o"),
    "WSFM": (GREEN, "D"),
    "RP-EMO": (PURPLE, "v"),
    "WMM": ("#332288", "^"),
    "WNNC": (ORANGE, "s"),
    "ENNC": (SKY, "^"),
    "NNC": (DARK, "o"),
    "ε-MOGA": ("#882255", "o"),
    "weighted sum": (SKY, "s"),
    "weighted metric": ("#332288", "^"),
    "min-max": ("#44AA99", "v"),
    "goal programming": ("#999933", "D"),
    "ε-constraint": ("#AA4499", "P"),
    "paper": ("black", "x"),
    "exact": ("black", "+"),
    "background": (GREY, "."),
}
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


def points(
    ax: Axes, values: ArrayLike, method: str, label: str | None = None, size: float = 9, **style: Any
) -> None:
    """Rows of two or three coordinates, in the colour and marker of a method. An empty label is none."""
    colour, marker = METHODS[method]
    look: dict[str, Any] = {
        "marker": marker,
        "color": colour,
        "linewidths": 1.1 * (marker in "x+"),
        "s": size,
    }
    if ax.name == "3d":
        look["depthshade"] = False
    columns = np.atleast_2d(np.asarray(values, dtype=float)).T
    ax.scatter(*columns, label=method if label is None else label, **(look | style))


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


def solid_and_projections(
    layers: Sequence[tuple[ArrayLike, str, str | None, float]],
    names: Sequence[str],
    view: tuple[float, float] = (24, 42),
) -> Any:
    """Layers of (three-objective rows, method, label, marker size): in 3-D, and seen along each axis."""
    figure, axes = panels(2, 2, height=3.1, solid=[0])
    axes[0].view_init(*view)
    for ax, shown in zip(axes, ([0, 1, 2], [0, 1], [0, 2], [1, 2])):
        for values, method, text, size in layers:
            points(ax, np.atleast_2d(values)[:, shown], method, text, size)
        label(ax, *(names[k] for k in shown))
    legend(figure, 3 if len(layers) > 4 else 4)
    return figure, axes


def objectives(f: ArrayLike, names: Sequence[str], ax: Axes | None = None, **style: Any) -> Axes:
    """Designs in objective space: a scatter plot for two or three objectives, else parallel coordinates."""
    f = np.asarray(f, dtype=float)
    with styled():
        ax = ax or panels(solid=[0] * (len(names) == 3), height=3.4)[1]
        if len(names) == 2 or (len(names) == 3 and ax.name == "3d"):
            style.setdefault("s", 14)
            ax.scatter(*f.T, **style)
            label(ax, *names, literal=True)
        else:
            _parallel(ax, f, f, names, **({"color": BLUE, "alpha": 0.6, "lw": 0.7, "marker": "."} | style))
    return ax


def _parallel(ax: Axes, f: Any, among: Any, names: Sequence[str], **style: Any) -> None:
    low, high = among.min(axis=0), among.max(axis=0)
    ax.plot(((f - low) / np.where(high > low, high - low, 1)).T, **style)
    ticks = [f"{name}\n{a:.4g} to\n{b:.4g}" for name, a, b in zip(names, low, high)]
    ax.set_xticks(range(len(names)), ticks, parse_math=False)
    ax.set_ylabel("share of the range")


def ranked_table(table: pd.DataFrame, ranking: pd.DataFrame, objectives: Iterable[str]) -> Figure:
    """All designs, the non-dominated ones and the pick, for each pair of objectives."""
    columns = [column_named(table, name) for name in objectives]

    def numbers(rows: pd.DataFrame) -> Any:
        shown = rows.iloc[:: len(rows) // 5000 + 1]  # More points would only hide each other.
        return shown[list(columns)].apply(pd.to_numeric, errors="coerce").to_numpy(float)

    every, front = numbers(table), numbers(ranking)
    pairs = list(combinations(range(len(columns)), 2)) or [(0, 0)]
    if len(pairs) > 6:
        figure, ax = panels(height=3.4)
        figure.set_figwidth(max(7.2, 1.0 * len(columns)))
        _parallel(ax, front[:200], front, columns, color=GREY, lw=0.7)
        _parallel(ax, front[:1], front, columns, color=RED, lw=2, label="the pick")
    else:
        figure, axes = panels(min(len(pairs), 3), (len(pairs) + 2) // 3, height=3.0)
        for ax, pair in zip(axes if isinstance(axes, list) else [axes], map(list, pairs)):
            points(ax, every[:, pair], "background", "dominated", 40)
            points(ax, front[:, pair], "NSGA-II", "not dominated", 14)
            points(ax, front[:1, pair], "control function", "the pick", 110)
            label(ax, *(str(columns[k]) for k in pair), literal=True)
        names = [c for c in table if c not in columns and table[c].dtype.kind not in "fiu"]
        if names:
            figure.suptitle(f"The pick: {str(ranking[names[0]].iloc[0])[:50]}", fontsize=9, parse_math=False)
    legend(figure)
    return figure
