"""A loop that runs any of the methods on a fitted stand-in, and spends the real calls where they matter.

It is ours, and in none of the papers. No round depends on the budget, so a longer run repeats a shorter one.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._calls.digest import digest
from .._calls.evaluator import Evaluator
from .._calls.journal import JournalPath
from .._core.checks import Array, count
from .._core.fronts import ranges
from .._core.notices import silence
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._gradient.ends import find_ends
from .._population.evolution import Breeder
from .._population.ranking import by_crowding
from .._surrogate.known import Journalled, known_records
from .._surrogate.opening import hypercubes, missing_from_opening, opening
from .._surrogate.proposals import Batch
from .._surrogate.report import report
from .._surrogate.stand_in import StandIn
from .._surrogate.task import Task
from .._surrogate.trust import Record

MOST_VARIABLES, MOST_DESIGNS = 40, 500  # A fit takes time as the cube of the designs.
# An NSGA-II follows the stand-in's front from round to round. A method that gives a set goes on from there
# itself, so then fewer generations do.
POP_SIZE, GENERATIONS, FEWER = 100, 30, 8
HAIR = 0.002  # The share of the front's range that a good fit may be wrong by,
MUCH = 0.03  # and a share that is beyond doubt.
CALLS_FOR_ENDS = 1500  # Of the stand-in, in each round, if the method needs its ends.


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
    """Find what ``method(problem, **options)`` would, with few calls of the model.

    The method runs on a fitted stand-in, and the real calls go where they matter.

    Parameters
    ----------
    method : callable
        A search such as `control_function` or `nsga2`.
    problem : Problem
        The model, with its variables, objectives and limits.
    max_calls : int, optional
        The real calls to spend.
    known : DataFrame or Result, optional
        Designs that were evaluated earlier.
    batch : int, optional
        The calls in each round.
    seed, executor, journal : optional
        The random seed, a pool that runs calls in parallel, and a file that records
        them.
    **options
        The method's own arguments.

    Returns
    -------
    Result
        Each design was evaluated by the real model, is feasible, and is dominated by
        no other that was. ``info`` has the "trust" in each output, whether the answer
        had "settled", the "progress" by round, and all the "evaluated" designs.
        `complete` is true if the answer had settled and the outputs were learnt.

    Examples
    --------
    >>> beam = mt.problems.cantilever()
    >>> best = mt.with_surrogate(mt.control_function, beam, minimize="cost", max_calls=30)
    >>> best.x.round().tolist()
    [[35.0, 200.0]]
    """
    max_calls, batch = count("max_calls", max_calls), count("batch", batch)
    variables = int(require_problem(problem).space.free.sum())
    if not 0 < variables <= MOST_VARIABLES or max_calls > MOST_DESIGNS:
        raise ValueError(
            f"with_surrogate takes 1 to {MOST_VARIABLES} variables and up to {MOST_DESIGNS} calls, but got "
            f"{variables} and {max_calls}. Beyond that, use the method itself with max_calls."
        )
    if isinstance(method, partial):  # These are meant for the real calls.
        journal = journal or method.keywords.get("journal")
    task = Task.checked(method, problem, options)
    settings = problem.replace(model=dict, timeout=None, version=None)
    given = known.table if isinstance(known, Result) else known
    mark = digest(None, task.name, task.options, seed, batch, settings, given).text
    with Evaluator(
        problem,
        seed,
        executor,
        journal,
        max_calls,
        cache=True,
        also=task.control,
        total=max_calls,
        run=mark,
    ) as ev:
        seed = 0 if seed is None and journal else seed
        journalled = Journalled(ev, next(hypercubes(ev.space, seed)))
        records = known_records(ev, known) + journalled.before
        records = list(
            {(r.x.tobytes(), repr(r.outcome.by_name())): r for r in records}.values()
        )
        designs = ev.accept(records)
        candidates = hypercubes(ev.space, seed)
        while ev.calls < max_calls and not ev.spent:  # 1. A Latin hypercube.
            missing = missing_from_opening(ev.space, designs, designs.x[:0])
            points = (
                opening(ev.space, candidates, designs.x, missing)
                if missing
                else designs.x[:0]
            )
            if not len(points):
                break
            designs += ev(journalled.in_place_of(points[: max_calls - ev.calls]))
        if designs.failed.all():
            raise ev.judge.broken()
        stand_in, record, front, turns = (
            StandIn(ev),
            Record(ev),
            designs.x,
            task.turns(),
        )
        answer, exhausted = None, False
        while True:
            stand_in.fit(
                designs[np.sort(by_crowding(designs, MOST_DESIGNS))]
            )  # 2. Fit each output.
            with silence():  # 3. Run the method on the fit.
                front, survey = _follow_front(
                    stand_in, np.vstack([front, designs.x]), task
                )
                last = ev.calls >= max_calls or ev.spent or exhausted
                if due := last or task.gives_set or record.is_due():
                    answer = task.run(
                        stand_in.problem, survey, int(ev.rng.integers(2**31))
                    )
            if due and answer and len(chosen := task.nearest(ev, designs, answer)):
                record.answer(chosen, answer.f * problem.signs)
            if last:
                break
            calls = Batch(
                stand_in, designs, front
            )  # 4. Call the model where that should pay most.
            for _ in range(batch):
                task.propose(calls, next(turns), answer, designs)
            if exhausted := not calls.points:  # Every design has been tried.
                continue
            points = np.array(calls.points)[: max_calls - ev.calls]
            new = ev(journalled.in_place_of(points))
            new = new[
                ~(new.failed & ev.spent)
            ]  # Those that the cap turned away did not fail.
            record.compare(stand_in.predict(new.x), new)
            designs += new
            if ev.calls < max_calls:
                designs += ev.accept(journalled.now_due())
        return report(ev, task, designs, record, answer, survey)


def _follow_front(
    stand_in: StandIn, start: Array, task: Task
) -> tuple[Array, Result | None]:
    """The stand-in's front as points and as a result; with nothing feasible, its least infeasible points."""
    with Evaluator(stand_in.problem, int(stand_in.ev.rng.integers(2**31))) as ev:
        breeder = Breeder(ev, POP_SIZE, robust=task.needs_ends)
        generations = FEWER if task.gives_set else GENERATIONS
        population = breeder.evolve(generations, ev.space.to_x(start))
        if task.needs_ends:
            ends = find_ends(ev, population, CALLS_FOR_ENDS)
            population = breeder.joined(population, ends.designs)
        if population.violation[0]:
            return population.x[:10], None
        front = ev.pareto_front(population)
        if task.needs_ends:
            front = front[~_beaten_but_for_errors(front.f)]
        return front.x, ev.result(front)


def _beaten_but_for_errors(f: Array) -> Array:
    """For each design, whether another is much better, and worse by a hair at most.

    Where an objective is flat, the fit gives it a slight slope, and the front runs on
    along that, far beyond its true end.
    """
    scaled = f / ranges(f.min(axis=0), f.max(axis=0))
    change = scaled - scaled[:, None]
    beats = (change.max(axis=2) <= HAIR) & (change.min(axis=2) < -MUCH)
    return np.asarray(beats.any(axis=1))
