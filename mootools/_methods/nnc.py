"""The normalised normal constraint method and its variants ENNC and WNNC.

They are in sections 2 and 3 of Martínez-Iranzo et al. (2009). The subproblem of
equations 15 to 17 looks for the front along the normal through a point of the utopia
plane. Here it is solved as  min max_k (F_k - point_k) / normal_k.  Where the normal
meets the front, the two have the same solution. Where it passes by, this form ends on
the front's edge and not on a dominated design. It also leaves the GA no extra
constraints to meet.
"""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial, reduce
from math import ceil, comb

import moocore
import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, first_population
from .._calls.journal import JournalPath
from .._core.checks import Array, count, one_of
from .._core.designs import Designs
from .._core.fronts import in_order, simplex_lattice, spread_evenly
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._gradient.anchors import find_anchors, survey
from .._gradient.landscape import Landscape
from .._gradient.lines import AUGMENT, MISSED_BY, LineSearch, miss
from .._population import ga
from .._population.anchors import evolve_anchors
from .._surrogate.needs import Gives, Needs, Options, from_start, on_stand_in

# By the number of objectives. These keep the subproblems to a few hundred.
DIVISIONS = {2: 50, 3: 20, 4: 10}
DIVISIONS_FOR_MORE = 7
MOST_POINTS = 200_000  # Subproblems. More would run for hours even on a free model.
MOST_GROWTH = 10  # The grid follows a front beyond the plane up to this many times.

SINGULAR = 10  # A T with a larger condition number stretches the grid out of evenness.
COLLINEAR = 1e-3  # Scaled anchors this close to one line span no plane.
LEAST_NORMAL = 0.01  # No objective may be asked to get worse along the normal.

# The filter's least gaps between designs, as shares of the grid's spacing.
DUPLICATE_GAP = 0.01
EDGE_GAP = 0.5

# The GA. All else rests on the anchors, so they get a larger and longer run.
ANCHOR_POP_FACTOR = 5
ANCHOR_GENERATIONS_FACTOR = 10
GA_AUGMENT = 10 * AUGMENT  # It settles less finely than SQP, and needs more of a pull.
TOGETHER = 256  # Subproblems that it advances at once, which bounds its memory.
MOST_STARTS = 20 * TOGETHER  # The latest designs among which they look for a start.


def _needs(problem: Problem, options: Options) -> Needs:
    solver = "ga" if problem.space.discrete else "sqp"
    defaults = {"solver": solver, "pop_size": 8, "generations": 10}
    return Needs(Gives.SET, defaults, from_start)


@on_stand_in(_needs)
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
        The model, with its variables, objectives and limits.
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
        search: _BySqp | _ByGa
        if by_sqp:
            search = _BySqp(ev, start, variant, steps)
        else:
            search = _ByGa(ev, start, variant, steps, pop_size, generations)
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


@dataclass(frozen=True)
class _Plane:
    """The utopia plane, in objectives that are scaled from `utopia` by `scale`.

    A cell of its grid is m whole numbers that sum to `steps`, one for each corner.
    """

    utopia: Array
    scale: Array
    corners: Array
    normal: Array
    transform: Array
    steps: int

    @classmethod
    def through(
        cls, anchors: Designs, scale: Array, variant: str, steps: int
    ) -> "_Plane":
        m = anchors.m
        utopia = anchors.f.min(axis=0)  # (6)
        scaled = (anchors.f - utopia) / scale  # (9)
        if variant == "nnc":
            edges = np.linalg.svd(scaled[-1] - scaled[:-1])  # (10)
            normal = edges.Vh[-1] * np.sign(edges.Vh[-1].sum())
            if edges.S[-1] > COLLINEAR and normal.max() > 0:
                return cls(utopia, scale, scaled, _upwards(normal), np.eye(m), steps)

        # T takes the anchors to these places. `back` is its inverse, transposed.
        wanted = 1 - np.eye(m)  # (25)
        back = np.linalg.solve(wanted, scaled)  # (19), (20)
        if variant == "nnc" or np.linalg.cond(back) > max(SINGULAR, m):
            back = np.eye(m)  # There is no usable T, so equation 9 scales alone.
        corners = (m - 1) * np.eye(m) if variant == "wnnc" else wanted  # (21)
        normal = _upwards(back.sum(axis=0))
        return cls(utopia, scale, corners @ back, normal, np.linalg.inv(back).T, steps)

    def points(self, cells: Array) -> Array:
        return cells / self.steps @ self.corners  # (12), (22)

    def scaled(self, designs: Designs) -> Array:
        return (designs.f - self.utopia) / self.scale

    def unscaled(self, points: Array) -> Array:
        return points * self.scale + self.utopia

    @property
    def spacing(self) -> float:
        """The least distance between two points of the grid."""
        i, j = np.triu_indices(len(self.corners), k=1)
        edges = np.linalg.norm(self.corners[i] - self.corners[j], axis=1)
        return float(edges.min() / self.steps)


def _upwards(normal: Array) -> Array:
    return np.maximum(normal / normal.max(), LEAST_NORMAL)


class _BySqp:
    """Finds the anchors (4), and then the design on each normal, by local searches."""

    def __init__(
        self, ev: Evaluator, start: Given | None, variant: str, steps: int
    ) -> None:
        self.land = Landscape(ev, "nnc(solver='sqp')")
        given = None if start is None else first_population(ev, 0, start)
        self.anchors = find_anchors(self.land, survey(self.land, given))
        self.plane = _Plane.through(self.anchors, self.land.scale, variant, steps)
        self.line = LineSearch(
            self.land, self.anchors, self.plane.normal, self.plane.spacing
        )
        self.near = self.line.near  # A design this close to its normal is on it.

    def solve(self, points: Array, known: Designs) -> Designs:
        return self.line.all(points)  # It remembers the known designs itself.

    def noise(self) -> dict[str, float]:
        return self.land.noise_by_name()


class _ByGa:
    """Finds the anchors (4), and then the design on each normal, by the GA."""

    def __init__(
        self,
        ev: Evaluator,
        start: Given | None,
        variant: str,
        steps: int,
        pop_size: int,
        generations: int,
    ) -> None:
        self.ev = ev
        self.pop_size = pop_size
        self.generations = generations
        self.anchors, scale = evolve_anchors(
            ev,
            ANCHOR_POP_FACTOR * pop_size,
            ANCHOR_GENERATIONS_FACTOR * generations,
            start,
        )
        self.plane = _Plane.through(self.anchors, scale, variant, steps)
        self.near = MISSED_BY * self.plane.spacing

    def solve(self, points: Array, known: Designs) -> Designs:
        # Each group is spread over the plane, so later groups start near their answers.
        number = ceil(len(points) / TOGETHER)
        groups = [slice(first, None, number) for first in range(number)]
        costs = [partial(self._cost, self.plane.unscaled(points[g])) for g in groups]
        found = Designs(np.empty((len(points), known.data.shape[1])), known.n, known.m)
        for group, cost in zip(groups, costs):
            starts = known[-MOST_STARTS:]
            best = ga.evolve(self.ev, cost, starts, self.pop_size, self.generations)
            found.data[group] = best.data
            known += best
        # One subproblem's answer may suit another better than its own.
        for group, cost in zip(groups, costs):
            found.data[group] = ga.best_of(found, cost).data
        return found

    def _cost(self, points: Array, f: Array) -> Array:
        """A `ga.Cost`: how far up the normal through each point the designs lie."""
        scale = self.plane.scale
        normal = self.plane.normal * scale
        heights = (
            (f[..., k] - points[:, k, None]) / normal[k] for k in range(len(normal))
        )
        return reduce(np.maximum, heights) + f @ (GA_AUGMENT / scale)

    def noise(self) -> dict[str, float]:
        return {}


def _sweep(
    ev: Evaluator, search: _BySqp | _ByGa, follow: bool
) -> tuple[Designs, Designs, Array]:
    """The designs on their normals, anchors first; those off them; and all the cells.

    The enlarged plane holds the unit cube. If the front reaches beyond even that, and
    we `follow` it, the grid grows around each cell whose normal met the front.
    """
    plane = search.plane
    m = search.anchors.m
    met = search.anchors
    passed = met.none()
    cells = simplex_lattice(m, plane.steps)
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


def _pareto_filter(met: Designs, passed: Designs, plane: _Plane) -> Designs:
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
