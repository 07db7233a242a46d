"""Several methods on one problem, with the same budgets and seeds."""

import pickle
import re
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import product
from numbers import Number
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd

from ..._calls.module_values import ModuleValues
from ..._calls.workers import prepare
from ..._core.checks import (
    SIGN,
    Array,
    PerObjective,
    count,
    must_be,
    must_name,
    one_weight_row,
)
from ..._core.constraints import entries
from ..._core.notices import counted, notify, progress_bar
from ..._core.problem import Problem, require_problem
from ..._core.result import InfeasibleError, Result
from ..._tables.keeping import move_aside
from ..._tables.write import write_table
from ..control import control_named
from .scores import SCORES, Truth, as_rows, feasible_part
from .trial import Control, Method, Plan, Trial, run_trial

Job = Callable[[], Trial]
Key = tuple[str, int, int]  # A run's method, seed and budget.
# No run should beat a true front by this share of its hypervolume or of its range.
BEYOND = 0.1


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
    checkpoints: Iterable[int] | None = None,
    keep: str | Path | None = None,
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
    checkpoints : list of int, optional
        Also score each run after these numbers of calls, at no further cost. A method
        that has ended by then is judged as it ended, and any other by its calls so far.
    keep : str or Path, optional
        A folder for two CSV files of each run: its calls in order, and the designs that
        it returned. Earlier files of those names are moved aside.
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
        those designs, with weights applied to their own ranges. With nothing feasible
        the scores are 0, inf and inf. If the method raised an error they are NaN, which
        pandas leaves out of a median. With `checkpoints`, a run has a row for each one
        below its budget, and a last one whose "checkpoint" is the budget.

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
    if isinstance(seeds, Number | str):
        seeds = range(count("seeds", seeds))
    seeds = _counts("seeds", seeds, least=0)
    keys = list(product(methods, seeds, _counts("budgets", budgets)))
    stops = [] if checkpoints is None else sorted(_counts("checkpoints", checkpoints))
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
        front = feasible_part(front)
        true_front = as_rows("front", front, problem, aim if best is None else None)

    plan = Plan(problem, aim, stops, keep is not None)
    jobs: list[Job] = [
        partial(run_trial, methods[name], plan, seed, budget)
        for name, seed, budget in keys
    ]
    stems = _file_stems(keys)
    if keep is not None:
        _make_room(Path(keep).expanduser(), stems)
    trials = []
    for stem, trial in zip(stems, _run_all(jobs, plan, executor), strict=True):
        for kind, table in trial.tables.items():
            write_table(table, Path(keep or "").expanduser() / f"{stem}_{kind}.csv")
        trials.append(trial._replace(tables={}))
    _tell_of_faults([name for name, _, _ in keys], trials)

    if true_front is None:
        true_front = _pooled(trials)
    longest = max(len(trial.front) for trial in trials)
    truth = Truth(true_front, m, aim is not None, w, true_pick, longest)
    scores = _scores(truth, keys, trials, stops)
    return scores.drop(columns="checkpoint") if checkpoints is None else scores


def _scores(
    truth: Truth, keys: list[Key], trials: list[Trial], checkpoints: list[int]
) -> pd.DataFrame:
    rows = []
    for (name, seed, budget), trial in zip(keys, trials):
        at_end = truth.scores(trial, trial.calls)
        for stop in [*(n for n in checkpoints if n < budget), budget]:
            found = truth.scores(trial, stop) if stop < trial.calls else at_end
            rows.append([name, seed, budget, stop, min(stop, trial.calls), *found])
    columns = ["method", "seed", "budget", "checkpoint", "calls", *SCORES]
    scores = pd.DataFrame(rows, columns=columns)
    lowest = min(truth.scaled(trial.front).min(initial=0) for trial in trials)
    if scores["hypervolume"].max() > 1 + BEYOND or lowest < -BEYOND:
        notify(
            "The runs dominate this front, or reach well beyond it. Is it in your own "
            "signs, and in the order of problem.objectives? If so, it is too coarse or "
            "too poor to judge by."
        )
    return scores


def _file_stems(keys: list[Key]) -> list[str]:
    """For each run a name that any file system takes, and that no other run has."""
    plain = {name: re.sub(r"[^\w-]+", "_", str(name))[:60] for name, _, _ in keys}
    if len({text.casefold() for text in plain.values()}) < len(plain):
        plain = {name: f"{text}_{i}" for i, (name, text) in enumerate(plain.items(), 1)}
    return [f"{plain[name]}_seed{seed}_budget{budget}" for name, seed, budget in keys]


def _make_room(folder: Path, stems: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    files = [Path(f"{s}_{kind}.csv") for s in stems for kind in ("calls", "returned")]
    earlier = [file for file in files if (folder / file).exists()]
    if earlier:
        notify(move_aside(earlier, folder))


def _check_methods(methods: Any) -> None:
    if not isinstance(methods, Mapping) or not methods:
        raise TypeError("methods must be a dict such as {'NSGA-II': mootools.nsga2}.")
    for name, method in methods.items():
        example = "a function such as method(problem, *, max_calls, seed)"
        must_be(f"The method {name!r}", method, Callable, example)


def _counts(what: str, given: Any, least: int = 1) -> list[int]:
    if isinstance(given, Number | str):
        given = [given]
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
    return name, SIGN[argument]


def _run_all(jobs: list[Job], plan: Plan, executor: Any) -> Iterator[Trial]:
    """The trials in order. A misspelt output stops them as soon as one shows it."""
    problem = plan.problem
    needed = {"the problem": [*problem.objectives, *problem.constraints]}
    if plan.control:
        needed["control"] = [plan.control[0]]
    bar = progress_bar(len(jobs), "runs")
    with bar, closing(_endings(jobs, problem, executor)) as endings:
        for trial in endings:
            if trial.outputs:
                for what, names in needed.items():
                    wanted = entries(names, trial.outputs)
                    must_name(what, wanted, trial.outputs, "the model returns")
                needed = {}
            bar.update()
            yield trial


def _endings(
    jobs: list[Job], problem: Problem, executor: Any
) -> Generator[Trial, None, None]:
    if executor is None:
        yield from (job() for job in jobs)
        return
    pool, _ = prepare(executor)
    if not isinstance(executor, ThreadPoolExecutor):
        settings = ModuleValues.now()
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
        if any(not trial.calls and not trial.fault for trial in own):
            notify(
                f"The method {name!r} made no calls. It must call the problem that it "
                "is given, and not one of its own, or compare cannot count them."
            )
        if any(trial.had_journal for trial in own):
            notify(
                f"The method {name!r} was given a journal, which compare does not let "
                "it write or replay. To save each run's calls, give compare keep=."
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
