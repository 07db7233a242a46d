"""What `to_pymoo` returns. This is the only module that imports pymoo."""

from functools import cached_property
from typing import Any

import numpy as np
import pymoo.core.problem

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.notices import silence
from ..._core.problem import Problem

FAILED = (
    1e30  # pymoo cannot rank NaN or scale by infinity. This is worse than any value.
)


class PymooProblem(pymoo.core.problem.Problem):
    """One of our problems, whose calls go through an `Evaluator` as all others do."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        equal = problem.parsed_constraints.equal
        super().__init__(
            n_var=len(problem.names),
            n_obj=len(problem.objectives),
            n_ieq_constr=int((~equal).sum()),
            n_eq_constr=int(equal.sum()),
            xl=problem.lower.copy(),
            xu=problem.upper.copy(),
            vtype=int if problem.space.integer.all() else float,
        )

    @cached_property
    def evaluator(self) -> Evaluator:
        with silence():  # pymoo shows its own progress.
            return Evaluator(self.problem)

    def _evaluate(
        self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any
    ) -> None:
        ev = self.evaluator
        designs = ev(ev.space.to_box(np.clip(x, ev.space.low, ev.space.high)))
        sound = ~designs.failed
        g = np.full((len(x), len(ev.constraints.outputs)), FAILED)
        if sound.any():
            g[sound] = ev.g(designs[sound]) / ev.constraints.sizes
        out["F"] = np.where(sound[:, None], designs.f, FAILED)
        if self.n_ieq_constr:
            out["G"] = g[:, ~ev.constraints.equal]
        if self.n_eq_constr:
            out["H"] = g[:, ev.constraints.equal]
        if ev.space.discrete:
            out["X"] = ev.space.to_x(designs.x).copy()

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in vars(self).items() if name != "evaluator"
        }
