"""What `suggest` promises, tested by simulation on models whose answer is known."""

import sys
from itertools import product
from pathlib import Path

import pandas as pd
from common import against, as_table, in_parallel

sys.path.append(str(Path(__file__).parents[1] / "tests/workbench/suggesting"))
from simulated import front_campaign, peak_campaign, pick_campaign, trial


def statistics(seeds: int = 45) -> str:
    """The error bars, effects and suspects, on noisy runs with no replicates."""
    jobs = [*product([30], range(seeds)), *product([2000], range(seeds // 15))]
    rows = []
    for size, own in in_parallel(trial, jobs).groupby("runs"):
        mean = own.mean()
        holds = all(0.88 <= mean[kind] <= 0.99 for kind in ("repeats", "new runs"))
        holds &= mean["idle"] <= 1 / 12 and mean["slip"] >= 0.9
        rows.append(
            {
                "runs": f"{size:,}",
                "tables": str(len(own)),
                "repeats within twice the ±": f"{mean['repeats']:.0%}",
                "new runs": f"{mean['new runs']:.0%}",
                "idle settings said to matter": f"{mean['idle']:.0%}",
                "real effects found": f"{mean['strong']:.0%}",
                "slips named": f"{mean['slip']:.0%}",
                "clean tables with a suspect": f"{mean['false alarm']:.0%}",
                "targets": against("all", holds and mean["false alarm"] <= 0.1),
            }
        )
    return as_table(rows)


def settled(seeds: int = 6) -> str:
    """How often a campaign of up to 100 runs settles, and how often wrongly."""
    fronts = [(2, True), (3, True), (6, True), (4, False)]
    jobs = product(fronts, [0, 0.01], range(max(seeds // 2, 1)))
    runs = pd.concat(
        [
            in_parallel(peak_campaign, product([False, True], range(2 * seeds))),
            in_parallel(pick_campaign, product([2, 3], [0, 0.01], range(seeds // 2))),
            in_parallel(
                front_campaign, [(*front, noise, seed) for front, noise, seed in jobs]
            ),
        ]
    )
    rows = [
        {
            "model": model,
            "noise": "yes" if noise else "no",
            "settled": f"{own['settled at'].count()} of {len(own)}",
            "median runs by then": f"{own['settled at'].median():.0f}".strip("na"),
            "wrongly": str(own["wrong"].sum()),
        }
        for (model, noise), own in runs.groupby(["model", "noise"])
    ]
    statements = runs["settled at"].count()
    wrong = runs["wrong"].sum()
    target = against("1 in 30", wrong <= statements / 30)
    return f"{as_table(rows)}\n\nWrong in {wrong} of {statements} statements; {target}."
