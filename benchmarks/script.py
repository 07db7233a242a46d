"""Our defaults beside the plain SciPy script of the comparison notebook."""

import ast
from collections import defaultdict
from functools import cache, partial
from itertools import product
from typing import Any

import nbformat
import numpy as np
import pandas as pd
from cases import OTHERS, TUNED_ON, case, harness
from common import against, as_table, in_parallel
from scipy.optimize import minimize, minimize_scalar

import mootools as mt
from mootools.report.collection import ROOT

ACCURACY = 0.01
CAP = 1.5  # Times the script's median calls.


def _from_the_notebook() -> Any:
    """The function `scipy_script`, as the notebook's reader sees it."""
    names = {"np": np, "mt": mt, "cache": cache, "defaultdict": defaultdict}
    names |= {"minimize": minimize, "minimize_scalar": minimize_scalar}
    for cell in nbformat.read(
        ROOT / "notebooks/comparison/which_method.ipynb", 4
    ).cells:
        if "script" in cell.metadata.get("tags", []):
            exec(ast.unparse(ast.parse(cell.source).body[0]), names)
    return names["scipy_script"]


scipy_script = _from_the_notebook()


def plain(one: harness.Case, task: str) -> Any:
    return partial(scipy_script, **harness.aim_of(one, task))


def _ours(one: harness.Case, task: str) -> Any:
    name = {"control": "control function, ours", "weights": "WSFM, ours"}[task]
    return harness.contenders(one, task)[name]


def _runs(name: str, task: str, method: Any, budget: int, seeds: int) -> pd.DataFrame:
    one = case(name)
    truth = harness.truth_of(one, task)
    methods = {"": method(one, task)}
    return mt.compare(methods, one.problem, budgets=[budget], seeds=seeds, **truth)


def _race(name: str, task: str, seeds: int) -> dict[str, Any]:
    theirs = _runs(name, task, plain, 100_000, seeds)
    ours = _runs(name, task, _ours, 100_000, seeds)
    capped = _runs(name, task, _ours, int(CAP * theirs["calls"].median()), seeds)
    return {
        "task": task,
        "problem": name,
        "script": theirs["calls"].median(),
        "script right": (theirs["error"] <= ACCURACY).sum(),
        "ours": ours["calls"].median(),
        "ours right": (ours["error"] <= ACCURACY).sum(),
        "capped right": (capped["error"] <= ACCURACY).sum(),
    }


def script(seeds: int = 10) -> str:
    """The calls of whole runs, and how often we are right with few more than it."""
    names = [*TUNED_ON, *OTHERS]
    for name in names:
        case(name)  # Now, so that the workers need not each find the true front.
    runs = in_parallel(_race, product(names, ["weights", "control"], [seeds]))
    runs["problems"] = np.where(runs["problem"].isin(TUNED_ON), "tuned on", "others")
    rows: dict[str, dict[str, str]] = {name: {"problem": name} for name in names}
    for _, run in runs.iterrows():
        rows[run["problem"]] |= {
            f"{run['task']}: script": f"{run['script']:,.0f} ({run['script right']})",
            f"{run['task']}: ours": f"{run['ours']:,.0f} ({run['ours right']})",
            f"{run['task']}: capped": str(run["capped right"]),
        }
    groups = runs.groupby(["problems", "task"], sort=False)
    summaries = [_summary(own, seeds) for _, own in groups]
    return f"{as_table(list(rows.values()))}\n\n{as_table(summaries)}"


def _summary(runs: pd.DataFrame, seeds: int) -> dict[str, str]:
    right = runs.filter(like="right").sum()
    ratio = (runs["ours"] / runs["script"]).median()
    is_quick = right["capped right"] >= 0.8 * right["script right"]
    is_right = right["ours right"] == seeds * len(runs)
    return {
        "problems": runs["problems"].iloc[0],
        "by": runs["task"].iloc[0],
        "runs": str(seeds * len(runs)),
        **right.astype(str),
        "our calls over its": f"{ratio:.1f}",
        "target, capped": against("four fifths", is_quick),
        "target, whole": against("all right, 3×", is_right and ratio <= 3),
    }
