"""The model's outputs at designs of the user's choice."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from .._core.evaluator import Evaluator, JournalPath
from .._core.points import as_points
from .._core.problem import Problem


def evaluate(
    problem: Problem,
    x: ArrayLike | Mapping[str, Any],
    *,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> pd.DataFrame:
    """The model's outputs at the given designs, feasible or not, with a column that says which."""
    with Evaluator(problem, executor=executor, journal=journal) as ev:
        designs = ev(as_points(problem, x))
        if not ev.columns:
            raise ev.broken()
        return ev.table(designs).assign(feasible=designs.violation == 0)
