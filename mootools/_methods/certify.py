"""Is a given design Pareto-optimal?"""

from concurrent.futures import Executor

from .._core.checks import between
from .._core.evaluator import Evaluator
from .._core.given import Given, as_points
from .._core.journal import JournalPath
from .._core.problem import Problem
from .._core.result import Certificate
from .._gradient.certificate import certificate
from .._gradient.dominance import POLL, TOLERANCE, examine, poll
from .._gradient.landscape import Landscape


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
    """Search around the design `x` for one that dominates it, and fit its KKT multipliers.

    `tolerance` is how far `x` may be from an optimal design, as a share of the variables' ranges.
    """
    between("tolerance", tolerance, 0, 1)
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        land, points = Landscape(ev, "certify", choices=True), as_points(ev.space, x)
        if len(points) != 1:
            raise ValueError(f"certify takes one design, but x holds {len(points)}.")
        if (design := ev(points)).failed[0]:
            raise ev.judge.broken()
        if land.smooth.any():
            land.calibrate(design + poll(land, design, POLL), reach=2 * POLL)
        else:
            land.calibrate(design + ev(ev.space.neighbours(points[0])))
        land.listen(design, everything=True)
        if land.blur or not land.varies[: land.m].all():  # Then nearby designs do not show the scales.
            land.calibrate(design + poll(land, design, 10 * POLL), reach=20 * POLL)
        land.steepen(design)
        return certificate(land, design, examine(land, design, tolerance), tolerance)
