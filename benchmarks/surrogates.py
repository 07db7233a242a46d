"""The surrogate: on the papers' examples, on standard problems, and beside Optuna."""

from itertools import product
from typing import Any

import numpy as np
from common import against, as_table, in_parallel, timed
from simulators import SHIP_COST, judged
from standard import case, spoilt

import mootools as mt

FROM_PYMOO = [
    "BNH",
    "SRN",
    "TNK",
    "OSY",
    "CTP1",
    "ZDT1",
    "ZDT2",
    "DTLZ2",
    "welded beam",
    "two-bar truss",
]
BESIDE_OPTUNA = ["BNH", "SRN", "TNK", "ZDT2", "welded beam"]
CLOSE = 0.1  # Per cent of the ship's cost, or mm of the cantilever's diameter.


def _example(name: str, seed: int) -> dict[str, Any]:
    """The last error on an example, and the calls from which the answer stays close."""
    if name == "cantilever":
        problem = mt.problems.cantilever()
        result = mt.with_surrogate(
            mt.control_function, problem, max_calls=40, minimize="cost", seed=seed
        )
        progress = result.info["progress"]
        error = (progress["d"] - 35).abs()
    else:
        problem = mt.problems.bulk_carrier()
        result = mt.with_surrogate(
            mt.control_function, problem, minimize="voyage_cost", seed=seed
        )
        progress = result.info["progress"]
        error = 100 * (progress["ship_cost"] / SHIP_COST - 1).abs()
    worst_to_come = error[::-1].cummax()[::-1]
    calls = progress["model calls"][worst_to_come <= CLOSE].min()
    return {"problem": name, "error": error.iloc[-1], "calls": calls}


def surrogate(seeds: int = 10) -> str:
    """The control function on a surrogate for the ship and for the cantilever."""
    runs = in_parallel(_example, product(["ship", "cantilever"], range(seeds)))
    rows = []
    for name, unit, median in (("ship", "% of the cost", 50), ("cantilever", "mm", 40)):
        own = runs[runs["problem"] == name]
        met = own["error"].max() <= CLOSE and own["calls"].median() <= median
        rows.append(
            {
                "problem": name,
                "largest error at the end": f"{own['error'].max():.2g} {unit}",
                "median calls to get within 0.1": f"{own['calls'].median():.0f}",
                "most": f"{own['calls'].max():.0f}",
                "target": against(f"0.1 on every seed, median {median}", met),
            }
        )
    return as_table(rows)


def _pick(name: str, how: str, seed: int) -> dict[str, Any]:
    problem = spoilt(case(name).problem, how)
    result = mt.with_surrogate(mt.control_function, problem, minimize="c", seed=seed)
    return judged(name, how, result) | {"settled": result.complete}


def _front(name: str, seed: int) -> dict[str, Any]:
    known = case(name)
    seconds, result = timed(mt.with_surrogate, mt.nsga2, known.problem, seed=seed)
    volume = 100 * known.hypervolume(known.scaled(result))
    return {
        "problem": name,
        "volume": volume,
        "seconds": seconds,
        "settled": result.complete,
    }


def standard(seeds: int = 10) -> str:
    """Picks and fronts in 100 calls on pymoo's problems."""
    for name in FROM_PYMOO:
        case(name)  # Now, so that the workers need not each find the true front.
    picks = in_parallel(_pick, product(FROM_PYMOO, ["exact", "4 digits"], range(seeds)))
    fronts = in_parallel(_front, product(FROM_PYMOO, range(seeds)))
    rows = []
    for name in FROM_PYMOO:
        own = picks[picks["problem"] == name]
        right = own.groupby("model")["right"].sum()
        volumes = fronts.loc[fronts["problem"] == name, "volume"]
        rows.append(
            {
                "problem": name,
                "right, exact": f"{right['exact']} of {seeds}",
                "right, 4 digits": f"{right['4 digits']} of {seeds}",
                "false certificates": str(own["false"].sum()),
                "median hypervolume, %": f"{volumes.median():.1f}",
                "least": f"{volumes.min():.1f}",
            }
        )
    share = picks["right"].mean()
    median = fronts["volume"].median()
    fronts_met = median >= 97 and fronts["volume"].min() >= 80
    return (
        f"{as_table(rows)}\n\n"
        f"Right in {share:.1%} of runs; {against('90 %', share >= 0.9)}. "
        f"Median hypervolume {median:.1f} %; "
        f"{against('97 %, none under 80 %', fronts_met)}. "
        f"Called settled: {picks['settled'].mean():.0%} of the picks and "
        f"{fronts['settled'].mean():.0%} of the fronts. "
        f"A front took a median of {fronts['seconds'].median():.1f} s."
    )


def _beside_optuna(name: str, seed: int) -> dict[str, Any]:
    import optuna
    import torch

    torch.set_num_threads(1)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    known = case(name)
    problem = known.problem

    def objective(trial: Any) -> list[float]:
        variables = zip(problem.names, problem.lower, problem.upper)
        x = [trial.suggest_float(*variable) for variable in variables]
        outputs = mt.evaluate(problem, x).iloc[0]
        for limit in problem.constraints:
            trial.set_constraint(limit, outputs[limit])
        return outputs[problem.objectives].tolist()

    study = optuna.create_study(
        directions=["minimize"] * len(problem.objectives),
        sampler=optuna.samplers.GPSampler(seed=seed),
    )
    seconds, _ = timed(study.optimize, objective, n_trials=100)
    feasible = [t for t in study.trials if max(t.constraints.values(), default=0) <= 0]
    f = np.array([trial.values for trial in feasible])
    volume = 100 * known.hypervolume((f - known.low) / known.span)
    return _front(name, seed) | {"their volume": volume, "their seconds": seconds}


def optuna(seeds: int = 1) -> str:
    """The front in 100 calls, beside that of Optuna's Gaussian-process sampler."""
    for name in BESIDE_OPTUNA:
        case(name)
    runs = in_parallel(_beside_optuna, product(BESIDE_OPTUNA, range(seeds)))
    rows = []
    for name, run in runs.groupby("problem", sort=False).median().iterrows():
        ratio = run["their seconds"] / run["seconds"]
        met = run["volume"] >= run["their volume"] - 0.5 and ratio >= 5
        rows.append(
            {
                "problem": name,
                "our hypervolume, %": f"{run['volume']:.1f}",
                "Optuna's, %": f"{run['their volume']:.1f}",
                "our seconds": f"{run['seconds']:.1f}",
                "Optuna's seconds": f"{run['their seconds']:.0f}",
                "ratio": f"{ratio:.1f}",
                "target": against("as good, 5×", met),
            }
        )
    return as_table(rows)
