"""The first designs, which are spread over the box before anything can be fitted."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..._core.checks import Array
from ..._core.space import Space
from .domain import Domain

MOST_HYPERCUBES = 20  # More than are needed, for constraints that rule out most points.


def initial_size(space: Space) -> int:
    """Two designs for each coefficient of a linear trend."""
    return 2 * (int(space.free.sum()) + 1)


def hypercubes(space: Space, seed: int) -> Iterator[Array]:
    """The points of one Latin hypercube after another, the same for the same seed."""
    from scipy.stats import qmc

    rng = np.random.default_rng(seed)
    while True:
        cube = qmc.LatinHypercube(len(space.names), optimization="random-cd", rng=rng)
        yield space.snap(space.spread(cube.random(initial_size(space))))


def initial_design(domain: Domain, count: int, seed: int) -> Array:
    """Take the next `count` designs of the hypercubes, or all if there are fewer.

    Each design that has been run stands for the one nearest to it, which is skipped.
    So it does no harm if the user has rounded them.
    """
    before = len(domain.taken)
    size = initial_size(domain.space)
    # A point more than is needed, in case one turns out to be taken.
    points = _allowed(domain, size * ((before + count) // size + 1), seed)
    if not len(points) and not before:
        raise ValueError(
            "No design was found that meets the limits on the variables and the "
            "formulas. Relax them, or widen the bounds."
        )
    begun = size * int(np.ceil(before / size))  # The hypercubes that have been begun.
    left = points[:begun]
    for design in domain.taken[: len(left)]:
        left = np.delete(left, _nearest(domain.space, left, design), axis=0)
    for point in np.vstack([left, points[begun:]]):
        if len(domain.taken) == before + count:
            break
        untried = domain.untried(
            point[None] if domain.listed is None else domain.listed
        )
        if len(untried):
            domain.take(untried[_nearest(domain.space, untried, point)])
    return domain.taken[before:]


def _allowed(domain: Domain, size: int, seed: int) -> Array:
    """The first `size` points of the hypercubes that are allowed, or are made so."""
    cubes = hypercubes(domain.space, seed)
    needed = size // initial_size(domain.space)
    points = np.vstack(list(islice(cubes, needed)))
    if domain.listed is not None:
        return points if len(domain.listed) else domain.listed
    has_equality = domain.formulas and domain.formulas.constraints.equal.any()
    for _ in range(0 if has_equality else MOST_HYPERCUBES):
        if len(domain.allowed(points, enough=0)) >= size:
            break
        points = np.vstack([points, *islice(cubes, needed)])
    return domain.allowed(points, enough=2 * size)[:size]


def _nearest(space: Space, points: Array, point: Array) -> int:
    gaps = np.abs(points - point) / space.scale
    gaps[:, space.unordered] = gaps[:, space.unordered] > 0
    return int(np.square(gaps).sum(axis=1).argmin())
