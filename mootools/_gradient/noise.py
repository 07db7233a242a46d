"""Estimating a model's computational noise from a few calls on a line.

It is after ECnoise (Moré and Wild 2011), with a least-squares cubic in place of their
difference table. The treatment of rounded outputs is ours.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._core.checks import Array

# Uneven, so that the calls do not fall in step with the model's rounding.
PLACES = np.array([0.0, 0.9, 2.1, 2.8, 4.2, 4.9, 6.15, 7.0])
DEGREE = 3  # A polynomial takes up the trend. What it leaves is noise.
FEWEST_CALLS = DEGREE + 3  # Two more than the polynomial has coefficients.
# Shares of the window, each tried if the one before showed no change.
SPACINGS = (1e-4, 2e-3, 3e-2)
ASIDE = 0.01  # The line starts this far from the design, which may sit on a kink.
# On a line SHORTER times shorter, noise stays as it is, but what a cubic leaves of a
# smooth curve shrinks ten thousandfold. VANISHES lies between the two.
SHORTER = 10
VANISHES = 300


class Reading(NamedTuple):
    """For each term near one design: its sigma, its size, and whether it is flat."""

    sigma: Array
    size: Array
    flat: Array


def interpolated(readings: list[Reading], terms: slice, sizes: Array) -> Array:
    """Sigma as a function of a term's size, since rounding grows with that."""
    sigmas = np.array([reading.sigma[terms] for reading in readings]).T
    read_at = np.array([reading.size[terms] for reading in readings]).T
    found = []
    for size, known_sizes, known_sigmas in zip(sizes, read_at, sigmas):
        order = known_sizes.argsort()
        found.append(np.interp(size, known_sizes[order], known_sigmas[order]))
    return np.array(found)


def measure(
    along: Callable[[Array], Array], matters: Array, floor: Array
) -> tuple[Array, Array] | None:
    """The standard deviation of each output's noise, and whether the output is flat.

    `along` gives a row of outputs for each distance on a line. A flat output repeats
    itself on the shortest line. One that `matters` and does not move at all there is
    followed on to longer lines.
    Noise below `floor` counts as none. None means that the model fails on that line.
    """
    values = along(ASIDE + SPACINGS[0] * PLACES)
    if np.isfinite(values).all(axis=1).sum() < FEWEST_CALLS:
        return None
    noise, moves = _on_line(values)
    flat = (np.diff(values, axis=0) == 0).any(axis=0)
    if (noise > floor).any():
        finer, still_moves = _on_line(along(ASIDE + SPACINGS[0] / SHORTER * PLACES))
        only_curved = still_moves & (finer < noise / VANISHES)
        noise = np.where(only_curved, 0, noise)
    for spacing in SPACINGS[1:]:
        unknown = ~moves & matters
        if unknown.any():
            coarser, moves_now = _on_line(along(ASIDE + spacing * PLACES))
            noise = np.where(unknown, coarser, noise)
            moves = moves | moves_now
    return np.where(noise > floor, noise, 0), flat


def _on_line(values: Array) -> tuple[Array, Array]:
    """Each output's noise on one line, and whether it changes there at all."""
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
