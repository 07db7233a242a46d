"""The normalised normal constraint method and its variants, as users call them.

The published form is in `_papers/martinez2009/`, and ours in `robust_nnc/`. Both begin
from the same anchors, since the paper does not say how to find them.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from math import comb
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._calls.journal import JournalPath
from .._core.checks import Array, count, one_of, per_objective
from .._core.declarations import Gives, Options, SurrogateUse, from_start, on_surrogate
from .._core.designs import Designs
from .._core.fronts import in_order, nondominated, ranges, simplex_lattice
from .._core.problem import Problem, require_problem
from .._core.result import InfeasibleError, Result
from .._gradient.anchors import Ends, confirm, locate
from .._gradient.dominance import undominated
from .._gradient.landscape import Landscape
from .._gradient.sampling import first_look, require_gradients
from .._gradient.subproblem import Subproblem
from .._papers.martinez2009.normal_constraint import solve_by_ga, solve_by_sqp
from .._papers.martinez2009.utopia_plane import DegenerateAnchors, UtopiaPlane
from .._population.anchors import evolve_anchors
from .._population.start import first_population
from .plan import follow
from .robust_nnc.plane import ScaledPlane
from .robust_nnc.solvers import ByGa, BySqp
from .robust_nnc.sweep import sweep

# By the number of objectives. These keep the subproblems to a few hundred.
DIVISIONS = {2: 50, 3: 20, 4: 10}
DIVISIONS_FOR_MORE = 7
SPARSE = 0.1  # A grid that gives fewer designs than this share of its points is coarse.
MOST_BY_DEFAULT = 1000  # Subproblems. With many objectives, the grid gets coarser.

# The GA's generations. The paper gives none, and its GA needs more than ours.
GENERATIONS = {"robust": 100, "published": 400}
# All else rests on the anchors, so the GA gives them a larger and longer run.
ANCHOR_POP_FACTOR = 5
ANCHOR_GENERATIONS_FACTOR = {"robust": 10, "published": 2.5}
TIED = 0.01  # Given anchors within this share of an objective's range tie in it.


def _surrogate_use(problem: Problem, options: Options) -> SurrogateUse:
    solver = "ga" if problem.space.discrete else "sqp"
    defaults = {"solver": solver, "pop_size": 8, "generations": 10}
    return SurrogateUse(Gives.SET, defaults, from_start)


@on_surrogate(_surrogate_use)
def nnc(
    problem: Problem,
    *,
    form: str = "robust",
    divisions: int | None = None,
    variant: str = "wnnc",
    solver: str = "sqp",
    pop_size: int = 30,
    generations: int | None = None,
    anchors: Any = None,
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
    form : {"robust", "published"}, optional
        The published form solves the paper's equations 15 to 18 on its grid, and stops
        if the anchors allow no plane. The robust form is ours. It copes with any
        anchors, follows a front beyond the plane, and has a more accurate GA.
    divisions : int, optional
        The paper's m: the points along each edge of the utopia plane. By default 50,
        20, 10 and 7 for two, three, four and more objectives. By SQP, the robust WNNC
        then keeps the spacing of the anchors' own plane, and so covers no less.
    variant : {"wnnc", "ennc", "nnc"}, optional
        NNC is the original. ENNC corrects it by the matrix T, and WNNC also enlarges
        the plane, so that it covers the whole front.
    solver : {"sqp", "ga"}, optional
        Local searches, which in the robust form widen on doubt, or a genetic algorithm
        for each subproblem.
    pop_size, generations : int, optional
        The GA's effort on each subproblem. By default there are 100 generations, and
        400 in the published form.
    anchors : array_like, DataFrame or Result, optional
        The anchors' objectives in your units, with row i the best in objective i. They
        take the place of the search for anchors, and need not belong to any design.
    start : array_like, DataFrame or Result, optional
        Designs from which to search for the anchors, or for the first subproblem.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        The front, in order of the first objective. ``info`` holds the objectives of
        the "anchors", the matrix "T" that normalised the minimised objectives, the
        points of the "plane" whose normals were searched, in your units, and the
        "noise" that SQP measured. The published form adds the "solutions": for each of
        those points the objectives found, before the filter, or NaN if there are none.

    References
    ----------
    Martínez-Iranzo et al. (2009), Engineering Applications of Artificial Intelligence
    22(3), sections 2 and 3.

    Examples
    --------
    >>> len(mt.nnc(mt.problems.i_beam(), divisions=10))
    10
    """
    one_of("form", form, ["robust", "published"])
    one_of("variant", variant, ["nnc", "ennc", "wnnc"])
    one_of("solver", solver, ["sqp", "ga"])
    grid = _grid(variant, divisions, len(require_problem(problem).objectives))
    pop_size = count("pop_size", pop_size, least=4)
    if generations is None:
        generations = GENERATIONS[form]
    generations = count("generations", generations, least=2)
    given = None if anchors is None else _given_anchors(anchors, problem)

    by_sqp = solver == "sqp"
    with Evaluator(problem, seed, executor, journal, max_calls, cache=by_sqp) as ev:
        run = _robust if form == "robust" else _published
        effort = Effort(pop_size, generations)
        if by_sqp:
            if form == "published":
                require_gradients(ev, "nnc(form='published', solver='sqp')")
            known = None if start is None else first_population(ev, 0, start)
            land = first_look(ev, given=known)
            task = _Front(land, given, partial(run, ev, land, grid=grid, effort=effort))
            if given is not None:  # The ends then serve only as scales and starts.
                front = task.checked(locate(land))
            elif form == "robust":
                front = follow(land, task)
            else:
                front = task.checked(confirm(land, locate(land)))
            info = task.info | {"noise": land.noise_by_name()}
        else:
            basis = _ends_by_ga(ev, start, given, form, effort)
            front, info = run(ev, None, basis, grid, effort)
            info["noise"] = {}
        return ev.result(in_order(front), info=info)


class Grid(NamedTuple):
    """The variant, and the steps along each edge of its plane."""

    variant: str
    steps: int
    is_default: bool


class Effort(NamedTuple):
    """What the GA spends on each subproblem."""

    pop_size: int
    generations: int


class Basis(NamedTuple):
    """The anchors' minimised objectives, and what came of finding them."""

    anchors: Array
    designs: Designs  # The anchors' own. There are none if the anchors were given.
    starts: Designs  # For the first subproblem.
    scale: Array  # The size of the front in each objective.


def _given_anchors(anchors: Any, problem: Problem) -> Array:
    """The user's anchors as minimised objectives."""
    names = problem.objectives
    if isinstance(anchors, Result):
        anchors = anchors.f
    if isinstance(anchors, pd.DataFrame) and set(names) <= set(anchors.columns):
        anchors = anchors[names]
    rows = per_objective("anchors", anchors, names) * problem.signs
    if len(rows) != len(names):
        raise ValueError(
            f"anchors needs a row for each of {', '.join(names)}, but has {len(rows)}."
        )
    if not np.ptp(rows, axis=0).any():
        raise ValueError("The rows of anchors are all equal, and so span no front.")
    for i, name in enumerate(names):
        if rows[i, i] > rows[:, i].min() + TIED * np.ptp(rows[:, i]):
            raise ValueError(
                f"Row {i} of anchors must be the best in {name}, but row "
                f"{rows[:, i].argmin()} is better. Check the rows' order and signs."
            )
    return rows


class _Front:
    """NNC as a task of the plan. `trace` gives the front and its `info`."""

    def __init__(
        self,
        land: Landscape,
        given: Array | None,
        trace: Callable[[Basis], tuple[Designs, dict[str, Any]]],
    ) -> None:
        self.land = land
        self.given = given
        self.trace = trace
        self.info: dict[str, Any] = {}

    def answer(self, ends: Ends) -> None:
        """A front is many answers, which all rest on the ends. It waits for those."""

    def checked(self, ends: Ends) -> Designs:
        land = self.land
        starts = ends.designs
        if land.is_widened:
            starts += land.front()
        basis = Basis(ends.anchors.f, ends.anchors, starts, land.scale)
        if self.given is not None:
            land.offset = self.given.min(axis=0)
            land.scale = ranges(land.offset, self.given.max(axis=0), land.scale)
            basis = Basis(self.given, starts.none(), starts, land.scale)
        front, self.info = self.trace(basis)
        return front

    def bettered(self, answer: Designs) -> Designs:
        return nondominated(undominated(self.land, answer))

    def aims(self) -> list[Subproblem]:
        return []


def _ends_by_ga(
    ev: Evaluator, start: Given | None, given: Array | None, form: str, effort: Effort
) -> Basis:
    if given is None:
        size = ANCHOR_POP_FACTOR * effort.pop_size
        length = int(ANCHOR_GENERATIONS_FACTOR[form] * effort.generations)
        found, scale = evolve_anchors(ev, size, length, start)
        return Basis(found.f, found, found, scale)
    starts = first_population(ev, effort.pop_size, start).sound()
    typical = ranges(starts.f.min(axis=0), starts.f.max(axis=0))
    scale = ranges(given.min(axis=0), given.max(axis=0), typical)
    return Basis(given, starts.none(), starts, scale)


def _robust(
    ev: Evaluator,
    land: Landscape | None,
    basis: Basis,
    grid: Grid,
    effort: Effort,
) -> tuple[Designs, dict[str, Any]]:
    """The front by our form, and what `info` says of its plane."""
    m = len(basis.anchors)
    # The GA's answers are too rough to tell reliably where the grid should grow.
    starts_small = grid.variant == "wnnc" and grid.is_default and land is not None
    if starts_small:
        # The enlarged plane is m - 1 times as wide, and most of it misses the front. So
        # start with the anchors' own part of it, and let the grid grow from there.
        plane = ScaledPlane(basis.anchors, basis.scale, "wnnc", (m - 1) * grid.steps)
        cells = grid.steps - simplex_lattice(m, grid.steps)
    else:
        plane = ScaledPlane(basis.anchors, basis.scale, grid.variant, grid.steps)
        cells = plane.paper.cells()
    search: BySqp | ByGa
    if land is None:
        search = ByGa(ev, plane, basis.starts, *effort)
    else:
        search = BySqp(land, plane, basis.starts)
    front, cells = sweep(ev, search, basis.designs, cells, grid.variant == "wnnc")
    if not starts_small and not ev.spent and len(front) < SPARSE * len(cells):
        ev.notice(
            "divisions",
            f"The {len(cells):,} subproblems gave only {len(front)} designs, since "
            "most normals miss this front. Raise divisions.",
        )
    points = plane.unscaled(plane.points(cells)) * ev.problem.signs
    anchors = basis.anchors * ev.problem.signs
    info = {"anchors": anchors, "T": plane.paper.transform, "plane": points}
    return front or ev.pareto_front(basis.starts), info


def _published(
    ev: Evaluator,
    land: Landscape | None,
    basis: Basis,
    grid: Grid,
    effort: Effort,
) -> tuple[Designs, dict[str, Any]]:
    """The front by the paper's form, and what `info` says of its subproblems."""
    signs = ev.problem.signs
    try:
        plane = UtopiaPlane.through(
            basis.anchors, basis.scale, grid.variant, grid.steps
        )
    except DegenerateAnchors as cause:
        advice = "Give other anchors, or use form='robust', which can do without."
        if ev.spent:
            advice = "The calls ran out before the anchors were found: raise max_calls."
        raise ValueError(
            f"The published form cannot go on: {cause}. {advice}"
        ) from None
    points = plane.points(plane.cells())
    if land is None:
        found, solved = solve_by_ga(ev, plane, points, *effort)
        # Only an anchor solves the subproblem at an end, which no GA hits exactly.
        candidates = basis.designs + found[solved]
    else:
        found, solved = solve_by_sqp(land, plane, points, basis.starts)
        candidates = found[solved]

    front = nondominated(candidates)  # The Pareto filter.
    if ev.spent and not len(front):
        front = ev.pareto_front(basis.starts)
    if not len(front):
        raise InfeasibleError(
            "No subproblem was solved: nothing was found that meets both the model's "
            "constraints and equation 17. Search longer, or use form='robust'."
        )
    return front, {
        "anchors": basis.anchors * signs,
        "T": plane.transform,
        "plane": plane.unnormalised(points) * signs,
        "solutions": np.where(solved[:, None], found.f * signs, np.nan),
    }


def _grid(variant: str, divisions: int | None, m: int) -> Grid:
    if m < 2:
        raise ValueError("nnc needs at least two objectives. For one, use anchors.")
    is_default = divisions is None
    if is_default:
        divisions = DIVISIONS.get(m, DIVISIONS_FOR_MORE)
    steps = count("divisions", divisions, least=2) - 1
    while is_default and steps > 1 and comb(steps + m - 1, m - 1) > MOST_BY_DEFAULT:
        steps -= 1
    count("subproblems", comb(steps + m - 1, m - 1))
    return Grid(variant, steps, is_default)
