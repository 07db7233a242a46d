"""The certificate: a local check of Pareto optimality, and no proof of it. It is ours.

It joins the KKT residual to a search for a dominating design, and says "cannot tell"
where that search could not have seen one.
"""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.result import Certificate, Result
from .dominance import TOLERANCE, changes, dominator, poll
from .landscape import FAINT, Landscape
from .multipliers import active_set, fit_multipliers, resolution
from .scales import POLL
from .subproblem import ACCURACY

COARSEST = 0.01  # A check that cannot see a gain of this much in F certifies nothing.
FAR = (0.1, 1.0)  # Where a model is flat, polls this far away show if it has steps.
DOWNHILL = 0.25  # A KKT residual that noise in the gradients does not explain.
BETTER_IN_NOISE = (
    "a design nearby is better in one objective and, within the noise, no worse"
)


def certificate(
    land: Landscape,
    design: Designs,
    better: Designs | None,
    tolerance: float = TOLERANCE,
) -> Certificate:
    """The certificate of a design. `better` is what `examine` has found."""
    ev = land.ev
    jacobian = land.jacobian(design)
    active, violated = active_set(land, design, jacobian, tolerance)
    residual, multipliers = fit_multipliers(land, jacobian, active, tolerance)

    doubt = ""
    if better is None:
        doubt = _doubt(land, design, jacobian, residual, tolerance)
        # The calls that looked into that doubt may have turned one up.
        better = dominator(land, design, land.seen, tolerance)
    if better and (better.f - design.f > ACCURACY * land.scale).any():
        better = None  # A proof must hold in the numbers as the user sees them.
        doubt = BETTER_IN_NOISE
    doubt = ev.confirm(design) or doubt
    witness = ev.result(better) if better else None

    if violated or witness:
        evidence = _refutation(violated, witness)
    elif doubt:
        evidence = f"The check could have missed a better design: {doubt}."
    else:
        evidence = _what_was_checked(land, resolution(land, design, tolerance))
    return Certificate(
        pareto=not (violated or witness or doubt),
        dominated_by=witness,
        kkt_residual=residual,
        multipliers=multipliers,
        active=list(active),
        violated=violated,
        calls=ev.calls,
        evidence=evidence,
    )


def _refutation(violated: list[str], witness: Result | None) -> str:
    faults = []
    if violated:
        faults.append(f"breaks {', '.join(violated)}")
    if witness:
        pairs = zip(witness.problem.objectives, witness.f[0])
        values = ", ".join(f"{name} = {value:.6g}" for name, value in pairs)
        faults.append(f"is dominated by a design with {values}")
    return f"It {' and '.join(faults)}."


def _what_was_checked(land: Landscape, least_gain: float) -> str:
    checks = []
    if land.smooth.any():
        checks += ["local searches", f"steps of {POLL:.0%}", "a scan across each range"]
    if not land.smooth.all():
        checks.append("the neighbouring choices")
    return (
        f"{', '.join(checks).capitalize()} and the run's other designs gave none that "
        f"is better by {least_gain:.1g} of the objectives' ranges."
    )


def _doubt(
    land: Landscape, design: Designs, jacobian: Array, residual: float, tolerance: float
) -> str:
    """Why finding no better design says nothing, or "" if it does say something."""
    flat = _flat_objectives(land, design, jacobian)
    if land.ev.spent:
        return "the budget of calls ran out before the check was done"
    return (
        _doubt_from_steps(land, design, flat)
        or _doubt_from_noise(land, design, residual, tolerance)
        or land.doubt
    )


def _flat_objectives(land: Landscape, design: Designs, jacobian: Array) -> Array:
    """Which objectives do not change near the design. If any is, look further away."""
    depends = jacobian[: land.m] != 0
    flat = ~depends.any(axis=1) & land.smooth.any()
    idle_variables = ~depends.any(axis=0) & land.smooth
    if flat.any() or idle_variables.any():
        for distance in FAR:
            poll(land, design, distance)
    if flat.any() or land.noise_level:
        flat &= land.estimate_noise(design)[: land.m]
    return flat


def _doubt_from_steps(land: Landscape, design: Designs, flat: Array) -> str:
    # A flat objective hides nothing if it is at its best, or changes only with choices.
    seen = land.seen
    whole = land.ev.space.whole
    same_choices = seen[(seen.x[:, whole] == design.x[:, whole]).all(axis=1)]
    lower_elsewhere = (same_choices.f < design.f).any(axis=0)
    if flat.all() or (flat & lower_elsewhere).any():
        names = np.array(land.ev.problem.objectives)[flat]
        return f"the model is flat or stepped here in {', '.join(names)}"
    return ""


def _doubt_from_noise(
    land: Landscape, design: Designs, residual: float, tolerance: float
) -> str:
    sigma = land.sigma_at(design).max()
    to_be_seen = max(COARSEST, tolerance)
    if sigma > to_be_seen / 4:
        return (
            f"the model's noise or steps are {sigma:.1%} of an objective's range, "
            "which is too coarse"
        )
    if land.noise_level <= FAINT:
        return ""
    _, change = changes(land, design, land.seen)
    no_worse = change.max(axis=1) <= sigma
    better_in_one = change.min(axis=1) < -to_be_seen - 4 * sigma
    if (no_worse & better_in_one).any():
        return BETTER_IN_NOISE
    if residual > DOWNHILL:
        return (
            "the gradients point to a better design, "
            "but the search could not follow them in the noise"
        )
    return ""
