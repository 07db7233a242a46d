"""What each heuristic of the robust control function buys: we switch it off."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from itertools import product
from pathlib import Path
from runpy import run_path
from typing import Any
from unittest.mock import patch

import numpy as np
from common import as_table, in_parallel
from simulators import judged
from standard import case, spoilt

import mootools as mt

FAMILIES = run_path(str(Path(__file__).parents[1] / "tests/generated.py"))["FAMILIES"]
STANDARD = ["OSY", "TNK", "convex DTLZ2", "DTLZ2", "two-bar truss", "ZDT2", "Poloni"]
MODELS = ["exact", "4 digits"]
RIGHT = 1e-3  # A generated problem's control is right within this share of its spread.
SHIPS_COST = 288_064  # The voyage cost of the cheapest ship, which is the right answer.


def _giving(argument: int | None) -> Callable[..., Any]:
    """A function that does nothing but give back this argument, or None."""
    return lambda *arguments: None if argument is None else arguments[argument]


FORM = "mootools._methods.robust_control"
SEARCHES = "mootools._gradient"
# For each heuristic, what to put in place of which names to switch it off.
SWITCHES: dict[str, dict[str, Any]] = {
    "none": {},
    "the paper's NLP as the way downhill": {f"{FORM}.descent._slide": _giving(None)},
    "following several basins": {f"{FORM}.search.BASINS": 0},
    "the probe below the control's free minimum": {f"{FORM}.task.FREE_ITERATIONS": 0},
    "basin hopping": {f"{SEARCHES}.basin_hopping.MOST_HOPS": 0},
    "trying the far edge of a gap": {f"{FORM}.task.across_gap": _giving(None)},
    "widening tied anchors": {f"{SEARCHES}.anchors._widen": _giving(1)},
    "pushing off a stationary point at a bound": {f"{SEARCHES}.rays.MOST_PUSHES": 0},
    "the watchdog's relaxed steps": {f"{SEARCHES}.slsqp.MOST_RELAXED": 0},
    "nudging off a corner": {f"{FORM}.descent._is_corner": _giving(None)},
    "breaking ties in the control": {
        f"{FORM}.frontier.Frontier.look_for_ties": _giving(None)
    },
}


def _run(heuristic: str, name: str, how: str, seed: int) -> dict[str, Any]:
    with ExitStack() as stack:
        for target, replacement in SWITCHES[heuristic].items():
            stack.enter_context(patch(target, replacement))
        if name in FAMILIES:
            problem, least, spread = _generated(name, seed)
            result = mt.control_function(problem, minimize="c", seed=seed)
            right = abs(result.table["c"][0] - least) <= RIGHT * spread
            row = {"problem": name, "right": right, "calls": result.calls}
        elif name == "ship":
            ship = spoilt(mt.problems.bulk_carrier(), how)
            result = mt.control_function(ship, minimize="voyage_cost", seed=seed)
            cost = result.table["voyage_cost"][0]
            right = abs(cost / SHIPS_COST - 1) <= RIGHT
            row = {"problem": name, "right": right, "calls": result.calls}
        else:
            problem = spoilt(case(name).problem, how)
            row = judged(
                name, how, mt.control_function(problem, minimize="c", seed=seed)
            )
    return row | {"without": heuristic}


@cache
def _generated(name: str, seed: int) -> tuple[mt.Problem, float, float]:
    return FAMILIES[name](100 + seed)


def heuristics(seeds: int = 3) -> str:
    """The wrong answers and the calls of the robust form, without each heuristic."""
    for name in STANDARD:
        case(name)  # Now, so that the workers need not each find the true front.
    problems = [*product([*FAMILIES, "ship"], ["exact"]), *product(STANDARD, MODELS)]
    jobs = product(SWITCHES, problems, range(seeds))
    runs = in_parallel(_run, [(off, *problem, seed) for off, problem, seed in jobs])
    usual_calls = runs.query("without == 'none'")["calls"].to_numpy()
    rows = []
    for heuristic, own in runs.groupby("without", sort=False):
        wrong = own[~own["right"]]
        ratios = own["calls"].to_numpy() / usual_calls
        rows.append(
            {
                "switched off": heuristic,
                f"wrong, of {len(own)}": str(len(wrong)),
                "on": ", ".join(wrong["problem"].unique()),
                "calls, as a geometric mean": f"{np.exp(np.log(ratios).mean()):.2f}",
                "at worst": f"{ratios.max():.1f}",
            }
        )
    return as_table(rows)
