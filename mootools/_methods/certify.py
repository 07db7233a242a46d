"""Is a given design Pareto-optimal?"""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import between
from .._core.evaluator import Evaluator, JournalPath
from .._core.points import as_points
from .._core.problem import Problem
from .._core.result import Certificate, Result
from .._parts.dominance import POLL, TOLERANCE, certificate, examine, poll
from .._parts.solver import Solver


def certify(
    problem: Problem,
    x: ArrayLike | Mapping[str, Any] | Result,
    *,
    tolerance: float = TOLERANCE,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Certificate:
    """Search around the design `x` for one that dominates it, and fit its KKT multipliers.

    `tolerance` is how far `x` may be from an optimal design, as a share of the variables' ranges.
    """
    between("tolerance", tolerance, 0, 1)
    with Evaluator(problem, seed, executor, journal, cache=True) as ev:
        solver, points = Solver(ev, "certify"), as_points(problem, x)
        if len(points) != 1:
            raise ValueError(f"certify takes one design, but x holds {len(points)}.")
        if (design := ev(points)).failed[0]:
            raise ev.broken()
        solver.calibrate(design + poll(solver, design))
        solver.scale, solver.sizes = solver.scale / (2 * POLL), solver.sizes / (2 * POLL)
        solver.scale = np.maximum(
            solver.scale,
            np.linalg.norm(solver.jacobian(design)[: solver.m], axis=1).clip(max=10 * solver.scale),
        )
        return certificate(solver, design, examine(solver, design, tolerance), tolerance)
