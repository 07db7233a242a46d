"""Designs in objective space: a result, a ranked table, and an answer settling as calls are spent."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from .style import BLUE, DARK, GREY, RED, label, legend, panels, styled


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


def ranked(every: NDArray[Any], front: NDArray[Any], names: Sequence[str], best: Sequence[str]) -> Figure:
    """All designs, the non-dominated ones best first, and the best by name, for each pair of objectives."""
    every, shown = (rows[:: len(rows) // 5000 + 1] for rows in (every, front))  # More would hide each other.
    pairs = list(combinations(range(len(names)), 2)) or [(0, 0)]
    if len(pairs) > 6:
        figure, ax = panels(height=3.4)
        figure.set_figwidth(max(7.2, 1.0 * len(names)))
        _parallel(ax, front[:200], front, names, color=GREY, lw=0.7)
        for i, name in reversed(list(enumerate(best))):
            look = {"color": RED, "lw": 2} if not i else {"lw": 1.2}
            _parallel(
                ax, front[i : i + 1], front, names, label=f"{i + 1}. {name[:30]}".replace("$", r"\$"), **look
            )
    else:
        figure, axes = panels(min(len(pairs), 3), (len(pairs) + 2) // 3, height=3.0)
        for ax, pair in zip(axes if isinstance(axes, list) else [axes], map(list, pairs)):
            ax.scatter(*every[:, pair].T, s=12, color=GREY, linewidths=0, label="dominated or set aside")
            ax.scatter(*shown[:, pair].T, s=14, color=BLUE, linewidths=0, label="not dominated")
            ax.scatter(*front[0, pair], s=110, color=RED, marker="*", linewidths=0, label="the pick")
            label(ax, *(names[k] for k in pair), literal=True)
            _name_best(ax, front[: len(best), pair], best)
    figure.suptitle(f"The pick: {best[0][:50]}", fontsize=9, parse_math=False)
    legend(figure, 3)
    return figure


def _name_best(ax: Axes, at: NDArray[Any], names: Sequence[str]) -> None:
    """Each label stands beside its point, moved up where it would cover the one below."""
    ax.margins(0.1)
    ax.autoscale_view()
    places, height = ax.transLimits.transform(at), -1.0
    for i in places[:, 1].argsort():
        height, right = max(places[i, 1] + 0.03, height + 0.065), places[i, 0] > 0.6
        ax.annotate(
            f"{i + 1}. {names[i][:20]}",
            at[i],
            (places[i, 0] + (-0.06 if right else 0.06), height),
            textcoords="axes fraction",
            ha="right" if right else "left",
            fontsize=7,
            arrowprops={"arrowstyle": "-", "color": DARK, "lw": 0.5},
            parse_math=False,
        )


def progress(rounds: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The second column of a table against its first, the model calls."""
    with styled():
        ax = ax or panels()[1]
        ax.plot(
            rounds.iloc[:, 0], rounds.iloc[:, 1], marker="o", markersize=3, color=BLUE, drawstyle="steps-post"
        )
        label(ax, "model calls", str(rounds.columns[1]), literal=True)
    return ax
