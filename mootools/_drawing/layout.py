"""Laying a figure out anew at another width, with its text at the same size."""

import textwrap
from itertools import combinations
from math import ceil
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.text import Annotation, Text

from .style import legend_below

SMALLEST_TEXT = 7  # Points, as journals ask. A style may set a smaller font.
NARROWEST_PANEL = 0.68  # Of the width that it was drawn for. Then the panels wrap.
MOST_ROWS = 4  # Of wrapped panels, if a narrower panel avoids more.
TALLEST = 9  # Inches: the text height of a page.
ROW_GROWTH = (0.85, 1.3)  # A row's height follows its panels' width within these.
CHARACTER = 0.56  # The usual width of one, as a share of the font's size.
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
        _wrap_text(ax.title, ax.bbox.width + figure.dpi * 0.2)
        _wrap_text(ax.xaxis.label, ax.bbox.width + figure.dpi * 0.2)
        _wrap_text(ax.yaxis.label, ax.bbox.height + figure.dpi * 0.2)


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


def _label_edge(ax: Any, letter: str, neighbour: Any) -> None:
    """Show the ticks and label of an axis, unless this neighbour shows the same."""
    axis = getattr(ax, f"{letter}axis")
    is_shared = neighbour is not None and (
        getattr(ax, f"get_shared_{letter}_axes")().joined(ax, neighbour)
    )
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
    box = text.get_window_extent()
    if "$" in text.get_text() or max(box.width, box.height) <= pixels:
        return
    character = CHARACTER * float(text.get_fontsize()) * text.figure.dpi / 72
    lines = textwrap.wrap(
        text.get_text(), int(pixels / character), break_long_words=False
    )
    text.set_text("\n".join(lines))


def crowded_texts(figure: Figure) -> list[str]:
    """A phrase for each text of the figure that is cut off, or overlaps another."""
    figure.draw_without_rendering()
    slack = TOUCH * figure.dpi / 72
    boxes = [(text.get_text(), _box(text).padded(-slack)) for text in _shown(figure)]
    faults = [
        f"{words!r} is cut off"
        for words, box in boxes
        if not all(figure.bbox.contains(*corner) for corner in box.corners())
    ]
    for (first, one), (second, other) in combinations(boxes, 2):
        if one.overlaps(other):
            faults.append(f"{first!r} overlaps {second!r}")
    return faults


def _box(text: Text) -> Any:
    if isinstance(text, Annotation):
        return Text.get_window_extent(text)  # Without its arrow.
    return text.get_window_extent()


def _shown(figure: Figure) -> list[Text]:
    """The texts that are drawn. matplotlib keeps more, as for ticks out of view."""
    texts: list[Text] = [*figure.texts]
    for box in [*figure.legends, *(ax.get_legend() for ax in figure.axes)]:
        texts += box.get_texts() if box else []
    for ax in figure.axes:
        texts += [ax.title, *ax.texts]
        if not ax.axison and ax.name != "3d":
            continue
        for axis in filter(None, (getattr(ax, f"{k}axis", None) for k in "xyz")):
            low, high = sorted(axis.get_view_interval())
            ticks = axis.get_major_ticks(len(axis.get_majorticklocs()))
            texts += [t.label1 for t in ticks if low <= t.get_loc() <= high]
            texts += [axis.label, axis.offsetText]
    return [text for text in texts if text.get_visible() and text.get_text().strip()]
