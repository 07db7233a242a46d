"""What `to_pymoo` returns. This is the only module that imports pymoo."""

from functools import cached_property
from typing import Any

import numpy as np
import pymoo.core.problem
from pymoo.core.repair import NoRepair, Repair

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.constraints import Constraints, entries
from ..._core.notices import notify, silence
from ..._core.problem import Problem
from .meter import Meter

# pymoo cannot rank NaN or scale by infinity. This is worse than any value.
FAILED = 1e30


class _ToDesigns(Repair):
    """Rounds whole numbers and choices before pymoo looks for duplicates."""

    def _do(self, problem: "PymooProblem", x: Array, **kwargs: Any) -> Array:
        return problem.from_box(problem.to_box(x))


def _worst_entries(ev: Evaluator, declared: Constraints, outputs: Array) -> Array:
    """Each constraint's g as a share of its bound; for an array, its worst entry's.

    pymoo must be told how many constraints there are before any array has been seen.
    """
    g = np.empty((len(outputs), len(declared.outputs)))
    for k, name in enumerate(declared.outputs):
        values = ev.named(outputs, entries([name], ev.columns))
        own = (values - declared.values[k]) * declared.signs[k] / declared.sizes[k]
        worst = (np.abs(own) if declared.equal[k] else own).argmax(axis=1)
        g[:, k] = own[np.arange(len(own)), worst]
    return g


class PymooProblem(pymoo.core.problem.Problem):
    """One of our problems, whose calls go through an `Evaluator` as all others do."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        space = problem.space
        # Within compare only the calls count, so pymoo may search the box that we do.
        self.is_in_box = isinstance(problem.model, Meter)
        equal = problem.parsed_constraints.equal
        super().__init__(
            n_var=len(problem.names),
            n_obj=len(problem.objectives),
            n_ieq_constr=int((~equal).sum()),
            n_eq_constr=int(equal.sum()),
            xl=(space.lower if self.is_in_box else problem.lower).copy(),
            xu=(space.upper if self.is_in_box else problem.upper).copy(),
            vtype=int if problem.space.integer.all() else float,
        )

    def to_box(self, x: Array) -> Array:
        """The points of our box that are nearest pymoo's X, and are designs."""
        space = self.problem.space
        if not self.is_in_box:
            x = space.to_box(np.clip(x, space.low, space.high))
        return space.snap(np.asarray(x, dtype=float))

    def from_box(self, points: Array) -> Array:
        return np.array(points if self.is_in_box else self.problem.space.to_x(points))

    @cached_property
    def evaluator(self) -> Evaluator:
        with silence():  # pymoo shows its own progress.
            return Evaluator(self.problem)

    def _evaluate(
        self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any
    ) -> None:
        ev = self.evaluator
        had_failed = ev.notices(["failures"])
        designs = ev(self.to_box(x))
        sound = ~designs.failed
        if not had_failed and not sound.all():
            notify(*ev.notices(["failures"]))
        declared = self.problem.parsed_constraints
        g = np.full((len(x), len(declared.outputs)), FAILED)
        if sound.any():
            g[sound] = _worst_entries(ev, declared, designs.outputs[sound])
        out["F"] = np.where(sound[:, None], designs.f, FAILED)
        if self.n_ieq_constr:
            out["G"] = g[:, ~declared.equal]
        if self.n_eq_constr:
            out["H"] = g[:, declared.equal]
        if ev.space.discrete:
            out["X"] = self.from_box(designs.x)
            mating = getattr(kwargs.get("algorithm"), "mating", None)
            if isinstance(getattr(mating, "repair", None), NoRepair):
                mating.repair = _ToDesigns()  # type: ignore[union-attr]

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "evaluator"}
