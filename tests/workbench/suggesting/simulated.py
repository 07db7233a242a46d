"""Models whose answer is known, and trials of what `suggest` says of them."""

from typing import Any

import moocore
import numpy as np
import pandas as pd

import mootools as mt
from mootools._workbench.suggesting.laboratory.effects import effects

SETTINGS = {"heat": (40, 120), "time": (1, 9), "stir": (100, 900), "wait": (0, 30)}
REACTOR = mt.Problem(None, SETTINGS, ["impurity"], ["yield"])
OUTPUTS = ["yield", "impurity"]
IDLE = ["stir", "wait"]  # The settings that have no effect.


def reactor(designs: pd.DataFrame, rng: np.random.Generator | None) -> pd.DataFrame:
    """With `rng`, the yield scatters by 2.5 and the impurity by 7 %."""
    heat = (designs["heat"] - 40) / 80
    time = (designs["time"] - 1) / 8
    runs = designs[list(SETTINGS)].copy()
    runs["yield"] = 25 + 60 * np.exp(-3 * (heat - 0.65) ** 2 - 2 * (time - 0.6) ** 2)
    runs["impurity"] = 0.5 * np.exp(1.5 * heat + time)
    if rng is not None:
        runs["yield"] += rng.normal(0, 2.5, len(runs))
        runs["impurity"] *= np.exp(rng.normal(0, 0.07, len(runs)))
    return runs


def anywhere(rng: np.random.Generator, size: int) -> pd.DataFrame:
    x = rng.uniform(REACTOR.lower, REACTOR.upper, (size, len(SETTINGS)))
    return pd.DataFrame(x.round(2), columns=list(SETTINGS))


def trial(size: int, seed: int) -> dict[str, Any]:
    rng = np.random.default_rng([seed, size])
    runs = reactor(anywhere(rng, size), rng)
    step = mt.suggest(mt.nsga2, REACTOR, known=runs, seed=seed)
    row: dict[str, Any] = {"runs": size, "false alarm": len(step.suspects) > 0}
    for kind, designs in {"repeats": runs, "new runs": anywhere(rng, 100)}.items():
        told = step.predict(designs)
        fresh = reactor(designs, rng)
        row[kind] = np.mean(
            [
                (fresh[name] - told[f"expected {name}"]).abs()
                <= 2 * told[f"uncertainty of {name}"]
                for name in OUTPUTS
            ]
        )

    titles = {name: name for name in [*SETTINGS, *OUTPUTS]}
    by_output = effects(step._surrogate, REACTOR.space, titles)
    every = [effect for own in by_output for effect in own]
    row["idle"] = np.mean([e.swing[0] > 0 for e in every if e.variable in IDLE])
    row["strong"] = np.mean([e.swing[0] > 0 for e in every if e.variable not in IDLE])

    slip = rng.integers(size)
    runs.loc[slip, OUTPUTS[seed % 2]] *= [0.1, 10][seed // 2 % 2]
    suspects = mt.suggest(mt.nsga2, REACTOR, known=runs, seed=seed).suspects
    return row | {"slip": slip in suspects.index}


# "Settled"

MOST_RUNS = 100
AT_A_TIME = 5
PROMISED = 0.01


def _sphere(m: int, is_curve: bool) -> tuple[mt.Problem, Any]:
    """DTLZ2 with m objectives; if it `is_curve`, all its angles but one are fixed."""
    angles = 1 if is_curve else m - 1
    names = [f"x{j}" for j in range(angles + 1)]

    def model(designs: pd.DataFrame) -> pd.DataFrame:
        x = designs[names].to_numpy()
        turns = np.full((len(x), m - 1), np.pi / 4)
        turns[:, :angles] = x[:, :angles] * np.pi / 2
        radius = 1 + (x[:, -1:] - 0.4) ** 2
        ones = np.ones((len(x), 1))
        f = np.hstack([ones, np.cos(turns).cumprod(axis=1)])
        f *= radius * np.hstack([np.sin(turns), ones])
        return designs[names].assign(**{f"f{k}": f[:, k] for k in range(m)})

    objectives = [f"f{k}" for k in range(m)]
    return mt.Problem(None, dict.fromkeys(names, (0, 1)), objectives), model


def _volume(f: np.ndarray, front: np.ndarray) -> float:
    return moocore.hypervolume((f - front.min(axis=0)) / np.ptp(front, axis=0), ref=1.1)


def front_campaign(m: int, is_curve: bool, noise: float, seed: int) -> dict[str, Any]:
    """Go on until the front has settled, and see what ten more runs truly add."""
    rng = np.random.default_rng(seed)
    problem, model = _sphere(m, is_curve)
    runs = pd.DataFrame()
    settled_at = 0
    while len(runs) < (settled_at + 10 if settled_at else MOST_RUNS + 1):
        step = mt.suggest(mt.nsga2, problem, known=runs, count=AT_A_TIME, seed=seed)
        if not settled_at and step.best is not None and step.best.info["settled"]:
            settled_at = len(runs)
        new = model(step.table)
        new[problem.objectives] += noise * rng.normal(size=(len(new), m))
        runs = pd.concat([runs, new], ignore_index=True)

    f = model(runs)[problem.objectives].to_numpy()
    on_front = pd.DataFrame(rng.random((5000, len(problem.names))), None, problem.names)
    on_front[problem.names[-1]] = 0.4
    front = model(on_front)[problem.objectives].to_numpy()
    gain = _volume(f, front) / _volume(f[:settled_at], front) - 1 if settled_at else 0
    shape = "a curve" if is_curve else "a surface"
    return {
        "model": f"{m} objectives, {shape}",
        "noise": bool(noise),
        "settled at": settled_at or np.nan,
        "wrong": gain >= PROMISED,
    }


def peak_campaign(is_noisy: bool, seed: int) -> dict[str, Any]:
    """Go on until the yield has settled, and see how far it is below the true peak."""
    rng = np.random.default_rng(seed) if is_noisy else None
    problem = REACTOR.replace(minimize=[])
    allowed = 2.5 if is_noisy else PROMISED * 50
    row = {"model": "1 objective", "noise": is_noisy}
    runs = pd.DataFrame()
    while len(runs) <= MOST_RUNS:
        step = mt.suggest(mt.nsga2, problem, known=runs, count=AT_A_TIME, seed=seed)
        if step.best is not None and step.best.info["settled"]:
            shortfall = 85 - reactor(step.best.table, None)["yield"][0]
            return row | {"settled at": len(runs), "wrong": shortfall > allowed}
        runs = pd.concat([runs, reactor(step.table, rng)], ignore_index=True)
    return row | {"settled at": np.nan, "wrong": False}


def pick_campaign(m: int, noise: float, seed: int) -> dict[str, Any]:
    """Go on until WSFM's design has settled, and compare it with the true one."""
    rng = np.random.default_rng(seed)
    problem, model = _sphere(m, is_curve=False)
    names = problem.objectives
    weights = rng.dirichlet(np.full(m, 5))
    sphere = np.abs(rng.normal(size=(200_000, m)))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    truth = sphere[np.ptp(mt.stress(1 - sphere, weights), axis=1).argmin()]

    row = {"model": f"{m} objectives, by weights", "noise": bool(noise)}
    runs = pd.DataFrame()
    while len(runs) <= MOST_RUNS:
        options = {"count": AT_A_TIME, "seed": seed, "weights": weights}
        step = mt.suggest(mt.wsfm, problem, known=runs, **options)
        if step.best is not None and step.best.info["settled"]:
            error = np.abs(model(step.best.table)[names].iloc[0] - truth).max()
            return row | {"settled at": len(runs), "wrong": error > 0.05}
        new = model(step.table)
        new[names] += noise * rng.normal(size=(len(new), m))
        runs = pd.concat([runs, new], ignore_index=True)
    return row | {"settled at": np.nan, "wrong": False}
