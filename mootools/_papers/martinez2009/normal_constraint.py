"""The subproblems of NNC (equations 15 to 18), by SQP or by the GA of Appendix A.

For each point of the utopia plane, the last normalised objective is minimised on one
side of the plane's normal through that point. Both solvers give a design for each
point, and say which of those designs meet equations 16 and 17.
"""

from functools import partial

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.designs import Designs, join
from ..._gradient.landscape import Landscape
from ..._gradient.local_search import solve
from ..._gradient.subproblem import Subproblem
from . import ga
from .utopia_plane import UtopiaPlane

TOGETHER = 256  # Subproblems that the GA advances at once, which bounds its memory.


def solve_by_sqp(
    land: Landscape, plane: UtopiaPlane, points: Array, known: Designs
) -> tuple[Designs, Array]:
    """The design for each point, and whether it solves that point's subproblem.

    The paper gives no starts. As a reconstruction, each search starts from the design
    that suits it best, among the `known` ones and the solutions so far.
    """
    # The solver works in its own scaled objectives F, in which μ = M F + shift.
    matrix = plane.transform * land.scale
    shift = plane.normalised(land.offset)
    edges, bounds = plane.normal_constraints(points - shift)
    ends = []
    solved = []
    for bound in bounds:
        subproblem = Subproblem(
            matrix[-1],  # (15)
            ceilings=bound,  # (17)
            limited=edges @ matrix,
        )
        end = solve(land, subproblem, land.best(subproblem, known))  # (16)
        ends.append(end)
        solved.append(np.isfinite(land.merit(subproblem, end)[0]))
        if solved[-1]:
            known += end
    return join(ends), np.array(solved)


def solve_by_ga(
    ev: Evaluator, plane: UtopiaPlane, points: Array, pop_size: int, generations: int
) -> tuple[Designs, Array]:
    """The design for each point, and whether it meets that point's constraints."""
    ends = []
    solved = []
    for first in range(0, len(points), TOGETHER):
        group = points[first : first + TOGETHER]
        judge = partial(cost_and_violation, plane, group)
        best = ga.minimize(ev, judge, len(group), pop_size, generations)
        ends.append(best)
        solved.extend(judge(best)[1][:, 0] == 0)
    return join(ends), np.array(solved)


def cost_and_violation(
    plane: UtopiaPlane, points: Array, designs: Designs
) -> tuple[Array, Array]:
    """A `ga.Judge` of one population for each of these points."""
    f = np.where(designs.failed[:, None], plane.utopia, designs.f)
    mu = plane.normalised(f).reshape(len(points), -1, designs.m)  # (18)
    violation = designs.violation.reshape(len(points), -1)  # (16)
    edges, bounds = plane.normal_constraints(points)
    for edge, bound in zip(edges, bounds.T):
        violation = violation + np.maximum(mu @ edge - bound[:, None], 0)  # (17)
    return mu[..., -1], violation  # (15)
