"""Saving a figure, and summing up its data so that validation can check them."""

import io
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from PIL import Image

from .._drawing.style import STYLE, plain_log_ticks

MOST_VECTOR_POINTS = 5000  # A larger scatter is saved as pixels, to keep the PDF small.
COLOURS = 256  # A palette makes the PNG a third of the size, and shows no difference.


def save(figure: Figure, path: Path) -> None:
    """Save the figure under this name as both PNG and PDF, and close it."""
    for points in figure.findobj(PathCollection):
        is_flat = type(points) is PathCollection
        if is_flat and len(np.asarray(points.get_offsets())) > MOST_VECTOR_POINTS:
            points.set_rasterized(True)
    plain_log_ticks(figure)
    path.parent.mkdir(parents=True, exist_ok=True)

    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", pil_kwargs={"compress_level": 0})
    figure.set_layout_engine("none")  # The PDF keeps the layout of the PNG.
    figure.savefig(path.with_suffix(".pdf"), metadata={"CreationDate": None})
    plt.close(figure)

    image = Image.open(drawn).convert("RGB")
    image = image.quantize(
        COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE
    )
    dpi = STYLE["savefig.dpi"]
    image.save(path.with_suffix(".png"), dpi=(dpi, dpi))


def summary(figure: Figure) -> list[str]:
    """A line of numbers for each series in the figure.

    For each axis it has the series' 10th percentile, mean and 90th percentile, and
    then the span of the axis.
    """
    lines = []
    for ax in figure.axes:
        letters = "xyz" if ax.name == "3d" else "xy"
        axes = [getattr(ax, f"{letter}axis") for letter in letters]
        for coordinates in _series(ax):
            numbers = []
            for axis, values in zip(axes, coordinates):
                numbers += _along_axis(axis, values)
            lines.append(" ".join(f"{number:.5g}" for number in numbers))
    return lines


def _series(ax: Any) -> list[Any]:
    """The coordinates of each line, scatter, area and bar, with a row for each axis."""
    if ax.name == "3d":
        scatters = [item for item in ax.collections if isinstance(item, PathCollection)]
        series = [line.get_data_3d() for line in ax.lines]
        # matplotlib has no public way to a 3-D scatter's points.
        return series + [vars(scatter)["_offsets3d"] for scatter in scatters]

    series = [line.get_xydata().T for line in ax.lines]
    for item in ax.collections:
        if isinstance(item, PathCollection):
            series.append(np.asarray(item.get_offsets()).T)
        elif item.get_paths():
            series.append(np.vstack([path.vertices for path in item.get_paths()]).T)
    to_data = ax.transData.inverted()
    return series + [to_data.transform(patch.get_verts()).T for patch in ax.patches]


def _along_axis(axis: Any, values: Any) -> list[float]:
    on_scale = axis.get_transform().transform  # The logarithm, on such an axis.
    values = on_scale(np.asarray(values, dtype=float))
    values = values[np.isfinite(values)]
    if not len(values):
        values = np.zeros(1)
    low, high = np.percentile(values, [10, 90])
    return [low, values.mean(), high, np.ptp(on_scale(axis.get_view_interval()))]
