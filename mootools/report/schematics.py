"""Drawings of the papers' structures. They show what the variables mean, and are not to scale."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle

from .plots import DARK, GREY, RED, SKY, panels

Point = tuple[float, float]


def _sheet(left: float, right: float, bottom: float, top: float, width: float) -> tuple[Figure, Axes]:
    figure, ax = panels()
    figure.set_size_inches(width, width * (top - bottom) / (right - left))
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    return figure, ax


def _block(
    ax: Axes, x: float, y: float, width: float, height: float, colour: str = SKY, hatch: str = ""
) -> None:
    ax.add_patch(Rectangle((x, y), width, height, facecolor=colour, edgecolor=DARK, hatch=hatch))


def _arrow(ax: Axes, tail: Point, tip: Point, text: str, at: Point, load: bool = False) -> None:
    """A dimension, or with `load` a force."""
    look = (
        {"arrowstyle": "-|>", "color": RED, "lw": 1.6}
        if load
        else {"arrowstyle": "<->", "color": DARK, "lw": 0.8}
    )
    ax.annotate("", tip, tail, arrowprops=look | {"shrinkA": 0, "shrinkB": 0, "mutation_scale": 7 + 4 * load})
    ax.text(*at, text, ha="center", va="center")


def cantilever() -> Figure:
    figure, ax = _sheet(-1, 11.5, -1.7, 2.6, 4.5)
    _block(ax, -0.6, -1.3, 0.6, 2.6, "white", "////")
    _block(ax, 0, -0.4, 8, 0.8)
    ax.add_patch(Circle((9.8, 0), 0.4, facecolor=SKY, edgecolor=DARK))
    _arrow(ax, (0, -0.9), (8, -0.9), "$L$", (4, -1.3))
    _arrow(ax, (10.6, -0.4), (10.6, 0.4), "$d$", (11, 0))
    _arrow(ax, (7.95, 1.8), (7.95, 0.4), "$P$ = 1 kN", (7.95, 2.15), load=True)
    return figure


def i_beam() -> Figure:
    figure, ax = _sheet(-0.8, 16.5, -2.6, 3.5, 6.5)
    _block(ax, 0, -0.4, 8, 0.8)
    for x in (0.0, 8.0):
        ax.add_patch(Polygon([(x, -0.4), (x - 0.35, -1), (x + 0.35, -1)], facecolor=GREY, edgecolor=DARK))
    _arrow(ax, (0, -1.4), (8, -1.4), "$L$ = 200 cm", (4, -1.8))
    _arrow(ax, (4, 1.9), (4, 0.4), "$P$ = 600 kN", (4, 2.25), load=True)
    for y, x, width, height in ((-1.6, 11.5, 3, 0.5), (1.1, 11.5, 3, 0.5), (-1.1, 12.7, 0.6, 2.2)):
        _block(ax, x, y, width, height)
    _arrow(ax, (15.2, -1.6), (15.2, 1.6), "$x_1$", (15.7, 0))
    _arrow(ax, (11.5, -1.9), (14.5, -1.9), "$x_2$", (13, -2.3))
    _arrow(ax, (12.7, -0.6), (13.3, -0.6), "$x_3$", (13.75, -0.6))
    _arrow(ax, (11.2, 1.1), (11.2, 1.6), "$x_4$", (10.75, 1.35))
    _arrow(ax, (13, 2.8), (13, 1.6), "$P$", (13, 3.1), load=True)
    _arrow(ax, (11.2, 0), (12.7, 0), "$Q$ = 50 kN", (10, 0), load=True)
    return figure


def gearbox() -> Figure:
    figure, ax = _sheet(-2.5, 13, -4, 5.4, 4.8)
    ax.add_patch(Rectangle((0, -2.9), 8, 7, fill=False, edgecolor=DARK, lw=1.5))
    for y, radius, start, end, pitch, name in (
        (2.4, 0.25, -1.5, 8.4, 1.0, 6),
        (-0.6, 0.4, -0.4, 9.5, 2.0, 7),
    ):
        _block(ax, start, y - radius, end - start, 2 * radius, GREY)
        _block(ax, 3, y - pitch, 2, 2 * pitch, hatch="---")
        for x in (0.0, 8.0):
            for side in (radius, -radius - 0.4):
                _block(ax, x - 0.3, y + side, 0.6, 0.4, "white", "xxxx")
        x = start - 0.25 if name == 6 else end + 0.25
        _arrow(ax, (x, y - radius), (x, y + radius), f"$x_{name}$", (x + 0.45 * np.sign(x), y))
    _arrow(ax, (3, 3.62), (5, 3.62), "$x_1$", (5.4, 3.62))
    _arrow(ax, (0, 4.5), (8, 4.5), "$x_4$: between the bearings of shaft 1", (4, 4.95))
    _arrow(ax, (0, -3.25), (8, -3.25), "$x_5$: between the bearings of shaft 2", (4, -3.7))
    ax.annotate(
        "pinion: $x_3$ teeth\nof module $x_2$",
        (5, 1.7),
        (8.8, 0.9),
        arrowprops={"arrowstyle": "-", "lw": 0.6},
    )
    return figure
