"""The normalised normal constraint method and its variants, as users call them.

The published form is in `_papers/martinez2009/`, and ours in `robust_nnc.py`. Both
begin from the same anchors, since the paper does not say how to find them.
"""

from concurrent.futures import Executor
from dataclasses import dataclass
from math import comb
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._calls.evaluator import Evaluator
from .._calls.given import Given, starting_designs
from .._calls.journal import JournalPath
from .._core.checks import Array, count, one_of, per_objective
from .._core.designs import Designs
from .._core.fronts import in_order, nondominated, ranges, simplex_lattice
from .._core.problem import Problem, require_problem
from .._core.result import InfeasibleError, Result
from .._gradient.anchors import Ends
from .._gradient.dominance import undominated
from .._gradient.landscape import Landscape
from .._gradient.rays import RaySearch
from .._gradient.sampling import first_look, require_gradients
from .._papers.martinez2009.normal_constraint import solve_by_ga, solve_by_sqp
from .._papers.martinez2009.utopia_plane import DegenerateAnchors, UtopiaPlane
from .plan import ASKED_FOR, Task, follow, located
from .robust_nnc import ScaledPlane, sweep

# By the number of objectives. These keep the subproblems to a few hundred.
DIVISIONS = {2: 50, 3: 20, 4: 10}
DIVISIONS_FOR_MORE = 7
SPARSE = 0.1  # A grid that gives fewer designs than this share of its points is coarse.
MOST_BY_DEFAULT = 1000  # Subproblems. With many objectives, the grid gets coarser.

# The GA's generations. The paper gives none. In our form its answers are only starts.
GENERATIONS = {"robust": 100, "published": 400}
TIED = 0.01  # Given anchors within this share of an objective's range tie in it.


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
        anchors, follows a front beyond the plane, and widens its search on doubt.
    divisions : int, optional
        The paper's m: the points along each edge of the utopia plane. By default 50,
        20, 10 and 7 for two, three, four and more objectives. The robust WNNC then
        keeps the spacing of the anchors' own plane, and so covers no less.
    variant : {"wnnc", "ennc", "nnc"}, optional
        NNC is the original. ENNC corrects it by the matrix T, and WNNC also enlarges
        the plane, so that it covers the whole front.
    solver : {"sqp", "ga"}, optional
        Local searches, or the paper's genetic algorithm, for each subproblem. In the
        robust form, local searches then go on from the GA's answers.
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
        "noise" of each output. The published form adds the "solutions": for each of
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
    effort = None if by_sqp else (pop_size, generations)

    with Evaluator(problem, seed, executor, journal, max_calls, cache=by_sqp) as ev:
        if by_sqp and form == "published":
            require_gradients(ev, "nnc(form='published', solver='sqp')")
        land = first_look(ev, given=starting_designs(ev, "start", start))
        task = _Front(land, form, grid, effort, given)
        if given is not None:  # The ends then serve only as scales and starts.
            front = task.checked(located(land))
        else:
            if not by_sqp:
                land.distrust(ASKED_FOR)
            front = follow(land, task)
        info = task.info | {"noise": land.noise_by_name()}
        return ev.result(in_order(front), info=info)


class Grid(NamedTuple):
    """The variant, and the steps along each edge of its plane."""

    variant: str
    steps: int
    is_default: bool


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


@dataclass
class _Front(Task):
    """NNC as a task of the plan. Its designs rest on the ends, so it waits for those.

    `effort` has the GA's population and generations, if that is the solver. `given`
    has the minimised objectives of any anchors that the user gave.
    """

    land: Landscape
    form: str
    grid: Grid
    effort: tuple[int, int] | None
    given: Array | None

    def checked(self, ends: Ends) -> Designs:
        land = self.land
        starts = ends.designs
        if land.is_widened and self.form == "robust":
            starts += land.front()
        anchors, own = ends.anchors.f, ends.anchors
        if self.given is not None:
            anchors, own = self.given, own.none()
            land.offset = anchors.min(axis=0)
            land.scale = ranges(land.offset, anchors.max(axis=0), land.scale)
        self.info: dict[str, Any] = {"anchors": anchors * land.ev.problem.signs}
        trace = self._robust if self.form == "robust" else self._published
        return trace(anchors, own, starts) or land.ev.pareto_front(starts)

    def bettered(self, answer: Designs) -> Designs:
        if self.form == "published":
            return answer
        return nondominated(undominated(self.land, answer))

    def _robust(self, anchors: Array, own: Designs, starts: Designs) -> Designs:
        """The front by our form. `own` has the anchors' designs, if they are known."""
        land, ev = self.land, self.land.ev
        variant, steps, is_default = self.grid
        starts_small = variant == "wnnc" and is_default
        if starts_small:
            # The enlarged plane is m - 1 times as wide, and most of it misses the
            # front. So start with the anchors' own part of it, and let the grid grow.
            plane = ScaledPlane(anchors, land.scale, variant, (land.m - 1) * steps)
            cells = steps - simplex_lattice(land.m, steps)
        else:
            plane = ScaledPlane(anchors, land.scale, variant, steps)
            cells = plane.paper.cells()

        if self.effort:
            points = plane.paper.points(cells)
            land.remember(solve_by_ga(ev, plane.paper, points, *self.effort)[0])
            starts += land.front()
        search = RaySearch(land, starts, plane.normal, plane.spacing)
        front, cells = sweep(plane, search, own, cells, variant == "wnnc")
        if not starts_small and not ev.spent and len(front) < SPARSE * len(cells):
            ev.notice(
                "divisions",
                f"The {len(cells):,} subproblems gave only {len(front)} designs, since "
                "most normals miss this front. Raise divisions.",
            )
        self.info["T"] = plane.paper.transform
        self.info["plane"] = plane.unscaled(plane.points(cells)) * ev.problem.signs
        return front

    def _published(self, anchors: Array, own: Designs, starts: Designs) -> Designs:
        """The same by the paper's form."""
        land, ev = self.land, self.land.ev
        variant, steps, _ = self.grid
        try:
            plane = UtopiaPlane.through(anchors, land.scale, variant, steps)
        except DegenerateAnchors as cause:
            advice = "Give other anchors, or use form='robust', which can do without."
            if ev.spent:
                advice = "Raise max_calls, which ran out before the anchors were found."
            raise ValueError(
                f"The published form cannot go on: {cause}. {advice}"
            ) from None

        points = plane.points(plane.cells())
        if self.effort:
            found, solved = solve_by_ga(ev, plane, points, *self.effort)
            # Only an anchor solves the subproblem at an end, which no GA hits exactly.
            candidates = own + found[solved]
        else:
            found, solved = solve_by_sqp(land, plane, points, starts)
            candidates = found[solved]
        if not len(candidates) and not ev.spent:
            raise InfeasibleError(
                "No subproblem was solved: nothing was found that meets both the "
                "model's constraints and equation 17. Search longer, or use "
                "form='robust'."
            )
        signs = ev.problem.signs
        self.info["T"] = plane.transform
        self.info["plane"] = plane.unnormalised(points) * signs
        self.info["solutions"] = np.where(solved[:, None], found.f * signs, np.nan)
        return nondominated(candidates)  # The Pareto filter.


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
