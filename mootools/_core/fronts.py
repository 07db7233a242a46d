"""The geometry of fronts, which every family of methods needs."""

from itertools import combinations

import moocore
import numpy as np

from .checks import Array
from .designs import Designs

# Two values that differ by less than this share of their size differ by rounding.
ROUNDING = 1e-13
# A design that gains less than this for each unit that it loses is dominance resistant.
RESISTANT_ALPHA = 1e-3
# The exact hypervolume of n rows takes about n ** (m / 2) steps. Beyond this many, and
# four objectives, it is estimated from so many directions.
MOST_STEPS = 1e8
DIRECTIONS = 20_000


def nondominated(designs: Designs) -> Designs:
    """The designs that no other dominates, each point of objective space once."""
    if not len(designs):
        return designs
    return designs[moocore.is_nondominated(designs.f)]


def in_order(designs: Designs) -> Designs:
    """The designs sorted by their first objective, then by their second, and so on."""
    return designs[np.lexsort(designs.f.T[::-1])]


def spread_evenly(
    points: Array, size: int, *, fixed: int = 1, gap: float = 0.0
) -> Array:
    """The indices of up to `size` points that are spread evenly over all of them.

    The first `fixed` points are always taken. Each later one is the point farthest
    from those taken, until every point left is within `gap` of one of them. This is
    farthest-point sampling (Gonzalez 1985).
    """
    taken: list[int] = []
    squared_distance = np.full(len(points), np.inf)  # To the nearest point taken.
    while len(taken) < min(size, len(points)):
        if len(taken) < fixed:
            i = len(taken)
        else:
            i = int(squared_distance.argmax())
            if squared_distance[i] <= gap**2:
                break
        taken.append(i)
        offset = points - points[i]
        to_new = np.einsum("ij,ij->i", offset, offset)
        squared_distance = np.minimum(squared_distance, to_new)
    return np.array(taken, dtype=int)


def ranges(low: Array, high: Array, otherwise: Array | float = 1.0) -> Array:
    """high - low, fit to divide by: `otherwise` where they differ by rounding alone."""
    size = np.maximum(np.abs(low), np.abs(high))
    return np.where(high - low > ROUNDING * size, high - low, otherwise)


def alpha_nondominated(scaled: Array, alpha: float, total: Array) -> Array:
    """Which rows stay non-dominated once `alpha` times their `total` is added to each.

    This is α-dominance (Ikeda, Kita and Kobayashi 2001). It bounds the trade-offs, and
    so drops a design that gives up much in some objectives for little in the others.
    """
    return moocore.is_nondominated(scaled + alpha * total[:, None], keep_weakly=True)


def extent(f: Array, alpha: float = RESISTANT_ALPHA) -> tuple[Array, Array]:
    """The ideal and the nadir point of a front that a random search found.

    Such a front has dominance-resistant designs, which are far worse in one objective
    for almost no gain in another. They would inflate the nadir, so they do not count.
    """
    low = f.min(axis=0)
    high = f.max(axis=0)
    scaled = (f - low) / ranges(low, high)
    proper = alpha_nondominated(scaled, alpha, scaled.sum(axis=1))
    worst = f[proper].max(axis=0)
    return low, np.where(worst > low, worst, high)


def simplex_lattice(m: int, steps: int) -> Array:
    """All rows of m whole numbers, none negative, that sum to `steps`."""
    # Put m - 1 dividers among `steps` stones in every way, and count between them.
    places = steps + m - 1
    dividers = np.array(list(combinations(range(places), m - 1)), dtype=int, ndmin=2)
    return np.diff(dividers, prepend=-1, append=places, axis=1) - 1


def has_exact_volume(rows: int, m: int) -> bool:
    return m <= 4 or rows ** (m / 2) <= MOST_STEPS


def hypervolume(f: Array, reference: Array | float, rows: int = 0) -> float:
    """It is estimated if it would take too long, for f or a front of so many `rows`."""
    if has_exact_volume(max(len(f), rows), f.shape[1]):
        return float(moocore.hypervolume(f, ref=reference))
    return float(moocore.hv_approx(f, ref=reference, nsamples=DIRECTIONS))
