"""The scalarisations, as users call them.

Their equations are in `_papers/augusto2012/scalarizations.py`, and the searches that
solve them in `scalarized.py`.
"""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.journal import JournalPath
from .._core import checks
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._gradient.landscape import CEILING_SLACK
from .._gradient.subproblem import Subproblem
from .._papers.augusto2012 import scalarizations
from .scalarized import Scalarized


def weighted_sum(
    problem: Problem,
    weights: checks.PerObjective | None = None,
    *,
    normalization: str = "nadir",
    starts: int | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find the design with the least weighted sum of the objectives (equation 5).

    It cannot reach a concave part of the front.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    weights : array_like or dict, optional
        One set of weights or several. They are equal by default.
    normalization : {"nadir", "range", "ideal", "none"}, optional
        What each objective is divided by: the distance from its best value to its
        worst on the front; the distance to its worst feasible value (equation 4);
        the size of its best value (equation 3); or nothing.
    starts : int, optional
        The number of local searches for each design. By default they stop when two
        agree, and the winner is scanned for a lower basin.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        A design for each set of weights. ``info`` holds the "ideal" point, the
        "divisor" of each objective, and the "noise" measured in each output.

    Examples
    --------
    >>> designs = mt.weighted_sum(mt.problems.i_beam(), [[1, 0], [1, 1]])
    >>> designs.table["area"].round().tolist()
    [127.0, 248.0]
    """
    rows = checks.weight_rows(weights, require_problem(problem).objectives)
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        run = Scalarized(ev, normalization, starts)

        def pose(i: int) -> Subproblem:
            return scalarizations.weighted_sum(run.on_scaled(rows[i]))

        return run.solve(pose, len(rows))


def weighted_metric(
    problem: Problem,
    weights: checks.PerObjective | None = None,
    *,
    p: float = 2,
    normalization: str = "nadir",
    starts: int | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find the design nearest the ideal point, by the p-norm of w (f - ideal).

    This is equation 6. The defaults give the compromise solution.

    Parameters
    ----------
    problem, weights, normalization, starts
        As for `weighted_sum`.
    p : float, optional
        The norm, from 1 for the weighted sum to ``np.inf`` for `min_max`.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        A design for each set of weights, and ``info`` as for `weighted_sum`.

    Examples
    --------
    >>> compromise = mt.weighted_metric(mt.problems.zdt1(2))
    >>> compromise.f.round(2).tolist()
    [[0.35, 0.41]]
    """
    rows = checks.weight_rows(weights, require_problem(problem).objectives)
    p = checks.between("p", p, 1)
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        run = Scalarized(ev, normalization, starts)

        def pose(i: int) -> Subproblem:
            return scalarizations.weighted_metric(run.on_scaled(rows[i]), p)

        return run.solve(pose, len(rows))


def min_max(
    problem: Problem,
    weights: checks.PerObjective | None = None,
    *,
    normalization: str = "nadir",
    starts: int | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find the design whose largest w (f - ideal) is least (equation 9).

    This is the Tchebycheff method. It can reach every part of the front.

    Parameters
    ----------
    problem, weights, normalization, starts
        As for `weighted_sum`.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        A design for each set of weights, and ``info`` as for `weighted_sum`.

    Examples
    --------
    >>> mt.min_max(mt.problems.zdt2(2)).f.round(3).tolist()
    [[0.618, 0.618]]
    """
    return weighted_metric(
        problem,
        weights,
        p=np.inf,
        normalization=normalization,
        starts=starts,
        max_calls=max_calls,
        seed=seed,
        executor=executor,
        journal=journal,
    )


def goal_programming(
    problem: Problem,
    goals: checks.PerObjective,
    *,
    weights: checks.PerObjective | None = None,
    two_sided: bool = False,
    normalization: str = "nadir",
    starts: int | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find the design with the least weighted deviation from goals (equation 10).

    Parameters
    ----------
    problem, weights, normalization, starts
        As for `weighted_sum`.
    goals : array_like or dict
        A value for each objective, in your units: one set or several.
    two_sided : bool, optional
        By default only falling short counts, and goals that are met are then bettered.
        If true, passing a goal counts too, as the paper has it. Modest goals then give
        a dominated design.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        A design for each set of goals, and ``info`` as for `weighted_sum`.

    Examples
    --------
    >>> goals = {"area": 300, "deflection": 0.02}
    >>> design = mt.goal_programming(mt.problems.i_beam(), goals)
    >>> bool((design.f <= [300.001, 0.020001]).all())
    True
    """
    names = require_problem(problem).objectives
    targets = checks.per_objective("goals", goals, names) * problem.signs
    rows = checks.weight_rows(weights, names)
    if len(rows) != len(targets) and 1 not in (len(rows), len(targets)):
        raise ValueError(
            f"There are {len(targets)} sets of goals but {len(rows)} sets of weights."
        )
    targets, rows = np.broadcast_arrays(targets, rows)
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        run = Scalarized(ev, normalization, starts, pareto=not two_sided)

        def pose(i: int) -> Subproblem:
            goal, w = run.scaled(targets[i]), run.on_scaled(rows[i])
            return scalarizations.goal_programming(goal, w, two_sided)

        return run.solve(pose, len(rows))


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
    """Optimise one objective, with the others no worse than given (equation 11).

    Parameters
    ----------
    problem, starts
        As for `weighted_sum`.
    limits : dict
        A limit, or a list of them, for every objective but the one to optimise. The
        limit of a maximised objective is a floor.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        A design for each set of limits, and ``info`` as for `weighted_sum`.

    Examples
    --------
    >>> designs = mt.epsilon_constraint(mt.problems.zdt1(2), {"f1": [0.04, 0.25]})
    >>> designs.f.round(3).tolist()
    [[0.04, 0.8], [0.25, 0.5]]
    """
    highest = highest_allowed(problem, limits)
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        run = Scalarized(ev, "nadir", starts)

        def pose(i: int) -> Subproblem:
            # Aiming just inside a limit makes the design meet it exactly.
            ceilings = run.scaled(highest[i]) - CEILING_SLACK
            subproblem = scalarizations.epsilon_constraint(ceilings)
            return replace(subproblem, highest=highest[i])

        return run.solve(pose, len(highest), highest)


def highest_allowed(problem: Problem, limits: Any) -> checks.Array:
    """For each set of limits, the most that each minimised objective may be."""
    names = require_problem(problem).objectives
    if isinstance(limits, Mapping):
        checks.must_name("limits", limits, names, "the objectives are")
    if not isinstance(limits, Mapping) or len(limits) != len(names) - 1:
        raise ValueError(
            f"limits must be a dict with a limit for all but one of {', '.join(names)}."
        )
    rows = checks.per_objective("limits", dict.fromkeys(names, 0) | dict(limits), names)
    return np.where([name in limits for name in names], rows * problem.signs, np.inf)
