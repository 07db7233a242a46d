"""Outputs that arithmetic gives for nothing, beside those that need a real run."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._core.checks import Array, must_be
from .._core.constraints import Constraints, by_entry, without_round_off_at
from .._core.problem import Problem
from .calling import call

PROBES = 20  # Designs on which the formulas are tried, to learn their outputs' names.


class Formulas:
    """A function that is called like the problem's model, and whose calls are free.

    `names` are its outputs, and `constraints` the problem's constraints on those.
    """

    def __init__(self, function: Callable[..., Any], problem: Problem) -> None:
        must_be("formulas", function, Callable, "a function")
        try:
            self._problem = problem.replace(model=function, timeout=None)
        except ValueError as error:
            raise ValueError(f"formulas is called like the model. {error}") from None
        self.space = problem.space
        self._typical = self._typical_outputs()
        self.names = tuple(self._typical)
        limits = by_entry(problem.constraints, self.names)
        own = {name: pair for name, pair in limits.items() if name in self.names}
        self.constraints = Constraints(own)

    def _typical_outputs(self) -> dict[str, float]:
        u = np.random.default_rng(0).random((PROBES, len(self.space.names)))
        for x in self.space.to_x(self.space.snap(self.space.spread(u))):
            outcome = call(self._problem, x[None])
            if outcome.names:
                return outcome.by_name()
        raise ValueError(
            f"formulas failed on all {PROBES} designs tried: {outcome.error}"
        ) from outcome.exception

    def __call__(self, x: Array) -> dict[str, Array]:
        """Each output at these rows of `x`, with NaN where a formula fails."""
        outputs = self._computed(x)
        for name, relation, bound in self.constraints.sides:
            size = abs(self._typical[name])
            outputs[name] = without_round_off_at((relation, bound), outputs[name], size)
        return outputs

    def _computed(self, x: Array) -> dict[str, Array]:
        if self._problem.vectorized and len(x):
            outcome = call(self._problem, x)
            if outcome.values is not None and outcome.names == self.names:
                return dict(zip(self.names, outcome.values.T))
        rows = [call(self._problem, row[None]).by_name() for row in x]
        return {
            name: np.array([row.get(name, np.nan) for row in rows])
            for name in self.names
        }
