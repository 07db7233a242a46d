"""The control function on rounded and noisy models, and the surrogate loop beside Optuna."""

from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
from common import against, as_table, timed
from standard import PROBLEMS, SPOILERS, case, spoilt

import mootools as mt

# The steps and tolerances for noise were set on these, the cantilever and the ship, and on no other.
TUNED_ON = ["BNH", "ZDT1", "ZDT2", "DTLZ2", "welded beam", "I-beam"]
FROM_PYMOO = ["BNH", "SRN", "TNK", "OSY", "CTP1", "ZDT1", "ZDT2", "DTLZ2", "welded beam", "two-bar truss"]
BESIDE_OPTUNA = ["BNH", "SRN", "TNK", "ZDT2", "welded beam"]
SHIP_COST = 2_947_066.1


def in_parallel(
    work: Callable[..., Any], jobs: Iterable[tuple[Any, ...]], columns: list[str]
) -> pd.DataFrame:
    jobs = list(jobs)
    for name in {job[0] for job in jobs} & set(PROBLEMS):
        case(name)  # Before the fork, so that each true front is found once.
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        return pd.DataFrame(
            [(*job, *row) for job, row in zip(jobs, pool.map(work, *zip(*jobs)))], columns=columns
        )


def judged(name: str, result: mt.Result) -> tuple[bool, bool, bool, int]:
    behind, astray = case(name).errors(result)
    certified = result.certificate.pareto
    return behind <= 0.01 and astray <= 0.02, certified, certified and behind > 0.01, result.calls


VERDICTS = ["problem", "model", "seed", "right", "certified", "false", "calls"]


def direct(name: str, how: str, seed: int) -> tuple[Any, ...]:
    return judged(name, mt.control_function(spoilt(case(name).problem, how), minimize="c", seed=seed))


def noise(seeds: int = 5) -> str:
    runs = in_parallel(
        direct, product([n for n in PROBLEMS if n not in TUNED_ON], SPOILERS, range(seeds)), VERDICTS
    )
    exact = runs.query("model == 'exact'").groupby("problem")["calls"].median()
    rows = []
    for how, own in runs.groupby("model", sort=False):
        ratios = own.groupby("problem")["calls"].median() / exact
        met = own["right"].mean() >= 0.95 and not own["false"].any() and ratios.median() <= 3
        counts = [f"{own['right'].sum()} of {len(own)}", str(own["certified"].sum()), str(own["false"].sum())]
        cost = [f"{own['calls'].median():,.0f}", f"{ratios.median():.1f}", f"{ratios.max():.1f}"]
        rows.append([how, *counts, *cost, against("95 %, none false, 3×", met)])
    columns = [
        "model",
        "right",
        "certified",
        "falsely",
        "median calls",
        "times the exact model's",
        "at worst",
    ]
    wrong = runs[~runs["right"]].groupby(["problem", "model"]).size()
    listed = "; ".join(f"{name}, {how} ({n})" for (name, how), n in wrong.items()) or "none"
    return f"{as_table([*columns, 'target'], rows)}\n\nWrong: {listed}."


def _by_hand(**x: Any) -> dict[str, Any]:
    """The ship with its limits as a user would state them: as ratios, differences and plain outputs."""
    y = mt.problems.bulk_carrier().model(**x)
    return y | {"L/B": x["L"] / x["B"], "L/D": x["L"] / x["D"], "L/T": x["L"] / x["T"], "Fn": y["g9"] + 0.32}


def _calls(form: str, seed: int) -> tuple[int, bool]:
    ship = mt.problems.bulk_carrier()
    if form != "built in":
        limits = {
            "L/B": (6, None),
            "L/D": (None, 15),
            "L/T": (None, 19),
            "Fn": (None, 0.32),
            "deadweight": (3e3, 5e5),
        }
        ship = ship.replace(model=_by_hand, constraints=limits | dict.fromkeys(["g4", "g5", "g6"], (None, 0)))
    result = mt.control_function(ship, minimize="voyage_cost", seed=seed)
    return result.calls, abs(result.f[0, 0] / SHIP_COST - 1) < 1e-4


def calls(seeds: int = 20) -> str:
    runs = in_parallel(
        _calls,
        product(["built in", "as ratios and outputs"], range(seeds)),
        ["form", "seed", "calls", "right"],
    )
    rows = [
        [form, f"{own['right'].sum()} of {seeds}", f"{own['calls'].median():,.0f}", f"{own['calls'].max():,}"]
        for form, own in runs.groupby("form", sort=False)
    ]
    return as_table(["the ship's limits", "right", "median calls", "most"], rows)


def _ship(name: str, seed: int) -> tuple[float, float]:
    """The last error, and the calls from which the answer stays within the target."""
    if name == "cantilever":
        result = mt.with_surrogate(
            mt.control_function, mt.problems.cantilever(), max_calls=40, minimize="cost", seed=seed
        )
        error = (result.info["progress"]["d"] - 35).abs()
    else:
        result = mt.with_surrogate(
            mt.control_function, mt.problems.bulk_carrier(), minimize="voyage_cost", seed=seed
        )
        error = 100 * (result.info["progress"]["ship_cost"] / SHIP_COST - 1).abs()
    return error.iloc[-1], result.info["progress"]["model calls"][error[::-1].cummax() <= 0.1].min()


def surrogate(seeds: int = 10) -> str:
    runs = in_parallel(
        _ship, product(["ship", "cantilever"], range(seeds)), ["problem", "seed", "error", "calls"]
    )
    rows = []
    for name, unit, median in (("ship", "% of the cost", 50), ("cantilever", "mm", 40)):
        own = runs.query("problem == @name")
        target = against(
            f"0.1 on every seed, median {median}",
            own["error"].max() <= 0.1 and own["calls"].median() <= median,
        )
        rows.append(
            [
                name,
                f"{own['error'].max():.2g} {unit}",
                f"{own['calls'].median():.0f}",
                f"{own['calls'].max():.0f}",
                target,
            ]
        )
    return as_table(
        ["problem", "largest error at the end", "median calls to get within 0.1", "most", "target"], rows
    )


def _pick(name: str, how: str, seed: int) -> tuple[Any, ...]:
    return judged(
        name, mt.with_surrogate(mt.control_function, spoilt(case(name).problem, how), minimize="c", seed=seed)
    )


def _front(name: str, seed: int) -> tuple[float, float]:
    known = case(name)
    seconds, result = timed(mt.with_surrogate, mt.nsga2, known.problem, seed=seed)
    return 100 * known.hypervolume(known.scaled(result)), seconds


def standard(seeds: int = 10) -> str:
    picks = in_parallel(_pick, product(FROM_PYMOO, ["exact", "4 digits"], range(seeds)), VERDICTS)
    fronts = in_parallel(_front, product(FROM_PYMOO, range(seeds)), ["problem", "seed", "volume", "seconds"])
    rows = []
    for name in FROM_PYMOO:
        own, volumes = picks.query("problem == @name"), fronts.query("problem == @name")["volume"]
        right = [f"{part.sum()} of {seeds}" for _, part in own.groupby("model", sort=False)["right"]]
        rows.append(
            [name, *right, str(own["false"].sum()), f"{volumes.median():.1f}", f"{volumes.min():.1f}"]
        )
    columns = [
        "problem",
        "right, exact",
        "right, 4 digits",
        "false certificates",
        "median hypervolume, %",
        "least",
    ]
    right, volumes = picks["right"].mean(), fronts["volume"]
    target = against("97 %, none under 80 %", volumes.median() >= 97 and volumes.min() >= 80)
    return (
        f"{as_table(columns, rows)}\n\nRight in {right:.1%} of runs; {against('90 %', right >= 0.9)}. Median "
        f"hypervolume {volumes.median():.1f} %; {target}."
    )


def _optuna(name: str, seed: int) -> tuple[float, ...]:
    import optuna
    import torch

    torch.set_num_threads(1)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    known = case(name)
    problem = known.problem

    def objective(trial: Any) -> list[float]:
        x = [trial.suggest_float(*bounds) for bounds in zip(problem.names, problem.lower, problem.upper)]
        outputs = mt.evaluate(problem, x).iloc[0]
        for limit in problem.constraints:
            trial.set_constraint(limit, outputs[limit])
        return outputs[problem.objectives].tolist()

    sampler = optuna.samplers.GPSampler(seed=seed)
    study = optuna.create_study(directions=["minimize"] * len(problem.objectives), sampler=sampler)
    seconds = timed(study.optimize, objective, n_trials=100)[0]
    f = np.array([t.values for t in study.trials if max(t.constraints.values(), default=0) <= 0])
    return 100 * known.hypervolume((f - known.low) / known.span), seconds, *_front(name, seed)


def optuna(seeds: int = 1) -> str:
    columns = ["problem", "seed", "theirs", "their time", "ours", "our time"]
    runs = (
        in_parallel(_optuna, product(BESIDE_OPTUNA, range(seeds)), columns)
        .groupby("problem", sort=False)
        .median()
    )
    rows = [
        [
            name,
            f"{ours:.1f}",
            f"{theirs:.1f}",
            f"{mine:.1f}",
            f"{slow:.0f}",
            f"{slow / mine:.1f}",
            against("as good, 5×", ours >= theirs - 0.5 and slow >= 5 * mine),
        ]
        for name, _, theirs, slow, ours, mine in runs.itertuples()
    ]
    return as_table(
        ["problem", "our hypervolume, %", "Optuna's", "our seconds", "Optuna's", "ratio", "target"], rows
    )
