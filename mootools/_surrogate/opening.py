"""The first designs, which are spread over the box before anything can be fitted."""

from collections.abc import Iterator

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.space import Space

FEWEST_SOUND = 3  # The model must have worked this often before anything is fitted.
LEAST_SPAN = 0.5  # Known designs must span this share of each variable's range.
TAKEN = 0.01  # A design this near in the unit box, such as a rounded one, will do.
MOST_HYPERCUBES = 200  # A space with fewer designs than these hold is used up by then.


def opening_size(space: Space) -> int:
    """Two designs for each coefficient of a linear trend."""
    return 2 * (int(space.free.sum()) + 1)


def hypercubes(space: Space, seed: int | None) -> Iterator[Array]:
    """The points of one Latin hypercube after another, the same for the same seed."""
    from scipy.stats import qmc

    rng = np.random.default_rng(seed)
    for _ in range(MOST_HYPERCUBES):
        cube = qmc.LatinHypercube(len(space.names), optimization="random-cd", rng=rng)
        yield from space.snap(space.spread(cube.random(opening_size(space))))


def missing_from_opening(space: Space, designs: Designs, under_way: Array) -> int:
    """How many more designs should be spread over the box before the first fit."""
    size = opening_size(space)
    taken = np.vstack([designs.x, under_way])
    if len(taken) < size:
        return size - len(taken)
    if len(designs.sound()) + len(under_way) < FEWEST_SOUND:
        return size
    # Known designs may all lie in one corner, or along one front.
    spans = np.ptp(taken, axis=0)[space.free] / space.width[space.free]
    return size // 2 if spans.min() < LEAST_SPAN else 0


def opening(
    space: Space, candidates: Iterator[Array], taken: Array, count: int
) -> Array:
    """The first `count` candidates that are not `taken`, or all if there are fewer."""
    width = np.where(space.whole | ~space.free, 1, space.width)
    points = taken[:0]
    for point in candidates:
        gaps = np.abs((np.vstack([taken, points]) - point) / width).max(axis=1)
        if gaps.min(initial=np.inf) > TAKEN:
            points = np.vstack([points, point])
        if len(points) == count:
            break
    return points
