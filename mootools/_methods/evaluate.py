"""The model's outputs at designs of the user's choice."""

from concurrent.futures import Executor

import pandas as pd

from .._calls.evaluator import Evaluator
from .._calls.given import Given, as_points
from .._calls.journal import JournalPath
from .._core.problem import Problem


def evaluate(
    problem: Problem,
    x: Given,
    *,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> pd.DataFrame:
    """Run the model on the given designs.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    x : array_like, dict, DataFrame or Result
        One design, or a row for each of several. They must lie within the bounds.
    executor, journal : optional
        A pool that runs calls in parallel, and a file that records them.

    Returns
    -------
    DataFrame
        The variables and outputs of each design, and a column "feasible". The outputs
        are empty where the model failed.

    Examples
    --------
    >>> table = mt.evaluate(mt.problems.cantilever(), [[35, 200], [10, 1000]])
    >>> table["feasible"].tolist()
    [True, False]
    """
    with Evaluator(problem, executor=executor, journal=journal) as ev:
        designs = ev(as_points(ev.space, x))
        if not ev.has_worked:
            raise ev.broken()
        ev.confirm(designs)
        return ev.table(designs).assign(feasible=designs.violation == 0)
