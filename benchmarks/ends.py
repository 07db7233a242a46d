"""The methods that scale by the front's ends, on problems whose limits bind."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from typing import Any

import moocore
import numpy as np
from common import against, as_table, in_parallel
from peers import operators
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from standard import PROBLEMS

import mootools as mt

STANDARD = [
    "I-beam",
    "OSY",
    "welded beam",
    "two-bar truss",
    "disc brake",
    "pressure vessel",
    "coil spring",
    "SRN",
    "CONSTR",
    "BNH",
]
CONSTRAINED = {"ship": mt.problems.bulk_carrier} | {n: PROBLEMS[n] for n in STANDARD}
WEIGHTS = {
    2: [[0.7, 0.3], [0.5, 0.5], [0.3, 0.7]],
    3: [[0.6, 0.2, 0.2], [0.2, 0.5, 0.3], [0.25, 0.25, 0.5]],
}
DOUBT = "doubt about the ends"
NEIGHBOURHOOD = 0.04  # Around a coarse pick, the front is searched again within this.


@dataclass
class Truth:
    """A problem's true front, scaled from `low` by `span`, and WSFM's designs on it."""

    problem: mt.Problem
    low: np.ndarray
    span: np.ndarray
    picks: list[np.ndarray]

    def scaled(self, f: np.ndarray) -> np.ndarray:
        return (f * self.problem.signs - self.low) / self.span

    def end_error(self, f: np.ndarray) -> float:
        """By what share of a range a front falls short, at best or at worst values."""
        scaled = self.scaled(f)
        return float(max(scaled.min(axis=0).max(), 1 - scaled.max(axis=0).min()))


def _least_imbalance(scaled: np.ndarray, weights: list[float]) -> np.ndarray:
    gamma = mt.stress(1 - scaled.clip(0, 1), weights)
    pairs = combinations(gamma.T, 2)
    return scaled[sum(np.abs(a - b) for a, b in pairs).argmin()]


@cache
def truth(name: str) -> Truth:
    """The front by WNNC's local searches, and by a long run of NSGA-II.

    A front of three objectives is still too coarse, so it is searched again around
    each pick.
    """
    problem = CONSTRAINED[name]()
    m = len(problem.objectives)
    traced = mt.nnc(problem, divisions=300 if m == 2 else 20, seed=100)
    evolved = mt.nsga2(problem, pop_size=1000, start=traced, seed=101)
    f = moocore.filter_dominated(np.vstack([traced.f, evolved.f]) * problem.signs)
    # NSGA-II's stragglers would stretch the ranges, so those are WNNC's.
    low = f.min(axis=0)
    span = (traced.f * problem.signs).max(axis=0) - low
    known = Truth(problem, low, span, [])
    for weights in WEIGHTS[m]:
        pick = _least_imbalance((f - low) / span, weights)
        if m > 2:
            worst = (low + span * (pick + NEIGHBOURHOOD)) * problem.signs
            limits = {
                objective: (None, value) if sign > 0 else (value, None)
                for objective, value, sign in zip(
                    problem.objectives, worst, problem.signs
                )
            }
            patch = problem.replace(constraints=dict(problem.constraints) | limits)
            close = mt.nsga2(
                patch, form="robust", pop_size=1000, start=evolved, seed=102
            )
            pick = _least_imbalance(known.scaled(close.f), weights)
        known.picks.append(pick)
    return known


def _jobs(*more: Any) -> list[tuple[Any, ...]]:
    for name in CONSTRAINED:
        truth(name)  # Now, so that the workers need not each find it.
    return list(product(CONSTRAINED, *more))


def _error(known: Truth, k: int, result: mt.Result) -> float:
    return float(np.abs(known.scaled(result.f[0]) - known.picks[k]).max())


def _three_ways(name: str, k: int, seed: int) -> dict[str, Any]:
    known = truth(name)
    problem = known.problem
    weights = WEIGHTS[len(problem.objectives)][k]
    robust = mt.wsfm(problem, weights, seed=seed)
    published = mt.wsfm(problem, weights, form="published", seed=seed)
    given = mt.wsfm(problem, weights, front=mt.nsga2(problem, seed=seed), seed=seed)
    return {
        "problem": name,
        "robust": _error(known, k, robust),
        "published": _error(known, k, published),
        "given": _error(known, k, given),
        "more calls": robust.calls / published.calls - 1,
        "robust warned": DOUBT in robust.info,
        "published warned": DOUBT in published.info,
    }


def wsfm(seeds: int = 3) -> str:
    """How far WSFM's pick is from the right design, in its worst objective."""
    runs = in_parallel(_three_ways, _jobs(range(3), range(seeds)))
    rows = []
    for name, own in runs.groupby("problem", sort=False):
        right = (own["published"] <= 0.02).sum()
        rows.append(
            {
                "problem": name,
                "published, within 2 %": f"{right} of {len(own)}",
                "robust": str((own["robust"] <= 0.02).sum()),
                "its worst, %": f"{100 * own['robust'].max():.1f}",
                "its most extra calls, %": f"{100 * own['more calls'].max():.0f}",
                "from `nsga2`'s front, within 3 %": str((own["given"] <= 0.03).sum()),
            }
        )
    robust = (runs["robust"] <= 0.02).mean()
    given = (runs["given"] <= 0.03).mean()
    met = robust >= 0.98 and runs["more calls"].max() <= 0.15
    wrong = runs[runs["published"] > 0.05]
    return (
        f"{as_table(rows)}\n\n"
        f"By default {robust:.1%}; {against('98 %, for 15 % more calls', met)}. "
        f"From a front {given:.1%}; {against('95 %', given >= 0.95)}. "
        f"The published form was over 5 % off in {len(wrong)} runs, and warned in "
        f"{wrong['published warned'].sum()} of those and in "
        f"{runs['published warned'].sum()} of all {len(runs)}. "
        f"The robust form warned in {runs['robust warned'].sum()}."
    )


def _on_surrogate(name: str, seed: int) -> dict[str, Any]:
    known = truth(name)
    k = seed % 3
    weights = WEIGHTS[len(known.problem.objectives)][k]
    result = mt.with_surrogate(mt.wsfm, known.problem, weights=weights, seed=seed)
    return {
        "problem": name,
        "error": _error(known, k, result),
        "settled": result.complete,
    }


def wsfm_surrogate(seeds: int = 10) -> str:
    """The same in 100 calls. The three sets of weights take turns over the seeds."""
    runs = in_parallel(_on_surrogate, _jobs(range(seeds)))
    rows = [
        {
            "problem": name,
            "within 5 %": f"{(errors <= 0.05).sum()} of {seeds}",
            "median error, %": f"{100 * errors.median():.1f}",
            "worst": f"{100 * errors.max():.1f}",
        }
        for name, errors in runs.groupby("problem", sort=False)["error"]
    ]
    share = (runs["error"] <= 0.05).mean()
    return (
        f"{as_table(rows)}\n\nIn all {share:.1%}; {against('80 %', share >= 0.8)}. "
        f"Called settled in {runs['settled'].mean():.0%}."
    )


def _beside_pymoo(name: str, seed: int) -> dict[str, Any]:
    known = truth(name)
    problem = known.problem
    ours = mt.nsga2(problem, form="robust", seed=seed)
    algorithm = NSGA2(100, **operators(len(problem.names)))
    theirs = minimize(
        mt.to_pymoo(problem), algorithm, ("n_eval", ours.calls), seed=seed
    ).F
    theirs = theirs * problem.signs
    return {
        "problem": name,
        "our end": known.end_error(ours.f),
        "their end": known.end_error(theirs),
        "our volume": moocore.hypervolume(known.scaled(ours.f), ref=1.1),
        "their volume": moocore.hypervolume(known.scaled(theirs), ref=1.1),
    }


def ends(seeds: int = 10) -> str:
    """The robust NSGA-II beside pymoo's, on equal calls."""
    runs = in_parallel(_beside_pymoo, _jobs(range(seeds)))
    rows = []
    for name, own in runs.groupby("problem", sort=False):
        ratio = own["our volume"].median() / own["their volume"].median()
        met = own["our end"].max() <= 0.01 and ratio >= 0.995
        rows.append(
            {
                "problem": name,
                "our worst end, %": f"{100 * own['our end'].max():.2f}",
                "pymoo's": f"{100 * own['their end'].max():.2f}",
                "our hypervolume over pymoo's": f"{ratio:.3f}",
                "target": against("1 %, 0.995", met),
            }
        )
    return as_table(rows)


def _other(name: str, method: str, seed: int) -> dict[str, Any]:
    known = truth(name)
    problem = known.problem
    if method == "`rnsga2`":
        ideal = known.low * problem.signs
        result = mt.rnsga2(problem, ideal, seed=seed)
        sure = mt.nsga2(problem, form="robust", seed=seed)
        right = mt.rnsga2(problem, ideal, start=sure, seed=seed)
        error = np.abs(known.scaled(result.f[0]) - known.scaled(right.f[0])).max()
    elif method == "`epsilon_moga`":
        result = mt.epsilon_moga(problem, seed=seed)
        error = known.end_error(result.f)
    else:
        result = mt.nnc(problem, divisions=5, solver="ga", seed=seed)
        error = known.end_error(result.f)
    return {
        "problem": name,
        "method": method,
        "off": error > 0.05,
        "warned": DOUBT in result.info,
    }


def other_ends(seeds: int = 3) -> str:
    """How often the other methods that depend on the ends are off, and say so."""
    methods = ["`rnsga2`", "`epsilon_moga`", "`nnc` by the GA"]
    runs = in_parallel(_other, _jobs(methods, range(seeds)))
    rows = []
    for method, own in runs.groupby("method", sort=False):
        off = own[own["off"]]
        rows.append(
            {
                "method": method,
                "over 5 % off": f"{len(off)} of {len(own)}",
                "on": ", ".join(off["problem"].unique()),
                "warned, of those": str(off["warned"].sum()),
                "warned, of all": str(own["warned"].sum()),
            }
        )
    return as_table(rows)
