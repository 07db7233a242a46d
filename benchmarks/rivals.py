"""The expected calls to the preferred design: ours, a SciPy script's and pymoo's."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
from cases import TUNED_ON, case, harness
from common import against, as_table
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions
from script import plain

import mootools as mt

BUDGET = 6400
SURROGATE_BUDGET = 100
ACCURACY = 0.01
OURS = ["control function, ours", "WSFM, ours"]
SCRIPT = "SciPy script"
PYMOO = ["NSGA-II", "NSGA-III", "SMS-EMOA"]
TOLD = "R-NSGA-II"  # It is told the true design, which no user could better.


def by_pymoo(
    problem: mt.Problem, *, max_calls: int, seed: int, name: str, aim: np.ndarray
) -> None:
    """One of pymoo's methods, with the population that ours get."""
    size = harness.pop_size(problem)
    m = len(problem.objectives)
    if name == "NSGA-III":
        partitions = size - 1 if m == 2 else int((2 * size) ** 0.5 - 1.5)
        directions = get_reference_directions("das-dennis", m, n_partitions=partitions)
        algorithm = NSGA3(directions, pop_size=size)
    elif name == "R-NSGA-II":
        algorithm = RNSGA2(aim, pop_size=size, epsilon=0.001)
    else:
        algorithm = {"NSGA-II": NSGA2, "SMS-EMOA": SMSEMOA}[name](pop_size=size)
    minimize(mt.to_pymoo(problem), algorithm, ("n_gen", max_calls), seed=seed)


def direct(one: harness.Case, task: str) -> harness.Methods:
    """Our default, and the rivals."""
    methods = harness.contenders(one, task)
    ours = {name: method for name, method in methods.items() if name in OURS}
    best = harness.truth_of(one, task)["best"]
    aim = best[one.problem.objectives].to_numpy() * one.problem.signs
    theirs = {name: partial(by_pymoo, name=name, aim=aim) for name in [*PYMOO, TOLD]}
    return ours | {SCRIPT: plain(one, task)} | theirs


def rivals(seeds: int = 10) -> str:
    """The expected calls until the pick stays within 1 % of the true one."""
    cases = {name: case(name) for name in TUNED_ON}
    races = [(harness.on_surrogate, SURROGATE_BUDGET), (direct, BUDGET)]
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        scores = [harness.race(cases, *race, range(seeds), pool) for race in races]
    return report(pd.concat(scores, ignore_index=True))


def report(scores: pd.DataFrame) -> str:
    parts = []
    ratios = []
    for task, runs in harness.running_times(scores, ACCURACY).groupby("task"):
        by_cell = runs.groupby(["problem", "method"], sort=False)
        right = by_cell["right"].sum().unstack(sort=False)
        calls = by_cell["calls"].sum().unstack(sort=False)
        expected = calls / right
        shown = expected.map(lambda n: f"{n:,.0f}" if np.isfinite(n) else "–")
        shown += right.map(" ({})".format)
        parts += [f"By {task}:", as_table(shown.reset_index().to_dict("records"))]

        # A rival that never succeeded is credited with success on its next call.
        credited = calls / right.clip(lower=1)
        for ours in [*expected.filter(OURS), harness.SURROGATE]:
            for names in ([SCRIPT], PYMOO, [*PYMOO, TOLD]):
                share = expected[ours] / credited[names].min(axis=1)
                ratios.append(
                    {
                        "by": str(task),
                        "method": ours,
                        "against the best of": ", ".join(names),
                        "problems won": f"{(share < 1).sum()} of {len(share)}",
                        "median share of its calls": f"{share.median():.2f}",
                        "goal": against("half", share.median() <= 0.5),
                    }
                )
    return "\n\n".join([*parts, as_table(ratios)])
