"""Every default method on generated models, rewritten in ways that leave the answer."""

import sys
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from common import against, as_table, in_parallel

import mootools as mt

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from rewritten import JUDGES, RIGHT, Case  # noqa: E402

FIRST_SEED = 1000  # The methods were made with lower ones.


def run(judge: Callable[[Case], tuple[float, Any]], seed: int) -> dict[str, Any]:
    case = Case(seed)
    row = {"method": judge.__name__, "right": False, "false": False}
    try:
        error, result = judge(case)
    except mt.InfeasibleError as failure:
        return row | {"calls": failure.calls}
    is_false = judge.__name__ == "certify" and np.isinf(error)
    if judge.__name__ == "control_function" and result.certificate.pareto:
        is_false = case.miss_of_pareto(result) > RIGHT
    return row | {"right": error <= RIGHT, "false": is_false, "calls": result.calls}


def rewrites(seeds: int = 100) -> str:
    """The long version of `tests/methods/test_scales.py`."""
    runs = in_parallel(run, product(JUDGES, range(FIRST_SEED, FIRST_SEED + seeds)))
    rows = [_row(f"`{name}`", own) for name, own in runs.groupby("method", sort=False)]
    is_met = runs["right"].mean() >= 0.98 and not runs["false"].any()
    target = against("98 % right and no false certificate", is_met)
    return f"{as_table([*rows, _row('all', runs)])}\n\n{target}"


def _row(method: str, runs: pd.DataFrame) -> dict[str, str]:
    return {
        "method": method,
        "right, %": f"{100 * runs['right'].mean():.1f}",
        "false certificates": str(runs["false"].sum()),
        "median calls": f"{runs['calls'].median():,.0f}",
    }
