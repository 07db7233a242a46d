"""Measuring a model's noise from a few calls on a line (after Moré and Wild 2011)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._core.checks import Array

# Uneven, so that the calls do not fall in step with the model's rounding.
PLACES = np.array([0.0, 0.9, 2.1, 2.8, 4.2, 4.9, 6.15, 7.0])
DEGREE = 3  # A polynomial takes up the trend. What it leaves is noise.
FEWEST_CALLS = DEGREE + 3  # Two more than the polynomial has coefficients.
# Shares of the variables' ranges, each tried if the one before showed no change.
SPACINGS = (1e-4, 2e-3, 3e-2)
ASIDE = 0.01  # The line starts this far from the design, which may sit on a kink.
# On a line SHORTER times shorter, noise stays as it is, but what a cubic leaves of a
# smooth curve shrinks ten thousandfold. VANISHES lies between the two.
SHORTER = 10
VANISHES = 300


class Reading(NamedTuple):
    """The noise of each term near one design, and the size of each term there."""

    noise: Array
    size: Array


def interpolated(readings: list[Reading], terms: slice, sizes: Array) -> Array:
    """The noise of some terms where they have these sizes: rounding grows with size."""
    noises = np.array([reading.noise[terms] for reading in readings]).T
    read_at = np.array([reading.size[terms] for reading in readings]).T
    found = []
    for size, known_sizes, known_noises in zip(sizes, read_at, noises):
        order = known_sizes.argsort()
        found.append(np.interp(size, known_sizes[order], known_noises[order]))
    return np.array(found)


def measure(
    along: Callable[[Array], Array], matters: Array, floor: Array
) -> tuple[Array, Array]:
    """The standard deviation of each output's noise, and whether the output is flat.

    `along` gives a row of outputs for each distance on a line. Flat means unchanged
    on the shortest line; a flat output that `matters` is followed on to longer ones.
    Noise below `floor` counts as none.
    """
    noise, moves = _on_line(along, SPACINGS[0])
    flat = ~moves
    if (noise > floor).any():
        finer, still_moves = _on_line(along, SPACINGS[0] / SHORTER)
        only_curved = still_moves & (finer < noise / VANISHES)
        noise = np.where(only_curved, 0, noise)
    for spacing in SPACINGS[1:]:
        unknown = ~moves & matters
        if unknown.any():
            coarser, moves_now = _on_line(along, spacing)
            noise = np.where(unknown, coarser, noise)
            moves = moves | moves_now
    return np.where(noise > floor, noise, 0), flat


def _on_line(along: Callable[[Array], Array], spacing: float) -> tuple[Array, Array]:
    """Each output's noise on one line, and whether it changes there at all."""
    values = along(ASIDE + spacing * PLACES)
    sound = np.isfinite(values).all(axis=1)
    if sound.sum() < FEWEST_CALLS:
        return np.zeros(values.shape[1]), np.ones(values.shape[1], dtype=bool)

    values = values[sound] - values[sound][0]
    powers = np.vander(PLACES[sound] / PLACES[-1], DEGREE + 1)
    residuals = values - powers @ np.linalg.lstsq(powers, values)[0]
    scatter = np.sqrt((residuals**2).sum(axis=0) / (len(values) - DEGREE - 1))

    # An output that repeats itself is rounded, and its smallest jump is its last digit.
    gaps = np.diff(np.sort(values, axis=0), axis=0)
    last_digit = np.where(gaps > 0, gaps, np.inf).min(axis=0)
    rounding = last_digit / np.sqrt(12)  # The deviation of a uniform error.
    moves = np.asarray(gaps.any(axis=0))
    repeats = ~gaps.all(axis=0)
    return np.where(repeats, np.where(moves, rounding, 0), scatter), moves
