"""200 m of insulated hot-water pipe that must fit in a duct. Prices are invented."""

import math

import mootools as mt

LENGTH, FLOW = 200.0, 0.008  # m, m³/s
DENSITY, VISCOSITY, ROUGHNESS = 970.0, 3.6e-7, 5e-5  # kg/m³, m²/s, m
CONDUCTIVITY, SURFACE, WARMER_BY = 0.04, 10.0, 65.0  # W/(m K), W/(m² K), K


def pipe(bore: float, insulation: float) -> dict[str, float]:
    """The bore and the thickness of the insulation are in millimetres."""
    inner, outer = bore / 1000, (bore + 2 * insulation) / 1000
    speed = FLOW / (math.pi * inner**2 / 4)
    if speed > 8:  # Like many simulations, this one gives up on some designs.
        raise ArithmeticError("the pump cavitates")
    # Haaland's formula for the friction factor.
    friction = (
        -1.8
        * math.log10(
            (ROUGHNESS / inner / 3.7) ** 1.11 + 6.9 * VISCOSITY / (speed * inner)
        )
    ) ** -2
    pumping = friction * LENGTH / inner * DENSITY * speed**2 / 2 * FLOW / 0.7
    resistance = math.log(outer / inner) / (2 * math.pi * CONDUCTIVITY) + 1 / (
        math.pi * outer * SURFACE
    )
    materials = LENGTH * (500 * inner + 400 * math.pi / 4 * (outer**2 - inner**2))
    return {
        "pumping_W": pumping,
        "heat_loss_W": LENGTH * WARMER_BY / resistance,
        "cost": materials + 25 * pumping**0.7,
        "speed": speed,
        "outside_mm": 1000 * outer,
    }


problem = mt.Problem(
    pipe,
    variables={"bore": (30, 150), "insulation": (10, 120)},
    minimize=["pumping_W", "heat_loss_W"],
    constraints={"speed": (None, 3), "outside_mm": (None, 250)},
)
