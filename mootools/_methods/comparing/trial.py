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
from ..._core.constraints import Constraints, by_entry
from ..._core.notices import silence
from ..._core.problem import Problem
from ..._core.result import InfeasibleError, with_outputs
from .meter import Meter, OutOfCalls

Method = Callable[..., Any]
Control = tuple[str, float]  # Its name, and the sign that makes less better.
Outputs = dict[str, Array]  # A column for each output, with NaN where there is none.


class Plan(NamedTuple):
    """What all runs share. If they `keep` their calls, they give them as tables."""

    problem: Problem
    control: Control | None
    checkpoints: list[int]
    keep: bool


class Trial(NamedTuple):
    """What a run found. A row has the minimised objectives, and then any control.

    `fronts` has the feasible, non-dominated designs among its calls up to each
    checkpoint that it passed, and among all of them under the key `calls`. `answer` is
    None unless the method returned one design, and has no row if that is infeasible.
    `outputs` are the model's names, and `fault` the error that lost the run, or "".
    """

    calls: int
    fronts: dict[int, Array]
    answer: Array | None
    outputs: tuple[str, ...]
    fault: str
    had_journal: bool
    tables: dict[str, pd.DataFrame]

    @property
    def front(self) -> Array:
        return self.fronts[self.calls]


def row_layout(problem: Problem, control: Control | None) -> tuple[list[str], Array]:
    """The outputs in a trial's rows, and the signs that make less of each better."""
    if control is None:
        return problem.objectives, problem.signs
    name, sign = control
    return [*problem.objectives, name], np.append(problem.signs, sign)


def run_trial(method: Method, plan: Plan, seed: int, budget: int) -> Trial:
    problem = plan.problem
    returned = None
    fault = ""
    with closing(Meter(problem, budget)) as meter, silence() as unwritten:
        try:
            # To find nothing feasible is a result, and its calls will show it.
            with suppress(OutOfCalls, InfeasibleError):
                returned = method(meter.outer, max_calls=budget, seed=seed)
        except (Exception, SystemExit) as error:
            fault = f"{type(error).__name__}: {error}"
        x, outputs = _in_order(problem, meter.made, meter.calls)
        offered = _designs_in(problem, returned)
        if len(offered) != 1 and not plan.keep:
            offered = offered[:0]
        of_offered = _outputs_at(offered, x, outputs, meter)
    if meter.made and not outputs:
        fault = f"the model failed on every design: {meter.made[0][2].error}"

    answer = None
    if len(offered) == 1:
        rows, is_feasible = _rows(plan, of_offered, 1)
        answer = rows[is_feasible]
    tables = {}
    if plan.keep:
        tables["calls"] = _table(plan, x, outputs)
        tables["returned"] = _table(plan, offered, of_offered)
    fronts = _fronts(plan, outputs, meter.calls)
    return Trial(
        meter.calls, fronts, answer, tuple(outputs), fault, bool(unwritten), tables
    )


def _in_order(
    problem: Problem, made: list[tuple[int, Array, Outcome]], count: int
) -> tuple[Array, Outputs]:
    """The variables and the outputs of so many designs, from their calls."""
    x = np.full((count, len(problem.names)), np.nan)
    by_layout: dict[tuple[str, ...], Array] = {}
    for first, designs, outcome in made:
        rows = slice(first, first + len(designs))
        x[rows] = designs
        if outcome.values is not None:
            if outcome.names not in by_layout:
                by_layout[outcome.names] = np.full((count, len(outcome.names)), np.nan)
            by_layout[outcome.names][rows] = outcome.values
    outputs: Outputs = {}
    for names, values in by_layout.items():
        for name, column in zip(names, values.T):
            outputs[name] = np.fmax(column, outputs.get(name, np.nan))
    return x, outputs


def _rows(plan: Plan, outputs: Outputs, count: int) -> tuple[Array, Array]:
    """A row for each of so many designs, and whether each is feasible."""
    names, signs = row_layout(plan.problem, plan.control)
    constraints = Constraints(by_entry(plan.problem.constraints, outputs))
    missing = np.full(count, np.nan)
    needed = [*names, *constraints.outputs]
    table = np.column_stack([outputs.get(name, missing) for name in needed])
    is_sound = np.isfinite(table).all(axis=1)
    is_broken = constraints.excess(table[:, len(names) :]).any(axis=1)
    return table[:, : len(names)] * signs, is_sound & ~is_broken


def _fronts(plan: Plan, outputs: Outputs, calls: int) -> dict[int, Array]:
    rows, is_feasible = _rows(plan, outputs, calls)
    m = len(plan.problem.objectives)
    fronts = {}
    front = rows[:0]
    first = 0
    for last in [*(n for n in plan.checkpoints if n < calls), calls]:
        front = np.vstack([front, rows[first:last][is_feasible[first:last]]])
        if len(front):  # Designs that tie in the objectives may differ in the control.
            front = front[moocore.is_nondominated(front[:, :m], keep_weakly=True)]
        fronts[last] = front
        first = last
    return fronts


def _table(plan: Plan, x: Array, outputs: Outputs) -> pd.DataFrame:
    table = with_outputs(plan.problem.space.columns(x), outputs, taken=["feasible"])
    table["feasible"] = _rows(plan._replace(control=None), outputs, len(x))[1]
    return table


def _designs_in(problem: Problem, returned: Any) -> Array:
    """What a method returned, as rows of `x`. There are none if it is no designs."""
    space = problem.space
    if returned is not None:
        with suppress(ValueError):  # It may be another library's result.
            return space.to_x(space.snap(as_points(space, returned)))
    return np.empty((0, len(space.names)))


def _outputs_at(designs: Array, x: Array, outputs: Outputs, meter: Meter) -> Outputs:
    """The outputs that the run got for these designs. Where it never asked, we do."""
    if not len(designs):
        return {name: column[:0] for name, column in outputs.items()}
    values = np.array(list(outputs.values())).reshape(len(outputs), len(x)).T
    has_outputs = np.flatnonzero(~np.isnan(values).all(axis=1))
    latest = {x[i].tobytes(): i for i in has_outputs}
    made = []
    for place, design in enumerate(designs[:, None]):
        if design.tobytes() in latest:
            outcome = Outcome(tuple(outputs), values[[latest[design.tobytes()]]])
        else:
            outcome = meter.run(design)
        made.append((place, design, outcome))
    return _in_order(meter.problem, made, len(designs))[1]
