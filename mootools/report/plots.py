"""What the notebooks draw with: a look for each method, and the package's strokes."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._core.fronts import spread_evenly
from .._drawing.designs import objectives, ranked
from .._drawing.style import (
    BLUE,
    DARK,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    VIEW,
    label,
    legend,
    note,
    panels,
)
from .._tables.columns import as_numbers, column_named, labels, title

# The notebooks take these from here too.
__all__ = ["note", "objectives"]

# Each has a colour and a marker of its own, so that it can be told apart in print too.
METHODS: dict[str, tuple[str, str]] = {
    "control function": (RED, "*"),
    "published form": (PURPLE, "P"),
    "NSGA-II": (BLUE, "o"),
    "WSFM": (GREEN, "D"),
    "WSFM, published": (PURPLE, "d"),
    "RP-EMO": (PURPLE, "v"),
    "WMM": ("#332288", "^"),
    "WNNC": (ORANGE, "s"),
    "ENNC": (BLUE, "^"),
    "NNC": (DARK, "o"),
    "ε-MOGA": ("#882255", "<"),
    "weighted sum": (SKY, "s"),
    "weighted metric": ("#332288", "^"),
    "min-max": ("#44AA99", "v"),
    "goal programming": ("#999933", "D"),
    "ε-constraint": ("#AA4499", "P"),
    "paper": ("black", "x"),
    "exact": ("black", "+"),
    "surrogate": ("#117733", "X"),
    # For designs that no method stands behind.
    "background": (GREY, "."),
    "plain": (DARK, "o"),
    "first": (BLUE, "o"),
    "second": (ORANGE, "s"),
    "marked": ("black", "x"),
    "pick": (RED, "*"),
}
SOLID_POINTS = 450  # More points would be a blob in a 3-D view.
PROJECTIONS = ([0, 1], [0, 2], [1, 2])
DASHES = (":", "-", "--", "-.")
NAMED = 5  # The best designs of a ranking that get a label.

# The arguments of `points`: designs, method, label and size.
Layer = tuple[ArrayLike, str, str | None, float]


def points(
    ax: Axes,
    values: ArrayLike,
    method: str,
    label: str | None = None,
    size: float = 9,
    **style: Any,
) -> None:
    """Draw rows of two or three coordinates in the look of a method or a role.

    The label is by default the method's name, and "" gives none.
    """
    colour, marker = METHODS[method]
    is_stroke = marker in "x+"
    look: dict[str, Any] = {
        "marker": marker,
        "color": colour,
        "linewidths": 1.1 if is_stroke else 0,
        "s": size,
        "label": method if label is None else label,
        "gid": method,  # Its name in the figure's data, if it has no label.
    }
    if ax.name == "3d":
        look["depthshade"] = False
    columns = np.atleast_2d(np.asarray(values, dtype=float)).T
    ax.scatter(*columns, **(look | style))


def solid_and_projections(
    layers: Sequence[Layer],
    names: Sequence[str],
    view: tuple[float, float] = VIEW,
    rows: int = 2,
    literal: bool = False,
) -> Any:
    """A figure of three objectives in 3-D and along each axis, and its axes.

    The panels of any further `rows` are left empty.
    """
    figure, axes = panels(2, rows, height=3.1 if rows == 2 else 2.8, solid=[0])
    axes[0].view_init(*view)
    for values, method, text, size in layers:
        f = np.atleast_2d(np.asarray(values, dtype=float))
        if len(f) <= SOLID_POINTS:
            points(axes[0], f, method, text, size)
        elif method != "background":
            spans = np.ptp(f, axis=0)
            even = spread_evenly(f / np.where(spans > 0, spans, 1), SOLID_POINTS)
            points(axes[0], f[even], method, text, size)
        for ax, shown in zip(axes[1:], PROJECTIONS):
            points(ax, f[:, shown], method, text, size)
    label(axes[0], *names, literal=literal)
    for ax, (i, j) in zip(axes[1:], PROJECTIONS):
        label(ax, names[i], names[j], literal=literal)
    return figure, axes


def fronts(layers: Sequence[Layer], names: Sequence[str], **options: Any) -> Figure:
    """A figure of some layers of designs, in two objectives or in three."""
    if len(names) == 3:
        figure, _ = solid_and_projections(layers, names, **options)
    else:
        figure, ax = panels(height=3.2)
        for layer in layers:
            points(ax, *layer)
        label(ax, *names, literal=options.get("literal", False))
    legend(figure, 4)
    return figure


def regions(
    front: Layer,
    by_title: Mapping[str, Sequence[Layer]],
    names: Sequence[str],
    literal: bool = False,
) -> Figure:
    """A figure with a panel for each title, which has its layers on the front."""
    count = len(by_title)
    if len(names) == 2:
        columns = min(count, 4)
        figure, _ = panels(columns, -(-count // columns), height=2.3, sharey=True)
    else:
        columns = min(count, 2)
        rows = -(-count // columns)
        figure, _ = panels(columns, rows, height=3, solid=range(columns * rows))
    for spare in figure.axes[count:]:
        spare.remove()
    for ax, layers in zip(figure.axes, by_title.values()):
        for layer in (front, *layers):
            points(ax, *layer)
    label(figure.axes, *names, titles=list(by_title), literal=literal)
    if len(names) == 2:
        inner = [ax for i, ax in enumerate(figure.axes) if i % columns]
        label(inner, names[0], "", literal=literal)
    legend(figure)
    return figure


def region_sizes(sizes: pd.DataFrame, by: str) -> Figure:
    """A figure of the "diameter" against "ε", with a line for each value of `by`.

    It has the median over the seeds, and bars from the least to the greatest.
    """
    figure, ax = panels()
    for (name, own), dashes in zip(sizes.groupby(by, sort=False), cycle(DASHES)):
        size = own.groupby("ε")["diameter"].agg(["min", "median", "max"])
        bars = [size["median"] - size["min"], size["max"] - size["median"]]
        look = {"color": GREEN, "ls": dashes, "capsize": 3, "label": name}
        ax.errorbar(size.index, size["median"], bars, **look)
    ax.set(xlabel="dispersion ε", ylabel="diameter / the front's")
    ax.legend()
    return figure


def ranked_table(
    table: pd.DataFrame, ranking: pd.DataFrame, objectives: Iterable[str]
) -> Figure:
    """A figure of a table's designs and its ranking, for each pair of objectives."""
    columns = [column_named(table, name) for name in objectives]
    every = np.column_stack([as_numbers(table[column]) for column in columns])
    front = np.column_stack([as_numbers(ranking[column]) for column in columns])
    without_score = ranking.iloc[:, :-1]
    best = labels(without_score, np.arange(min(len(ranking), NAMED)), columns)
    return ranked(every, front, [title(table, column) for column in columns], best)
