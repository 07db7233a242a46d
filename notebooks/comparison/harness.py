"""The problems and the contenders of which_method.ipynb, and how they are run.

Run as a script, this makes the surrogate's runs, which take too long for the notebook.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from math import comb
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import mootools as mt
from mootools.report.collection import ROOT, parameters_in, stored

Methods = dict[str, Callable[..., Any]]
SURROGATE = "on a surrogate, ours"
STORED_RUNS = "surrogate_runs"


class Case(NamedTuple):
    """A problem and its truths. The front's first row is the true pick by weights."""

    problem: mt.Problem
    control: str  # Or "", if the problem has none.
    front: pd.DataFrame
    best: pd.DataFrame | None  # The true pick by the control.
    weights: list[float] | None = None  # By default, those of `weights_of`.


# The problems


def _beam_price(x1: float, x2: float, x3: float, x4: float) -> float:
    return 1 + ((x1 - 50) / 70) ** 2 + ((x3 - 2) / 4) ** 2 + ((x4 - 2.5) / 2) ** 2


def _gearbox_price(x4: float, x6: float, x7: float, **others: float) -> float:
    return 1 + (x4 - 8) ** 2 + ((x6 - 3.4) / 0.5) ** 2 + ((x7 - 5.4) / 0.2) ** 2


def _priced(problem: mt.Problem, price: Callable[..., float]) -> mt.Problem:
    return problem.replace(model=lambda **x: problem.model(**x) | {"price": price(**x)})


def built_in_cases() -> dict[str, Case]:
    """The papers' four designs. Each price is least at a known design of the front."""
    i_beam = _priced(mt.problems.i_beam(), _beam_price)
    gearbox = _priced(mt.problems.gearbox(), _gearbox_price)
    ship = mt.problems.bulk_carrier()
    cheapest_ship = stored("true_ship").nsmallest(1, "ship_cost")[ship.names]
    cases = {}
    for name, file, problem, control, design in [
        ("cantilever", "cantilever", mt.problems.cantilever(), "cost", [35, 200]),
        ("I-beam", "i_beam", i_beam, "price", [80, 50, 0.9, 2.5]),
        ("gearbox", "gearbox", gearbox, "price", [3.5, 0.7, 17, 7.3, 7.84, 3.4, 5.4]),
        ("ship", "ship", ship, "voyage_cost", cheapest_ship),
    ]:
        front = mt.evaluate(problem, stored(f"true_{file}")[problem.names])
        best = mt.evaluate(problem, design)
        if best[control][0] > front[control].min() * (1 + 1e-6):
            raise RuntimeError(f"A stored {name} has a lower {control} than the truth.")
        cases[name] = Case(problem, control, front.drop(columns="feasible"), best)
    return cases


def case_for(
    problem: mt.Problem,
    control: str,
    weights: list[float],
    given: pd.DataFrame | None,
    calls: int,
    seed: int,
) -> Case:
    """A reader's problem. Its truth is `given`, or from searches of so many calls."""
    weights = weights or weights_of(problem)
    if given is None:
        by_weights = mt.wsfm(problem, weights, dispersion=0, seed=seed).table[:1]
        effort = {"pop_size": 200, "generations": max(calls // 200, 2), "seed": seed}
        long = mt.nsga2(problem, **effort)
        even = mt.nnc(problem, start=long, max_calls=calls, seed=seed)
        front = pd.concat([by_weights, long.table, even.table])
        best = None
        if control:
            aim = {"minimize": control, "front": long, "seed": seed}
            best = mt.control_function(problem, **aim).table
        return Case(problem, control, front, best, weights)

    if set(problem.names) <= set(given):
        given = mt.evaluate(problem, given).query("feasible")
    needed = [name for name in [*problem.objectives, control] if name]
    if missing := [name for name in needed if name not in given]:
        raise ValueError(f"front_file needs the variables, or a column {missing[0]}.")
    by_name = dict(zip(problem.objectives, weights, strict=True))
    objectives = given[problem.objectives]
    ranking = mt.choose(objectives, by_name, maximize=problem.maximize)
    front = given.loc[ranking.index]
    best = front.nsmallest(1, control) if control else None
    return Case(problem, control, front, best, weights)


def weights_of(problem: mt.Problem) -> list[float]:
    m = len(problem.objectives)
    return {2: [0.6, 0.4], 3: [0.5, 0.3, 0.2]}.get(m, [1 / m] * m)


# The contenders. Each finds whatever it needs, such as anchors, with its own calls.


def pop_size(problem: mt.Problem) -> int:
    """A small population, which gets near the front soon."""
    return 20 * (len(problem.objectives) - 1)


def nsga2(problem: mt.Problem, *, max_calls: int, seed: int, form: str) -> mt.Result:
    size = pop_size(problem)
    effort = {"pop_size": size, "generations": max_calls // size + 1}
    return mt.nsga2(problem, form=form, max_calls=max_calls, seed=seed, **effort)


def epsilon_moga(
    problem: mt.Problem, *, max_calls: int, seed: int, form: str
) -> mt.Result:
    """ε-MOGA with fine boxes."""
    options = {"n_box": 200, "pop_size": pop_size(problem), "offspring": 10}
    effort = {"generations": max_calls // 10, "max_calls": max_calls}
    return mt.epsilon_moga(problem, form=form, seed=seed, **options, **effort)


def wnnc(problem: mt.Problem, *, max_calls: int, seed: int, form: str) -> mt.Result:
    """WNNC with as many subproblems as it can expect to solve, by SQP if it can."""
    n, m = len(problem.names), len(problem.objectives)
    solver = "ga" if problem.space.discrete else "sqp"
    each = 200  # The calls for a subproblem.
    if solver == "sqp":
        each = (n + 1) * (m + 1) * (m - 1 if form == "robust" else 1)
    divisions = 3
    while comb(divisions + m - 1, m - 1) * each < 0.75 * max_calls:
        divisions += 1
    effort = {"divisions": divisions, "pop_size": 10, "generations": 20}
    return mt.nnc(
        problem, form=form, solver=solver, max_calls=max_calls, seed=seed, **effort
    )


def wsfm(
    problem: mt.Problem, *, max_calls: int, seed: int, form: str, weights: list[float]
) -> pd.DataFrame:
    """WSFM for one design. The paper's search decides in a quarter of its calls."""
    options: dict[str, Any] = {"dispersion": 0, "max_calls": max_calls, "seed": seed}
    if form == "published":
        size = pop_size(problem)
        generations = max_calls // size
        options |= {"pop_size": size, "remember_front": False}
        options["generations"] = max(generations - generations // 4, 1)
        options["decision_generations"] = generations // 4
    return mt.wsfm(problem, weights, form=form, **options).table[:1]


def _picking(trace: Callable[..., mt.Result], case: Case) -> Callable[..., Any]:
    """The method that traces a front, and then picks its design of least control."""

    def method(problem: mt.Problem, **options: Any) -> pd.DataFrame:
        return trace(problem, **options).table.nsmallest(1, case.control)

    return method


def contenders(case: Case, task: str) -> Methods:
    """The methods for choosing by "control" or by "weights", each with whose it is."""
    methods: Methods = {}
    for whose, form in {"ours": "robust", "published": "published"}.items():
        if task == "weights":
            methods[f"WSFM, {whose}"] = partial(wsfm, form=form, **aim_of(case, task))
            methods[f"NSGA-II, {whose}"] = partial(nsga2, form=form)
            continue
        methods[f"control function, {whose}"] = partial(
            mt.control_function, minimize=case.control, form=form
        )
        # Its population is small, so it does better if `compare` picks among its calls.
        methods[f"NSGA-II, {whose}"] = partial(nsga2, form=form)
        for name, tracer in {"WNNC": wnnc, "ε-MOGA": epsilon_moga}.items():
            methods[f"{name}, {whose}"] = _picking(partial(tracer, form=form), case)
    if case.problem.space.discrete:  # It needs gradients.
        methods.pop("control function, published", None)
    return methods


def suits_a_script(case: Case) -> bool:
    """Whether all variables are continuous, and each limit is on a single number."""
    problem = case.problem
    return not problem.space.discrete and set(problem.constraints) <= set(case.front)


def on_surrogate(case: Case, task: str) -> Methods:
    if task == "control":
        search = partial(mt.with_surrogate, mt.control_function, minimize=case.control)
    else:
        search = partial(mt.with_surrogate, mt.wsfm, dispersion=0, **aim_of(case, task))
    return {SURROGATE: search}


# Running them


def checkpoints_to(budget: int) -> list[int]:
    """Steps of about 9 %, so that the grid hardly shows in a running time."""
    steps = np.arange(np.ceil(8 * np.log2(budget / 10)))
    return np.unique((10 * 2 ** (steps / 8)).round()).astype(int).tolist()


def aim_of(case: Case, task: str) -> dict[str, Any]:
    """The argument that says which design is wanted."""
    if task == "control":
        return {"control": case.control}
    return {"weights": case.weights or weights_of(case.problem)}


def truth_of(case: Case, task: str) -> dict[str, Any]:
    """The arguments that tell `compare` what is right."""
    best = case.best if task == "control" else case.front[:1]
    return {"front": case.front, "best": best, **aim_of(case, task)}


def race(
    cases: dict[str, Case],
    methods_for: Callable[[Case, str], Methods],
    budget: int,
    seeds: Iterable[int],
    pool: Executor,
) -> pd.DataFrame:
    """The scores of each method on each case and task, at every checkpoint."""
    parts = []
    for name, case in cases.items():
        for task in ["control", "weights"] if case.control else ["weights"]:
            scores = mt.compare(
                methods_for(case, task),
                case.problem,
                budgets=[budget],
                checkpoints=checkpoints_to(budget),
                seeds=seeds,
                executor=pool,
                **truth_of(case, task),
            )
            parts.append(scores.assign(task=task, problem=name))
    return pd.concat(parts, ignore_index=True)


def running_times(scores: pd.DataFrame, target: float) -> pd.DataFrame:
    """For each run: whether its pick ended within the target, and at what cost.

    A run that is right costs the calls from which on it stayed so. Any other costs all
    the calls that it made.
    """
    run = [
        key for key in ("task", "problem", "method", "budget", "seed") if key in scores
    ]
    backwards = scores[::-1].assign(right=scores["error"] <= target)
    stays_right = backwards.groupby(run)["right"].cummin()
    settled = scores["calls"].where(stays_right)
    by_run = scores.assign(settled=settled).groupby(run, sort=False)
    first = by_run["settled"].min()
    calls = first.fillna(by_run["calls"].max()).astype(int)
    return pd.DataFrame({"right": first.notna(), "calls": calls}).reset_index()


def one_row_for_each_run(
    scores: pd.DataFrame, by_target: dict[float, pd.DataFrame]
) -> pd.DataFrame:
    """Each run's last scores, and its running time to each target that it reached."""
    last = scores[scores["checkpoint"] == scores["budget"]].reset_index(drop=True)
    first_columns = ["task", "problem", "method", "seed", "budget", "calls"]
    table = last[[*first_columns, "hypervolume", "igd_plus", "error"]].copy()
    for target, runs in by_target.items():
        calls = runs["calls"].where(runs["right"]).astype("Int64")
        table[f"calls to {100 * target:g} %"] = calls
    return table


if __name__ == "__main__":
    notebook = ROOT / "notebooks/comparison/which_method.ipynb"
    defaults = parameters_in(notebook.read_bytes())
    calls = defaults["stand_in_calls"].default
    with ProcessPoolExecutor() as workers:
        runs = race(built_in_cases(), on_surrogate, calls, range(10), workers)
    file = ROOT / "data/inputs" / f"{STORED_RUNS}.csv"
    runs.to_csv(file, index=False, float_format="%.5g", lineterminator="\n")
