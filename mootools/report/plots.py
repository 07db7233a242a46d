"""What the notebooks draw with: a colour and marker for each method, and the package's own strokes."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import null_space
from scipy.spatial import Delaunay

from .._core.fronts import spread_evenly
from .._drawing.designs import objectives, ranked
from .._drawing.style import BLUE, DARK, GREEN, GREY, ORANGE, PURPLE, RED, SKY, label, legend, note, panels
from .._tables.columns import as_numbers, column_named, labels, title

__all__ = ["BLUE", "DARK", "GREEN", "GREY", "ORANGE", "PURPLE", "RED", "SKY"]
__all__ += [
    "label",
    "legend",
    "note",
    "objectives",
    "panels",
    "points",
    "ranked_table",
    "solid_and_projections",
]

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
    "stand-in": ("#117733", "X"),
    # For designs that no method stands behind.
    "background": (GREY, "."),
    "plain": (DARK, "o"),
    "first": (BLUE, "o"),
    "second": (ORANGE, "s"),
    "marked": ("black", "x"),
    "pick": (RED, "*"),
}
# More points would be a blob in a 3-D view. It leaves out such a background, and meshes such a front.
SOLID_POINTS, MESHED = 450, ("ENNC", "WNNC")
HOLE = 2.7  # A triangle this many times the usual size spans a hole in the front.


def points(
    ax: Axes, values: ArrayLike, method: str, label: str | None = None, size: float = 9, **style: Any
) -> None:
    """Rows of two or three coordinates, in the look of a method or role. An empty label is none."""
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
            rows = np.atleast_2d(np.asarray(values, dtype=float))
            crowded = ax.name == "3d" and len(rows) > SOLID_POINTS
            if crowded and method in MESHED:
                _mesh(ax, rows, METHODS[method][0])
            elif not (crowded and method == "background"):
                points(ax, rows[:, shown], method, text, size)
        label(ax, *(names[k] for k in shown))
    legend(figure, 3 if len(layers) > 4 else 4)
    return figure, axes


def _mesh(ax: Any, front: NDArray[np.float64], colour: str) -> None:
    """A front as a lit mesh. Seen along the diagonal a front never folds, so it is triangulated there."""
    scaled = front / np.ptp(front, axis=0).clip(1e-12)
    kept = spread_evenly(scaled, SOLID_POINTS)
    triangles = Delaunay(scaled[kept] @ null_space(np.ones((1, 3))), qhull_options="QJ").simplices
    corners = scaled[kept][triangles]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    triangles = triangles[longest < HOLE * np.median(longest)]
    light = LightSource(azdeg=ax.azim + 40, altdeg=35)
    ax.plot_trisurf(*front[kept].T, triangles=triangles, color=colour, ec="white", lw=0.15, lightsource=light)


def ranked_table(table: pd.DataFrame, ranking: pd.DataFrame, objectives: Iterable[str]) -> Figure:
    """All designs, the non-dominated ones and the best five, for each pair of objectives."""
    columns = [column_named(table, name) for name in objectives]
    every, front = (np.column_stack([as_numbers(rows[c]) for c in columns]) for rows in (table, ranking))
    best = labels(ranking.iloc[:, :-1], np.arange(min(len(ranking), 5)), columns)
    return ranked(every, front, [title(table, c) for c in columns], best)
