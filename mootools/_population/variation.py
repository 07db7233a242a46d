"""Selection, crossover and mutation. The evaluator clips and rounds the children."""

import numpy as np
from numpy.random import Generator

from .._core.checks import TINY, Array
from .._core.space import Space

CROSSOVER_RATE = 0.9  # Of a pair, as in Deb et al. (2002).
RECOMBINATION_RATE = 0.8  # Of a pair: the P_c of Martínez-Iranzo et al. (2009).
VARIABLE_RATE = 0.5  # Of each variable of a crossed pair, as in Deb's code.
MOST_MUTATION_RATE = 0.5  # So that a lone variable is not changed in every child.
# The factor on a difference. A range of them keeps the children off a fixed lattice.
DIFFERENCE_FACTORS = (0.2, 0.8)


def selected_places(count: int, pop_size: int, rng: Generator) -> Array:
    """For each of `count` populations, the places of the parents in its ranking.

    A design's chance is in proportion to its place counted from the worst. Stochastic
    universal sampling (Baker 1987) spins that wheel once, under even pointers.
    """
    shares = np.arange(pop_size, 0, -1)
    wheel = np.cumsum(shares) / shares.sum()
    pointers = (rng.random((count, 1)) + np.arange(pop_size)) / pop_size
    places = np.searchsorted(wheel, pointers).clip(max=pop_size - 1)
    return rng.permuted(places, axis=1)


def recombined(x: Array, extension: float, rng: Generator) -> Array:
    """Intermediate recombination in place, with one α for both children of a pair.

    x has the shape (populations, designs, variables). A child lies on the line through
    its parents, and at most `extension` times their distance beyond them.
    """
    count, pop_size, _ = x.shape
    pairs = pop_size // 2
    first = x[:, :pairs]
    second = x[:, pairs : 2 * pairs]
    alpha = rng.uniform(-extension, 1 + extension, (count, pairs, 1))
    crossed = rng.random((count, pairs, 1)) < RECOMBINATION_RATE
    shift = np.where(crossed, alpha, 0) * (second - first)
    first += shift
    second -= shift
    return x


def sbx(parents: Array, eta: float, rng: Generator) -> Array:
    """The children of simulated binary crossover, with the distribution index `eta`.

    The first half of the rows is paired with the second half.
    """
    pairs = len(parents) // 2
    crossed = rng.random((pairs, 1)) < CROSSOVER_RATE
    rates = np.where(crossed, VARIABLE_RATE, 0)
    at = np.flatnonzero(rng.random((pairs, parents.shape[1])) < rates)

    # One number gives both the spread β, by its size, and which child gets which
    # value, by its sign. Half of the time the children lie between their parents.
    u = rng.uniform(-2, 2, len(at))
    size = np.abs(u)
    base = np.where(size <= 1, size, 1 / (2 - size + TINY))
    beta = np.copysign(base ** (1 / (eta + 1)), u)

    children = parents.copy()
    firsts, seconds = children.reshape(2, -1)  # Flat views of the two halves.
    first = firsts[at]
    second = seconds[at]
    middle = (first + second) / 2
    reach = beta * (first - second) / 2
    firsts[at] = middle + reach
    seconds[at] = middle - reach
    return children


def differential(
    bases: Array,
    others: Array,
    space: Space,
    rng: Generator,
    factors: tuple[float, float] = DIFFERENCE_FACTORS,
) -> Array:
    """A child a + F (b - c) for each base a, with b and c drawn from `others`.

    This is the step of differential evolution (Storn and Price 1997). It moves linked
    variables together, in the directions in which the population itself is spread, and
    so follows a thin feasible region that crossover keeps falling out of.
    """
    b, c = others[rng.integers(len(others), size=(2, len(bases)))]
    drawn = rng.uniform(*factors, (len(bases), 1))
    differences = np.where(space.unordered, 0, b - c)  # Named choices have none.
    return bases + drawn * differences


def polynomial_mutation(
    x: Array, eta: float, space: Space, rng: Generator, reach: Array | float = 1
) -> Array:
    """Change one variable per design on average, in place, and return x.

    `reach` is the longest change, as a share of each variable's range.
    """
    n = x.shape[1]
    chosen = np.flatnonzero(rng.random(x.size) < min(MOST_MUTATION_RATE, 1 / n))
    rows, columns = np.divmod(chosen, n)
    u = rng.uniform(-1, 1, len(rows))
    shares = np.copysign(1 - np.abs(u) ** (1 / (eta + 1)), u)
    shares *= np.broadcast_to(reach, n)[columns]
    return _move(x, rows, columns, shares, space, rng)


def gaussian_mutation(
    x: Array, chosen: Array, width: Array | float, space: Space, rng: Generator
) -> Array:
    """Change the entries that the mask `chosen` marks, in place, and return x.

    `width` is the standard deviation of a change, as a share of each variable's range.
    """
    rows, columns = np.nonzero(chosen)
    deviations = width[columns] if isinstance(width, np.ndarray) else width
    shares = rng.normal(0, deviations, len(rows))
    return _move(x, rows, columns, shares, space, rng)


def _move(
    x: Array, rows: Array, columns: Array, shares: Array, space: Space, rng: Generator
) -> Array:
    """Move these entries by these shares of their ranges, in place, and return x."""
    steps = shares * space.width[columns]
    if space.discrete:
        # Rounding would undo a step of less than one.
        too_short = space.whole[columns] & (np.abs(steps) < 1)
        steps = np.where(too_short, np.sign(steps), steps)
        # Named choices are all equally far apart, so any of them may come next.
        named = np.flatnonzero(space.unordered[columns])
        drawn = rng.integers(space.width[columns[named]].astype(int) + 1)
        steps[named] = drawn - x[rows[named], columns[named]]
    x[rows, columns] += steps
    return x


def shrinking(first: float, last: float, step: int, steps: int) -> float:
    """A size at this step of the schedule by which ev-MOGA narrows its operators."""
    growth = (first / last) ** 2 - 1
    return first / (1 + step * growth / max(steps - 1, 1)) ** 0.5
