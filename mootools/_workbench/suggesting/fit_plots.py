"""A fit to some runs: each variable's effect, and the predictions against the runs."""

from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._drawing.style import BLUE, DARK, GREY, SKY, label, legend, panels, styled
from .laboratory.effects import Effect, Validation

MOST_COLUMNS = 4
ROW_HEIGHT = 1.9  # Inches.
LONGEST_NAME = 14  # Characters of a choice on an axis,
LONGEST_TITLE = 28  # and of an axis's title.
MARGIN = 0.15  # Of the runs' range. A band that reaches further is cut off.
DECADES = 100  # An output whose runs differ by this factor gets a logarithmic axis.


def overview(effects: list[list[Effect]], validations: list[Validation]) -> Figure:
    """For each output a panel for each effect, if there are any, and its validation."""
    size = len(effects[0]) + 1 if effects else 1
    rows = ceil(size / MOST_COLUMNS)
    columns = ceil(size / rows)
    with styled():
        figure, _ = panels(columns, rows * len(validations), height=ROW_HEIGHT)
        blocks = np.reshape(figure.axes, (len(validations), -1))  # type: ignore[arg-type]
        for k, axes in enumerate(blocks):
            for ax, effect in zip(axes, effects[k] if effects else []):
                draw_effect(ax, effect)
            draw_validation(axes[size - 1], validations[k])
            for ax in axes[size:]:
                ax.remove()
        if not effects:
            figure.suptitle("The runs are too few to show effects.", fontsize="medium")
        legend(figure)
    return figure


def only_words(text: str) -> Figure:
    with styled():
        figure, ax = panels(height=0.8)
        ax.set_axis_off()
        ax.text(0.5, 0.5, text, ha="center", va="center")
    return figure


def draw_effect(ax: Axes, effect: Effect) -> None:
    low, mean, high = effect.band
    band: dict[str, Any] = {"color": SKY, "alpha": 0.4, "label": "its 95 % interval"}
    if effect.names:
        ax.bar(effect.values, high - low, 0.5, low, **band)
        ax.plot(effect.values, mean, "_", color=BLUE, ms=14, mew=2, gid="mean effect")
        names = [_short(name, LONGEST_NAME) for name in effect.names]
        is_crowded = sum(map(len, names)) > LONGEST_NAME
        ax.set_xticks(
            effect.values, names, parse_math=False, rotation=90 if is_crowded else 0
        )
    else:
        ax.fill_between(effect.values, low, high, lw=0, **band)
        ax.plot(effect.values, mean, color=BLUE, label="mean effect")
    x, y = effect.runs.T
    ax.scatter(x, y, s=9, color=DARK, linewidths=0, label="runs", zorder=3)
    if effect.is_log:
        ax.set_xscale("log")
    scale, limits = _axis_for(y)
    ax.set(yscale=scale, ylim=limits)
    label(ax, _short(effect.variable), _short(effect.output), literal=True)


def draw_validation(ax: Axes, validation: Validation) -> None:
    output, measured, predicted, low, high = validation
    scale, limits = _axis_for(measured)
    ax.plot(limits, limits, color="black", ls=":", lw=0.8, label="predicted = measured")
    ax.vlines(measured, low, high, color=GREY, lw=0.8)
    # A wild prediction stays in sight, on the edge.
    ax.scatter(
        measured,
        predicted.clip(*limits),
        s=9,
        color=DARK,
        linewidths=0,
        zorder=3,
        clip_on=False,
    )
    ax.set(xscale=scale, yscale=scale, xlim=limits, ylim=limits)
    label(ax, f"{_short(output)}, measured", "predicted", literal=True)


def _axis_for(values: np.ndarray) -> tuple[str, tuple[float, float]]:
    """The scale and the limits of an axis that shows these values."""
    low = values.min()
    high = values.max()
    if low > 0 and high > DECADES * low:
        factor = (high / low) ** MARGIN
        return "log", (low / factor, high * factor)
    margin = MARGIN * (high - low or abs(high) or 1)
    return "linear", (low - margin, high + margin)


def _short(text: str, most: int = LONGEST_TITLE) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
