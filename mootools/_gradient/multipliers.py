"""The active set of a design, and its KKT multipliers by non-negative least squares."""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .dominance import TOLERANCE
from .landscape import Landscape
from .least_squares import nonnegative

# In noise a search stops inside a constraint, by up to this many sigma.
INSIDE = 8


def resolution(land: Landscape, design: Designs, tolerance: float) -> float:
    """The smallest gain in F that can be seen at this design."""
    return max(tolerance, 4 * land.sigma_at(design).max())


def active_set(
    land: Landscape, design: Designs, jacobian: Array, tolerance: float = TOLERANCE
) -> tuple[dict[str, Array], list[str]]:
    """The gradients of the active constraints and bounds, and the violated ones."""
    texts = land.ev.constraints.texts
    g = land.ev.g(design)[0]
    gradients = jacobian[land.constraints]
    steepness = np.linalg.norm(gradients, axis=1)
    sigma = land.sigma[land.constraints]

    allowed = np.maximum(tolerance * steepness, np.where(land.equal, 3 * sigma, 0))
    violated = [texts[j] for j in np.flatnonzero(land.breach(design)[0] > allowed)]

    distance = resolution(land, design, tolerance)
    touches = np.abs(g) <= distance * steepness + INSIDE * sigma
    active = {texts[j]: gradients[j] for j in np.flatnonzero(touches)}
    return active | _active_bounds(land, design, distance), violated


def _active_bounds(
    land: Landscape, design: Designs, distance: float
) -> dict[str, Array]:
    """The gradients of the bounds within this distance of the design, by name."""
    space = land.ev.space
    u = land.unit(design)[0]
    below, above = np.abs(land.window.bounds - u)
    stretch = land.window.stretch(design.x[0])
    active = {}
    for i, j in enumerate(np.flatnonzero(land.free)):
        sides = [(">=", space.low[j], -1, below[i]), ("<=", space.high[j], 1, above[i])]
        for relation, bound, sign, gap in sides:
            if gap <= distance and land.smooth[i]:
                derivative = sign * stretch[i]
                if space.log[j]:  # The derivative of x with respect to log x is x.
                    derivative *= bound
                name = f"{space.names[j]} {relation} {bound:g}"
                active[name] = derivative * np.eye(land.n)[i]
    return active


def balance(columns: Array, counted: Array) -> Array:
    """Factors, none negative, that bring the sum of these columns nearest to zero.

    The factors that the mask `counted` marks are kept from vanishing, by asking that
    they sum to 1. They do so only roughly, so the caller rescales them.
    """
    target = np.zeros(len(columns) + 1)
    target[-1] = 1
    return nonnegative(np.vstack([columns, counted]), target)


def fit_multipliers(
    land: Landscape, jacobian: Array, active: dict[str, Array], tolerance: float
) -> tuple[float, dict[str, float]]:
    """The residual of equation 2 of Augusto et al., and its multipliers by name."""
    m = land.m
    gradients = np.array([*jacobian[:m], *active.values()])
    sizes = np.linalg.norm(gradients, axis=1)
    # At an objective's own minimum its derivative is only noise, and must not be blown
    # up.
    sizes[:m] = np.maximum(sizes[:m], land.scale)
    sizes[sizes == 0] = 1
    columns = (gradients / sizes[:, None]).T
    equalities = m + np.flatnonzero([" == " in name for name in active])

    # Multipliers need not be unique. Prefer a fit in which one objective does it all.
    for allowed in (*np.eye(m), np.ones(m)):
        factors = _fit(columns, allowed, equalities)
        residual = float(np.linalg.norm(columns @ factors))
        if residual <= tolerance:
            break
    factors = factors / sizes
    factors = factors / factors[:m].sum()
    return residual, dict(zip([*land.ev.problem.objectives, *active], factors.tolist()))


def _fit(columns: Array, allowed: Array, equalities: Array) -> Array:
    """The best factors for the columns, with 0 for the objectives not `allowed`."""
    m = len(allowed)
    count = columns.shape[1]
    used = np.ones(count)
    used[:m] = allowed
    # An equality's multiplier may be negative, so its column is offered both ways.
    offered = np.hstack([columns * used, -columns[:, equalities]])
    counted = np.zeros(offered.shape[1])
    counted[:m] = allowed
    factors = balance(offered, counted)
    factors[equalities] -= factors[count:]
    return factors[:count] * used / factors[:m].sum()
