"""The normalised normal constraint method and its variants (Martínez-Iranzo et al. 2009, sections 2 and 3).

The subproblem of equations 15 to 17 looks for the front along the normal through a point of the utopia
plane. Here it is solved as  min max_k (F_k - point_k) / normal_k.  Where the normal meets the front the
two have the same solution. Where it passes by, this form ends on the front's edge and not on a dominated
design, and it leaves the GA no extra constraints to meet.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import reduce
from math import comb

import moocore
import numpy as np

from .._core.checks import Array, count, one_of
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.fronts import simplex_lattice, spread_evenly
from .._core.given import Given, first_population
from .._core.journal import JournalPath
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._gradient.anchors import find_anchors, survey
from .._gradient.landscape import Landscape
from .._gradient.lines import AUGMENT, LineSearch, miss
from .._population import ga
from .._population.anchors import evolve_anchors

SINGULAR = 10  # With a condition number above this, T would stretch the grid out of all evenness.
TOGETHER = 256  # Subproblems that the GA advances at once; this bounds its memory.
MOST_POINTS = 200_000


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
    """An evenly spread Pareto front, in order of the first objective.

    `divisions` is the paper's m, the points along each edge of the utopia plane: by default 50, 20, 10 and 7
    for two, three, four and more objectives. `variant` is "nnc" (the original), "ennc" (corrected by the
    matrix T) or "wnnc" (T, and the enlarged plane). `solver` is "sqp" for smooth models, or "ga" for
    integers and many local optima, with `pop_size` and `generations` for each subproblem.

    ``info`` holds the "anchors" (objectives, a row each), the matrix "T" that normalised the minimised
    objectives, and the "plane": the points whose normals were searched, in the objectives' own units.
    """
    one_of("variant", variant, ["nnc", "ennc", "wnnc"])
    one_of("solver", solver, ["sqp", "ga"])
    m = len(require_problem(problem).objectives)
    if m < 2:
        raise ValueError("nnc needs at least two objectives. For one, use anchors.")
    divisions = {2: 50, 3: 20, 4: 10}.get(m, 7) if divisions is None else divisions
    steps = count("divisions", divisions, least=2) - 1
    if (size := comb(steps + m - 1, m - 1)) > MOST_POINTS:
        raise ValueError(f"divisions={steps + 1} makes {size:,} subproblems; the limit is {MOST_POINTS:,}.")
    budget = count("pop_size", pop_size, least=4), count("generations", generations, least=2)

    with Evaluator(problem, seed, executor, journal, max_calls, cache=solver == "sqp") as ev:
        if solver == "sqp":
            land = Landscape(ev, "nnc(solver='sqp')")
            sample = survey(land, None if start is None else first_population(ev, 0, start))
            anchors, scale = find_anchors(land, sample), land.scale  # (4)
        else:
            anchors, scale = evolve_anchors(ev, 5 * budget[0], 10 * budget[1], start)
        utopia = anchors.f.min(axis=0)  # (6)
        plane = _Plane.through((anchors.f - utopia) / scale, variant, steps)  # (9)
        if solver == "sqp":
            line = LineSearch(land, anchors, plane.normal, plane.spacing)

        def scaled(designs: Designs) -> Array:
            return (designs.f - utopia) / scale

        near = line.near if solver == "sqp" else plane.spacing / 4
        met, passed, cells = anchors, anchors[:0], simplex_lattice(m, steps)
        visited = set(map(tuple, cells.tolist()))
        while len(cells) and not ev.spent:
            cells = cells[np.square(cells - steps / m).sum(axis=1).argsort(kind="stable")]  # Middle first.
            points = plane.points(cells)
            if solver == "sqp":
                found = line.all(points)
            else:
                found = _by_ga(
                    ev, points * scale + utopia, plane.normal * scale, scale, met + passed, *budget
                )
            meets = miss(scaled(found), points, plane.normal) < near
            met, passed = met + found[meets], passed + found[~meets]
            # The enlarged plane holds the unit cube. Should the front reach beyond that, the grid follows it.
            beyond = _next_to(cells[meets]) - visited if variant == "wnnc" else set()
            cells = np.array(sorted(beyond) if len(visited) < 10 * size else [])
            visited |= beyond

        front = _filter(met, passed, scaled, plane.spacing, m)
        signs, searched = problem.signs, plane.points(np.array(sorted(visited)))
        info = {
            "noise": land.noise_by_name() if solver == "sqp" else {},
            "anchors": anchors.f * signs,
            "T": plane.transform / scale,
            "plane": (searched * scale + utopia) * signs,
        }
        return ev.result(front[np.lexsort(front.f.T[::-1])], info=info)


@dataclass(frozen=True)
class _Plane:
    """The utopia plane, in objectives scaled by equation 9."""

    corners: Array
    normal: Array
    transform: Array
    steps: int

    @classmethod
    def through(cls, anchors: Array, variant: str, steps: int) -> "_Plane":
        m = len(anchors)
        wanted = 1 - np.eye(m)  # (25)
        if variant == "nnc":
            singular = np.linalg.svd(anchors[-1] - anchors[:-1])  # (10)
            normal = singular.Vh[-1] * np.sign(singular.Vh[-1].sum())
            if singular.S[-1] > 1e-3 and normal.max() > 0:
                # An objective must not be asked to get worse along the normal.
                return cls(anchors, np.maximum(normal / normal.max(), 0.01), np.eye(m), steps)
        back = np.linalg.solve(wanted, anchors)  # (19), (20): the inverse of T, transposed.
        if variant == "nnc" or np.linalg.cond(back) > max(SINGULAR, m):
            back = np.eye(m)  # No usable T exists; equation 9 alone scales the objectives.
        corners = (m - 1) * np.eye(m) if variant == "wnnc" else wanted  # (21)
        normal = back.sum(axis=0)
        return cls(corners @ back, np.maximum(normal / normal.max(), 0.01), np.linalg.inv(back).T, steps)

    def points(self, cells: Array) -> Array:
        return cells / self.steps @ self.corners  # (12), (22)

    @property
    def spacing(self) -> float:
        i, j = np.triu_indices(len(self.corners), k=1)
        return float(np.linalg.norm(self.corners[i] - self.corners[j], axis=1).min() / self.steps)


def _next_to(cells: Array) -> set[tuple[int, ...]]:
    unit = np.eye(cells.shape[1], dtype=int)
    moves = (unit[:, None] - unit).reshape(-1, len(unit))
    return set(map(tuple, (cells[:, None] + moves).reshape(-1, len(unit)).tolist()))


def _by_ga(
    ev: Evaluator, points: Array, normal: Array, scale: Array, known: Designs, pop_size: int, generations: int
) -> Designs:
    def cost(points: Array) -> ga.Cost:
        return lambda f: (
            reduce(np.maximum, ((f[..., k] - points[:, k, None]) / normal[k] for k in range(len(normal))))
            + f @ (10 * AUGMENT / scale)
        )

    # Each group is spread over the whole plane, so that later groups start near their answers.
    groups = -(-len(points) // TOGETHER)
    found = Designs(np.empty((len(points), known.data.shape[1])), known.n, known.m)
    for group in range(groups):
        best = ga.evolve(ev, cost(points[group::groups]), known[-20 * TOGETHER :], pop_size, generations)
        found.data[group::groups], known = best.data, known + best
    for group in range(groups):
        found.data[group::groups] = ga.best_of(found, cost(points[group::groups])).data
    return found


def _filter(
    met: Designs, passed: Designs, scaled: Callable[[Designs], Array], spacing: float, m: int
) -> Designs:
    """The Pareto filter. Normals that passed by crowd the front's edge, so their designs are thinned."""
    designs = met + passed
    rows = np.flatnonzero(moocore.is_nondominated(designs.f))
    kept = rows[:0]
    anchors, on_normals = rows[rows < m], rows[rows < len(met)]
    for more, gap in ((anchors, spacing / 100), (on_normals, spacing / 100), (rows, spacing / 2)):
        fixed, kept = len(kept), np.concatenate([kept, np.setdiff1d(more, kept)])
        kept = kept[spread_evenly(scaled(designs[kept]), len(kept), fixed=max(fixed, 1), gap=gap)]
    return designs[kept]
