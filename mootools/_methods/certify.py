"""Is a given design Pareto-optimal?"""

from concurrent.futures import Executor

from .._calls.evaluator import Evaluator
from .._calls.given import Given, as_points
from .._calls.journal import JournalPath
from .._core.checks import between
from .._core.declarations import Gives, SurrogateUse, on_surrogate
from .._core.designs import Designs
from .._core.problem import Problem
from .._core.result import Certificate
from .._gradient.certificate import certificate
from .._gradient.dominance import POLL, TOLERANCE, examine, poll
from .._gradient.landscape import Landscape

WIDE_POLL = 10 * POLL  # Far enough to get past noise and the steps of a rounded output.


@on_surrogate(SurrogateUse(Gives.NOTHING))
def certify(
    problem: Problem,
    x: Given,
    *,
    tolerance: float = TOLERANCE,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Certificate:
    """Search for a design that dominates `x`, and fit the KKT multipliers of `x`.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    x : array_like, dict, DataFrame or Result
        One design.
    tolerance : float, optional
        How far `x` may be from an optimal design, as a share of the variables' ranges.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Certificate
        It holds the better design if one was found, and says what was checked.

    Examples
    --------
    >>> beam = mt.problems.cantilever()
    >>> mt.certify(beam, {"d": 35, "L": 200}).pareto
    True
    >>> mt.certify(beam, {"d": 35, "L": 300}).pareto
    False
    """
    between("tolerance", tolerance, 0, 1)
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        land = Landscape(ev, "certify", choices=True)
        points = as_points(ev.space, x)
        if len(points) != 1:
            raise ValueError(f"certify takes one design, but x holds {len(points)}.")
        design = ev(points)
        if design.failed[0]:
            raise ev.broken()
        learn_scales(land, design)
        return certificate(land, design, examine(land, design, tolerance), tolerance)


def learn_scales(land: Landscape, design: Designs) -> None:
    """Set the scales and the noise from the design's neighbours."""
    if land.smooth.any():
        land.calibrate(design + poll(land, design, POLL), reach=2 * POLL)
    else:
        land.calibrate(design + land.ev(land.ev.space.neighbours(design.x[0])))
    varying = land.varies.copy()
    varying[: land.m] = True  # An objective that is flat so near may have wide steps.
    land.estimate_noise(design, varying)
    if land.noise_level or not land.varies[: land.m].all():
        land.calibrate(design + poll(land, design, WIDE_POLL), reach=2 * WIDE_POLL)
    land.steepen(design)
