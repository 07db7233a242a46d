"""The comparison notebook's methods beside pymoo's, and what `compare` itself costs."""

import ast
import json
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
from common import against, as_table, timed
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions
from standard import case

import mootools as mt
from mootools.report.collection import ROOT

OF_PYMOO = ["BNH", "SRN", "TNK", "OSY", "CTP1", "ZDT1", "ZDT2", "DTLZ2"]
OF_PYMOO += ["welded beam", "two-bar truss"]
BUDGETS = [25, 50, 100, 200, 400, 800, 1600, 3200, 6400]
MOST_ON_SURROGATE = 100
ACCURACY = 0.01
RIVALS = ["NSGA-II", "NSGA-III", "SMS-EMOA", "R-NSGA-II"]
LEFT_OUT = ("published", "ε-MOGA", "NSGA-II", "WNNC")  # The notebook has these.


def notebook_functions() -> dict[str, Any]:
    """The notebook's imports and functions, so that its very methods are run."""
    notebook = ROOT / "notebooks/comparison/which_method.ipynb"
    cells = json.loads(notebook.read_bytes())["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    module = ast.parse("\n".join(code))
    kinds = (ast.Import, ast.ImportFrom, ast.FunctionDef)
    module.body = [node for node in module.body if isinstance(node, kinds)]
    names: dict[str, Any] = {}
    exec(compile(module, notebook.name, "exec"), names)
    return names


PAGE = notebook_functions()


def by_pymoo(
    problem: mt.Problem, *, max_calls: int, seed: int, name: str, aim: np.ndarray
) -> None:
    """One of pymoo's methods, with the population that ours get.

    R-NSGA-II is given the true design as its reference point `aim`, which no user could
    better.
    """
    size = PAGE["population"](max_calls)["pop_size"]
    m = len(problem.objectives)
    if name == "NSGA-III":
        partitions = size - 1 if m == 2 else int((2 * size) ** 0.5 - 1.5)
        directions = get_reference_directions("das-dennis", m, n_partitions=partitions)
        algorithm = NSGA3(directions, pop_size=size)
    elif name == "R-NSGA-II":
        algorithm = RNSGA2(aim, pop_size=size, epsilon=0.001)
    else:
        algorithm = {"NSGA-II": NSGA2, "SMS-EMOA": SMSEMOA}[name](pop_size=size)
    minimize(mt.to_pymoo(problem), algorithm, ("n_eval", max_calls), seed=seed)


def _standard(name: str) -> tuple[mt.Problem, str, pd.DataFrame, pd.DataFrame]:
    """A case as the notebook has them. The front's first row is the pick by weights."""
    known = case(name)
    weights = PAGE["weights_of"](known.problem)
    imbalance = np.ptp(mt.stress(1 - known.front, weights), axis=1)
    thinned = known.front[:: 1 + len(known.front) // 1000]
    ends = known.front[[*known.front.argmin(axis=0), *known.front.argmax(axis=0)]]
    scaled = np.vstack([known.best, known.front[imbalance.argmin()], ends, thinned])
    table = pd.DataFrame(
        known.low + known.span * scaled, columns=known.problem.objectives
    )
    return known.problem, "c", table[1:], table[:1]


def _calls_needed(
    method: Any, problem: mt.Problem, budgets: list[int], seeds: int, **options: Any
) -> float:
    """The median calls of the first budget at which most seeds are right, or inf."""
    for budget in budgets:
        runs = mt.compare(
            {"": method}, problem, budgets=[budget], seeds=seeds, **options
        )
        if runs["error"].isna().any():
            raise RuntimeError(f"{method} failed on {problem}.")
        if (runs["error"] <= ACCURACY).mean() > 0.5:
            return runs["calls"].median()
    return np.inf


def _row(one: Any, task: str, seeds: int, pool: Executor) -> dict[str, float]:
    problem, control, _, _ = one
    truth = PAGE["truth_of"](one, task)
    methods, on_surrogate = PAGE["contenders"](problem, task, control)
    methods = {k: v for k, v in methods.items() if not any(w in k for w in LEFT_OUT)}
    aim = truth["best"][problem.objectives].to_numpy() * problem.signs
    methods |= {name: partial(by_pymoo, name=name, aim=aim) for name in RIVALS}
    needed = partial(
        _calls_needed, problem=problem, seeds=seeds, executor=pool, **truth
    )
    few = [budget for budget in BUDGETS if budget <= MOST_ON_SURROGATE]
    row = {"on a surrogate": needed(on_surrogate, budgets=few)}
    return row | {name: needed(run, budgets=BUDGETS) for name, run in methods.items()}


def rivals(seeds: int = 3) -> str:
    """The calls until the pick is within 1 % of the true one."""
    cases = PAGE["built_in_cases"]() | {name: _standard(name) for name in OF_PYMOO}
    parts = []
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        for task in ("control", "weights"):
            rows = {name: _row(one, task, seeds, pool) for name, one in cases.items()}
            parts += [f"By {task}:", *_report(pd.DataFrame(rows).T)]
    return "\n\n".join(parts)


def _report(calls: pd.DataFrame) -> list[str]:
    shown = calls.map(lambda n: f"{n:,.0f}" if np.isfinite(n) else "–")
    parts = [as_table(shown.rename_axis("problem").reset_index().to_dict("records"))]
    ours = calls.drop(columns=RIVALS)
    plain = ours.drop(columns="on a surrogate")
    for rivals in (RIVALS, RIVALS[:-1]):
        # A rival that never got there is credited with the largest budget.
        theirs = calls[rivals].min(axis=1)
        for kind, own in [("with", ours), ("without", plain)]:
            ratios = theirs.clip(upper=BUDGETS[-1]) / own.min(axis=1)
            lost = ", ".join(calls.index[theirs < own.min(axis=1)]) or "none"
            parts.append(
                f"Against {', '.join(rivals)}, {kind} the surrogate: median ratio "
                f"{ratios.median():.1f}; {against('10', ratios.median() >= 10)}. "
                f"A rival needs fewer calls on: {lost}."
            )
    return parts


def overhead(seeds: int = 5) -> str:
    """The time of `nsga2` within `compare`, and alone."""
    zdt1 = mt.problems.zdt1()
    front = mt.problems.exact_front("zdt1")
    rows = []
    for kind, problem, calls in [
        ("vectorised", zdt1, 30_000),
        ("one design at a time", zdt1.replace(vectorized=False), 10_000),
    ]:
        times = []
        for seed in range(seeds):
            alone, _ = timed(mt.nsga2, problem, max_calls=calls, seed=seed)
            options = {"budgets": [calls], "seeds": [seed], "front": front}
            within, _ = timed(mt.compare, {"": mt.nsga2}, problem, **options)
            times.append((alone, within))
        alone, within = np.median(times, axis=0)
        rows.append(
            {
                "ZDT1": f"{kind}, {calls:,} calls",
                "alone, s": f"{alone:.3f}",
                "within `compare`, s": f"{within:.3f}",
                "ratio": f"{within / alone:.2f}",
                "target": against("2", within <= 2 * alone),
            }
        )
    return as_table(rows)
