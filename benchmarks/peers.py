"""Ours beside pymoo and pygmo: the same problems, budgets, operator settings and seeds, in one process."""

from typing import Any

import moocore
import numpy as np
import pygmo
from common import against, as_table, timed
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import mootools as mt

VARIABLES = {"zdt1": 30, "zdt2": 30, "dtlz2": 12}
CASES = [
    ("zdt1", 100, 300, {"pygmo": 1, "pymoo": 15}),
    ("zdt2", 100, 300, {"pygmo": 1, "pymoo": 15}),
    ("dtlz2", 200, 500, {"pygmo": 2, "pymoo": 20}),
    ("zdt1", 1000, 100, {"pygmo": 10}),
]


def operators(n: int) -> dict[str, Any]:
    return {"crossover": SBX(eta=10, prob=0.9), "mutation": PM(eta=20, prob=1, prob_var=1 / n)}


def by_mootools(name: str, size: int, generations: int, seed: int) -> np.ndarray:
    return mt.nsga2(getattr(mt.problems, name)(), pop_size=size, generations=generations, seed=seed).f


def by_pymoo(name: str, size: int, generations: int, seed: int) -> np.ndarray:
    algorithm = NSGA2(size, **operators(VARIABLES[name]))
    return minimize(get_problem(name, n_var=VARIABLES[name]), algorithm, ("n_gen", generations), seed=seed).F


def by_pygmo(name: str, size: int, generations: int, seed: int) -> np.ndarray:
    n = VARIABLES[name]
    problem = (
        pygmo.dtlz(2, n, 3) if name == "dtlz2" else pygmo.zdt(int(name[-1]), n)
    )  # Compiled, as is its NSGA-II.
    algorithm = pygmo.nsga2(generations - 1, cr=0.9, eta_c=10, m=1 / n, eta_m=20, seed=seed)
    return pygmo.algorithm(algorithm).evolve(pygmo.population(problem, size, seed=seed)).get_f()


def near_by_mootools(seed: int) -> np.ndarray:
    # pymoo clears by Euclidean distance and we by the summed one, which is √2 times that at this slope.
    return mt.rnsga2(mt.problems.zdt1(), [0, 0], epsilon=0.001 * 2**0.5, generations=330, seed=seed).f


def near_by_pymoo(seed: int) -> np.ndarray:
    algorithm = RNSGA2(np.zeros((1, 2)), epsilon=0.001, pop_size=100, normalization="no", **operators(30))
    return minimize(get_problem("zdt1"), algorithm, ("n_gen", 330), seed=seed).pop.get("F")


def compare(
    work: str, runners: dict[str, Any], targets: dict[str, int], exact: np.ndarray, seeds: int, *case: Any
) -> list[list[str]]:
    # The libraries take turns, so that a slow spell of the machine falls on all of them.
    runs = [{who: timed(run, *case, seed) for who, run in runners.items()} for seed in range(seeds)]
    seconds = {who: np.median([run[who][0] for run in runs]) for who in runners}
    rows = []
    for who in runners:
        ratio, fronts = seconds[who] / seconds["mootools"], [run[who][1] for run in runs]
        volume = np.median([moocore.hypervolume(f, ref=1.1) for f in fronts])
        distance = np.median([moocore.igd_plus(f, exact) for f in fronts])
        verdict = against(f"{targets[who]}×", ratio >= targets[who]) if who in targets else ""
        rows.append(
            [work, who, f"{seconds[who]:.3f}", f"{ratio:.1f}", verdict, f"{volume:.4f}", f"{distance:.5f}"]
        )
    return rows


def peers(seeds: int = 5) -> str:
    rows = []
    for name, size, generations, targets in CASES:
        runners = {"mootools": by_mootools, "pygmo": by_pygmo, "pymoo": by_pymoo}
        work, exact = f"NSGA-II, {name.upper()}, {size} × {generations}", mt.problems.exact_front(name, 5000)
        rows += compare(work, runners, targets, exact, seeds, name, size, generations)
    exact = mt.problems.exact_front("zdt1", 5000)
    region = exact[np.linalg.norm(exact, axis=1).argsort()[:200]]
    runners = {"mootools": near_by_mootools, "pymoo": near_by_pymoo}
    rows += compare("R-NSGA-II, ZDT1, 100 × 330", runners, {"pymoo": 10}, region, seeds)
    return as_table(["work", "library", "seconds", "ratio", "target", "hypervolume", "IGD+"], rows)


class Ship(Problem):
    def __init__(self) -> None:
        self.ship = ship = mt.problems.bulk_carrier()
        super().__init__(n_var=6, n_obj=3, n_ieq_constr=9, xl=ship.lower, xu=ship.upper)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        with np.errstate(all="ignore"):
            y = self.ship.model(*x.T)
        g = np.column_stack([y[f"g{j}"] for j in range(1, 10)]) / [6, 15, 19, 10, 10, 1, 5e5, 3e3, 0.32]
        out["F"] = np.nan_to_num(
            np.column_stack([y["ship_cost"], y["transport_cost"], -y["annual_cargo"]]), nan=1e12
        )
        out["G"], out["voyage"] = np.nan_to_num(g, nan=1e6), y["voyage_cost"]


def ship(seeds: int = 5) -> str:
    """Calls until the front's design of least voyage cost is within 0.1 % of the true ship cost."""
    problem, rows, ratios, limit = mt.problems.bulk_carrier(), [], [], 400_000
    truth = mt.anchors(problem).f[0, 0]
    for seed in range(seeds):
        ours = mt.control_function(problem, minimize="voyage_cost", seed=seed)
        search = NSGA2(100, **operators(6)).setup(Ship(), termination=("n_eval", limit), seed=seed)
        error = np.inf
        while search.has_next() and error > 1e-3:
            search.next()
            if search.opt[0].feas:
                error = abs(search.opt[search.opt.get("voyage").argmin()].F[0] / truth - 1)
        calls, more = search.evaluator.n_eval, "over " * int(error > 1e-3)
        ratios.append(calls / ours.calls)
        rows.append(
            [
                str(seed),
                f"{ours.calls:,}",
                f"{abs(ours.f[0, 0] / truth - 1):.0e}",
                f"{more}{calls:,}",
                f"{error:.1e}",
                f"{more}{ratios[-1]:.0f}",
            ]
        )
    table = as_table(["seed", "our calls", "our error", "pymoo's calls", "pymoo's error", "ratio"], rows)
    return f"{table}\n\nMedian ratio {np.median(ratios):.0f}; {against('100×', np.median(ratios) >= 100)}."
