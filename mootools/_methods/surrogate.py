"""A loop that runs any of the methods on a fitted stand-in, and spends the real calls where they matter.

It is ours, and in none of the papers. No round depends on the budget, so a longer run repeats a shorter one.
"""

import inspect
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle
from typing import Any

import moocore
import numpy as np
import pandas as pd

from .._core.checks import Array, count, per_objective, silence
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.fronts import nondominated, ranges
from .._core.journal import JournalPath
from .._core.problem import Problem, require_problem
from .._core.result import Certificate, InfeasibleError, Result
from .._population.evolution import Breeder, by_crowding
from .._population.ranking import pareto_front
from .._surrogate.proposals import Batch
from .._surrogate.stand_in import RISK, StandIn
from .._surrogate.trust import SETTLED, Record
from .known import known_designs

MOST_VARIABLES, MOST_DESIGNS = 40, 500  # A fit takes time as the cube of the designs.
SURVEY = 100, 30  # The population and generations of the NSGA-II that follows the stand-in's front.
WHOLE_FRONT, SETS = {"nsga2", "metaheuristic"}, {"nnc", "epsilon_moga", "wsfm", "rnsga2"}
# Each round goes on from the last round's front, so these methods need less effort than by default.
EFFORT: dict[str, dict[str, int]] = {
    "nsga2": {"generations": 20},
    "wsfm": {"generations": 10},
    "rnsga2": {"generations": 60},
    "metaheuristic": {"generations": 20},
    "epsilon_moga": {"generations": 100, "offspring": 20},
    "nnc": {"pop_size": 8, "generations": 10},
}


def with_surrogate(
    method: Callable[..., Result],
    problem: Problem,
    *,
    max_calls: int = 100,
    known: pd.DataFrame | Result | None = None,
    batch: int = 4,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
    **options: Any,
) -> Result:
    """What `method(problem, **options)` would give, from `max_calls` real calls in rounds of `batch`.

    Every design returned was evaluated by the real model, is feasible, and is dominated by no other that
    was. `known` holds designs evaluated earlier: a table, a journal's rows or a `Result`.

    ``info`` has the "trust" in each output (the error of predictions made before the model was called),
    whether the answer had "settled", the "progress" by round, and all the "evaluated" designs.
    `complete` is true if the answer had settled and the outputs were learnt.
    """
    max_calls, batch = count("max_calls", max_calls), count("batch", batch)
    variables = int((require_problem(problem).space.width > 0).sum())
    if not 0 < variables <= MOST_VARIABLES or max_calls > MOST_DESIGNS:
        raise ValueError(
            f"with_surrogate takes 1 to {MOST_VARIABLES} variables and up to {MOST_DESIGNS} calls, but got "
            f"{variables} and {max_calls}. Beyond that, use the method itself with max_calls."
        )
    task = _Task.checked(method, problem, options)
    with Evaluator(
        problem, seed, executor, journal, max_calls, cache=True, also=task.control, total=max_calls
    ) as ev:
        designs = known_designs(ev, known, wanted=2 * variables + 2)  # 1. A Latin hypercube.
        stand_in, record, front, turns = StandIn(ev), Record(ev), designs.x, task.turns(batch)
        answer, exhausted = None, False
        while True:
            stand_in.fit(designs[np.sort(by_crowding(designs, MOST_DESIGNS))])  # 2. Fit each output.
            with silence():  # 3. Run the method on the fit.
                front, survey = _follow_front(stand_in, np.vstack([front, designs.x]))
                last = ev.calls >= max_calls or ev.spent or exhausted
                if due := last or task.gives_set or record.is_due():
                    answer = task.run(stand_in.problem, survey, int(ev.rng.integers(2**31)))
            if due and answer and len(chosen := task.nearest(ev, designs, answer)):
                record.answer(chosen, answer.f * problem.signs)
            if last:
                break
            calls = Batch(stand_in, designs, front)  # 4. Call the model where that should pay most.
            for _ in range(batch):
                task.propose(calls, next(turns), answer, designs)
            if exhausted := not calls.points:  # Every design has been tried.
                continue
            points = np.array(calls.points)[: max_calls - ev.calls]
            new = ev(points)[: len(points) - ev.spent]
            record.compare(stand_in.predict(new.x), new)
            designs += new
        return _report(ev, task, designs, record, answer, survey)


def _follow_front(stand_in: StandIn, start: Array) -> tuple[Array, Result | None]:
    """The stand-in's front as points and as a result; with nothing feasible, its least infeasible points."""
    with Evaluator(stand_in.problem, int(stand_in.ev.rng.integers(2**31))) as ev:
        population = Breeder(ev, SURVEY[0]).evolve(SURVEY[1], ev.space.to_x(start))
        if population.violation[0]:
            return population.x[:10], None
        return (front := pareto_front(ev, population)).x, ev.result(front)


class _Checked(BaseException):
    """The method has accepted its arguments, and asks for its first call."""


def _first_call(**variables: Any) -> None:
    raise _Checked


@dataclass(frozen=True)
class _Task:
    """The user's method. It gives single designs, a row for each set of weights or limits, or else a set."""

    method: Callable[..., Result]
    options: dict[str, Any]
    control: dict[str, str]
    ceilings: Array | None

    @classmethod
    def checked(cls, method: Any, problem: Problem, options: dict[str, Any]) -> "_Task":
        if isinstance(method, partial) and not method.args:
            method, options = method.func, method.keywords | options
        name = getattr(method, "__name__", "")
        if not callable(method) or name in ("certify", "evaluate", "choose", "with_surrogate"):
            raise TypeError(f"method is {method!r}, but must be a search such as mootools.control_function.")
        if "front" in options or isinstance(options.get("start"), Result):
            raise ValueError("Give an earlier result to with_surrogate as known=.")
        options = (
            EFFORT.get(name, {})
            | ({"solver": "ga"} if name == "nnc" and problem.space.discrete else {})
            | options
        )
        with suppress(_Checked):
            method(problem.replace(model=_first_call, timeout=None), **options)
        control = {options[key]: key for key in ("minimize", "maximize") if options.get(key)}
        ceilings = None
        if name == "epsilon_constraint":
            names, limits = problem.objectives, options["limits"]
            rows = per_objective("limits", dict.fromkeys(names, 0) | dict(limits), names) * problem.signs
            ceilings = np.where(np.isin(names, list(limits)), rows, np.inf)
        return cls(method, options, control, ceilings)

    @property
    def name(self) -> str:
        return getattr(self.method, "__name__", "")

    @property
    def gives_set(self) -> bool:
        return self.name in WHOLE_FRONT | SETS

    def run(self, problem: Problem, survey: Result | None, seed: int) -> Result | None:
        """The method's answer on the stand-in, if it has one."""
        takes = inspect.signature(self.method).parameters
        warm = {"start": survey} if self.gives_set else {"front": survey} if "front" in takes else {}
        warm = {} if self.options.get("form") == "published" else warm
        with suppress(InfeasibleError):
            return self.method(problem, **warm | ({"seed": seed} if "seed" in takes else {}) | self.options)
        return None

    def turns(self, batch: int) -> Any:
        """What each call is spent on, in turn."""
        if self.name in ("wsfm", "rnsga2"):
            return cycle(["answer", "gain", "front", "unsure"])
        return cycle(["gain"] * 3 + ["unsure"] if self.gives_set else ["answer", "near", "front", "unsure"])

    def propose(self, calls: Batch, turn: str, answer: Result | None, designs: Designs) -> None:
        """Each kind of call gives way to the next if it has nothing new to offer."""
        aims = calls.space.to_box(answer.x) if answer else calls.front[:0]
        if turn == "answer" and answer:
            rows = np.arange(1 if self.gives_set else len(aims))
            gaps = np.abs((answer.f * answer.problem.signs)[rows, None] - calls.reached) / calls.scale
            for i in rows[np.argsort(-gaps.max(axis=2).min(axis=1, initial=np.inf), kind="stable")]:
                if calls.add(calls.inside(aims[i], None if self.ceilings is None else self.ceilings[i])):
                    return
        if turn in ("answer", "near") and answer and calls.add_near(aims[calls.rng.integers(len(aims))]):
            return
        if turn == "gain" and calls.add_gain(aims):
            return
        if turn == "unsure" or not calls.add_gain(calls.front):
            calls.add_unsure()

    def nearest(self, ev: Evaluator, designs: Designs, answer: Result) -> Designs:
        """For each of the answer's rows, the nearest real design that is feasible and not dominated."""
        real = designs[designs.violation == 0]
        if self.name in WHOLE_FRONT or not len(real):
            return pareto_front(ev, real) if len(real) else real
        real = real[moocore.is_nondominated(real.f, keep_weakly=True)]
        names = [*ev.problem.objectives, *self.control]
        values, aims = ev.named(real.outputs, names), answer.table[names].to_numpy(float)
        both = np.vstack([values, aims])
        gaps = np.linalg.norm((aims[:, None] - values) / ranges(both.min(axis=0), both.max(axis=0)), axis=2)
        if self.ceilings is not None:
            gaps[(real.f > self.ceilings[:, None]).any(axis=2)] = np.inf
        if np.isinf(gaps.min(axis=1)).any():
            return real[:0]
        rows = gaps.argmin(axis=1)
        return real[list(dict.fromkeys(rows)) if self.gives_set else rows]


def _report(
    ev: Evaluator, task: _Task, designs: Designs, record: Record, answer: Result | None, survey: Result | None
) -> Result:
    front = pareto_front(ev, designs)
    if stale := not record.rounds or record.rounds[-1][0] < ev.calls:
        # The last fit gave the method no answer. An earlier one may have been beaten since.
        if task.ceilings is not None:
            raise InfeasibleError(
                "No design that was evaluated meets the limits. Relax them, or raise max_calls."
            )
        aim = record.rounds[-1][2] if record.rounds else front.f
        gaps = np.linalg.norm(
            (aim[:, None] - front.f) / ranges(front.f.min(axis=0), front.f.max(axis=0)), axis=2
        )
        record.answer(front if task.gives_set else front[gaps.argmin(axis=1)], aim)
    chosen = record.rounds[-1][1]
    known = nondominated(front).f if survey is None else np.vstack([front.f, survey.f * ev.problem.signs])
    scale = ranges(known.min(axis=0), known.max(axis=0))
    moved = record.growth() if task.gives_set else record.movement(scale)
    settled, warning, errors = moved < SETTLED and not stale, record.warning(len(designs)), record.errors()
    doubt = warning or "the answer had not settled" * (not settled)
    quality = (
        f"it predicted every output to {errors['share of spread'].max():.1%} of its spread before seeing it"
    )
    ev.notice(
        "trust",
        f"Do not rely on this answer: {doubt}. Raise max_calls, or use the method on the model itself."
        if doubt
        else f"The answer rests on a stand-in: {quality}, and the answer had settled.",
    )

    shown = next(iter(task.control), ev.problem.objectives[0])
    progress = pd.concat([ev.table(d[0]) for _, d, _ in record.rounds], ignore_index=True)
    progress.insert(0, "model calls", [calls for calls, _, _ in record.rounds])
    if task.gives_set:
        progress = progress[["model calls"]].assign(
            **{"hypervolume, as a share of the last": record.volumes()}
        )
    else:
        progress.insert(1, label := progress.attrs["outputs"][shown], progress.pop(label))
    evaluated = ev.table(designs).assign(feasible=designs.violation == 0)
    info = {"trust": errors, "settled": settled, "progress": progress, "evaluated": evaluated}
    proof = None
    if task.control:
        coarse = (errors["error"].to_numpy()[: len(scale)] / scale).max() > SETTLED
        doubt = doubt or "the stand-in's errors are over 1% of the front's range" * bool(coarse)
        proof = _certificate(ev, answer.certificate if answer else None, doubt, quality, len(designs))
    return ev.result(chosen, certificate=proof, info=info, complete=settled and not warning)


def _certificate(
    ev: Evaluator, fitted: Certificate | None, doubt: str, quality: str, designs: int
) -> Certificate:
    fitted = fitted or Certificate(False, None, np.nan, {}, [], [], 0)
    if not doubt and (not fitted.pareto or any(RISK in name for name in fitted.active)):
        doubt = "the stand-in's own answer could not be certified"
    evidence = (
        f"The model found it feasible and better than its {designs - 1} other designs in some objective; "
    )
    evidence += f"the search around it and the multipliers rest on a stand-in, and {doubt or quality}."
    return replace(
        fitted, pareto=not doubt, dominated_by=None, violated=[], calls=ev.calls, evidence=evidence
    )
