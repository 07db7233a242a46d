"""The geometry of fronts, which every family of methods needs."""

from itertools import combinations

import moocore
import numpy as np

from .checks import Array
from .designs import Designs
from .evaluator import Evaluator


def nondominated(designs: Designs) -> Designs:
    """The designs that no other dominates, each point of objective space once."""
    return designs[moocore.is_nondominated(designs.f)] if len(designs) else designs


def pareto_front(ev: Evaluator, designs: Designs) -> Designs:
    """The feasible non-dominated designs, in order of their objectives. It is an error to have none."""
    front = nondominated(designs[designs.violation == 0])
    if not len(front):
        raise ev.infeasible(designs)
    return front[np.lexsort(front.f.T[::-1])]


def spread_evenly(points: Array, size: int, *, fixed: int = 1, gap: float = 0.0) -> Array:
    """Indices of up to `size` points: the first `fixed`, then always the one farthest from those taken.

    It stops early when every point left is within `gap` of one taken.
    """
    taken: list[int] = []
    nearest = np.full(len(points), np.inf)
    while len(taken) < min(size, len(points)):
        i = len(taken) if len(taken) < fixed else int(nearest.argmax())
        if len(taken) >= fixed and nearest[i] <= gap**2:
            break
        taken.append(i)
        offset = points - points[i]
        nearest = np.minimum(nearest, np.einsum("ij,ij->i", offset, offset))
    return np.array(taken, dtype=int)


def ranges(low: Array, high: Array, otherwise: Array | float = 1.0) -> Array:
    """high - low, to divide by: where they differ by rounding alone, `otherwise` stands in."""
    return np.where(high - low > 1e-13 * np.maximum(np.abs(low), np.abs(high)), high - low, otherwise)


def extent(f: Array, trade: float = 1e-3) -> tuple[Array, Array]:
    """The ideal and nadir points of a front that a random search found.

    Such a front has stragglers, which are far worse in one objective for a gain of almost nothing in
    another. They would inflate the nadir, so a trade-off steeper than 1 / `trade` does not count.
    """
    low, high = f.min(axis=0), f.max(axis=0)
    scaled = (f - low) / ranges(low, high)
    fair = moocore.is_nondominated(scaled + trade * scaled.sum(axis=1, keepdims=True))
    worst = f[fair].max(axis=0)
    return low, np.where(worst > low, worst, high)


def tie_break(m: int, i: int) -> Array:
    """Weights among the minima of objective i. Giving up the objective before it keeps the anchors apart."""
    return np.where((np.arange(m) == (i - 1) % m) & (m > 2), 0.01, 1.0)


def simplex_lattice(m: int, steps: int) -> Array:
    """All rows of m whole numbers, none negative, that sum to `steps`."""
    cuts = np.array(list(combinations(range(steps + m - 1), m - 1)), dtype=int, ndmin=2)
    return np.diff(cuts, prepend=-1, append=steps + m - 1, axis=1) - 1
