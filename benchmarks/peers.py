"""Ours beside pymoo and pygmo, with the same problems, budgets and operators."""

from typing import Any

import moocore
import numpy as np
import pygmo
from common import against, as_table, timed
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import mootools as mt

VARIABLES = {"zdt1": 30, "zdt2": 30, "dtlz2": 12}
# The problem, the population, the generations, and how many times faster we must be.
CASES = [
    ("zdt1", 100, 300, {"pygmo": 1, "pymoo": 15}),
    ("zdt2", 100, 300, {"pygmo": 1, "pymoo": 15}),
    ("dtlz2", 200, 500, {"pygmo": 2, "pymoo": 20}),
    ("zdt1", 1000, 100, {"pygmo": 10}),
]
EXACT_POINTS = 5000  # Of a true front, so that its gaps add nothing to IGD+.
REGION_POINTS = 200  # Those nearest the reference point, about as wide as its region.


def operators(n: int) -> dict[str, Any]:
    """pymoo's crossover and mutation at our settings, for n variables."""
    return {
        "crossover": SBX(eta=10, prob=0.9),
        "mutation": PM(eta=20, prob=1, prob_var=1 / n),
    }


def by_mootools(name: str, size: int, generations: int, seed: int) -> np.ndarray:
    problem = getattr(mt.problems, name)()
    effort = {"pop_size": size, "generations": generations}
    return mt.nsga2(problem, form="published", seed=seed, **effort).f


def by_pymoo(name: str, size: int, generations: int, seed: int) -> np.ndarray:
    algorithm = NSGA2(size, **operators(VARIABLES[name]))
    return minimize(
        get_problem(name, n_var=VARIABLES[name]),
        algorithm,
        ("n_gen", generations),
        seed=seed,
    ).F


def by_pygmo(name: str, size: int, generations: int, seed: int) -> np.ndarray:
    n = VARIABLES[name]
    # Its problems are compiled, as is its NSGA-II.
    problem = pygmo.dtlz(2, n, 3) if name == "dtlz2" else pygmo.zdt(int(name[-1]), n)
    algorithm = pygmo.nsga2(
        generations - 1, cr=0.9, eta_c=10, m=1 / n, eta_m=20, seed=seed
    )
    return (
        pygmo.algorithm(algorithm)
        .evolve(pygmo.population(problem, size, seed=seed))
        .get_f()
    )


def near_by_mootools(seed: int) -> np.ndarray:
    # pymoo clears by the Euclidean distance, and we by the summed one. At this slope
    # of the front, ours is √2 times theirs.
    options = {"form": "published", "epsilon": 0.001 * 2**0.5, "generations": 330}
    return mt.rnsga2(mt.problems.zdt1(), [0, 0], seed=seed, **options).f


def near_by_pymoo(seed: int) -> np.ndarray:
    algorithm = RNSGA2(
        np.zeros((1, 2)),
        epsilon=0.001,
        pop_size=100,
        normalization="no",
        **operators(30),
    )
    return minimize(get_problem("zdt1"), algorithm, ("n_gen", 330), seed=seed).pop.get(
        "F"
    )


def compare(
    work: str,
    runners: dict[str, Any],
    targets: dict[str, int],
    exact: np.ndarray,
    seeds: int,
    *case: Any,
) -> list[dict[str, str]]:
    """A row for each library, with its median time and the quality of its fronts."""
    times: dict[str, list[float]] = {library: [] for library in runners}
    fronts: dict[str, list[np.ndarray]] = {library: [] for library in runners}
    # The libraries take turns, so that a slow spell of the machine falls on them all.
    for seed in range(seeds):
        for library, run in runners.items():
            seconds, front = timed(run, *case, seed)
            times[library].append(seconds)
            fronts[library].append(front)

    rows = []
    for library in runners:
        ratio = np.median(times[library]) / np.median(times["mootools"])
        volume = np.median([moocore.hypervolume(f, ref=1.1) for f in fronts[library]])
        distance = np.median([moocore.igd_plus(f, exact) for f in fronts[library]])
        verdict = ""
        if library in targets:
            verdict = against(f"{targets[library]}×", ratio >= targets[library])
        rows.append(
            {
                "work": work,
                "library": library,
                "seconds": f"{np.median(times[library]):.3f}",
                "ratio": f"{ratio:.1f}",
                "target": verdict,
                "hypervolume": f"{volume:.4f}",
                "IGD+": f"{distance:.5f}",
            }
        )
    return rows


def peers(seeds: int = 3) -> str:
    """The time of NSGA-II and R-NSGA-II in each library."""
    rows = []
    runners: dict[str, Any] = {
        "mootools": by_mootools,
        "pygmo": by_pygmo,
        "pymoo": by_pymoo,
    }
    for name, size, generations, targets in CASES:
        work = f"NSGA-II, {name.upper()}, {size} × {generations}"
        exact = mt.problems.exact_front(name, EXACT_POINTS)
        rows += compare(work, runners, targets, exact, seeds, name, size, generations)

    exact = mt.problems.exact_front("zdt1", EXACT_POINTS)
    region = exact[np.linalg.norm(exact, axis=1).argsort()[:REGION_POINTS]]
    runners = {"mootools": near_by_mootools, "pymoo": near_by_pymoo}
    rows += compare("R-NSGA-II, ZDT1, 100 × 330", runners, {"pymoo": 10}, region, seeds)
    return as_table(rows)
