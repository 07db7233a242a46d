"""Moving a design the shortest way to where it meets some constraints."""

from collections.abc import Callable

import numpy as np

from ..._core.checks import TINY, Array
from ..._core.space import Space

PASSES = 3  # Each solves the linearised problem. A short move needs no more.
STEP = 1e-4  # Of each variable's range, for the Jacobian.
REACHED = 1e-9  # A constraint that is this near, in the unit box, is met.


def move_inside(
    space: Space,
    point: Array,
    g: Callable[[Array], Array],
    equal: Array,
    slack: Array | float = 0.0,
    passes: int = PASSES,
    held: Array | bool = False,
) -> Array:
    """The nearest point at which g <= 0, or g = 0 for the constraints that are `equal`.

    `g` gives a row of values for each point. The inequalities are to hold even if each
    variable then moves by its `slack`. Whole numbers, choices and the `held` variables
    stay as they are. If no such point is found, the last one on the way is returned.
    """
    free = np.flatnonzero(space.free & ~(space.whole | held))
    if not len(free) or not len(equal):
        return point
    width = space.width[free]
    slack = np.broadcast_to(slack, point.shape)[free] / width
    for _ in range(passes):
        values, jacobian = _linearised(space, point, g, free)
        values = values + np.where(equal, 0, np.abs(jacobian) @ slack)
        room = np.column_stack([space.lower - point, space.upper - point])[free]
        move = _shortest_move(values, jacobian, equal, room / width[:, None])
        if move is None:
            break
        point = point.copy()
        point[free] += move * width
        point = point.clip(space.lower, space.upper)
    return point


def _linearised(
    space: Space, point: Array, g: Callable[[Array], Array], free: Array
) -> tuple[Array, Array]:
    """g at the point, and its Jacobian along the `free` axes of the unit box."""
    middle = (space.lower + space.upper) / 2
    steps = np.where(point < middle, STEP, -STEP)[free]
    nearby = point + steps[:, None] * np.diag(space.width)[free]
    values = g(np.vstack([point, nearby]))
    return values[0], (values[1:] - values[0]).T / steps


def _shortest_move(
    values: Array, jacobian: Array, equal: Array, room: Array
) -> Array | None:
    """The least move within `room` that meets the linear constraints.

    It is None if no move is needed, or none will do.
    """
    from scipy.optimize import minimize

    # In this form each constraint is normal · move + distance <= 0.
    lengths = np.linalg.norm(jacobian, axis=1).clip(TINY)
    normals = jacobian / lengths[:, None]
    distances = values / lengths
    normals = np.vstack([normals, -normals[equal]])
    distances = np.append(distances, -distances[equal])
    longest = distances.max()
    if not REACHED < longest < np.sqrt(len(room)):
        return None

    # The solver's tolerance is absolute, so it works in units of the longest distance.
    constraints = {
        "type": "ineq",
        "fun": lambda move: -distances / longest - normals @ move,
        "jac": lambda move: -normals,
    }
    found = minimize(
        lambda move: (move @ move, 2 * move),
        np.zeros(len(room)),
        jac=True,
        bounds=room / longest,
        constraints=constraints,
    )
    return longest * found.x if found.success else None
