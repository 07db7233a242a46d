"""What the notebooks draw with: a look for each method, and the package's strokes."""

from collections.abc import Iterable, Sequence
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

__all__ = [
    "BLUE",
    "DARK",
    "GREEN",
    "GREY",
    "METHODS",
    "ORANGE",
    "PURPLE",
    "RED",
    "SKY",
    "label",
    "legend",
    "note",
    "objectives",
    "panels",
    "points",
    "ranked_table",
    "solid_and_projections",
]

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
NAMED = 5  # The best designs of a ranking that get a label.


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
    layers: Sequence[tuple[ArrayLike, str, str | None, float]],
    names: Sequence[str],
    view: tuple[float, float] = VIEW,
    rows: int = 2,
) -> Any:
    """A figure of three objectives in 3-D and along each axis, and its axes.

    Each layer has the arguments of `points`: designs, method, label and size. The
    panels of any further `rows` are left empty.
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
    label(axes[0], *names)
    for ax, (i, j) in zip(axes[1:], PROJECTIONS):
        label(ax, names[i], names[j])
    return figure, axes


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
