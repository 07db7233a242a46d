"""Designs in objective space: a result, a ranked table, and an answer as it settles."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike, NDArray

from .style import BLUE, DARK, GREY, RED, TWO_COLUMNS, label, legend, panels, styled

MOST_POINTS = 5000  # More points in a panel would only hide each other.
MOST_LINES = 200  # The same for lines in parallel coordinates.
MOST_PAIRS = 6  # Four objectives. Beyond that, a panel for each pair gets too small.
PANELS_IN_A_ROW = 3

# The places of labels, as shares of a panel.
LABEL_RISE = 0.03  # Above its point.
LABEL_HEIGHT = 0.065  # Above the label below it.
LABEL_ASIDE = 0.06  # Beside its point.
RIGHT_PART = 0.6  # From here on, a label goes to the left, to stay in the panel.

# The objectives behind each line of parallel coordinates, to scale it anew.
_VALUES: WeakKeyDictionary[Line2D, NDArray[Any]] = WeakKeyDictionary()


def objectives(
    f: ArrayLike, names: Sequence[str], ax: Axes | None = None, **style: Any
) -> Axes:
    """Draw two or three objectives as points, or more as parallel coordinates."""
    f = np.asarray(f, dtype=float)
    with styled():
        if ax is None:
            _, ax = panels(solid=[0] if len(names) == 3 else [], height=3.4)
        if len(names) == 2 or (len(names) == 3 and ax.name == "3d"):
            style.setdefault("s", 14)
            ax.scatter(*f.T, **style)
            label(ax, *names, literal=True)
        else:
            if not {"color", "c"} & style.keys():
                style["color"] = RED if ax.lines else BLUE
            look = {"alpha": 0.6, "lw": 0.7, "marker": "."}
            _parallel(ax, f, names, **(look | style))
    return ax


def _parallel(ax: Axes, f: Any, names: Sequence[str], **style: Any) -> None:
    """Draw a line for each row of f, and scale the axes to all such lines on them."""
    for line, row in zip(ax.plot(f.T, **style), f):
        _VALUES[line] = row
    lines = [line for line in ax.lines if line in _VALUES]
    values = np.array([_VALUES[line] for line in lines])
    low = values.min(axis=0)
    high = values.max(axis=0)
    for line, row in zip(lines, values):
        line.set_ydata((row - low) / np.where(high > low, high - low, 1))
    ax.set_ylim(-0.05, 1.05)
    ticks = [f"{name}\n{a:.4g} to\n{b:.4g}" for name, a, b in zip(names, low, high)]
    ax.set_xticks(range(len(names)), ticks, parse_math=False)
    ax.set_ylabel("share of the range")


def ranked(
    every: NDArray[Any], front: NDArray[Any], names: Sequence[str], best: Sequence[str]
) -> Figure:
    """A figure of all designs, the non-dominated ones, and the best few by name.

    `front` is sorted best first, and `best` has the labels of its first rows.
    """
    pairs = [list(pair) for pair in combinations(range(len(names)), 2)] or [[0, 0]]
    if len(pairs) > MOST_PAIRS:
        figure = _ranked_lines(front, names, best)
    else:
        figure = _ranked_pairs(every, front, names, best, pairs)
    figure.suptitle(f"The pick: {best[0][:50]}", fontsize="medium", parse_math=False)
    legend(figure, 3)
    return figure


def _ranked_lines(
    front: NDArray[Any], names: Sequence[str], best: Sequence[str]
) -> Figure:
    figure, ax = panels(height=3.4)
    figure.set_figwidth(max(TWO_COLUMNS, len(names)))  # An inch for each axis.
    extremes = front[[*front.argmin(axis=0), *front.argmax(axis=0)]]
    _parallel(ax, np.vstack([front[:MOST_LINES], extremes]), names, color=GREY, lw=0.7)
    for i in reversed(range(len(best))):  # The pick is drawn last, on top.
        look = {"color": RED, "lw": 2} if i == 0 else {"lw": 1.2}
        text = f"{i + 1}. {best[i][:30]}".replace("$", r"\$")
        _parallel(ax, front[i : i + 1], names, label=text, **look)
    return figure


def _ranked_pairs(
    every: NDArray[Any],
    front: NDArray[Any],
    names: Sequence[str],
    best: Sequence[str],
    pairs: list[list[int]],
) -> Figure:
    rows = int(np.ceil(len(pairs) / PANELS_IN_A_ROW))
    figure, _ = panels(min(len(pairs), PANELS_IN_A_ROW), rows, height=3.0)
    layers = [
        (_thinned(every), {"s": 12, "color": GREY, "label": "dominated or set aside"}),
        (_thinned(front), {"s": 14, "color": BLUE, "label": "not dominated"}),
        (front[:1], {"s": 110, "color": RED, "marker": "*", "label": "the pick"}),
    ]
    for ax, pair in zip(figure.axes, pairs):
        for values, look in layers:
            ax.scatter(*values[:, pair].T, linewidths=0, **look)
        label(ax, *(names[k] for k in pair), literal=True)
        _name_best(ax, front[: len(best), pair], best)
    return figure


def _thinned(rows: NDArray[Any]) -> NDArray[Any]:
    return rows[:: len(rows) // MOST_POINTS + 1]


def _name_best(ax: Axes, at: NDArray[Any], names: Sequence[str]) -> None:
    """Put each label beside its point, moved up where it would cover the one below."""
    ax.margins(0.1)
    ax.autoscale_view()
    places = ax.transLimits.transform(at)
    height = -np.inf
    for i in places[:, 1].argsort():
        x, y = places[i]
        height = max(y + LABEL_RISE, height + LABEL_HEIGHT)
        to_the_left = x > RIGHT_PART
        ax.annotate(
            f"{i + 1}. {names[i][:20]}",
            at[i],
            (x - LABEL_ASIDE if to_the_left else x + LABEL_ASIDE, height),
            textcoords="axes fraction",
            ha="right" if to_the_left else "left",
            fontsize="small",
            arrowprops={"arrowstyle": "-", "color": DARK, "lw": 0.5},
            parse_math=False,
        )


def progress(rounds: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw the second column of a table against its first, the model calls."""
    with styled():
        if ax is None:
            _, ax = panels()
        ax.plot(
            rounds.iloc[:, 0],
            rounds.iloc[:, 1],
            marker="o",
            markersize=3,
            color=BLUE,
            drawstyle="steps-post",
        )
        label(ax, "model calls", str(rounds.columns[1]), literal=True)
    return ax
