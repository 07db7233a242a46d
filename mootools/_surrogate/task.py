"""The method that the user wants run on the stand-in, and what its kind of answer asks of the real calls."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from typing import Any

import moocore
import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array, per_objective
from .._core.designs import Designs
from .._core.fronts import ranges
from .._core.notices import silence
from .._core.problem import Problem
from .._core.result import InfeasibleError, Result
from .proposals import Batch

WHOLE_FRONT, SETS = (
    {"nsga2", "metaheuristic"},
    {"nnc", "epsilon_moga", "wsfm", "rnsga2"},
)
# Each round goes on from the last round's front, so these methods need less effort than by default.
EFFORT: dict[str, dict[str, int]] = {
    "nsga2": {"generations": 20},
    "wsfm": {"generations": 10},
    "rnsga2": {"generations": 60},
    "metaheuristic": {"generations": 20},
    "epsilon_moga": {"generations": 100, "offspring": 20},
    "nnc": {"pop_size": 8, "generations": 10},
}


class _Checked(BaseException):
    """The method has accepted its arguments, and asks for its first call."""


def _first_call(**variables: Any) -> None:
    raise _Checked


@dataclass(frozen=True)
class Task:
    """The user's method. It gives single designs, a row for each set of weights or limits, or else a set."""

    method: Callable[..., Result]
    options: dict[str, Any]
    control: dict[str, str]
    ceilings: Array | None

    @classmethod
    def checked(cls, method: Any, problem: Problem, options: dict[str, Any]) -> "Task":
        if isinstance(method, partial) and not method.args:
            method, options = method.func, method.keywords | options
            options.pop("journal", None)
        name = getattr(method, "__name__", "")
        if not callable(method) or name in (
            "certify",
            "evaluate",
            "choose",
            "with_surrogate",
        ):
            raise TypeError(
                f"method is {method!r}, but must be a search such as mootools.control_function."
            )
        if "front" in options or isinstance(options.get("start"), Result):
            raise ValueError("Give an earlier result to with_surrogate as known=.")
        options = (
            EFFORT.get(name, {})
            | ({"solver": "ga"} if name == "nnc" and problem.space.discrete else {})
            | options
        )
        with suppress(_Checked):
            with silence():
                method(problem.replace(model=_first_call, timeout=None), **options)
        control = {
            options[key]: key for key in ("minimize", "maximize") if options.get(key)
        }
        ceilings = None
        if name == "epsilon_constraint":
            names, limits = problem.objectives, options["limits"]
            rows = (
                per_objective("limits", dict.fromkeys(names, 0) | dict(limits), names)
                * problem.signs
            )
            ceilings = np.where(np.isin(names, list(limits)), rows, np.inf)
        return cls(method, options, control, ceilings)

    @property
    def name(self) -> str:
        return getattr(self.method, "__name__", "")

    @property
    def gives_set(self) -> bool:
        return self.name in WHOLE_FRONT | SETS

    @property
    def needs_ends(self) -> bool:
        """Whether the answer is scaled by the front's ends, so that they need calls."""
        return self.name == "wsfm" and self.options.get("form") != "published"

    def run(self, problem: Problem, survey: Result | None, seed: int) -> Result | None:
        """The method's answer on the stand-in, if it has one."""
        takes = inspect.signature(self.method).parameters
        warm = (
            {"start": survey}
            if self.gives_set
            else {"front": survey}
            if "front" in takes
            else {}
        )
        warm = {} if self.options.get("form") == "published" else warm
        options = warm | ({"seed": seed} if "seed" in takes else {}) | self.options
        if self.needs_ends and survey is not None:
            # The survey has the ends already, without those that only the fit's errors
            # make. The robust form would search for those again.
            options |= {"form": "published", "front": survey, "start": None}
        with suppress(InfeasibleError):
            return self.method(problem, **options)
        return None

    def turns(self) -> Iterator[str]:
        """What each call is spent on, in turn."""
        if self.needs_ends:
            return cycle(["answer", "end", "end", "unsure"])
        if self.name in ("wsfm", "rnsga2"):
            return cycle(["answer", "gain", "front", "unsure"])
        return cycle(
            ["gain"] * 3 + ["unsure"]
            if self.gives_set
            else ["answer", "near", "front", "unsure"]
        )

    def propose(
        self, calls: Batch, turn: str, answer: Result | None, designs: Designs
    ) -> None:
        """Each kind of call gives way to the next if it has nothing new to offer."""
        aims = calls.space.to_box(answer.x) if answer else calls.front[:0]
        if turn == "answer" and answer:
            rows = np.arange(1 if self.gives_set else len(aims))
            gaps = (
                np.abs((answer.f * answer.problem.signs)[rows, None] - calls.reached)
                / calls.scale
            )
            for i in rows[
                np.argsort(-gaps.max(axis=2).min(axis=1, initial=np.inf), kind="stable")
            ]:
                if calls.add(
                    calls.inside(
                        aims[i], None if self.ceilings is None else self.ceilings[i]
                    )
                ):
                    return
        if (
            turn in ("answer", "near")
            and answer
            and calls.add_near(aims[calls.rng.integers(len(aims))])
        ):
            return
        if turn == "end" and calls.add_end():
            return
        if turn == "gain" and calls.add_gain(aims):
            return
        if turn == "unsure" or not calls.add_gain(calls.front):
            calls.add_unsure()

    def nearest(self, ev: Evaluator, designs: Designs, answer: Result) -> Designs:
        """For each of the answer's rows, the nearest real design that is feasible and not dominated."""
        real = designs[designs.violation == 0]
        if self.name in WHOLE_FRONT or not len(real):
            return ev.pareto_front(real) if len(real) else real
        real = real[moocore.is_nondominated(real.f, keep_weakly=True)]
        names = [*ev.problem.objectives, *self.control]
        values, aims = (
            ev.named(real.outputs, names),
            answer.table[names].to_numpy(float),
        )
        both = np.vstack([values, aims])
        gaps = np.linalg.norm(
            (aims[:, None] - values) / ranges(both.min(axis=0), both.max(axis=0)),
            axis=2,
        )
        if self.ceilings is not None:
            gaps[(real.f > self.ceilings[:, None]).any(axis=2)] = np.inf
        if np.isinf(gaps.min(axis=1)).any():
            return real[:0]
        rows = gaps.argmin(axis=1)
        return real[list(dict.fromkeys(rows)) if self.gives_set else rows]
