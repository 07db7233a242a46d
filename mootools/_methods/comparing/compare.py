"""Several methods on one problem, with the same budgets and seeds."""

import os
import pickle
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import product
from numbers import Number
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd
from tqdm import tqdm

from ..._calls.digest import digest
from ..._calls.dispatch import BAR_DELAY
from ..._calls.settings import Settings
from ..._calls.workers import prepare
from ..._core.checks import Array, PerObjective, count, must_name, one_weight_row
from ..._core.notices import counted, notify
from ..._core.problem import Problem, require_problem
from ..._core.result import InfeasibleError, Result
from ..control import control_named
from .scores import SCORES, Truth, as_rows
from .trial import Control, Method, Trial, run_trial

Job = Callable[[], Trial]


def compare(
    methods: Mapping[str, Method],
    problem: Problem,
    *,
    budgets: Iterable[int],
    seeds: int | Iterable[int] = 10,
    front: Result | pd.DataFrame | None = None,
    control: str | Mapping[str, str] | None = None,
    weights: PerObjective | None = None,
    best: Result | pd.DataFrame | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Score methods by what they find within the same numbers of model calls.

    Parameters
    ----------
    methods : dict
        ``{name: method}``. Each is called as ``method(problem, max_calls=, seed=)``,
        and may return nothing. The problem that it gets counts its calls, and ends the
        run at the budget.
    problem : Problem
        The model, with its variables, objectives and constraints.
    budgets : list of int
        The calls allowed. Each budget is a run of its own.
    seeds : int or list of int, optional
        How many seeds, from 0, or the seeds themselves.
    front : Result or DataFrame, optional
        The true front, which alone sets the scales and the reference point. Without
        it the runs are pooled, so that one method can move another's score.
    control : str, optional
        Judge a pick by this output, of which less is better. For the opposite, give
        ``{"maximize": name}``.
    weights : array_like or dict, optional
        Judge a pick by these weights, as `wsfm` does.
    best : Result or DataFrame, optional
        The true pick, in its first row. By default it is that of `front`.
    executor : Executor, optional
        A pool that makes the runs in parallel.

    Returns
    -------
    DataFrame
        A row for each "method", "seed" and "budget", with its "calls". "hypervolume",
        as a share of the front's, and "igd_plus" are those of the feasible,
        non-dominated designs among all its calls. "error" is the distance of its pick
        from `best` in the worst objective, as a share of the front's range. The pick is
        the design that the method returned, if that is just one, and else the best of
        those designs. With nothing feasible the scores are 0, inf and inf. If the
        method raised an error they are NaN, which pandas leaves out of a median.

    Examples
    --------
    >>> truth = mt.problems.exact_front("zdt1")
    >>> methods = {"NSGA-II": mt.nsga2}
    >>> scores = mt.compare(methods, mt.problems.zdt1(), budgets=[9000], front=truth)
    >>> bool(scores["hypervolume"].median() > 0.9)
    True
    """
    _check_methods(methods)
    m = len(require_problem(problem).objectives)
    keys = list(product(methods, _seeds(seeds), _budgets(budgets)))
    aim = _control(problem, control)
    w = None if weights is None else one_weight_row(weights, problem.objectives)
    if aim and w is not None:
        raise ValueError("Give control or weights, but not both.")
    if best is not None and not aim and w is None:
        raise ValueError(
            "best needs control or weights, by which a run's pick is made."
        )
    true_pick = None if best is None else as_rows("best", best, problem, None)
    true_front = None
    if front is not None:
        true_front = as_rows("front", front, problem, aim if best is None else None)

    jobs: list[Job] = [
        partial(run_trial, methods[name], problem, aim, seed, budget)
        for name, seed, budget in keys
    ]
    trials = _run_all(jobs, problem, aim, executor)
    _tell_of_faults([name for name, _, _ in keys], trials)
    if true_front is None:
        true_front = _pooled(trials)
    truth = Truth(true_front, m, aim is not None, w, true_pick)
    rows = [
        [*key, trial.calls, *truth.scores(trial)] for key, trial in zip(keys, trials)
    ]
    return pd.DataFrame(rows, columns=["method", "seed", "budget", "calls", *SCORES])


def _check_methods(methods: Any) -> None:
    if not isinstance(methods, Mapping) or not methods:
        raise TypeError("methods must be a dict such as {'NSGA-II': mootools.nsga2}.")
    for name, method in methods.items():
        if not callable(method):
            raise TypeError(
                f"The method {name!r} is a {type(method).__name__}, but must be a "
                "function such as method(problem, *, max_calls, seed)."
            )


def _seeds(seeds: Any) -> list[int]:
    if isinstance(seeds, Number | str):
        return list(range(count("seeds", seeds)))
    return _counts("seeds", seeds, least=0)


def _budgets(budgets: Any) -> list[int]:
    if isinstance(budgets, Number | str):
        budgets = [budgets]
    return _counts("budgets", budgets, least=1)


def _counts(what: str, given: Iterable[Any], least: int) -> list[int]:
    numbers = [count(f"each of {what}", number, least=least) for number in given]
    if not numbers:
        raise ValueError(f"{what} is empty.")
    return list(dict.fromkeys(numbers))


def _control(problem: Problem, control: Any) -> Control | None:
    if control is None:
        return None
    if not isinstance(control, Mapping):
        control = {"maximize" if control in problem.maximize else "minimize": control}
    name, argument = control_named(control.get("minimize"), control.get("maximize"))
    return name, 1.0 if argument == "minimize" else -1.0


def _run_all(
    jobs: list[Job], problem: Problem, control: Control | None, executor: Any
) -> list[Trial]:
    """The trials in order. A misspelt output stops them as soon as one shows it."""
    needed = {"the problem": [*problem.objectives, *problem.constraints]}
    if control:
        needed["control"] = [control[0]]
    quiet = os.environ.get("MOOTOOLS_PROGRESS") == "0"
    trials: list[Trial] = []
    with (
        closing(_endings(jobs, problem, executor)) as endings,
        tqdm(
            total=len(jobs), unit=" runs", delay=BAR_DELAY, leave=False, disable=quiet
        ) as bar,
    ):
        for trial in endings:
            if trial.outputs and not any(earlier.outputs for earlier in trials):
                for what, names in needed.items():
                    must_name(what, names, trial.outputs, "the model returns")
            trials.append(trial)
            bar.update()
    return trials


def _endings(
    jobs: list[Job], problem: Problem, executor: Any
) -> Generator[Trial, None, None]:
    if executor is None:
        yield from (job() for job in jobs)
        return
    pool, _ = prepare(executor)
    if not isinstance(executor, ThreadPoolExecutor):
        settings = Settings.of(digest(problem.model))
        jobs = [partial(_elsewhere, cloudpickle.dumps((settings, job))) for job in jobs]
    futures = [pool.submit(job) for job in jobs]
    try:
        yield from (future.result() for future in futures)
    finally:
        for future in futures:
            future.cancel()


def _elsewhere(pickled: bytes) -> Trial:
    """A job in another process. cloudpickle carries a method that is a lambda."""
    settings, job = pickle.loads(pickled)
    settings.apply()
    return job()


def _tell_of_faults(names: list[str], trials: list[Trial]) -> None:
    for name in dict.fromkeys(names):
        own = [trial for owner, trial in zip(names, trials) if owner == name]
        faults = [trial.fault for trial in own if trial.fault]
        if faults:
            notify(
                f"The method {name!r} lost {len(faults)} of "
                f"{counted(len(own), 'run')}, whose scores are empty. "
                f"The first error: {faults[0]}"
            )


def _pooled(trials: list[Trial]) -> Array:
    rows = np.vstack([trial.front for trial in trials])
    if not len(rows):
        raise InfeasibleError(
            "No run found a feasible design, so there is no front to judge by."
        )
    notify(
        "No true front was given, so the runs were pooled for one. Each score then "
        "depends on the other methods. Give front= to avoid that."
    )
    return rows
