"""A loop that runs a method on a surrogate, and calls the model where it matters.

It is ours, and in none of the papers. No round depends on the budget, so a longer run
repeats a shorter one.
"""

import hashlib
import re
import secrets
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import pandas as pd

from ..._calls.evaluator import Evaluator
from ..._calls.formulas import Formulas
from ..._calls.gate import StaleError
from ..._calls.journal import JournalPath
from ..._core.checks import count
from ..._core.designs import Designs
from ..._core.problem import Problem, require_problem
from ..._core.result import Result
from .domain import Domain
from .initial_design import hypercubes
from .known import (
    MARKED,
    Journalled,
    Known,
    as_table,
    known_runs,
    observations,
    tell_of_repeats,
    without_copies,
)
from .method_setup import MethodSetup
from .report import History, best_so_far
from .rounding import Rounding
from .step import Planner, check_size
from .subset import MOST_DESIGNS


def with_surrogate(
    method: Callable[..., Result],
    problem: Problem,
    *,
    max_calls: int = 100,
    known: pd.DataFrame | Result | None = None,
    batch: int = 4,
    formulas: Callable[..., Any] | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
    **options: Any,
) -> Result:
    """Find what ``method(problem, **options)`` would, with few calls of the model.

    The method runs on a surrogate, and the real calls go where they matter.

    Parameters
    ----------
    method : callable
        A search such as `control_function` or `nsga2`.
    problem : Problem
        The model, with its variables, objectives and constraints.
    max_calls : int, optional
        The real calls to spend.
    known : DataFrame or Result, optional
        Designs that were evaluated earlier.
    batch : int, optional
        The calls in each round.
    formulas : callable, optional
        A function like the model, for outputs that cost nothing. They are used
        exactly, and no design that breaks a limit on them is run.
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
        had "settled" and on what "evidence", the "progress" by round, and all the
        "evaluated" designs. `complete` is true if the answer had settled. If outputs
        scatter, dominance is judged by the fit, and ``info`` has their "noise" and the
        fit's "estimates".

    Examples
    --------
    >>> beam = mt.problems.cantilever()
    >>> options = {"minimize": "cost", "max_calls": 30}
    >>> best = mt.with_surrogate(mt.control_function, beam, **options)
    >>> best.x.round().tolist()
    [[35.0, 200.0]]
    """
    max_calls = count("max_calls", max_calls)
    batch = count("batch", batch)
    if max_calls > MOST_DESIGNS:
        raise ValueError(
            f"with_surrogate takes up to {MOST_DESIGNS} calls, but got {max_calls}. "
            "Beyond that, use the method itself with max_calls."
        )
    if isinstance(method, partial):  # Its journal is meant for the real calls.
        journal = journal or method.keywords.get("journal")
    if seed is None:
        seed = 0 if journal else secrets.randbits(32)
    setup = MethodSetup.checked(method, require_problem(problem), options)
    with Evaluator(
        problem,
        seed,
        executor,
        journal,
        max_calls,
        cache=True,
        also=dict(setup.use.control),
        total=max_calls,
        run=_mark(setup, problem, known, seed, batch, formulas),
        formulas=None if formulas is None else Formulas(formulas, problem),
    ) as ev:
        check_size(ev.space)
        journalled = Journalled(ev, next(hypercubes(ev.space, seed))[0])
        runs = known_runs(ev, as_table(known), ev.space, "known", known)
        tell_of_repeats(ev, runs.passed)
        domain = Domain(Rounding(ev.space), ev.formulas)
        planner = Planner(ev, setup, domain, seed, observations(ev, runs.beyond))
        records = without_copies(runs.passed + journalled.before)
        designs = ev.accept([record for record in records if not record.is_pending()])
        return _loop(planner, journalled, designs, batch)


def _loop(
    planner: Planner,
    journalled: Journalled,
    designs: Designs,
    batch: int,
) -> Result:
    """Take a step and run its designs, until the calls or the designs run out."""
    ev = planner.ev
    history: History = []
    while True:
        left = 0 if ev.spent else max(int(ev.cap) - ev.calls, 0)
        wanted = batch if left else 0
        points, summary = planner.step(designs, designs.x[:0], wanted, in_loop=True)
        if summary is not None and len(summary.chosen()):
            history.append((ev.calls, summary.designs[summary.chosen()]))
            if left <= batch and not journalled.own:
                try:
                    ev.confirm(history[-1][1])  # Now, while calls are left for it.
                except StaleError as error:
                    designs = ev.without_records(designs)
                    if ev.journalled() or not len(designs):
                        raise
                    ev.notice("known", f"{error} They were left out.")
                    history.clear()
                    continue
                left = min(left, max(int(ev.cap) - ev.calls, 0))
        if not len(points):
            break

        new = ev(journalled.in_place_of(points[:left]))
        if ev.spent:
            new = new.sound()  # Those that the cap turned away did not fail.
        designs += new
        if ev.calls < ev.cap:
            designs += ev.accept(journalled.now_due())

    if summary is None:
        raise ev.broken()
    return best_so_far(planner, summary, history)


def _mark(setup: MethodSetup, problem: Problem, known: Known, *settings: Any) -> str:
    """What a repeat of this call knows its own lines by, whatever its budget."""
    rows = as_table(known).to_csv()
    aims = (problem.variables, problem.minimize, problem.maximize, problem.constraints)
    method = getattr(setup.method, "__qualname__", "")
    text = repr((method, setup.options, aims, problem.integers, rows, settings))
    without_addresses = re.sub(r" at 0x\w+", "", text)
    return MARKED + hashlib.sha256(without_addresses.encode()).hexdigest()[:16]
