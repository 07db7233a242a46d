"""Moving a design the shortest way to where it meets some constraints."""

from collections.abc import Callable

import numpy as np

from ..._core.checks import Array
from ..._core.space import Space

ITERATIONS = 4  # Of SLSQP. A short move needs no more.
ACCURACY = 1e-12  # Of the squared move, and of the constraints, in the unit box.
STEP = 1e-4  # Of each variable's range, for the Jacobian.
TINY = 1e-300  # Keeps the division finite for a constraint that no variable moves.


def move_inside(
    space: Space,
    point: Array,
    g: Callable[[Array], Array],
    equal: Array,
    slack: Array | float = 0.0,
    iterations: int = ITERATIONS,
    held: Array | bool = False,
) -> Array:
    """The nearest point at which g <= 0, or g = 0 for the constraints that are `equal`.

    `g` gives a row of values for each point. The inequalities are to hold even if each
    variable then moves by its `slack`. Whole numbers, choices and the `held` variables
    stay as they are. If no such point is found, the last one on the way is returned.
    """
    from scipy.optimize import NonlinearConstraint, minimize

    free = np.flatnonzero(space.free & ~(space.whole | held))
    if not len(free) or not len(equal):
        return point
    axes = np.diag(space.width)[free]  # A move is in shares of the ranges.
    room = (np.array([space.lower, space.upper]) - point)[:, free] / space.width[free]

    def jacobian(move: Array) -> Array:
        steps = np.where(move < room.mean(axis=0), STEP, -STEP)
        values = g(point + np.vstack([move, move + np.diag(steps)]) @ axes)
        return (values[1:] - values[0]).T / steps

    start = np.zeros(len(free))
    slopes = jacobian(start)
    lengths = np.linalg.norm(slopes, axis=1).clip(TINY)
    margins = np.abs(slopes) @ (slack / space.scale)[free]
    constraint = NonlinearConstraint(
        lambda move: g(point + move[None] @ axes)[0] / lengths,
        np.where(equal, 0, -np.inf),
        np.where(equal, 0, -margins / lengths),
        lambda move: jacobian(move) / lengths[:, None],
    )
    found = minimize(
        lambda move: (move @ move / 2, move),
        start,
        jac=True,
        method="SLSQP",
        bounds=room.T,
        constraints=constraint,
        options={"maxiter": iterations, "ftol": ACCURACY},
    )
    return (point + np.nan_to_num(found.x) @ axes).clip(space.lower, space.upper)
