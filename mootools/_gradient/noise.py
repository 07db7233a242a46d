"""Measuring the noise in a model's outputs from a few calls along a line (after Moré and Wild 2011)."""

from collections.abc import Callable

import numpy as np

from .._core.checks import Array

# Uneven, so that the calls do not fall in step with the model's rounding.
PLACES = np.array([0.0, 0.9, 2.1, 2.8, 4.2, 4.9, 6.15, 7.0])
DEGREE = 3  # A polynomial takes up the trend. What it leaves is noise.
SPACINGS = (1e-4, 2e-3, 3e-2)  # Shares of the variables' ranges, each tried if the last showed no change.
ASIDE = 0.01  # The line starts this far from the design, which may sit on a kink or a root.


def measure(along: Callable[[Array], Array], matters: Array, floor: Array) -> tuple[Array, Array]:
    """The standard deviation of each output's noise, and whether it was flat on the shortest line.

    `along` gives a row of outputs for each distance on a line; a failed call is NaN. Only outputs that
    `matter` are followed on to longer lines. Noise below `floor` counts as none.
    """
    noise, moves = _on_line(along, SPACINGS[0])
    flat = ~moves
    if (noise > floor).any():
        # A sharply curved output leaves a residue too, but one that vanishes on a shorter line.
        finer, still_moves = _on_line(along, SPACINGS[0] / 10)
        noise = np.where(still_moves & (finer < noise / 300), 0, noise)
    for spacing in SPACINGS[1:]:
        if (open_ := ~moves & matters).any():
            coarser, moved = _on_line(along, spacing)
            noise, moves = np.where(open_, coarser, noise), moves | moved
    return np.where(noise > floor, noise, 0), flat


def _on_line(along: Callable[[Array], Array], spacing: float) -> tuple[Array, Array]:
    """Each output's noise on one line, and whether it changes there at all."""
    values = along(ASIDE + spacing * PLACES)
    if (sound := np.isfinite(values).all(axis=1)).sum() < DEGREE + 3:
        return np.zeros(values.shape[1]), np.ones(values.shape[1], dtype=bool)
    values = values[sound] - values[sound][0]
    trend = np.vander(PLACES[sound] / PLACES[-1], DEGREE + 1)
    left = values - trend @ np.linalg.lstsq(trend, values)[0]
    scatter = np.sqrt((left**2).sum(axis=0) / (len(values) - DEGREE - 1))
    gaps = np.diff(np.sort(values, axis=0), axis=0)
    # An output that repeats itself is rounded, and its smallest jump is the last digit.
    rounding = np.where(gaps > 0, gaps, np.inf).min(axis=0) / np.sqrt(12)
    moves = np.asarray(gaps.any(axis=0))
    return np.where(gaps.all(axis=0), scatter, np.where(moves, rounding, 0)), moves
