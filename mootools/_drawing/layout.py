"""Laying a figure out anew at another width, with its text at the same size."""

import re
from itertools import combinations
from math import ceil
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from .style import legend_below

SMALLEST_TEXT = 7  # Points, as journals ask. A style may set a smaller font.
NARROWEST_PANEL = 0.68  # Of the width that it was drawn for. Then the panels wrap.
NARROWEST_SOLID = 2.2  # Inches. A narrower 3-D panel has no room for its ticks.
MOST_ROWS = 4  # Of wrapped panels, if a narrower panel avoids more.
TALLEST = 7.1  # Inches: the text height of LaTeX's article, less a caption.
ROW_GROWTH = (0.8, 1.0)  # A row's height follows its panels' width within these.
TOUCH = 1  # Points by which the boxes of two texts may overlap, and their ink not.


def fit_to_width(figure: Figure, width: float) -> None:
    """Give the figure this width in inches, wrapping its panels, titles and legend."""
    rows, columns = figure.axes[0].get_gridspec().get_geometry()  # type: ignore[union-attr]
    panel_width = figure.get_figwidth() / columns
    row_height = figure.get_figheight() / rows
    fitting = _columns(len(figure.axes), columns, width / panel_width)
    if fitting < columns:
        _wrap_panels(figure, rows, columns, fitting)
        rows = ceil(len(figure.axes) / fitting)
    has_solid = any(ax.name == "3d" for ax in figure.axes)
    if has_solid and fitting > 1 and width / fitting < NARROWEST_SOLID:
        rows = _give_solids_a_row(figure, fitting)

    growth = min(max(width / fitting / panel_width, ROW_GROWTH[0]), ROW_GROWTH[1])
    if not figure.axes[0].axison and figure.axes[0].name != "3d":
        growth = width / panel_width  # A drawing keeps its proportions.
    figure.set_size_inches(width, rows * row_height * growth)
    taller = _wrap_legends(figure)
    figure.set_figheight(min(figure.get_figheight() + taller, TALLEST))

    smallest = min(SMALLEST_TEXT, plt.rcParams["font.size"])
    for text in figure.findobj(Text):
        text.set_fontsize(max(float(text.get_fontsize()), smallest))
    figure.draw_without_rendering()
    for ax in figure.axes:
        for title in titles_of(ax):
            _wrap_text(title, ax.bbox.width)
        _wrap_text(ax.xaxis.label, ax.bbox.width + figure.dpi * 0.2)
        _wrap_text(ax.yaxis.label, ax.bbox.height + figure.dpi * 0.2)


def titles_of(ax: Any) -> list[Text]:
    """A panel's titles. A style may put its one title at the left or the right."""
    texts = [child for child in ax.get_children() if isinstance(child, Text)]
    return [text for text in texts if text not in ax.texts]


def _columns(panels: int, columns: int, room: float) -> int:
    """The columns for these panels, if `room` of them fit at their own width."""
    even = [count for count in range(1, columns + 1) if panels % count == 0] or [1]
    wide_enough = [count for count in even if count <= room / NARROWEST_PANEL] or [1]
    few_rows = [count for count in even if panels / count <= MOST_ROWS] or even[-1:]
    return max(wide_enough[-1], min(few_rows[0], 2))


def _wrap_panels(figure: Figure, rows: int, columns: int, fitting: int) -> None:
    """Move the panels to a grid of `fitting` columns, and label its new edges."""
    old: dict[tuple[int, int], Any] = {}
    for ax in figure.axes:
        old[divmod(ax.get_subplotspec().num1, columns)] = ax  # type: ignore[union-attr]
    for (row, column), ax in old.items():  # A label may serve a whole row or column.
        ax.yaxis.label.set_text(ax.get_ylabel() or old[row, 0].get_ylabel())
        bottom = old.get((rows - 1, column), ax)
        ax.xaxis.label.set_text(ax.get_xlabel() or bottom.get_xlabel())

    # Two long rows become two columns, so that what was compared stays side by side.
    is_turned = rows == fitting and columns > MOST_ROWS - 1
    order = sorted(old, key=lambda place: place[::-1] if is_turned else place)
    new = {divmod(i, fitting): old[place] for i, place in enumerate(order)}
    grid = figure.add_gridspec(ceil(len(new) / fitting), fitting)
    for place, ax in new.items():
        ax.set_subplotspec(grid[place])

    for (row, column), ax in new.items():
        if ax.name != "3d":
            _label_edge(ax, "y", new.get((row, column - 1)))
            _label_edge(ax, "x", new.get((row + 1, column)))


def _give_solids_a_row(figure: Figure, columns: int) -> int:
    """Put each 3-D panel in a row of its own above the others, and return the rows."""
    axes = sorted(figure.axes, key=lambda ax: ax.get_subplotspec().num1)  # type: ignore[union-attr]
    solids = [ax for ax in axes if ax.name == "3d"]
    flats = [ax for ax in axes if ax.name != "3d"]
    rows = len(solids) + ceil(len(flats) / columns)
    grid = figure.add_gridspec(rows, columns)
    for row, ax in enumerate(solids):
        ax.set_subplotspec(grid[row, :])
    for place, ax in enumerate(flats, start=len(solids) * columns):
        ax.set_subplotspec(grid[place])
    return rows


def _label_edge(ax: Any, letter: str, neighbour: Any) -> None:
    """Show the ticks and label of an axis, unless this neighbour shows the same."""
    axis = getattr(ax, f"{letter}axis")
    shared = getattr(ax, f"get_shared_{letter}_axes")()
    is_shared = neighbour is not None and shared.joined(ax, neighbour)
    axis.set_tick_params(label1On=not is_shared)
    if is_shared:
        other = getattr(neighbour, f"{letter}axis")
        axis.label.set_visible(axis.get_label_text() != other.get_label_text())


def _wrap_legends(figure: Figure) -> float:
    """Fit the figure's legend to its width, and return the inches that it has grown."""
    grown = 0.0
    for box in list(figure.legends):
        before = box.get_window_extent().height
        texts = [text.get_text() for text in box.get_texts()]
        box.remove()
        legend_below(figure, box.legend_handles, texts, len(texts))
        grown += figure.legends[-1].get_window_extent().height - before
    return grown / figure.dpi


def _wrap_text(text: Text, pixels: float) -> None:
    """Break a text into lines that are at most so long. Formulas stay whole."""

    def fits(words: str) -> bool:
        text.set_text(words)
        return max(text.get_window_extent().size) <= pixels

    whole = text.get_text()
    if not whole.strip() or fits(whole):
        return
    first, *others = re.findall(r"(?:\$.*?\$|\S)+", whole)
    lines = [first]
    for word in others:
        if fits(f"{lines[-1]} {word}"):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    text.set_text("\n".join(lines))


def crowded_texts(figure: Figure) -> list[str]:
    """A phrase for each text of the figure that is cut off, or overlaps another."""
    figure.draw_without_rendering()
    outlines = [(text.get_text(), _outline(text)) for text in _shown(figure)]
    faults = [
        f"{words!r} is cut off"
        for words, outline in outlines
        if not all(figure.bbox.contains(*corner) for corner in outline.vertices)
    ]
    for (first, one), (second, other) in combinations(outlines, 2):
        # intersects_path alone takes two edges on one line for crossing.
        is_near = one.get_extents().overlaps(other.get_extents())
        if is_near and one.intersects_path(other):
            faults.append(f"{first!r} overlaps {second!r}")
    return faults


def _outline(text: Text) -> Any:
    """The rectangle around a text, which turns with it."""
    centre = _box(text).get_points().mean(axis=0)
    angle = text.get_rotation()
    text.set_rotation(0)
    size = _box(text).size - 2 * TOUCH * text.figure.dpi / 72
    text.set_rotation(angle)
    centred = Affine2D().translate(-0.5, -0.5).scale(*size)
    placed = centred.rotate_deg(angle).translate(*centre)
    return Path.unit_rectangle().transformed(placed)


def _box(text: Text) -> Any:
    return Text.get_window_extent(text)  # That of an annotation would have its arrow.


def _shown(figure: Figure) -> list[Text]:
    """The texts that are drawn. matplotlib keeps more, as for ticks out of view."""
    texts: list[Text] = [*figure.texts]
    for box in [*figure.legends, *(ax.get_legend() for ax in figure.axes)]:
        texts += box.get_texts() if box else []
    for ax in figure.axes:
        texts += [*titles_of(ax), *ax.texts]
        if not ax.axison and ax.name != "3d":
            continue
        for axis in filter(None, (getattr(ax, f"{k}axis", None) for k in "xyz")):
            low, high = sorted(axis.get_view_interval())
            ticks = axis.get_major_ticks(len(axis.get_majorticklocs()))
            texts += [t.label1 for t in ticks if low <= t.get_loc() <= high]
            texts += [axis.label, axis.offsetText]
    return [text for text in texts if text.get_visible() and text.get_text().strip()]
