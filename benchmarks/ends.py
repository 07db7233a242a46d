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
    evolved = mt.nsga2(problem, form="published", pop_size=1000, start=traced, seed=101)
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
            close = mt.nsga2(patch, pop_size=1000, start=evolved, seed=102)
            pick = _least_imbalance(known.scaled(close.f), weights)
        known.picks.append(pick)
    return known


def _jobs(*more: Any) -> list[tuple[Any, ...]]:
    for name in CONSTRAINED:
        truth(name)  # Now, so that the workers need not each find it.
    return list(product(CONSTRAINED, *more))


def _error(known: Truth, k: int, result: mt.Result) -> float:
    return float(np.abs(known.scaled(result.f[0]) - known.picks[k]).max())


def _four_ways(name: str, k: int, seed: int) -> dict[str, Any]:
    known = truth(name)
    problem = known.problem
    weights = WEIGHTS[len(problem.objectives)][k]
    ways: dict[str, dict[str, Any]] = {
        "by default": {},
        "by the GA": {"solver": "ga"},
        "from `nsga2`'s front": {"front": mt.nsga2(problem, seed=seed)},
        "as published": {"form": "published"},
    }
    results = {
        way: mt.wsfm(problem, weights, seed=seed, **options)
        for way, options in ways.items()
    }
    errors = {way: _error(known, k, result) for way, result in results.items()}
    return {"problem": name, "calls": results["by default"].calls, **errors}


def wsfm(seeds: int = 2) -> str:
    """How often WSFM's pick is within 2 % of the right design, in every objective."""
    runs = in_parallel(_four_ways, _jobs(range(3), range(seeds)))
    rows = []
    for name, own in runs.groupby("problem", sort=False):
        right = (own.drop(columns=["problem", "calls"]) <= 0.02).sum()
        rows.append(
            {
                "problem": name,
                **right.map(f"{{}} of {len(own)}".format),
                "the default's worst error, %": f"{100 * own['by default'].max():.1f}",
                "its median calls": f"{own['calls'].median():,.0f}",
            }
        )
    share = (runs["by default"] <= 0.02).mean()
    return (
        f"{as_table(rows)}\n\nBy default {share:.1%}; {against('98 %', share >= 0.98)}."
    )


def _beside_pymoo(name: str, seed: int) -> dict[str, Any]:
    known = truth(name)
    problem = known.problem
    ours = mt.nsga2(problem, seed=seed)
    algorithm = NSGA2(100, **operators(len(problem.names)))
    theirs = minimize(
        mt.to_pymoo(problem), algorithm, ("n_eval", ours.calls), seed=seed
    ).F
    theirs = theirs * problem.signs
    return {
        "problem": name,
        "our end": known.end_error(ours.f),
        "their end": known.end_error(theirs),
        "archive": known.end_error(mt.epsilon_moga(problem, seed=seed).f),
        "our volume": moocore.hypervolume(known.scaled(ours.f), ref=1.1),
        "their volume": moocore.hypervolume(known.scaled(theirs), ref=1.1),
    }


def ends(seeds: int = 5) -> str:
    """The ends of our populations' fronts, and of pymoo's NSGA-II on equal calls."""
    runs = in_parallel(_beside_pymoo, _jobs(range(seeds)))
    rows = []
    for name, own in runs.groupby("problem", sort=False):
        ratio = own["our volume"].median() / own["their volume"].median()
        met = own["our end"].max() <= 0.01 and ratio >= 0.995
        rows.append(
            {
                "problem": name,
                "`nsga2`'s worst end, %": f"{100 * own['our end'].max():.2f}",
                "`epsilon_moga`'s": f"{100 * own['archive'].max():.2f}",
                "pymoo's": f"{100 * own['their end'].max():.2f}",
                "our hypervolume over pymoo's": f"{ratio:.3f}",
                "target": against("1 %, 0.995", met),
            }
        )
    return as_table(rows)
