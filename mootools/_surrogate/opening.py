"""The first designs, which are spread over the box before anything can be fitted."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.space import Space
from .menu import Menu

FEWEST_SOUND = 3  # The model must have worked this often before anything is fitted.
LEAST_SPAN = 0.5  # Known designs must span this share of each variable's range.
TAKEN = 0.01  # A design this near in the unit box, such as a rounded one, will do.
MOST_HYPERCUBES = 200  # A space with fewer designs than these hold is used up by then.
PATIENCE = 20  # After so many points in a row that formulas rule out, one is moved.


def opening_size(space: Space) -> int:
    """Two designs for each coefficient of a linear trend."""
    return 2 * (int(space.free.sum()) + 1)


def hypercubes(space: Space, seed: int) -> Iterator[Array]:
    """The points of one Latin hypercube after another, the same for the same seed."""
    from scipy.stats import qmc

    rng = np.random.default_rng(seed)
    for _ in range(MOST_HYPERCUBES):
        cube = qmc.LatinHypercube(len(space.names), optimization="random-cd", rng=rng)
        yield from space.snap(space.spread(cube.random(opening_size(space))))


def _allowed(menu: Menu, seed: int) -> Iterator[Array]:
    """The hypercubes' points that the formulas allow.

    Moved to the nearest allowed design, the others would all lie on a limit. So that is
    done only where chance does not serve, as for an equality.
    """
    has_equality = menu.formulas is not None and menu.formulas.constraints.equal.any()
    refused = 0
    for point in hypercubes(menu.space, seed):
        refused += 1
        if has_equality or refused > PATIENCE or menu.allows(point[None])[0]:
            design = menu.nearest(point)
            if design is not None:
                refused = 0
                yield design


def _is_untried(menu: Menu, point: Array) -> bool:
    space = menu.space
    width = np.where(space.whole, 1, menu.width)
    gaps = np.abs((menu.taken - point) / width).max(axis=1)
    return bool(gaps.min(initial=np.inf) > TAKEN and menu.is_new(point[None])[0])


def can_fit(designs: Designs) -> bool:
    return len(designs.sound()) >= FEWEST_SOUND


def missing_from_opening(menu: Menu, designs: Designs, seed: int) -> int:
    """How many more designs should be spread over the box before the first fit."""
    space = menu.space
    size = opening_size(space)
    if len(menu.taken) < size:
        return size - len(menu.taken)
    if not can_fit(designs):
        return size
    # Known designs may all lie in one corner, or along one front.
    spans = np.ptp(menu.taken, axis=0)[space.free] / space.width[space.free]
    if spans.min() >= LEAST_SPAN:
        return 0
    first = islice(_allowed(menu, seed), size // 2)
    return sum(_is_untried(menu, point) for point in first)


def opening(menu: Menu, count: int, seed: int) -> Array:
    """Take the next `count` designs of the opening, or all if there are fewer."""
    before = len(menu.taken)
    for point in _allowed(menu, seed):
        if len(menu.taken) - before == count:
            break
        if _is_untried(menu, point):
            menu.take(point)
    if not len(menu.taken):
        raise ValueError(
            "No design was found that meets the limits on the outputs of formulas. "
            "Relax them, or widen the bounds."
        )
    return menu.taken[before:]
