"""The surrogate's step through a spreadsheet."""

import contextlib
import io
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from common import against, as_table, in_parallel, timed
from simulators import SHIP_COST

import mootools as mt
from mootools._command import main

ROUNDS = 12
AT_A_TIME = 8


def _ship_by_file(seed: int) -> dict[str, Any]:
    """Go round with the command and a CSV file, as a user would."""
    ship = mt.problems.bulk_carrier()
    bounds = zip(ship.names, ship.lower, ship.upper)
    flags = [
        *("--vary", *(f"{name}={low}:{high}" for name, low, high in bounds)),
        *("--minimize", *ship.minimize, "--maximize", *ship.maximize),
        *("--limit", *(f"{name}<=0" for name in ship.constraints)),
        *("--control", "voyage_cost", "--count", str(AT_A_TIME), "--seed", str(seed)),
    ]
    runs = pd.DataFrame()
    with TemporaryDirectory() as folder:
        file = Path(folder, "runs.csv")
        suggested = Path(folder, "next.csv")
        for _ in range(ROUNDS):
            with contextlib.redirect_stdout(io.StringIO()):
                main(["suggest", str(file), *flags, "--output", str(suggested)])
            new = mt.evaluate(ship, mt.read_table(suggested)[ship.names])
            runs = pd.concat([runs, new.drop(columns="feasible")], ignore_index=True)
            runs.to_csv(file, index=False, na_rep="failed")
        known = mt.read_table(file)

    step = _suggest_for_ship(known, seed)
    more = mt.evaluate(ship, step.table[ship.names]).drop(columns="feasible")
    return {
        "error": 100 * abs(step.best.f[0, 0] / SHIP_COST - 1),
        "settled": step.best.info["settled"],
        "hundred runs": pd.concat([known, more], ignore_index=True),
    }


def _suggest_for_ship(known: pd.DataFrame, seed: int) -> Any:
    ship = mt.problems.bulk_carrier()
    options = {"minimize": "voyage_cost", "seed": seed}
    return mt.suggest(mt.control_function, ship, known=known, **options)


def spreadsheet(seeds: int = 4) -> str:
    """The ship in 96 runs through a file, and the time of one step after 100."""
    runs = in_parallel(_ship_by_file, product(range(seeds)))
    # Timed one after another, so that they do not slow each other down.
    runs["seconds"] = [
        timed(_suggest_for_ship, known, seed)[0]
        for seed, known in enumerate(runs["hundred runs"])
    ]
    error = runs["error"].max()
    seconds = runs["seconds"].max()
    return (
        as_table(
            [
                {
                    "work": "the ship's cost after 96 runs, % off",
                    "median": f"{runs['error'].median():.3f}",
                    "worst": f"{error:.3f}",
                    "target": against("0.1", error <= 0.1),
                },
                {
                    "work": "one `suggest` with 100 runs, seconds",
                    "median": f"{runs['seconds'].median():.1f}",
                    "worst": f"{seconds:.1f}",
                    "target": against("5", seconds <= 5),
                },
            ]
        )
        + f"\n\nIt was called settled on {runs['settled'].sum()} of {seeds} seeds."
    )
