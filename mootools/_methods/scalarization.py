"""The classical methods of Augusto et al. (2012), sections 3.1 to 3.4: each makes one objective of many.

They share two options. `normalization` says how the objectives are made comparable:

- "nadir": (f - ideal) / (nadir - ideal), where nadir is the worst value among the anchors;
- "range": (f - ideal) / (worst - ideal), where worst is over all feasible designs (equation 4);
- "ideal": f / |ideal| (equation 3);
- "none": the model's own units.

`starts` is the number of local searches for each design; by default they stop when two agree, and the
winner is scanned for a lower valley beyond a hump.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from .._core.checks import Array, PerObjective, between, count, must_name, one_of, per_objective, weight_rows
from .._core.designs import Designs, join
from .._core.evaluator import Evaluator
from .._core.fronts import ranges
from .._core.journal import JournalPath
from .._core.problem import Problem, require_problem
from .._core.result import InfeasibleError, Result
from .._gradient.anchors import find_anchors, survey
from .._gradient.dominance import improve
from .._gradient.humps import hop
from .._gradient.landscape import Landscape
from .._gradient.search import multistart
from .._gradient.subproblem import Subproblem


def weighted_sum(
    problem: Problem,
    weights: PerObjective | None = None,
    *,
    normalization: str = "nadir",
    starts: int | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """For each set of weights, the design with the least weighted sum (equation 5)."""
    rows = weight_rows(weights, require_problem(problem).objectives)
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        run = _Run(ev, "weighted_sum", normalization, starts)
        return run.solve([Subproblem(run.on_scaled(w)) for w in rows])


def weighted_metric(
    problem: Problem,
    weights: PerObjective | None = None,
    *,
    p: float = 2,
    normalization: str = "nadir",
    starts: int | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """For each set of weights, the design with the least p-norm of w (f - ideal) (equation 6).

    The defaults give the compromise solution. ``p=np.inf`` is the min-max, or Tchebycheff, method.
    """
    rows, p = weight_rows(weights, require_problem(problem).objectives), between("p", p, 1)
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        run = _Run(ev, "min_max" if np.isinf(p) else "weighted_metric", normalization, starts)
        zero = np.zeros(rows.shape[1])
        if np.isinf(p):
            return run.solve([Subproblem(zero, [(np.diag(run.on_scaled(w)), zero)]) for w in rows])
        return run.solve([Subproblem(zero, smooth=partial(_norm, run.on_scaled(w), p)) for w in rows])


def _norm(weights: Array, p: float, scaled: Array) -> tuple[float, Array]:
    if p == 1:
        return float(weights @ scaled), weights
    distance = np.maximum(weights * scaled, 1e-100)
    norm = distance.max() * np.linalg.norm(distance / distance.max(), p)  # No overflow at a large p.
    return float(norm), weights * (distance / norm) ** (p - 1)


def min_max(
    problem: Problem,
    weights: PerObjective | None = None,
    *,
    normalization: str = "nadir",
    starts: int | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """For each set of weights, the design whose largest w (f - ideal) is least (equation 9)."""
    run: dict[str, Any] = {"max_calls": max_calls, "seed": seed, "executor": executor, "journal": journal}
    return weighted_metric(problem, weights, p=np.inf, normalization=normalization, starts=starts, **run)


def goal_programming(
    problem: Problem,
    goals: PerObjective,
    *,
    weights: PerObjective | None = None,
    two_sided: bool = False,
    normalization: str = "nadir",
    starts: int | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """For each set of goals, in the user's units, the design with the least weighted deviation (equation 10).

    Only falling short counts, and goals that are met are then bettered. With `two_sided`, as the paper has
    it, passing a goal counts too, so that modest goals give a dominated design.
    """
    names = require_problem(problem).objectives
    targets, rows = per_objective("goals", goals, names) * problem.signs, weight_rows(weights, names)
    if len(rows) != len(targets) and 1 not in (len(rows), len(targets)):
        raise ValueError(f"There are {len(targets)} sets of goals but {len(rows)} sets of weights.")
    sides = np.array([1.0, -1.0 if two_sided else 0.0])
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        run, subproblems = _Run(ev, "goal_programming", normalization, starts), []
        for goal, w in zip(*np.broadcast_arrays(run.scaled(targets), rows)):
            deviations = [(np.outer(sides, row), sides * (row @ goal)) for row in np.diag(run.on_scaled(w))]
            subproblems.append(Subproblem(np.zeros(len(names)), deviations))
        return run.solve(subproblems, pareto=not two_sided)


def epsilon_constraint(
    problem: Problem,
    limits: Mapping[str, Any],
    *,
    starts: int | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Optimise the one objective that `limits` leaves out, with the others no worse than given (equation 11).

    ``limits={"deflection": [1, 0.5]}`` gives two designs. The limit of a maximised objective is a floor.
    """
    names = require_problem(problem).objectives
    must_name("limits", limits if isinstance(limits, Mapping) else [], names, "the objectives are")
    if not isinstance(limits, Mapping) or len(limits) != len(names) - 1:
        raise ValueError(f"limits must be a dict with a limit for all but one of {', '.join(names)}.")
    left_out = np.array([name not in limits for name in names])
    rows = per_objective("limits", {name: limits.get(name, 0) for name in names}, names)
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        run = _Run(ev, "epsilon_constraint", "nadir", starts)
        # Aiming a hair inside the limits makes the designs meet them exactly.
        ceilings = np.where(left_out, np.inf, run.scaled(rows * problem.signs) - 2e-9)
        ceilings = np.where(np.abs(ceilings) < 1e-8, np.maximum(ceilings, 0), ceilings)

        def unmet(i: int) -> str:
            sides = zip(names, np.where(problem.signs > 0, "<=", ">="), rows[i])
            return ", ".join(f"{name} {side} {value:g}" for name, side, value in sides if name in limits)

        return run.solve([Subproblem(left_out * 1.0, limits=row) for row in ceilings], describe=unmet)


class _Run:
    """What the methods share: the anchors, the normalisation, and solving one subproblem after another."""

    def __init__(self, ev: Evaluator, method: str, normalization: str, starts: int | None) -> None:
        one_of("normalization", normalization, ["nadir", "range", "ideal", "none"])
        self.starts = None if starts is None else count("starts", starts)
        self.land = land = Landscape(ev, method)
        sample = survey(land)
        self.pool = sample + find_anchors(land, sample)
        ideal, self.divisor = land.offset, land.scale
        if normalization == "range":
            worst = [
                multistart(land, Subproblem(-row), sample, wary=False).f[0] @ row for row in np.eye(land.m)
            ]
            self.divisor = ranges(ideal, np.array(worst))
        elif normalization == "ideal":
            for i in np.flatnonzero(np.abs(ideal) < 1e-8 * land.scale)[:1]:
                raise ValueError(
                    f"normalization='ideal' divides by the best value of {ev.problem.objectives[i]}, "
                    "which is 0. Use 'nadir' or 'range'."
                )
            self.divisor = np.abs(ideal)
        elif normalization == "none":
            self.divisor = np.ones(land.m)

    def scaled(self, f: Array) -> Array:
        return (f - self.land.offset) / self.land.scale

    def on_scaled(self, weights: Array) -> Array:
        """Weights on the normalised objectives, restated for the solver's own scaling."""
        restated = weights * self.land.scale / self.divisor
        return restated / restated.max()

    def solve(
        self, subproblems: Sequence[Subproblem], pareto: bool = True, describe: Callable[[int], str] = str
    ) -> Result:
        land = self.land
        designs: list[Designs] = []
        for i, subproblem in enumerate(subproblems):
            design = multistart(land, subproblem, self.pool, self.starts)
            design = design if self.starts else hop(land, subproblem, design)
            if land.ev.spent:
                design = land.best(subproblem, land.ev.seen())
            if np.isinf(land.merit(subproblem, design)[0]):
                advice = "Raise max_calls" if land.ev.spent else "Relax that limit"
                raise InfeasibleError(f"No feasible design was found with {describe(i)}. {advice}.")
            # A sum in which every objective counts has no weakly optimal minima to clean up.
            designs.append(improve(land, design) if pareto and subproblem.weights.min() < 1e-3 else design)
            self.pool += designs[-1]
        info: dict[str, Any] = {"ideal": land.offset * land.ev.problem.signs, "divisor": self.divisor}
        info["noise"] = land.noise_by_name()
        return land.ev.result(join(designs), info=info)
