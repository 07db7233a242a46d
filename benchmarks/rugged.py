"""Every default method on rugged and constrained problems that it was not made with."""

from collections.abc import Callable
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import moocore
import numpy as np
import pandas as pd
from common import against, as_table, in_parallel
from engineering import MODELS
from pymoo.problems import get_problem
from standard import with_control

import mootools as mt

RIGHT = 0.02  # An answer is right within this share of the front's ranges.
WEIGHTS = {2: [0.6, 0.4], 3: [0.5, 0.3, 0.2]}


def _pymoo(name: str, *arguments: Any, **options: Any) -> Callable[[], mt.Problem]:
    return lambda: mt.from_pymoo(get_problem(name, *arguments, **options))


PROBLEMS = {f"MW{k}": _pymoo(f"mw{k}", n_var=6) for k in (9, 10, 11, 12, 13)}
PROBLEMS |= {f"CTP{k}": _pymoo(f"ctp{k}", n_var=4) for k in (6, 7, 8)}
PROBLEMS |= {f"WFG{k}": _pymoo(f"wfg{k}", n_var=6, n_obj=2) for k in (2, 4, 6)}
for name in ("DTLZ1", "DC1DTLZ1", "C2DTLZ2"):
    PROBLEMS[name] = _pymoo(name.lower(), n_var=4, n_obj=2)
PROBLEMS["DTLZ7"] = _pymoo("dtlz7", n_var=6, n_obj=3)
PROBLEMS |= {name: model.problem for name, model in MODELS.items()}


class Truth(NamedTuple):
    """A problem with a control "c", and its front, scaled from `low` by `span`."""

    problem: mt.Problem
    front: np.ndarray
    low: np.ndarray
    span: np.ndarray
    control: np.ndarray

    @property
    def weights(self) -> np.ndarray:
        return np.array(WEIGHTS[len(self.low)])

    def scaled(self, result: mt.Result) -> np.ndarray:
        return (result.f * self.problem.signs - self.low) / self.span

    def behind(self, f: np.ndarray) -> np.ndarray:
        """By how much the front beats each of these designs in every objective."""
        return (f[:, None] - self.front).min(axis=2).max(axis=1)


def _best_known(name: str, problem: mt.Problem) -> np.ndarray:
    """The designs of long runs of the papers' NSGA-II, and any published optimum."""
    if name == "DTLZ7":  # A population covers this surface too thinly to tell its rim.
        grid = list(product(np.linspace(0, 1, 501), repeat=2))
        return np.pad(grid, [(0, 0), (0, 4)])
    effort = {"form": "published", "pop_size": 1000, "generations": 500}
    designs = [mt.nsga2(problem, seed=1000 + seed, **effort).x for seed in range(4)]
    if name in MODELS:
        designs.append([MODELS[name].optimum])
    return np.vstack(designs)


@cache
def truth(name: str) -> Truth:
    problem = PROBLEMS[name]()
    table = mt.evaluate(problem, _best_known(name, problem))
    f = moocore.filter_dominated(table[problem.objectives].to_numpy() * problem.signs)
    # Leave out what is far worse in one objective for next to no gain in another.
    scaled = (f - f.min(axis=0)) / np.ptp(f, axis=0)
    f = f[moocore.is_nondominated(scaled + 1e-5 * scaled.sum(axis=1, keepdims=True))]
    low, span = f.min(axis=0), np.ptp(f, axis=0)
    controlled, control = with_control(problem, low, span)
    front = (f - low) / span
    return Truth(controlled, front, low, span, control(front))


def _anchors(known: Truth, seed: int) -> tuple[float, mt.Result]:
    result = mt.anchors(known.problem, seed=seed)
    f = known.scaled(result)
    return max(f.diagonal().max(), known.behind(f).max()), result


def _min_max(known: Truth, seed: int) -> tuple[float, mt.Result]:
    result = mt.min_max(known.problem, known.weights, seed=seed)
    w = known.weights / known.weights.max()
    least = (w * known.front).max(axis=1).min()
    return (w * known.scaled(result)).max() - least, result


def _control(known: Truth, seed: int) -> tuple[float, mt.Result]:
    result = mt.control_function(known.problem, minimize="c", seed=seed)
    f = known.scaled(result)
    astray = np.abs(f - known.front[known.control.argmin()]).max()
    is_lower = result.table["c"][0] <= known.control.min()
    return known.behind(f)[0] if is_lower else astray, result


def _wsfm(known: Truth, seed: int) -> tuple[float, mt.Result]:
    result = mt.wsfm(known.problem, known.weights, seed=seed)
    f = known.scaled(result)[:1]
    both = np.vstack([f.clip(0, 1), known.front])
    imbalance = np.ptp(mt.stress(1 - both, known.weights), axis=1)
    best = imbalance.argmin()
    return np.abs(f - both[best]).max() if best else known.behind(f)[0], result


def _rnsga2(known: Truth, seed: int) -> tuple[float, mt.Result]:
    result = mt.rnsga2(known.problem, known.low * known.problem.signs, seed=seed)
    distance = np.linalg.norm(known.scaled(result)[0])
    return distance - np.linalg.norm(known.front, axis=1).min(), result


def _front(method: Any, known: Truth, seed: int) -> tuple[float, mt.Result]:
    """A front must reach each end, and nine designs in ten must lie on it."""
    result = method(known.problem, seed=seed)
    f = known.scaled(result)
    return max(f.min(axis=0).max(), np.quantile(known.behind(f), 0.9)), result


JUDGES = {
    "control_function": _control,
    "wsfm": _wsfm,
    "min_max": _min_max,
    "anchors": _anchors,
    "nnc": partial(_front, mt.nnc),
    "nsga2": partial(_front, mt.nsga2),
    "rnsga2": _rnsga2,
    "epsilon_moga": partial(_front, mt.epsilon_moga),
}


def run(name: str, method: str, seed: int) -> dict[str, Any]:
    row = {"problem": name, "method": method, "seed": seed}
    try:
        error, result = JUDGES[method](truth(name), seed)
    except mt.InfeasibleError as failure:
        return row | {"error": np.inf, "calls": failure.calls, "complete": False}
    return row | {"error": error, "calls": result.calls, "complete": result.complete}


def rugged(seeds: int = 3) -> str:
    """How often each default method is right, and in how many calls."""
    for name in PROBLEMS:
        truth(name)  # Now, so that the workers need not each find the true front.
    runs = in_parallel(run, product(PROBLEMS, JUDGES, range(seeds)))
    runs["right"] = runs["error"] <= RIGHT
    return as_table([_row(*group) for group in runs.groupby("method", sort=False)])


def _row(method: Any, runs: pd.DataFrame) -> dict[str, str]:
    wrong = runs[~runs["right"]]
    by_problem = wrong.groupby("problem", sort=False).size()
    return {
        "method": f"`{method}`",
        "right, %": f"{100 * runs['right'].mean():.0f}",
        "wrong, yet complete": str(wrong["complete"].sum()),
        "right, yet incomplete": str((runs["right"] & ~runs["complete"]).sum()),
        "median calls": f"{runs['calls'].median():,.0f}",
        "most": f"{runs['calls'].max():,}",
        "wrong on": ", ".join(f"{name} ({n})" for name, n in by_problem.items()),
        "target": against("90 %", runs["right"].mean() >= 0.9),
    }
