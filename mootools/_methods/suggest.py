"""What to run next, for a model that is run elsewhere. It is in none of the papers."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from .._calls.evaluator import Evaluator
from .._calls.formulas import Formulas
from .._calls.records import Record
from .._core import checks
from .._core.checks import Array
from .._core.notices import counted, first_few
from .._core.problem import Problem, require_problem
from .._core.result import InfeasibleError, Result
from .._surrogate.known import known_records
from .._surrogate.report import best_so_far
from .._surrogate.step import Planner, Step
from .._surrogate.task import Task
from .surrogate_front import follow_front

MOST_SUGGESTIONS = 500  # As many as a surrogate is fitted to.


@dataclass(frozen=True, eq=False, repr=False)
class Suggestions:
    """The designs to run next, and the best so far.

    Attributes
    ----------
    table : DataFrame
        The variables by name. Then, for each output that is used, "expected NAME" and
        its standard deviation, "uncertainty of NAME". They are empty until there is
        enough to fit.
    best : Result or None
        As `with_surrogate` would give it, or None while no run meets the limits.
    notices : tuple of str
        What there is to tell of the runs and of `best`.
    """

    table: pd.DataFrame
    best: Result | None
    notices: tuple[str, ...]

    def __repr__(self) -> str:
        table = self.table.to_string(float_format="{:.6g}".format, na_rep="")
        return "\n".join(
            [f"{counted(len(self.table), 'design')} to run next:", table, *self.notices]
        )

    def _repr_html_(self) -> str:
        table = self.table.to_html(float_format="{:.6g}".format, na_rep="")
        return f"{table}<p>{escape(' '.join(self.notices))}</p>"


def suggest(
    method: Callable[..., Result],
    problem: Problem,
    *,
    known: pd.DataFrame | Result | None = None,
    count: int = 4,
    formulas: Callable[..., Any] | None = None,
    seed: int | None = 0,
    **options: Any,
) -> Suggestions:
    """Say which designs to run next, to find what ``method(problem, **options)`` would.

    This is one step of `with_surrogate`, with the running left to you. The table of
    runs is its only state, and the order of the rows does not matter.

    Parameters
    ----------
    method : callable
        A search such as `control_function`, `wsfm` or `nsga2`.
    problem : Problem
        The variables, objectives and constraints. Its model may be None, and is not
        called.
    known : DataFrame or Result, optional
        The runs so far, with a column for each variable and each output that is used.
        A row whose outputs are all empty is under way. One with text such as "failed"
        for an output, or with an entry in a column "error", has failed.
    count : int, optional
        How many designs to suggest. There are fewer only if no more exist.
    formulas : callable, optional
        A function like a model, for outputs that cost nothing. They need no column in
        `known`, and no design that breaks a limit on them is suggested.
    seed : int, optional
        The random seed. Keep it the same from round to round.
    **options
        The method's own arguments.

    Returns
    -------
    Suggestions
        It has the `table` of designs to run, and the `best` so far, whose
        ``info["settled"]`` says when to stop, and ``info["evidence"]`` why.

    Examples
    --------
    >>> rig = mt.Problem(None, {"gap": (1, 5)}, minimize=["leak", "drag"])
    >>> runs = mt.suggest(mt.nsga2, rig).table[["gap"]]
    >>> runs = runs.assign(leak=runs["gap"] ** 2, drag=1 / runs["gap"])
    >>> step = mt.suggest(mt.nsga2, rig, known=runs, count=2)
    >>> len(step.table), len(step.best)
    (2, 4)
    """
    count = checks.count("count", count)
    checks.between("count", count, 1, MOST_SUGGESTIONS)
    require_problem(problem, needs_model=False)
    task = Task.checked(method, problem, options, follow_front)
    if seed is None:
        seed = secrets.randbits(32)
    free = None if formulas is None else Formulas(formulas, problem)
    unplugged = problem.replace(model=None, timeout=None)
    with Evaluator(
        unplugged, seed, also=dict(task.needs.control), formulas=free, elsewhere=True
    ) as ev:
        planner = Planner(ev, task, seed, by_hand=True)
        records = known_records(ev, known)
        done = [record for record in records if not record.is_pending()]
        designs = ev.accept(done)
        x = np.array([record.x for record in records if record.is_pending()])
        under_way = ev.space.to_box(x.reshape(-1, len(ev.space.names)))
        failures = _tell_of_rows(ev, done, len(under_way))

        step = planner.step(designs, under_way, count)
        if len(step.points) < count:
            ev.notice("none left", "There are no more designs to run.")
        best = None
        if step.view is not None:
            with suppress(InfeasibleError):
                best = best_so_far(planner, step.view, [])
        if best is not None:
            best = replace(best, problem=problem, calls=len(done), failures=failures)
        elif done:
            ev.notice("no best", "There is no best design yet.")
        return Suggestions(_table(ev, step), best, ev.notices())


def _tell_of_rows(ev: Evaluator, done: list[Record], under_way: int) -> int:
    """Say which rows count as failed or as under way, and return how many failed."""
    failed = [record for record in done if not record.is_sound(ev.judge.used)]
    if failed:
        places = sorted((r.place for r in failed), key=lambda text: (len(text), text))
        ev.judge.first_error = failed[0].outcome.fault(0, ev.judge.used)
        ev.notice(
            "failed",
            f"Counted as failed, for an error or an output that is no number: "
            f"{first_few(places)}.",
        )
    if under_way:
        ev.notice(
            "under way", f"Under way, with no outputs: {counted(under_way, 'run')}."
        )
    return len(failed)


def _table(ev: Evaluator, step: Step) -> pd.DataFrame:
    """The suggested designs, and what is expected of each."""
    x = ev.space.to_x(step.points)
    expected: dict[str, Array] = {}
    spread: dict[str, Array] = {}
    if step.view is not None and len(x):
        expected = step.view.stand_in.predict(step.points)
        spread = step.view.stand_in.spread(step.points)
    elif ev.formulas is not None:
        expected = ev.formulas(x)
        spread = dict.fromkeys(expected, np.zeros(len(x)))

    table = pd.DataFrame(ev.space.columns(x))
    for name in ev.used:
        table[f"expected {name}"] = expected.get(name, np.nan)
        table[f"uncertainty of {name}"] = spread.get(name, np.nan)
    return table
