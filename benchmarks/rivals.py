"""The comparison notebook's methods beside pymoo's, and what `compare` itself costs."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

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

sys.path.append(str(ROOT / "notebooks/comparison"))
import harness  # noqa: E402

OF_PYMOO = ["BNH", "SRN", "TNK", "OSY", "CTP1", "ZDT1", "ZDT2", "DTLZ2"]
OF_PYMOO += ["welded beam", "two-bar truss"]
BUDGET = 6400
ACCURACY = 0.01
OURS = ["control function, ours", "WSFM, ours", "WSFM as a control, ours"]
RIVALS = ["NSGA-II", "NSGA-III", "SMS-EMOA"]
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


def _standard(name: str) -> harness.Case:
    """A case as the notebook has them. The front's first row is the pick by weights."""
    known = case(name)
    weights = harness.weights_of(known.problem)
    imbalance = np.ptp(mt.stress(1 - known.front, weights), axis=1)
    thinned = known.front[:: 1 + len(known.front) // 1000]
    ends = known.front[[*known.front.argmin(axis=0), *known.front.argmax(axis=0)]]
    scaled = np.vstack([known.best, known.front[imbalance.argmin()], ends, thinned])
    table = pd.DataFrame(
        known.low + known.span * scaled, columns=known.problem.objectives
    )
    return harness.Case(known.problem, "c", table[1:], table[:1])


def every_case() -> dict[str, harness.Case]:
    return harness.built_in_cases() | {name: _standard(name) for name in OF_PYMOO}


def ours(one: harness.Case, task: str) -> harness.Methods:
    methods = harness.contenders(one, task)
    return {name: method for name, method in methods.items() if name in OURS}


def theirs(one: harness.Case, task: str) -> harness.Methods:
    best = harness.truth_of(one, task)["best"]
    aim = best[one.problem.objectives].to_numpy() * one.problem.signs
    return {name: partial(by_pymoo, name=name, aim=aim) for name in [*RIVALS, TOLD]}


def rivals(seeds: int = 10) -> str:
    """The expected calls until the pick stays within 1 % of the true one."""
    cases = every_case()
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        scores = [
            harness.race(cases, methods, BUDGET, range(seeds), pool)
            for methods in (ours, theirs)
        ]
    return report(pd.concat(scores, ignore_index=True))


def report(scores: pd.DataFrame) -> str:
    parts = []
    for task, runs in harness.running_times(scores, ACCURACY).groupby("task"):
        by_cell = runs.groupby(["problem", "method"], sort=False)
        right = by_cell["right"].sum().unstack(sort=False)
        expected = by_cell["calls"].sum().unstack(sort=False) / right
        shown = expected.map(lambda n: f"{n:,.0f}" if np.isfinite(n) else "–")
        shown += right.map(" ({})".format)
        parts += [f"By {task}:", as_table(shown.reset_index().to_dict("records"))]

        our_best = expected.filter(OURS).min(axis=1)
        for names in (RIVALS, [*RIVALS, TOLD]):
            # A rival that never succeeded is credited with success on its next call.
            their_best = expected[names].min(axis=1)
            credited = their_best.clip(upper=runs["seed"].nunique() * BUDGET)
            lost = expected.index[their_best <= our_best]
            wins = len(expected) - len(lost)
            parts.append(
                f"Against {', '.join(names)}: we need fewer calls on {wins} of "
                f"{len(expected)} problems ({against('most', wins > len(lost))}), by a "
                f"median ratio of {(credited / our_best).median():.1f}. "
                f"Not on: {', '.join(lost) or 'none'}."
            )
    return "\n\n".join(parts)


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
