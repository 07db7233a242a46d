"""The model's outputs at designs of the user's choice."""

from concurrent.futures import Executor

import pandas as pd

from .._core.evaluator import Evaluator
from .._core.given import Given, as_points
from .._core.journal import JournalPath
from .._core.problem import Problem


def evaluate(
    problem: Problem,
    x: Given,
    *,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> pd.DataFrame:
    """The model's outputs at the given designs, feasible or not, with a column that says which."""
    with Evaluator(problem, executor=executor, journal=journal) as ev:
        designs = ev(as_points(ev.space, x))
        if not ev.judge.columns:
            raise ev.judge.broken()
        return ev.table(designs).assign(feasible=designs.violation == 0)
