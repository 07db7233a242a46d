"""The truth, and the scores of a run against it."""

from functools import partial
from typing import Any

import moocore
import numpy as np
import pandas as pd

from ..._core.checks import Array, must_name
from ..._core.fronts import has_exact_volume, hypervolume, ranges
from ..._core.notices import counted, notify
from ..._core.problem import Problem
from ..._core.result import Result
from ..._core.stress import stress_imbalance
from ..._tables.columns import as_numbers
from .trial import Control, Trial, row_layout

REFERENCE = 1.1  # The hypervolume's reference point, in the scaled objectives.
SCORES = ["hypervolume", "igd_plus", "error"]


def feasible_part(front: Any) -> Any:
    """The front without the rows of a table that are marked as not feasible."""
    if not isinstance(front, pd.DataFrame) or "feasible" not in front:
        return front
    is_marked = front["feasible"].astype(str).str.lower() == "false"
    if is_marked.all():
        raise ValueError("Every row of front has feasible false.")
    if is_marked.any():
        rows = counted(int(is_marked.sum()), "row")
        notify(f"front has {rows} with feasible false, which we left out.")
    return front[~is_marked]


def as_rows(what: str, given: Any, problem: Problem, control: Control | None) -> Array:
    """A `Result` or a table of outputs, in the layout of a trial's rows."""
    names, signs = row_layout(problem, control)
    if isinstance(given, Result):
        given = given.table
    if isinstance(given, pd.Series | dict):
        given = pd.DataFrame([given])
    if not isinstance(given, pd.DataFrame):  # Objectives alone, as in Result.f.
        values = np.array(given, dtype=float, ndmin=2)
        if values.shape[1:] != (len(problem.objectives),):
            raise ValueError(
                f"{what} must be a Result, or a table with the columns "
                f"{', '.join(names)}."
            )
        given = pd.DataFrame(values, columns=problem.objectives)
    relabelled = given.attrs.get("outputs", {})
    columns = [relabelled.get(name, name) for name in names]
    must_name("the comparison", columns, list(given.columns), f"{what} has")
    rows = np.column_stack([as_numbers(given[column]) for column in columns])
    if not len(rows) or not np.isfinite(rows).all():
        raise ValueError(f"{what} needs a number for {', '.join(names)} in every row.")
    return rows * signs


class Truth:
    """A true front, which sets the scales, and the true pick on it if one is asked for.

    The pick is by `weights`, or else by the control if `has_control`. It is `best` if
    that is given. `longest` is the most designs in any run's front.
    """

    def __init__(
        self,
        front: Array,
        m: int,
        has_control: bool,
        weights: Array | None,
        best: Array | None,
        longest: int,
    ) -> None:
        self.m = m
        self.weights = weights
        front = front[moocore.is_nondominated(front[:, :m], keep_weakly=True)]
        self.ideal = front[:, :m].min(axis=0)
        self.nadir = front[:, :m].max(axis=0)
        self.front = moocore.filter_dominated(self.scaled(front))
        longest = max(len(front), longest)
        self._hypervolume = partial(hypervolume, reference=REFERENCE, rows=longest)
        if not has_exact_volume(longest, m):
            notify(
                f"With {m} objectives and so many designs the exact hypervolume would "
                "take too long, so it is approximate."
            )
        self.volume = self._hypervolume(self.front)
        self.best = None
        if has_control or weights is not None:
            self.best = self.scaled(self.pick(front) if best is None else best[:1])

    def scaled(self, rows: Array) -> Array:
        return (rows[:, : self.m] - self.ideal) / ranges(self.ideal, self.nadir)

    def pick(self, rows: Array) -> Array:
        """The row with the least control, or with WSFM's least imbalance of stress.

        The stresses are scaled by these rows alone, since a run knows no others.
        """
        if self.weights is None:
            return rows[[rows[:, self.m].argmin()]]
        ideal, nadir = rows.min(axis=0), rows.max(axis=0)
        imbalance = stress_imbalance(rows, ideal, nadir, self.weights)
        return rows[[imbalance.argmin()]]

    def scores(self, trial: Trial, calls: int) -> list[float]:
        """The trial's SCORES after so many calls. NaN if it was lost by then."""
        has_ended = calls >= trial.calls
        if trial.fault and (has_ended or not trial.outputs):
            return [np.nan] * len(SCORES)
        front = trial.front if has_ended else trial.fronts[calls]
        volume = 0.0
        distance = np.inf
        if len(front):
            volume = self._hypervolume(self.scaled(front)) / self.volume
            distance = moocore.igd_plus(self.scaled(front), self.front)
        if has_ended and trial.answer is not None:
            return [volume, distance, self._error(trial.answer)]
        return [volume, distance, self._error(front)]

    def _error(self, offered: Array) -> float:
        if self.best is None:
            return np.nan
        if not len(offered):
            return np.inf
        return float(np.abs(self.scaled(self.pick(offered)) - self.best).max())
