"""One run of one method at one budget, and what is kept of it."""

from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any, NamedTuple

import moocore
import numpy as np
import pandas as pd

from ..._calls.calling import Outcome
from ..._calls.given import as_points
from ..._core.checks import Array
from ..._core.notices import silence
from ..._core.problem import Problem
from ..._core.result import InfeasibleError, Result
from .meter import Meter, OutOfCalls

Method = Callable[..., Any]
Control = tuple[str, float]  # Its name, and the sign that makes less better.


class Trial(NamedTuple):
    """What a run found. A row has the minimised objectives, and then any control.

    `front` has the feasible, non-dominated designs among all its calls. `answer` is
    None unless the method returned one design, and has no row if that is infeasible.
    `outputs` are the model's names, and `fault` the error that lost the run, or "".
    """

    calls: int
    front: Array
    answer: Array | None
    outputs: tuple[str, ...]
    fault: str


def row_layout(problem: Problem, control: Control | None) -> tuple[list[str], Array]:
    """The outputs in a trial's rows, and the signs that make less of each better."""
    if control is None:
        return problem.objectives, problem.signs
    name, sign = control
    return [*problem.objectives, name], np.append(problem.signs, sign)


def run_trial(
    method: Method, problem: Problem, control: Control | None, seed: int, budget: int
) -> Trial:
    returned = None
    fault = ""
    with closing(Meter(problem, budget)) as meter, silence():
        try:
            # To find nothing feasible is a result, and its calls will show it.
            with suppress(OutOfCalls, InfeasibleError):
                returned = method(meter.outer, max_calls=budget, seed=seed)
        except (Exception, SystemExit) as error:
            fault = f"{type(error).__name__}: {error}"
        outcomes = [outcome for _, outcome in meter.successes]
        rows = _feasible_rows(problem, control, outcomes)
        if len(rows):
            rows = rows[moocore.is_nondominated(rows[:, : len(problem.objectives)])]
        design = _one_design(problem, returned)
        answer = None
        if design is not None:
            answer = _feasible_rows(problem, control, [_outcome_at(design, meter)])
    outputs = dict.fromkeys(name for one in outcomes for name in one.names)
    return Trial(meter.calls, rows, answer, tuple(outputs), fault)


def _feasible_rows(
    problem: Problem, control: Control | None, outcomes: list[Outcome]
) -> Array:
    names, signs = row_layout(problem, control)
    constraints = problem.parsed_constraints
    needed = [*names, *constraints.outputs]

    by_layout: dict[tuple[str, ...], list[Array]] = {}
    for outcome in outcomes:
        if outcome.values is not None:
            by_layout.setdefault(outcome.names, []).append(outcome.values)
    blocks = [np.empty((0, len(needed)))]
    for layout, values in by_layout.items():
        if set(needed) <= set(layout):
            blocks.append(np.vstack(values)[:, [layout.index(name) for name in needed]])
    table = np.vstack(blocks)
    table = table[np.isfinite(table).all(axis=1)]
    feasible = ~constraints.excess(table[:, len(names) :]).any(axis=1)
    return table[feasible, : len(names)] * signs


def _one_design(problem: Problem, returned: Any) -> Array | None:
    """What a method returned, as a row of `x`; None unless it is just one design."""
    if returned is None:
        return None
    if isinstance(returned, Result | pd.DataFrame) and len(returned) != 1:
        return None
    try:
        points = as_points(problem.space, returned)
    except ValueError:  # It is something else, such as another library's result.
        return None
    if len(points) != 1:
        return None
    return problem.space.to_x(problem.space.snap(points))[0]


def _outcome_at(design: Array, meter: Meter) -> Outcome:
    """The outputs that the run got for this design. If it never asked, we do."""
    for x, outcome in reversed(meter.successes):
        same = (x == design).all(axis=1)
        if outcome.values is not None and same.any():
            return Outcome(outcome.names, outcome.values[same][:1])
    return meter.run(design[None])
