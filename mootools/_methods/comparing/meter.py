"""The model that `compare` hands to a method. It counts and keeps every call."""

import os
import secrets
import threading
from typing import Any, NoReturn

import numpy as np

from ..._calls.calling import Outcome
from ..._calls.evaluator import MARK_BYTES
from ..._calls.workers import Workers
from ..._core.checks import Array
from ..._core.problem import Problem

ELSEWHERE = (
    "compare cannot count calls that are made in another process. Let the method use "
    "threads, or give compare the executor"
)


class OutOfCalls(BaseException):
    """Ends a run at its budget. A method's `except Exception` does not catch it."""


class Meter:
    """Calls the model of `problem` on at most `budget` designs.

    It takes the model's arguments, and returns its numeric outputs by name.

    Attributes
    ----------
    outer
        The problem for the method, with this as its model. A time-out stays in here.
    calls
        The designs so far, failed ones included.
    made
        For each call: how many designs came before it, its rows of `x` and its outcome.
    """

    def __init__(self, problem: Problem, budget: int) -> None:
        self.problem = problem
        self.budget = budget
        self.calls = 0
        self.made: list[tuple[int, Array, Outcome]] = []
        # A version that no other run has, so that no earlier call can be replayed.
        versioned = problem.replace(version=f"compare {secrets.token_hex(MARK_BYTES)}")
        self.outer = versioned.replace(model=self, timeout=None)
        self._workers = Workers(problem, None)
        self._lock = threading.Lock()
        self._process = os.getpid()

    def close(self) -> None:
        self._workers.close()

    def __call__(self, /, **arguments: Any) -> dict[str, Any]:
        x, is_batch = self._designs(arguments)
        return self.outcome(x).as_returned(is_batch)

    def outcome(self, x: Array) -> Outcome:
        if os.getpid() != self._process:
            raise RuntimeError(ELSEWHERE)
        with self._lock:
            earlier = self.calls
            paid = x[: self.budget - earlier].copy()
            self.calls += len(paid)
        if not len(paid):
            raise OutOfCalls
        outcome = self.run(paid)
        self.made.append((earlier, paid, outcome))
        if len(paid) < len(x):
            raise OutOfCalls
        return outcome

    def run(self, x: Array) -> Outcome:
        """One call of the model, which is not counted."""
        [(_, outcome)] = self._workers.run([x])
        return outcome

    def _designs(self, arguments: dict[str, Any]) -> tuple[Array, bool]:
        """The rows of `x` that the arguments give, and whether they came as a batch."""
        space = self.problem.space
        name, where = next(iter(space.slots.items()))
        axes_of_one = 0 if isinstance(where, int) else 1
        is_batch = self.problem.vectorized and np.ndim(arguments[name]) > axes_of_one
        x = space.from_arguments(arguments) if is_batch else space.one_row(arguments)
        if space.discrete or not ((x >= space.low) & (x <= space.high)).all():
            for fault in filter(None, space.faults(x)):
                raise ValueError(f"The method asked for a design whose {fault}.")
        return x, is_batch

    def __deepcopy__(self, memo: dict[int, Any]) -> "Meter":
        return self  # A copy of the problem must not have a budget of its own.

    def __reduce__(self) -> NoReturn:
        raise TypeError(ELSEWHERE)
