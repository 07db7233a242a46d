"""Crossover and mutation on whole populations. The evaluator clips and rounds what they return."""

import numpy as np
from numpy.random import Generator

from .._core.checks import Array
from .._core.space import Space

CROSSOVER_RATE = 0.9  # Deb et al. (2002)


def sbx(parents: Array, eta: float, rng: Generator) -> Array:
    """Simulated binary crossover of the first half of the rows with the second half.

    Each variable of a crossed pair takes part with probability 1/2, and goes to either child.
    """
    children = parents.copy()
    a, b = children.reshape(2, -1)
    rate = 0.5 * (rng.random((len(parents) // 2, 1)) < CROSSOVER_RATE)
    at = np.flatnonzero(rng.random((len(rate), parents.shape[1])) < rate)
    u = rng.uniform(-2, 2, len(at))  # Its sign picks the child, its size the spread.
    size = np.abs(u)
    beta = np.copysign(np.where(size <= 1, size, 1 / (2 - size + 1e-300)) ** (1 / (eta + 1)), u)
    first, second = a[at], b[at]
    middle, reach = (first + second) / 2, beta * (first - second) / 2
    a[at], b[at] = middle + reach, middle - reach
    return children


def polynomial_mutation(x: Array, eta: float, space: Space, rng: Generator) -> Array:
    """Changes one variable per design on average, in place."""
    rows, columns = np.divmod(np.flatnonzero(rng.random(x.size) < min(0.5, 1 / x.shape[1])), x.shape[1])
    u = rng.uniform(-1, 1, len(rows))
    share = np.copysign(1 - np.abs(u) ** (1 / (eta + 1)), u)
    return _move(x, rows, columns, share, space, rng)


def gaussian_mutation(x: Array, chosen: Array, width: float, space: Space, rng: Generator) -> Array:
    """Changes the entries that the mask `chosen` marks, in place; `width` is a share of each range."""
    rows, columns = np.nonzero(chosen)
    return _move(x, rows, columns, rng.normal(0, width, len(rows)), space, rng)


def _move(x: Array, rows: Array, columns: Array, share: Array, space: Space, rng: Generator) -> Array:
    steps = share * space.width[columns]
    if space.discrete:
        # Rounding would undo a step of less than one, and named choices are all equally far apart.
        steps = np.where(space.whole[columns] & (np.abs(steps) < 1), np.sign(steps), steps)
        named = np.flatnonzero(space.unordered[columns])
        steps[named] = (
            rng.integers(space.width[columns[named]].astype(int) + 1) - x[rows[named], columns[named]]
        )
    x[rows, columns] += steps
    return x


def shrinking(first: float, last: float, step: int, steps: int) -> float:
    """The schedule by which the authors' later ev-MOGA narrows its operators from `first` to `last`."""
    return first / (1 + step * ((first / last) ** 2 - 1) / max(steps - 1, 1)) ** 0.5
