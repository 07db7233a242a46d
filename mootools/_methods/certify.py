"""Is a given design Pareto-optimal?"""

from concurrent.futures import Executor
from contextlib import suppress

from .._calls.evaluator import Evaluator
from .._calls.given import Given, as_points
from .._calls.journal import JournalPath
from .._core.checks import between
from .._core.problem import Problem
from .._core.result import Certificate, InfeasibleError
from .._gradient.anchors import locate
from .._gradient.certificate import certificate
from .._gradient.dominance import TOLERANCE, examine
from .._gradient.sampling import first_look
from .._gradient.scales import focus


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
        How far `x` may be from an optimal design, as a share of the front's ranges.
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
        points = as_points(ev.space, x)
        if len(points) != 1:
            raise ValueError(f"certify takes one design, but x holds {len(points)}.")
        design = ev(points)
        if design.failed[0]:
            raise ev.broken()
        land = first_look(ev, given=design)
        with suppress(InfeasibleError):  # The certificate will say what is broken.
            locate(land)
        focus(land, design)
        return certificate(land, design, examine(land, design, tolerance), tolerance)
