"""What can be said of a design once it has been examined, and its KKT multipliers."""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.result import Certificate
from .dominance import POLL, TOLERANCE, changes, dominator, poll
from .landscape import Landscape
from .subproblem import ACCURACY

COARSEST = 0.01  # A check that cannot see a gain of this share of the objectives' ranges certifies nothing.
FAR = (0.1, 1.0)  # Where a model is flat, polls this far away show whether it has steps.
DOWNHILL = 0.25  # A KKT residual that noise in the slopes does not explain.


def certificate(
    land: Landscape, design: Designs, better: Designs | None, tolerance: float = TOLERANCE
) -> Certificate:
    """`better` is what `examine` found."""
    ev, slopes = land.ev, land.jacobian(design)
    active, violated = touched(land, design, slopes, tolerance)
    residual, multipliers = _fit(land, slopes, active, tolerance)
    doubt = "" if better else _doubt(land, design, slopes, residual, tolerance)
    better = better or dominator(land, design, ev.seen(), tolerance)
    if better and (better.f - design.f > ACCURACY * land.scale).any():
        better, doubt = None, "a design nearby is better in one objective and, within the noise, no worse"
    faults = [f"breaks {', '.join(violated)}"] * bool(violated)
    if witness := ev.result(better) if better else None:
        values = ", ".join(f"{name} = {v:.6g}" for name, v in zip(ev.problem.objectives, witness.f[0]))
        faults.append(f"is dominated by a design with {values}")
    checks = [f"local searches, steps of {POLL:.0%}, a scan across each range"] * bool(land.smooth.any())
    checks += ["the neighbouring choices"] * (not land.smooth.all())
    resolution = max(tolerance, 4 * land.noise_near(design).max())
    evidence = (
        f"{', '.join(checks).capitalize()} and the run's other designs gave none that is better by "
        f"{resolution:.1g} of the objectives' ranges."
    )
    if faults:
        evidence = f"It {' and '.join(faults)}."
    elif doubt:
        evidence = f"The check could have missed a better design: {doubt}."
    pareto = not (faults or doubt)
    return Certificate(pareto, witness, residual, multipliers, list(active), violated, ev.calls, evidence)


def _doubt(land: Landscape, design: Designs, slopes: Array, residual: float, tolerance: float) -> str:
    """Why finding no better design says nothing; or nothing, if it does."""
    level = ~slopes[: land.m].any(axis=1) & land.smooth.any()
    idle = ~slopes[: land.m].any(axis=0) & land.smooth
    if level.any() or idle.any():
        for distance in FAR:
            poll(land, design, distance)
    if level.any() or land.blur:
        level &= land.listen(design)[: land.m]
    if land.ev.spent:
        return "the budget of calls ran out before the check was done"
    # A flat objective hides nothing if it is at its best, or changes with the choices alone.
    seen, whole = land.ev.seen(), land.ev.space.whole
    lower = (seen[(seen.x[:, whole] == design.x[:, whole]).all(axis=1)].f < design.f).any(axis=0)
    if level.all() or (level & lower).any():
        names = np.array(land.ev.problem.objectives)[level]
        return f"the model is flat or stepped here in {', '.join(names)}"
    if (blur := land.noise_near(design).max()) > max(COARSEST, tolerance) / 4:
        return f"the model's noise or steps are {blur:.1%} of an objective's range, which is too coarse"
    if land.blur > 1e-9:
        change = changes(land, design, seen)[1]
        if ((change.max(axis=1) <= blur) & (change.min(axis=1) < -max(COARSEST, tolerance) - 4 * blur)).any():
            return "a design nearby is better in one objective and, within the noise, no worse"
        if residual > DOWNHILL:
            return "the slopes point to a better design, but the search could not follow them in the noise"
    return land.doubt


def touched(
    land: Landscape, design: Designs, slopes: Array, tolerance: float = TOLERANCE
) -> tuple[dict[str, Array], list[str]]:
    """The gradients of the constraints and bounds that the design touches, and the constraints it breaks."""
    space, m = land.ev.space, land.m
    g, u, texts = land.ev.g(design)[0], land.unit(design)[0], land.ev.limits.texts
    steepness = np.linalg.norm(slopes[m + 1 :], axis=1)
    blurred = max(tolerance, 4 * land.noise_near(design).max())
    allowed = np.maximum(tolerance * steepness, 3 * land.noise[m + 1 :] * land.equal)
    violated = [texts[j] for j in np.flatnonzero(np.where(land.equal, np.abs(g), g) > allowed)]
    reach = blurred * steepness + 8 * land.noise[m + 1 :]
    active = {texts[j]: slopes[m + 1 + j] for j in np.flatnonzero(np.abs(g) <= reach)}
    for i, j in enumerate(np.flatnonzero(land.free)):
        for side, bound, sign, gap in ((">=", space.low[j], -1, u[i]), ("<=", space.high[j], 1, 1 - u[i])):
            if gap <= blurred and land.smooth[i]:
                per_unit = sign * land.span[i] * (bound if space.log[j] else 1)
                active[f"{space.names[j]} {side} {bound:g}"] = per_unit * np.eye(land.n)[i]
    return active, violated


def _fit(land: Landscape, slopes: Array, active: dict[str, Array], tolerance: float) -> tuple[float, dict]:
    """The residual and multipliers of equation 2 of Augusto et al., by non-negative least squares."""
    from scipy.optimize import nnls

    m, gradients = land.m, np.array([*slopes[: land.m], *active.values()])
    sizes = np.linalg.norm(gradients, axis=1)
    sizes[:m] = np.maximum(sizes[:m], land.scale)  # At an objective's own minimum its slope is only noise.
    sizes[sizes == 0] = 1
    columns = (gradients / sizes[:, None]).T
    two_sided = m + np.flatnonzero([" == " in name for name in active])  # These may be negative.

    def fit(allowed: Array) -> tuple[float, Array]:
        used = np.concatenate([allowed, np.ones(len(active))])
        total = np.concatenate([allowed, np.zeros(len(active) + len(two_sided))])
        matrix = np.vstack([np.hstack([columns * used, -columns[:, two_sided]]), total])
        found = nnls(matrix, np.eye(land.n + 1)[-1], maxiter=100 * len(total))[0]
        found[two_sided] -= found[len(used) :]
        found = found[: len(used)] * used / found[:m].sum()
        return float(np.linalg.norm(columns @ found)), found

    # Multipliers need not be unique. If one objective alone explains the design, say that.
    fits = [fit(allowed) for allowed in (*np.eye(m), np.ones(m))]
    residual, found = next((one for one in fits if one[0] <= tolerance), fits[-1])
    found = found / sizes
    return residual, dict(zip([*land.ev.problem.objectives, *active], (found / found[:m].sum()).tolist()))
