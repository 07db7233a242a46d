"""Campaigns replayed on two measured tables of reactions, beside chance and BayBE.

The tables are from Garrido Torres et al. (2022), doi 10.1021/jacs.2c08592. They are
not part of the project: `docs/speed.md` says where to get them.
"""

import os
import warnings
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import moocore
import numpy as np
import pandas as pd
from common import against, as_table, in_parallel, timed

import mootools as mt

RUNS = 40
AT_A_TIME = 4
GOOD_ENOUGH = 0.95  # A campaign that is called settled below this share was misled.


@dataclass(frozen=True)
class Grid:
    """A table with a measurement for every design, and our target on it."""

    file: str
    variables: list[str]
    minimize: list[str]
    maximize: list[str]
    target: float

    @property
    def objectives(self) -> list[str]:
        return self.minimize + self.maximize

    @property
    def table(self) -> pd.DataFrame:
        return _read(self.file)[self.variables + self.objectives]

    def measure(self, designs: pd.DataFrame) -> pd.DataFrame:
        return designs[self.variables].merge(self.table, how="left")

    def share(self, runs: pd.DataFrame) -> float:
        """The hypervolume of these runs, as a share of the whole table's."""
        signs = [1] * len(self.minimize) + [-1] * len(self.maximize)
        every = self.table[self.objectives].to_numpy() * signs
        own = runs[self.objectives].to_numpy() * signs
        volume = moocore.Hypervolume(ref=every.max(axis=0))
        return volume(own) / volume(every)


GRIDS = {
    "Suzuki": Grid(
        "suzuki.csv",
        ["ligand", "base", "solvent"],
        [],
        ["objective_conversion", "objective_selectivity"],
        0.97,
    ),
    "arylation": Grid(
        "arylation.csv",
        ["base", "ligand", "solvent", "concentration", "temperature"],
        ["cost"],
        ["yield"],
        0.95,
    ),
}


@cache
def _read(file: str) -> pd.DataFrame:
    # One base is called None.
    return pd.read_csv(Path(os.environ["TABLES"], file), keep_default_na=False)


def _levels(grid: Grid) -> dict[str, list[Any]]:
    return {name: grid.table[name].unique().tolist() for name in grid.variables}


def _ours(grid: Grid, seed: int) -> dict[str, Any]:
    variables = {name: mt.OneOf(*values) for name, values in _levels(grid).items()}
    rig = mt.Problem(None, variables, grid.minimize, grid.maximize)
    runs = grid.table[:0]
    within = []
    settled_at = []
    while True:
        step = mt.suggest(mt.nsga2, rig, known=runs, count=AT_A_TIME, seed=seed)
        if step.best is not None and step.best.info["settled"]:
            settled_at.append(grid.share(runs))
        if len(runs) >= RUNS:
            break
        new = grid.measure(step.table)
        for name in grid.objectives:
            miss = (new[name] - step.table[f"expected {name}"]).abs()
            within += list((miss / step.table[f"uncertainty of {name}"]).dropna() <= 2)
        runs = pd.concat([runs, new], ignore_index=True)
    return {
        "share": grid.share(runs),
        "within": np.mean(within),
        "settled": bool(settled_at),
        "misled": min(settled_at, default=1) < GOOD_ENOUGH,
    }


def _random(grid: Grid, seed: int) -> dict[str, Any]:
    return {"share": grid.share(grid.table.sample(RUNS, random_state=seed))}


def _baybe(grid: Grid, seed: int) -> dict[str, Any]:
    """BayBE's campaign for a Pareto front, with its default recommenders."""
    from baybe import Campaign, Settings
    from baybe.objectives import ParetoObjective
    from baybe.parameters import CategoricalParameter, NumericalDiscreteParameter
    from baybe.searchspace import SearchSpace
    from baybe.targets import NumericalTarget

    parameters = [
        CategoricalParameter(name, values, encoding="OHE")
        if isinstance(values[0], str)
        else NumericalDiscreteParameter(name, values)
        for name, values in _levels(grid).items()
    ]
    targets = [
        NumericalTarget(name, minimize=name in grid.minimize)
        for name in grid.objectives
    ]
    batches = []
    with Settings(random_seed=seed), warnings.catch_warnings(action="ignore"):
        campaign = Campaign(
            SearchSpace.from_product(parameters),
            ParetoObjective(targets),
            allow_recommending_already_measured=False,
        )
        for _ in range(RUNS // AT_A_TIME):
            batches.append(grid.measure(campaign.recommend(AT_A_TIME)))
            campaign.add_measurements(batches[-1])
    return {"share": grid.share(pd.concat(batches))}


CONTENDERS = {"mootools": _ours, "BayBE": _baybe, "random picks": _random}


def _campaign(seed: int, table: str, contender: str) -> dict[str, Any]:
    seconds, row = timed(CONTENDERS[contender], GRIDS[table], seed)
    return {"table": table, "contender": contender, "seconds": seconds} | row


def measured(seeds: int = 30) -> str:
    """The share of each table's hypervolume that 40 runs reach, four at a time."""
    if not os.environ.get("TABLES"):
        return "Skipped. Give TABLES=FOLDER, with suzuki.csv and arylation.csv."
    import baybe.recommenders  # noqa: F401  (Now, so that no campaign is timed for it.)
    import botorch  # noqa: F401

    runs = in_parallel(_campaign, product(range(seeds), GRIDS, CONTENDERS))
    rows = [
        {
            "table": table,
            "method": contender,
            "mean share": f"{own['share'].mean():.3f} ± {own['share'].sem():.3f}",
            "least": f"{own['share'].min():.3f}",
            "seconds": f"{own['seconds'].median():.1f}",
        }
        for (table, contender), own in runs.groupby(["table", "contender"], sort=False)
    ]
    verdicts = [_verdict(name, runs[runs["table"] == name]) for name in GRIDS]
    return "\n\n".join([as_table(rows), *verdicts])


def _verdict(table: str, runs: pd.DataFrame) -> str:
    ours = runs[runs["contender"] == "mootools"]
    theirs = runs[runs["contender"] == "BayBE"]
    target = GRIDS[table].target
    time = ours["seconds"].median() / theirs["seconds"].median()
    within = ours["within"].mean()
    misled = ours["misled"].sum()
    return (
        f"{table}: a share of {against(str(target), ours['share'].mean() >= target)}. "
        f"{time:.2f} of BayBE's time; {against('a third', time <= 1 / 3)}. "
        f"Within two uncertainties {within:.1%}; "
        f"{against('88 to 99 %', 0.88 <= within <= 0.99)}. "
        f"Called settled in {ours['settled'].sum()} campaigns, {misled} of them below "
        f"{GOOD_ENOUGH}; {against('1 in 30', misled <= len(ours) / 30)}."
    )
