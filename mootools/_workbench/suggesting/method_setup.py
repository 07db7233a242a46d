"""The user's method, as it is run on the surrogate."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.notices import silence
from ..._core.problem import Problem
from ..._core.result import InfeasibleError, Result
from ..._methods.certify import certify
from ..._methods.evaluate import evaluate
from .uses import Gives, SurrogateUse, use_of


class _Accepted(BaseException):
    """The method has accepted its arguments, and asks for its first call."""


def _first_call(**variables: Any) -> None:
    raise _Accepted


@dataclass(frozen=True)
class MethodSetup:
    """A method, the options to run it with, and what we know of it."""

    method: Callable[..., Result]
    options: dict[str, Any]
    use: SurrogateUse

    @classmethod
    def checked(
        cls, method: Any, problem: Problem, options: dict[str, Any]
    ) -> "MethodSetup":
        """The setup, after a trial that shows up any mistake before a run is paid."""
        if isinstance(method, partial) and not method.args:
            options = method.keywords | options
            options.pop("journal", None)
            method = method.func
        if "front" in options or isinstance(options.get("start"), Result):
            raise ValueError("Give an earlier result as known=.")

        no_search = TypeError(
            f"method is {method!r}, but must be a search such as "
            "mootools.control_function."
        )
        if not callable(method) or method in (certify, evaluate):
            raise no_search
        use = use_of(method, problem, options)
        options = dict(use.defaults) | options
        try:
            with silence():
                method(problem.replace(model=_first_call, timeout=None), **options)
        except _Accepted:
            return cls(method, options, use)
        raise no_search

    @property
    def gives_set(self) -> bool:
        """Whether the answer is a set to be judged as a whole, not row by row."""
        return self.use.gives in (Gives.SET, Gives.FRONT)

    def run(
        self, problem: Problem, front: Result | None, seed: int, hurry: bool = False
    ) -> Result | None:
        """The method's answer on this problem, begun from its `front`; or None."""
        options = dict(self.options)
        if hurry:
            options = dict(self.use.hurried) | options
        if "seed" in inspect.signature(self.method).parameters:
            options.setdefault("seed", seed)
        if front is not None and self.use.front_as:
            options |= {**self.use.warm, self.use.front_as: front}
        try:
            return self.method(problem, **options)
        except InfeasibleError:
            return None

    def run_among(
        self, problem: Problem, front: Result | None, seed: int
    ) -> Result | None:
        """The method's choice among the designs of this front alone; or None."""
        if front is None:
            return None
        size = max(len(front), 2)  # A method refuses a problem with no choice at all.
        outputs = {
            name: np.resize(front.table[label].to_numpy(), size)
            for name, label in front.table.attrs["outputs"].items()
        }

        def look_up(candidate: Array) -> dict[str, Array]:
            return {name: values[candidate] for name, values in outputs.items()}

        catalogue = as_catalogue(problem, size).replace(model=look_up)
        with Evaluator(catalogue, seed) as ev:
            every = ev.result(ev(np.arange(size, dtype=float)[:, None]))
        return self.run(catalogue, every, seed)


def as_catalogue(problem: Problem, size: int) -> Problem:
    """The problem with no model, and one variable: the row of a list of designs."""
    return problem.replace(
        model=None,
        variables={"candidate": (0, size - 1)},
        integers=["candidate"],
        log=[],
        vectorized=True,
    )
