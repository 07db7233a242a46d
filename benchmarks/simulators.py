"""The control function on rounded and noisy models, and its calls on the ship."""

from itertools import product
from typing import Any

from common import against, as_table, in_parallel
from standard import PROBLEMS, SPOILERS, case, spoilt

import mootools as mt

# The steps and tolerances for noise were set on these, the cantilever and the ship.
TUNED_ON = ["BNH", "ZDT1", "ZDT2", "DTLZ2", "welded beam", "I-beam"]
# A design is right within these shares of the front's range from the front itself,
BEHIND = 0.01
ASTRAY = 0.02  # and from the place where the control is least.
SHIP_COST = 2_947_066.1  # Of the right ship, found with SciPy alone.


def judged(name: str, how: str, result: mt.Result) -> dict[str, Any]:
    """A row that says whether the result is right, and its certificate true."""
    behind, astray = case(name).errors(result)
    certified = result.certificate.pareto
    return {
        "problem": name,
        "model": how,
        "right": behind <= BEHIND and astray <= ASTRAY,
        "certified": certified,
        "false": certified and behind > BEHIND,
        "calls": result.calls,
    }


def _direct(name: str, how: str, seed: int) -> dict[str, Any]:
    problem = spoilt(case(name).problem, how)
    return judged(name, how, mt.control_function(problem, minimize="c", seed=seed))


def noise(seeds: int = 3) -> str:
    """How often the control function is right on each kind of spoilt model."""
    # A heuristic was made for Poloni's problem, so that is no independent test either.
    names = [name for name in PROBLEMS if name not in [*TUNED_ON, "Poloni"]]
    for name in names:
        case(name)  # Now, so that the workers need not each find the true front.
    runs = in_parallel(_direct, product(names, SPOILERS, range(seeds)))
    exact = runs.query("model == 'exact'").groupby("problem")["calls"].median()
    rows = []
    for how, own in runs.groupby("model", sort=False):
        ratios = own.groupby("problem")["calls"].median() / exact
        reliable = own["right"].mean() >= 0.95 and not own["false"].any()
        met = reliable and ratios.median() <= 3
        rows.append(
            {
                "model": how,
                "right": f"{own['right'].sum()} of {len(own)}",
                "certified": str(own["certified"].sum()),
                "falsely": str(own["false"].sum()),
                "median calls": f"{own['calls'].median():,.0f}",
                "times the exact model's": f"{ratios.median():.1f}",
                "at worst": f"{ratios.max():.1f}",
                "target": against("95 %, none false, 3×", met),
            }
        )
    wrong = runs[~runs["right"]].groupby(["problem", "model"]).size()
    listed = "; ".join(f"{name}, {how} ({n})" for (name, how), n in wrong.items())
    return f"{as_table(rows)}\n\nWrong: {listed or 'none'}."


def _ship_by_hand() -> mt.Problem:
    """The ship with its limits as a user would state them: on ratios and outputs."""
    ship = mt.problems.bulk_carrier()

    def model(**x: Any) -> dict[str, Any]:
        outputs = ship.model(**x)
        ratios = {f"L/{name}": x["L"] / x[name] for name in "BDT"}
        return outputs | ratios | {"Fn": outputs["g9"] + 0.32}

    limits = {
        "L/B": (6, None),
        "L/D": (None, 15),
        "L/T": (None, 19),
        "Fn": (None, 0.32),
        "deadweight": (3e3, 5e5),
        "g4": (None, 0),
        "g5": (None, 0),
        "g6": (None, 0),
    }
    return ship.replace(model=model, constraints=limits)


SHIPS = {"built in": mt.problems.bulk_carrier, "as ratios and outputs": _ship_by_hand}


def _calls(form: str, seed: int) -> dict[str, Any]:
    result = mt.control_function(SHIPS[form](), minimize="voyage_cost", seed=seed)
    error = abs(result.f[0, 0] / SHIP_COST - 1)
    return {"form": form, "calls": result.calls, "right": error < 1e-4}


def calls(seeds: int = 20) -> str:
    """The control function's calls on the ship, for both ways to state its limits."""
    runs = in_parallel(_calls, product(SHIPS, range(seeds)))
    rows = []
    for form, own in runs.groupby("form", sort=False):
        rows.append(
            {
                "the ship's limits": form,
                "right": f"{own['right'].sum()} of {seeds}",
                "median calls": f"{own['calls'].median():,.0f}",
                "most": f"{own['calls'].max():,}",
            }
        )
    return as_table(rows)
