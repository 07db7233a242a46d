"""The normalised normal constraint method and its variants, as users call them.

The plane is in `_papers/martinez2009/utopia_plane.py`. Two steps here are ours: the
grid follows a front that reaches beyond the enlarged plane, and the Pareto filter thins
the designs that crowd the front's edge.
"""

from concurrent.futures import Executor
from math import comb

import moocore
import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._calls.journal import JournalPath
from .._core.checks import Array, count, one_of
from .._core.designs import Designs
from .._core.fronts import in_order, spread_evenly
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._gradient.rays import miss
from .._papers.martinez2009.utopia_plane import UtopiaPlane
from .._surrogate.needs import Gives, Needs, Options, from_start, on_surrogate
from .nnc_solvers import ByGa, BySqp

# By the number of objectives. These keep the subproblems to a few hundred.
DIVISIONS = {2: 50, 3: 20, 4: 10}
DIVISIONS_FOR_MORE = 7
MOST_POINTS = 200_000  # Subproblems. More would run for hours even on a free model.
MOST_GROWTH = 10  # The grid follows a front beyond the plane up to this many times.

# The filter's least gaps between designs, as shares of the grid's spacing.
DUPLICATE_GAP = 0.01
EDGE_GAP = 0.5


def _needs(problem: Problem, options: Options) -> Needs:
    solver = "ga" if problem.space.discrete else "sqp"
    defaults = {"solver": solver, "pop_size": 8, "generations": 10}
    return Needs(Gives.SET, defaults, from_start)


@on_surrogate(_needs)
def nnc(
    problem: Problem,
    *,
    divisions: int | None = None,
    variant: str = "wnnc",
    solver: str = "sqp",
    pop_size: int = 30,
    generations: int = 100,
    start: Given | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find an evenly spread Pareto front, by searching along the normals of a plane.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    divisions : int, optional
        The paper's m: the points along each edge of the utopia plane. By default 50,
        20, 10 and 7 for two, three, four and more objectives.
    variant : {"wnnc", "ennc", "nnc"}, optional
        NNC is the original. ENNC corrects it by the matrix T, and WNNC also enlarges
        the plane, so that it covers the whole front.
    solver : {"sqp", "ga"}, optional
        Local searches for a smooth model, or a genetic algorithm for whole numbers,
        choices and many local optima.
    pop_size, generations : int, optional
        The GA's effort on each subproblem.
    start : array_like, DataFrame or Result, optional
        Designs from which to search for the anchors.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        The front, in order of the first objective. ``info`` holds the objectives of
        the "anchors", the matrix "T" that normalised the minimised objectives, the
        points of the "plane" whose normals were searched, in your units, and the
        "noise" that SQP measured.

    References
    ----------
    Martínez-Iranzo et al. (2009), Engineering Applications of Artificial Intelligence
    22(3), sections 2 and 3.

    Examples
    --------
    >>> len(mt.nnc(mt.problems.i_beam(), divisions=10))
    10
    """
    one_of("variant", variant, ["nnc", "ennc", "wnnc"])
    one_of("solver", solver, ["sqp", "ga"])
    steps = _steps(divisions, len(require_problem(problem).objectives))
    pop_size = count("pop_size", pop_size, least=4)
    generations = count("generations", generations, least=2)

    by_sqp = solver == "sqp"
    with Evaluator(problem, seed, executor, journal, max_calls, cache=by_sqp) as ev:
        search: BySqp | ByGa
        if by_sqp:
            search = BySqp(ev, start, variant, steps)
        else:
            search = ByGa(ev, start, variant, steps, pop_size, generations)
        plane = search.plane
        met, passed, cells = _sweep(ev, search, follow=variant == "wnnc")
        info = {
            "noise": search.noise(),
            "anchors": search.anchors.f * problem.signs,
            "T": plane.transform / plane.scale,
            "plane": plane.unscaled(plane.points(cells)) * problem.signs,
        }
        return ev.result(in_order(_pareto_filter(met, passed, plane)), info=info)


def _steps(divisions: int | None, m: int) -> int:
    """The steps along each edge of the plane, which are one fewer than its points."""
    if m < 2:
        raise ValueError("nnc needs at least two objectives. For one, use anchors.")
    if divisions is None:
        divisions = DIVISIONS.get(m, DIVISIONS_FOR_MORE)
    steps = count("divisions", divisions, least=2) - 1
    size = comb(steps + m - 1, m - 1)
    if size > MOST_POINTS:
        raise ValueError(
            f"divisions={steps + 1} makes {size:,} subproblems; "
            f"the limit is {MOST_POINTS:,}."
        )
    return steps


def _sweep(
    ev: Evaluator, search: BySqp | ByGa, follow: bool
) -> tuple[Designs, Designs, Array]:
    """The designs on their normals, anchors first; those off them; and all the cells.

    The enlarged plane holds the unit cube. If the front reaches beyond even that, and
    we `follow` it, the grid grows around each cell whose normal met the front.
    """
    plane = search.plane
    m = search.anchors.m
    met = search.anchors
    passed = met.none()
    cells = plane.cells()
    visited = set(map(tuple, cells.tolist()))
    most_cells = MOST_GROWTH * len(cells)
    while len(cells) and not ev.spent:
        from_middle = np.square(cells - plane.steps / m).sum(axis=1)
        cells = cells[from_middle.argsort(kind="stable")]
        points = plane.points(cells)
        found = search.solve(points, met + passed)
        meets = miss(plane.scaled(found), points, plane.normal) < search.near
        met += found[meets]
        passed += found[~meets]
        if not follow or len(visited) >= most_cells:
            break
        beyond = _next_to(cells[meets]) - visited
        visited |= beyond
        cells = np.array(sorted(beyond))
    return met, passed, np.array(sorted(visited))


def _next_to(cells: Array) -> set[tuple[int, ...]]:
    """These cells and their neighbours, which move one unit between two corners."""
    m = cells.shape[1]
    unit = np.eye(m, dtype=int)
    moves = (unit[:, None] - unit).reshape(-1, m)
    neighbours = (cells[:, None] + moves).reshape(-1, m)
    return set(map(tuple, neighbours.tolist()))


def _pareto_filter(met: Designs, passed: Designs, plane: UtopiaPlane) -> Designs:
    """The non-dominated designs. Those of normals that passed by are thinned out.

    They crowd the front's edge. So the anchors are taken first, then the designs on
    normals, and then those others that leave a gap to all that were taken.
    """
    designs = met + passed
    rows = np.flatnonzero(moocore.is_nondominated(designs.f))
    rounds = [
        (rows[rows < designs.m], DUPLICATE_GAP),
        (rows[rows < len(met)], DUPLICATE_GAP),
        (rows, EDGE_GAP),
    ]
    kept = rows[:0]
    for offered, gap in rounds:
        pool = np.concatenate([kept, np.setdiff1d(offered, kept)])
        scaled = plane.scaled(designs[pool])
        fixed = max(len(kept), 1)
        kept = pool[
            spread_evenly(scaled, len(pool), fixed=fixed, gap=gap * plane.spacing)
        ]
    return designs[kept]
