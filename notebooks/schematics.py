"""Drawings of the papers' structures, which show what the variables mean.

They are not to scale, and their numbers are places on the sheet.
"""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle

from mootools.report.plots import DARK, GREY, RED, SKY, panels

Point = tuple[float, float]


def _sheet(
    left: float, right: float, bottom: float, top: float, width: float
) -> tuple[Figure, Axes]:
    """An empty drawing of this part of the plane, `width` inches wide."""
    figure, ax = panels()
    figure.set_size_inches(width, width * (top - bottom) / (right - left))
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    return figure, ax


def _block(
    ax: Axes,
    x: float,
    y: float,
    width: float,
    height: float,
    colour: str = SKY,
    hatch: str = "",
) -> None:
    ax.add_patch(
        Rectangle((x, y), width, height, facecolor=colour, edgecolor=DARK, hatch=hatch)
    )


def _arrow(
    ax: Axes, tail: Point, tip: Point, text: str, at: Point, load: bool = False
) -> None:
    """Draw a dimension, or with `load` a force, and put its text `at` a place."""
    look = {"arrowstyle": "<->", "color": DARK, "lw": 0.8, "mutation_scale": 7}
    if load:
        look = {"arrowstyle": "-|>", "color": RED, "lw": 1.6, "mutation_scale": 11}
    ax.annotate("", tip, tail, arrowprops=look | {"shrinkA": 0, "shrinkB": 0})
    ax.text(*at, text, ha="center", va="center")


def cantilever() -> Figure:
    """The round beam from the side, and its section."""
    figure, ax = _sheet(-1, 11.5, -1.7, 2.6, 4.5)
    _block(ax, -0.6, -1.3, 0.6, 2.6, "white", "////")
    _block(ax, 0, -0.4, 8, 0.8)
    ax.add_patch(Circle((9.8, 0), 0.4, facecolor=SKY, edgecolor=DARK))
    _arrow(ax, (0, -0.9), (8, -0.9), "$L$", (4, -1.3))
    _arrow(ax, (10.6, -0.4), (10.6, 0.4), "$d$", (11, 0))
    _arrow(ax, (7.95, 1.8), (7.95, 0.4), "$P$ = 1 kN", (7.95, 2.15), load=True)
    return figure


def i_beam() -> Figure:
    """The beam on its supports, and its section."""
    figure, ax = _sheet(-0.8, 16.5, -2.6, 3.5, 6.5)
    _block(ax, 0, -0.4, 8, 0.8)
    for x in (0.0, 8.0):
        ax.add_patch(
            Polygon(
                [(x, -0.4), (x - 0.35, -1), (x + 0.35, -1)],
                facecolor=GREY,
                edgecolor=DARK,
            )
        )
    _arrow(ax, (0, -1.4), (8, -1.4), "$L$ = 200 cm", (4, -1.8))
    _arrow(ax, (4, 1.9), (4, 0.4), "$P$ = 600 kN", (4, 2.25), load=True)
    _block(ax, 11.5, -1.6, 3, 0.5)  # The flanges,
    _block(ax, 11.5, 1.1, 3, 0.5)
    _block(ax, 12.7, -1.1, 0.6, 2.2)  # and the web.
    _arrow(ax, (15.2, -1.6), (15.2, 1.6), "$x_1$", (15.7, 0))
    _arrow(ax, (11.5, -1.9), (14.5, -1.9), "$x_2$", (13, -2.3))
    _arrow(ax, (12.7, -0.6), (13.3, -0.6), "$x_3$", (13.75, -0.6))
    _arrow(ax, (11.2, 1.1), (11.2, 1.6), "$x_4$", (10.7, 1.35))
    _arrow(ax, (13, 2.8), (13, 1.6), "$P$", (13, 3.1), load=True)
    _arrow(ax, (11.2, 0), (12.7, 0), "$Q$ = 50 kN", (10.5, -0.6), load=True)
    return figure


def _shaft(
    ax: Axes, y: float, radius: float, start: float, end: float, gear: float
) -> None:
    """Draw a shaft, its gear of radius `gear`, and a bearing in each wall."""
    _block(ax, start, y - radius, end - start, 2 * radius, GREY)
    _block(ax, 3, y - gear, 2, 2 * gear, hatch="---")
    for wall in (0.0, 8.0):
        for side in (radius, -radius - 0.4):
            _block(ax, wall - 0.3, y + side, 0.6, 0.4, "white", "xxxx")


def gearbox() -> Figure:
    """The two shafts and their gears in the housing, from above."""
    figure, ax = _sheet(-2.5, 13.4, -4.3, 5.6, 4.8)
    ax.add_patch(Rectangle((0, -2.9), 8, 7, fill=False, edgecolor=DARK, lw=1.5))
    _shaft(ax, y=2.4, radius=0.25, start=-1.5, end=8.4, gear=1.0)
    _arrow(ax, (-1.75, 2.15), (-1.75, 2.65), "$x_6$", (-2.2, 2.4))
    _shaft(ax, y=-0.6, radius=0.4, start=-0.4, end=9.5, gear=2.0)
    _arrow(ax, (9.75, -1.0), (9.75, -0.2), "$x_7$", (10.2, -0.6))
    _arrow(ax, (3, 3.62), (5, 3.62), "$x_1$", (5.4, 3.62))
    _arrow(ax, (0, 4.5), (8, 4.5), "$x_4$: between the bearings of shaft 1", (4, 5.1))
    _arrow(
        ax, (0, -3.25), (8, -3.25), "$x_5$: between the bearings of shaft 2", (4, -3.85)
    )
    ax.annotate(
        "pinion: $x_3$ teeth\nof module $x_2$",
        (5, 1.7),
        (8.6, 0.7),
        arrowprops={"arrowstyle": "-", "lw": 0.6},
    )
    return figure
