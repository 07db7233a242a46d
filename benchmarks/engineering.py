"""Engineering models with published optima, each with a second objective of ours.

The published optimum is the least of the first objective, and so an end of the front.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import mootools as mt


class Model(NamedTuple):
    problem: Callable[[], mt.Problem]
    optimum: list[float]


def _vessel(shell: Any, head: Any, radius: Any, length: Any) -> dict[str, Any]:
    """Sandgren (1990). Plates come in sixteenths of an inch. The least is 6,059.71."""
    shell, head = shell / 16, head / 16
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost += shell**2 * (3.1661 * length + 19.84 * radius)
    return {
        "cost": cost,
        "volume": np.pi * radius**2 * (length + 4 * radius / 3),
        "wall": shell / radius,
        "cap": head / radius,
    }


def vessel() -> mt.Problem:
    variables = {
        "shell": (1, 99),
        "head": (1, 99),
        "radius": (10, 70),
        "length": (10, 200),
    }
    limits = {
        "wall": (0.0193, None),
        "cap": (0.00954, None),
        "volume": (1_296_000, None),
    }
    return mt.Problem(
        _vessel, variables, ["cost"], ["volume"], limits, True, ["shell", "head"]
    )


def _spring(wire: Any, coil: Any, turns: Any) -> dict[str, Any]:
    """A spring in tension (Arora 1989). The least weight is 0.012665."""
    shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    return {
        "weight": (turns + 2) * coil * wire**2,
        "shear": shear + 1 / (5108 * wire**2),
        "travel": coil**3 * turns / (71785 * wire**4),
        "surge": 140.45 * wire / (coil**2 * turns),
        "width": (wire + coil) / 1.5,
    }


def spring() -> mt.Problem:
    variables = {"wire": (0.05, 2), "coil": (0.25, 1.3), "turns": (2, 15)}
    limits = dict.fromkeys(["shear", "width"], (None, 1))
    limits |= dict.fromkeys(["travel", "surge"], (1, None))
    return mt.Problem(_spring, variables, ["weight", "shear"], (), limits, True)


def _concrete_beam(steel: Any, width: Any, depth: Any) -> dict[str, Any]:
    """Reinforced concrete (Amir and Hasegawa 1989). The least cost is 359.208."""
    return {
        "cost": 29.4 * steel + 0.6 * width * depth,
        "strength": steel * width - 7.375 * steel**2 / depth,
        "ratio": width / depth,
    }


def concrete_beam() -> mt.Problem:
    bars = mt.OneOf(6, 6.16, 6.32, 6.6, 7, 7.11, 7.2, 7.8, 7.9, 8, 8.4)
    variables = {"steel": bars, "width": (28, 40), "depth": (5, 10)}
    limits = {"strength": (180, None), "ratio": (None, 4)}
    return mt.Problem(
        _concrete_beam, variables, ["cost"], ["strength"], limits, True, ["width"]
    )


MODELS = {
    "pressure vessel": Model(vessel, [13, 7, 42.098445, 176.6366]),
    "spring": Model(spring, [0.051689, 0.356718, 11.288966]),
    "concrete beam": Model(concrete_beam, [6.32, 34, 8.5]),
}
