"""The surrogate on the first paper's examples."""

from itertools import product
from typing import Any

from common import against, as_table, in_parallel
from simulators import SHIP_COST

import mootools as mt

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
