"""The stand-in's own front, from which both the method and the proposals begin."""

from typing import NamedTuple

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.fronts import almost_dominated, ranges
from .._core.result import Result
from .stand_in import StandIn
from .task import Task

LEAST_INFEASIBLE = 10  # The points that are kept if none is feasible.
HAIR = 0.002  # The share of the front's range by which a good fit may be wrong,
MUCH = 0.03  # and a share that is beyond doubt.


class Survey(NamedTuple):
    """The front as points of the box, and as a result.

    With nothing feasible there is no result, and the points are the least infeasible.
    """

    points: Array
    front: Result | None


def survey(stand_in: StandIn, start: Array, task: Task, seed: int) -> Survey:
    """Search the stand-in for its front, from these points of the box."""
    with Evaluator(stand_in.problem, seed) as ev:
        population = task.explorer(ev, start, task.needs)
        if population.violation[0]:
            return Survey(population.x[:LEAST_INFEASIBLE], None)
        front = ev.pareto_front(population)
        if task.needs.scales_by_ends:
            front = front[~beaten_but_for_errors(front.f)]
        return Survey(front.x, ev.result(front))


def beaten_but_for_errors(f: Array) -> Array:
    """For each design, whether another is much better, and worse by a hair at most.

    Where an objective is flat, the fit gives it a slight slope, and the front runs on
    along that, far beyond its true end.
    """
    scaled = f / ranges(f.min(axis=0), f.max(axis=0))
    return almost_dominated(scaled, scaled, HAIR, MUCH)
