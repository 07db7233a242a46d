"""The numbers that a figure draws: as a table to keep, and as a summary to validate."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.container import ErrorbarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver
from matplotlib.ticker import FixedFormatter, FuncFormatter

from .._core.checks import Array
from .._drawing.layout import titles_of

DIGITS = 6  # More than any printer can show.
COLUMNS = ["panel", "series", "kind", "piece", "x", "y", "z"]


class Series(NamedTuple):
    """One thing that a panel draws, in separate `pieces` with a row for each point."""

    name: str
    kind: str
    pieces: list[Array]


def as_table(figure: Figure) -> pd.DataFrame:
    """All that the figure draws, in the long form of docs/in-an-article.md."""
    blocks = []
    in_reading_order = sorted(
        figure.axes, key=lambda ax: getattr(ax.get_subplotspec(), "num1", np.inf)
    )
    for number, ax in enumerate(in_reading_order, start=1):
        title = " ".join(" ".join(title.get_text() for title in titles_of(ax)).split())
        panel = f"{number}: {title}" if title else str(number)
        for series in [*_axes(ax), *_drawn(ax), *_texts(ax)]:
            for piece, rows in enumerate(series.pieces, start=1):
                block = pd.DataFrame(dict(zip("xyz", np.transpose(rows))))
                name = " ".join(series.name.split())
                labels = {"panel": panel, "series": name, "kind": series.kind}
                blocks.append(block.dropna().assign(**labels, piece=piece))
    table = pd.concat(blocks, ignore_index=True).reindex(columns=COLUMNS)
    for letter in "xyz":
        table[letter] = [float(f"{value:.{DIGITS}g}") for value in table[letter]]
    return table.dropna(axis=1, how="all")


def summary(figure: Figure) -> list[str]:
    """A line of numbers for each series in the figure.

    For each axis it has the series' 10th percentile, mean and 90th percentile, and
    then the span of the axis.
    """
    lines = []
    for ax in figure.axes:
        for series in _drawn(ax):
            coordinates = np.vstack(series.pieces or [np.empty((0, 3))]).T
            numbers = []
            for axis, values in zip(_each_axis(ax), coordinates):
                numbers += _along_axis(axis, values)
            lines.append(" ".join(f"{number:.5g}" for number in numbers))
    return lines


def _along_axis(axis: Any, values: Array) -> list[float]:
    on_scale = axis.get_transform().transform  # The logarithm, on such an axis.
    values = on_scale(values)
    values = values[np.isfinite(values)]
    if not len(values):
        values = np.zeros(1)
    low, high = np.percentile(values, [10, 90])
    return [low, values.mean(), high, np.ptp(on_scale(axis.get_view_interval()))]


def _each_axis(ax: Any) -> list[Any]:
    return [ax.xaxis, ax.yaxis, ax.zaxis] if ax.name == "3d" else [ax.xaxis, ax.yaxis]


def _axes(ax: Any) -> Iterator[Series]:
    """Each axis as a line under its label, and any ticks on it that are words."""
    if not ax.axison and ax.name != "3d":
        return
    ends = np.array([axis.get_view_interval() for axis in _each_axis(ax)]).T
    for k, (letter, axis) in enumerate(zip("xyz", _each_axis(ax))):
        line = np.array([ends[0], ends[0]])
        line[1, k] = ends[1, k]
        scale = "log " if axis.get_scale() == "log" else ""
        name = axis.get_label_text() or letter
        yield Series(name, f"{scale}{letter} axis", [line])
        formatter = axis.get_major_formatter()
        if isinstance(formatter, FixedFormatter | FuncFormatter) or axis.have_units():
            places = axis.get_majorticklocs()
            for place, text in zip(places, formatter.format_ticks(places)):
                tick = ends[:1].copy()
                tick[0, k] = place
                yield Series(text, f"{letter} tick", [tick])


def _texts(ax: Any) -> Iterator[Series]:
    for text in ax.texts:
        if not text.get_text():
            continue
        if hasattr(text, "xy"):  # An annotation, which points at a place.
            place = np.array([text.xy], dtype=float)
        else:
            place = _in_data(ax, text.get_transform(), [text.get_position()])
        yield Series(text.get_text(), "text", [place])


def _drawn(ax: Any) -> Iterator[Series]:
    """Each line, scatter, area and set of bars."""
    groups = {id(part): one for one in ax.containers for part in one.get_children()}
    unnamed: dict[tuple[Any, ...], str] = {}
    for artist in _artists(ax):
        kind, pieces = _solid(artist) if ax.name == "3d" else _flat(ax, artist)
        group = groups.get(id(artist))
        if isinstance(group, ErrorbarContainer) and artist is not group[0]:
            kind = "error bar" if artist in group[2] else ""  # Its caps say no more.
        if kind:
            name = (
                _label(group or artist)
                or _label_of_its_like(artist)
                or artist.get_gid()
            )
            if not name:
                name = unnamed.setdefault(_look(artist), f"{kind} {len(unnamed) + 1}")
            yield Series(name, kind, pieces)


def _artists(ax: Any) -> list[Any]:
    return [*ax.lines, *ax.collections, *ax.patches]


def _label(artist: Any) -> str:
    """Its name in the legend, or "" if it has none."""
    label = str(artist.get_label() or "")
    return "" if label.startswith("_") else label


def _label_of_its_like(artist: Any) -> str:
    """The name that the legend gives to this look. One panel often names it for all."""
    for ax in artist.figure.axes:
        for other in _artists(ax):
            if _label(other) and _look(other) == _look(artist):
                return _label(other)
    return ""


def _look(artist: Any) -> tuple[Any, ...]:
    if hasattr(artist, "get_marker"):
        return to_rgba_array(artist.get_color()).tobytes(), artist.get_linestyle()
    colours = [
        *to_rgba_array(artist.get_facecolor()),
        *to_rgba_array(artist.get_edgecolor()),
    ]
    return type(artist), artist.get_gid(), np.array(colours[:1]).tobytes()


def _solid(artist: Any) -> tuple[str, list[Array]]:
    if hasattr(artist, "get_data_3d"):
        return "line", [np.array(artist.get_data_3d(), dtype=float).T]
    if isinstance(artist, PathCollection):
        # matplotlib has no public way to a 3-D scatter's points.
        return "points", [np.array(vars(artist)["_offsets3d"], dtype=float).T]
    return "", []  # A solid block of a diagram.


def _flat(ax: Any, artist: Any) -> tuple[str, list[Array]]:
    if hasattr(artist, "get_xydata"):
        kind = "points" if artist.get_linestyle() == "None" else "line"
        corners = artist.get_path().vertices  # Those of each step, if it has steps.
        return kind, [_in_data(ax, artist.get_transform(), corners)]
    if isinstance(artist, Quiver):  # From each tail, to the tail plus its vector.
        tails = np.asarray(artist.get_offsets())
        tips = tails + np.column_stack([artist.U, artist.V])
        return "arrow", list(np.stack([tails, tips], axis=1))
    if isinstance(artist, PathCollection):
        return "points", [np.asarray(artist.get_offsets(), dtype=float)]
    if isinstance(artist, ContourSet) and not artist.filled:  # z is its level.
        by_level = zip(artist.levels, artist.allsegs)
        return "contour", [
            np.column_stack([line, np.full(len(line), level)])
            for level, lines in by_level
            for line in lines
        ]
    paths = artist.get_paths() if hasattr(artist, "get_paths") else [artist.get_path()]
    outlines = [_in_data(ax, artist.get_transform(), path.vertices) for path in paths]
    return "line" if isinstance(artist, LineCollection) else "area", outlines


def _in_data(ax: Any, transform: Any, rows: Any) -> Array:
    return (transform - ax.transData).transform(np.asarray(rows, dtype=float))
