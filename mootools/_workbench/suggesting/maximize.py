"""The search for the design at which the acquisition function is greatest.

A list of designs is tried whole. Otherwise it is a random search that closes in on its
best points, since whole numbers, choices and grids have no gradient.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.random import Generator

from ..._core.checks import Array
from ..._core.space import Space
from .domain import Domain
from .fit_summary import FitSummary
from .projection import move_inside

ANYWHERE = 50  # Random points of the box,
NEARBY = 40  # and neighbours of the starts, in the first round.
LEADERS = 4  # Each later round tries neighbours of this many best points,
FOLLOWERS = 32  # so many in all.
ROUNDS = 2
# The distances of neighbours in the unit box are spread over the decades between these.
NEAREST = 1e-3
FARTHEST = 0.5
BLOCK = 200  # Points at a time, so that their arrays stay in the processor's cache.

# The best design often lies in a corner of the constraints, too narrow to be hit by
# chance. So the search also starts these many uncertainties inside them.
DEPTHS = (1, 2.5)
MOST_MOVED = 4


def maximize(
    acquisition: Callable[[Array], Array], domain: Domain, starts: Array, rng: Generator
) -> tuple[Array, float] | None:
    """The best untried point of the domain and its value, or None if there is none."""
    space = domain.space
    if domain.listed is not None:
        points = domain.untried(domain.listed)
    else:
        anywhere = space.spread(rng.random((ANYWHERE, len(space.names))))
        nearby = _neighbours(space, starts, starts, NEARBY, rng)
        points = domain.new(np.vstack([starts, anywhere, nearby]))
    if not len(points):
        return None
    values = _in_blocks(acquisition, points)

    for _ in range(ROUNDS if domain.listed is None else 0):
        leaders = points[np.argsort(-values, kind="stable")[:LEADERS]]
        nearby = _neighbours(space, leaders, points, FOLLOWERS, rng)
        nearby = domain.new(nearby)
        points = np.vstack([points, nearby])
        values = np.append(values, _in_blocks(acquisition, nearby))
    return points[values.argmax()], values.max()


def _in_blocks(function: Callable[[Array], Array], points: Array) -> Array:
    firsts = range(0, len(points), BLOCK)
    return np.hstack([[], *(function(points[i : i + BLOCK]) for i in firsts)])


def _neighbours(
    space: Space, centres: Array, others: Array, size: int, rng: Generator
) -> Array:
    """Points near the centres: half along some of the axes, half towards the others."""
    origins = centres[rng.integers(len(centres), size=size)]
    radii = np.exp(rng.uniform(np.log(NEAREST), np.log(FARTHEST), (size, 1)))
    moves = radii * rng.normal(size=origins.shape) * space.width
    moves *= rng.random(origins.shape) < 0.5
    towards = others[rng.integers(len(others), size=size)] - origins
    moves[::2] = (radii * rng.normal(size=(size, 1)) * towards)[::2]
    if space.discrete:
        # A short step would always be rounded back, so some of these jump.
        jumps = space.whole & (rng.random(origins.shape) < 0.5 / space.whole.sum())
        moves += jumps * rng.choice([-1, 1], origins.shape)
        anywhere = space.spread(rng.random(origins.shape))
        moves = np.where(jumps & space.unordered, anywhere - origins, moves)
    return origins + moves


def starting_points(summary: FitSummary, domain: Domain, rng: Generator) -> Array:
    """The surrogate's front and the method's answer, and points just inside of them."""
    front = summary.predicted.points
    if domain.listed is not None:
        return front
    f, _ = summary.expected(front)
    answer = front[:0]
    if summary.answer is not None:
        answer = domain.space.to_box(summary.answer.x[: len(summary.aims)])
    ceilings = summary.setup.use.ceilings
    corners = [
        (answer[i], None if ceilings is None else ceilings[i])
        for i in rng.permutation(len(answer))[:MOST_MOVED]
    ]
    if summary.setup.use.scales_by_ends or not len(answer):
        corners += [(point, None) for point in front[np.unique(f.argmin(axis=0))]]
    moved = [_inside(summary, domain, point, ceiling) for point, ceiling in corners]
    return np.vstack([answer, *moved, front, *_new_choices(summary, front[0])])


def _new_choices(summary: FitSummary, point: Array) -> Iterator[Array]:
    """The point with each named choice that has never been run."""
    space = summary.ev.space
    for j in np.flatnonzero(space.unordered).tolist():
        for choice in np.setdiff1d(space.choices[j].numbers, summary.designs.x[:, j]):
            yield np.where(np.arange(len(point)) == j, choice, point)


def _inside(
    summary: FitSummary, domain: Domain, point: Array, ceiling: Array | None
) -> Array:
    """For each depth, the nearest point that lies so deep inside the constraints.

    A `ceiling` on the objectives counts as more constraints.
    """
    problem = summary.surrogate.problem
    if ceiling is None:
        ceiling = np.full(len(problem.objectives), np.inf)
    capped = np.isfinite(ceiling)
    equal = np.append(problem.parsed_constraints.equal, ~capped[capped])
    if not len(equal):
        return point[None]
    f_uncertainty, g_uncertainty = summary.uncertainties(point[None])
    margin = np.where(equal, 0, np.append(g_uncertainty, f_uncertainty[0, capped]))

    def moved(depth: float) -> Array:
        def with_margin(points: Array) -> Array:
            f, g = summary.expected(points)
            return np.hstack([g, (f - ceiling)[:, capped]]) + depth * margin

        return move_inside(domain.space, point, with_margin, equal, domain.slack(point))

    return np.array([moved(depth) for depth in DEPTHS])
