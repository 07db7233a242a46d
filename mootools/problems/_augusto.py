"""The examples of Augusto, Bennis and Caro (2012)."""

from functools import partial

import numpy as np

from .._core.checks import Array, one_of
from .._core.problem import BUILT_IN, Problem


def _quadratics(x1: Array, x2: Array) -> dict[str, Array]:
    # A reconstruction, fitted to the paper's printed answer. Put the originals here.
    return {
        "f1": (x1 + 6) ** 2 + (x2 - 4.5) ** 2,
        "f2": (x1 - 1) ** 2 + 2 * (x2 + 1) ** 2,
        "f3": x1**2 + 2 * (x2 - 1) ** 2,
    }


def quadratics() -> Problem:
    """The problem of section 5.1: minimise f1 and f2, with f3 as the control.

    All three functions are reconstructions.

    Examples
    --------
    >>> mt.problems.quadratics()
    Problem(2 variables; minimize f1, f2)
    """
    return Problem(
        _quadratics,
        {"x1": (-10, 10), "x2": (-10, 10)},
        minimize=["f1", "f2"],
        vectorized=True,
        version=f"{BUILT_IN}quadratics",
    )


def _cantilever(d: Array, L: Array) -> dict[str, Array]:
    load = 1000.0  # N
    modulus = 210e3  # MPa
    density = 7850e-9  # kg/mm³
    return {
        "mass": density * np.pi * d**2 * L / 4,
        "deflection": 64 * load * L**3 / (3 * modulus * np.pi * d**4),
        "stress": 32 * load * L / (np.pi * d**3),
        # A reconstruction, which is least on the Pareto set where the paper's is.
        # Put the original formula here.
        "cost": 1 + ((d - 35) / 20) ** 2 + ((L - 500) / 400) ** 2,
    }


def cantilever() -> Problem:
    """The round beam of section 5.2: minimise its mass (kg) and deflection (mm).

    The control, its cost, is a reconstruction.

    Examples
    --------
    >>> mt.problems.cantilever().names
    ['d', 'L']
    """
    return Problem(
        _cantilever,
        variables={"d": (10, 50), "L": (200, 1000)},
        minimize=["mass", "deflection"],
        constraints={"stress": (None, 300), "deflection": (None, 5)},
        vectorized=True,
        version=f"{BUILT_IN}cantilever",
    )


def _bulk_carrier(
    L: Array,
    B: Array,
    D: Array,
    T: Array,
    CB: Array,
    Vk: Array,
    *,
    least_deadweight: float,
) -> dict[str, Array]:
    """Appendix A, read as docs/errata.md says, in metres, tonnes, knots, kW and £."""
    displacement = 1.025 * L * B * T * CB
    froude = 0.5144 * Vk / np.sqrt(9.81 * L)
    a = 4977.06 * CB**2 - 8105.61 * CB + 4456.51
    b = -10847.2 * CB**2 + 12817 * CB - 6960.32
    power = displacement ** (2 / 3) * Vk**3 / (a + b * froude)
    steel = 0.034 * L**1.7 * B**0.7 * D**0.4 * CB**0.5
    outfit = L**0.8 * B**0.6 * D**0.3 * CB**0.1
    machinery = 0.17 * power**0.9
    deadweight = displacement - steel - outfit - machinery

    daily_fuel = 24 * 190e-6 * power + 0.2
    sea_days = 5000 / (24 * Vk)
    cargo = deadweight - daily_fuel * (sea_days + 5) - 2 * deadweight**0.5
    port_days = 2 * (cargo / 8000 + 0.5)
    round_trips = 350 / (sea_days + port_days)

    fuel_cost = 1.05 * daily_fuel * sea_days * 100
    port_cost = 6.3 * deadweight**0.8
    voyage_cost = (fuel_cost + port_cost) * round_trips
    ship_cost = 1.3 * (2000 * steel**0.85 + 3500 * outfit + 2400 * power**0.8)
    running_cost = 40000 * deadweight**0.3
    annual_cost = 0.2 * ship_cost + running_cost + voyage_cost

    centre_of_buoyancy = 0.53 * T
    metacentric_radius = (0.085 * CB - 0.002) * B**2 / (T * CB)
    centre_of_gravity = 1 + 0.52 * D
    metacentric_height = centre_of_buoyancy + metacentric_radius - centre_of_gravity
    return {
        "ship_cost": ship_cost,
        "transport_cost": annual_cost / (cargo * round_trips),
        "annual_cargo": cargo * round_trips,
        "voyage_cost": voyage_cost,
        "deadweight": deadweight,
        "power": power,
        "g1": 6 - L / B,
        "g2": L / D - 15,
        "g3": L / T - 19,
        "g4": T - 0.45 * deadweight**0.31,
        "g5": T - 0.7 * D - 0.7,
        "g6": 0.07 * B - metacentric_height,
        "g7": deadweight - 500_000,
        "g8": least_deadweight - deadweight,
        "g9": froude - 0.32,
    }


def bulk_carrier(variant: str = "augusto") -> Problem:
    """The ship of section 5.3, whose control is its voyage_cost (£/year).

    The objectives are its cost (£), transport cost (£/t) and cargo (t/year).

    Parameters
    ----------
    variant : str, optional
        The bounds: "augusto" (Table A5), "parsons_scott" (A2), "panamax" (A3) or
        "hart_vlahopoulos" (A4). Where the paper's text gives no bound for a variant,
        that of A5 holds.

    Examples
    --------
    >>> mt.problems.bulk_carrier().objectives
    ['ship_cost', 'transport_cost', 'annual_cargo']
    """
    # Each variant changes the one before it.
    changes: dict[str, dict[str, tuple[float, float]]] = {
        "augusto": {
            "L": (60, 600),
            "B": (10, 100),
            "D": (4, 40),
            "T": (3, 30),
            "CB": (0.63, 0.75),
            "Vk": (14, 18),
        },
        "parsons_scott": {"L": (60, 274.32)},
        "panamax": {"B": (10, 32.31), "T": (3, 11.71)},
        "hart_vlahopoulos": {"D": (13, 25), "Vk": (11, 20)},
    }
    one_of("variant", variant, list(changes))
    variables: dict[str, tuple[float, float]] = {}
    for name, change in changes.items():
        variables |= change
        if name == variant:
            break
    least_deadweight = 3000 if variant == "augusto" else 25_000
    return Problem(
        partial(_bulk_carrier, least_deadweight=least_deadweight),
        variables=variables,
        minimize=["ship_cost", "transport_cost"],
        maximize=["annual_cargo"],
        constraints={f"g{j}": (None, 0) for j in range(1, 10)},
        vectorized=True,
        version=f"{BUILT_IN}ship of at least {least_deadweight} t",
    )
