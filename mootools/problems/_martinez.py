"""The examples of Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto (2009)."""

import numpy as np

from .._core.checks import Array, count
from .._core.problem import BUILT_IN, Problem


def _quartic(x: Array) -> dict[str, Array]:
    # Unlike `sum`, this rounds for a design alone as it does for one in a batch.
    ball = np.cumsum(np.square(np.square(x - 1)), axis=0)[-1]
    return {f"f{i + 1}": value for i, value in enumerate(x)} | {"g": ball - 1}


def quartic(n_objectives: int = 3) -> Problem:
    """The problem of equation 23: minimise each coordinate in a ball of the 4-norm.

    Parameters
    ----------
    n_objectives : int, optional
        The dimension of the ball. The front lies in the unit cube.

    Examples
    --------
    >>> mt.problems.quartic()
    Problem(3 variables; minimize f1, f2, f3; subject to g <= 0)
    """
    n = count("n_objectives", n_objectives, least=2)
    names = [f"f{i + 1}" for i in range(n)]
    return Problem(
        _quartic,
        {"x": ([0] * n, [1] * n)},
        names,
        constraints={"g": (None, 0)},
        vectorized=True,
        version=f"{BUILT_IN}quartic",
    )


def _i_beam(x1: Array, x2: Array, x3: Array, x4: Array) -> dict[str, Array]:
    P = 600.0  # kN, downwards
    Q = 50.0  # kN, sideways
    E = 2e4  # kN/cm²
    L = 200.0  # cm
    web = x1 - 2 * x4
    inertia = (x3 * web * web * web + 2 * x2 * x4 * (4 * x4**2 + 3 * x1 * web)) / 12
    sideways = (web * x3 * x3 * x3 + 2 * x2 * x2 * x2 * x4) / 12
    return {
        "area": 2 * x2 * x4 + x3 * web,
        "deflection": P * L**3 / (48 * E * inertia),
        # The paper's constraint times 1000.
        "stress": L / 8 * (P * x1 / inertia + Q * x2 / sideways),
    }


def i_beam() -> Problem:
    """The beam of section 4.1: minimise its section area (cm²) and deflection (cm).

    Examples
    --------
    >>> mt.problems.i_beam()
    Problem(4 variables; minimize area, deflection; subject to stress <= 16)
    """
    return Problem(
        _i_beam,
        variables={"x1": (10, 80), "x2": (10, 50), "x3": (0.9, 5), "x4": (0.9, 5)},
        minimize=["area", "deflection"],
        constraints={"stress": (None, 16)},
        vectorized=True,
        version=f"{BUILT_IN}I-beam",
    )


def _gearbox(
    x1: Array, x2: Array, x3: Array, x4: Array, x5: Array, x6: Array, x7: Array
) -> dict[str, Array]:
    # Powers are written as products, which are faster and round alike everywhere.
    pinion = x2 * x3  # Its diameter.
    width = x1 / x2  # Of the teeth, in modules.
    face = x1 * x2 * x2
    area1 = x6 * x6
    area2 = x7 * x7
    cube1 = area1 * x6
    cube2 = area2 * x7
    discs = 0.7854 * face * (10 / 3 * x3 * x3 + 14.9334 * x3 - 43.0934)
    bores = 1.508 * x1 * (area1 + area2)
    bearings = 7.4777 * (cube1 + cube2)
    shafts = 0.7854 * (x4 * area1 + x5 * area2)
    return {
        "volume": discs - bores + bearings + shafts,
        "stress1": np.sqrt((745 * x4 / pinion) ** 2 + 1.69e7) / (0.1 * cube1),
        "stress2": np.sqrt((745 * x5 / pinion) ** 2 + 1.575e8) / (0.1 * cube2),
        "g1": 27 / (face * x3) - 1,
        "g2": 397.5 / (face * x3 * x3) - 1,
        "g3": 1.93 * x4 * x4 * x4 / (pinion * area1 * area1) - 1,
        "g4": 1.93 * x5 * x5 * x5 / (pinion * area2 * area2) - 1,
        "g5": pinion - 40,
        "g6": width - 12,
        "g7": 5 - width,
        "g8": 1.9 - x4 + 1.5 * x6,
        "g9": 1.9 - x5 + 1.1 * x7,
    }


def gearbox(whole_teeth: bool = False) -> Problem:
    """The gearbox of section 4.2: minimise its volume (cm³) and two shaft stresses.

    The paper's g10 and g11 are the constraints on those stresses.

    Parameters
    ----------
    whole_teeth : bool, optional
        Whether the number of teeth, x3, is whole. The paper takes it as continuous.

    Examples
    --------
    >>> mt.problems.gearbox().objectives
    ['volume', 'stress1', 'stress2']
    """
    variables = {
        "x1": (2.6, 3.6),
        "x2": (0.7, 0.8),
        "x3": (17, 28),
        "x4": (7.3, 8.3),
        "x5": (7.3, 8.3),
        "x6": (2.9, 3.9),
        "x7": (5.0, 5.5),
    }
    constraints = {f"g{j}": (None, 0) for j in range(1, 10)}
    constraints |= {"stress1": (None, 1300), "stress2": (None, 850)}
    return Problem(
        _gearbox,
        variables=variables,
        minimize=["volume", "stress1", "stress2"],
        constraints=constraints,
        vectorized=True,
        version=f"{BUILT_IN}gearbox",
        integers=["x3"] if whole_teeth else [],
    )
