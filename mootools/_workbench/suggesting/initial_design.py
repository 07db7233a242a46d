"""The first designs, which are spread over the box before anything can be fitted."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.random import Generator

from ..._core.checks import Array
from ..._core.space import Space
from .domain import Domain

SPARE_HYPERCUBES = 5  # For constraints to which some points cannot be moved.
STARTS = 4  # Allowed points, from which walks fill the rest of a hypercube.
STEPS_PER_VARIABLE = 30
SHORTEST_STEP = 0.03  # Of a range. The steps are spread over the decades above it.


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
        raise domain.unmet()
    begun = size * int(np.ceil(before / size))  # The hypercubes that have been begun.
    left = points[:begun]
    for design in domain.taken[: len(left)]:
        left = np.delete(left, _nearest(domain.space, left, design), axis=0)
    for point in np.vstack([left, points[begun:]]):
        if len(domain.taken) == before + count:
            break
        offered = point[None] if domain.listed is None else domain.listed
        untried = domain.untried(offered)
        if len(untried):
            domain.take(untried[_nearest(domain.space, untried, point)])
    return domain.taken[before:]


def _allowed(domain: Domain, size: int, seed: int) -> Array:
    """The first `size` points of the hypercubes that are allowed, or are made so."""
    cubes = hypercubes(domain.space, seed)
    needed = size // initial_size(domain.space)
    if domain.listed is not None:
        points = np.vstack(list(islice(cubes, needed)))
        return points if len(domain.listed) else domain.listed
    rng = np.random.default_rng(seed)
    points = domain.taken[:0]
    for cube in islice(cubes, needed + SPARE_HYPERCUBES):
        points = np.vstack([points, _within_limits(domain, cube, rng)])
        if len(points) >= size:
            break
    return points[:size]


def _within_limits(domain: Domain, cube: Array, rng: Generator) -> Array:
    """The allowed points of a hypercube, and others in place of the rest."""
    if domain.formulas is not None and domain.formulas.constraints.equal.any():
        return domain.allowed(cube, enough=len(cube))
    inside = domain.allowed(cube, enough=0)
    if len(inside) == len(cube):
        return inside
    starts = domain.allowed(cube, enough=STARTS)
    if not len(starts):
        return starts
    walkers = starts[np.arange(len(cube) - len(inside)) % len(starts)]
    return np.vstack([inside, _walk(domain, walkers, rng)])


def _walk(domain: Domain, points: Array, rng: Generator) -> Array:
    """The points after a Metropolis walk, which spreads them evenly over the domain."""
    space = domain.space
    free = np.flatnonzero(space.free)
    rows = np.arange(len(points))
    for _ in range(STEPS_PER_VARIABLE * len(free)):
        axes = rng.choice(free, len(points))
        lengths = SHORTEST_STEP ** rng.random(len(points)) * space.width[axes]
        steps = np.zeros_like(points)
        steps[rows, axes] = lengths * rng.normal(size=len(points))
        proposed = points + steps
        is_inside = ((space.lower <= proposed) & (proposed <= space.upper)).all(axis=1)
        proposed = domain.rounding(proposed)
        is_accepted = is_inside & domain.allows(proposed)
        points = np.where(is_accepted[:, None], proposed, points)
    return points


def _nearest(space: Space, points: Array, point: Array) -> int:
    gaps = np.abs(points - point) / space.scale
    gaps[:, space.unordered] = gaps[:, space.unordered] > 0
    return int(np.square(gaps).sum(axis=1).argmin())
