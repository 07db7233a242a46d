"""The surrogate's own front, from which both the method and the search begin."""

from typing import NamedTuple

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.fronts import ranges
from ..._core.result import Result
from ..._methods.front_search import begin, search_front
from .surrogate import Surrogate
from .uses import Gives, SurrogateUse

FOLLOWERS = 100  # The size of the population.
FOLLOWING = 30  # Generations enough to follow a front that moves a little each round,
FOLLOWING_FOR_SETS = 8  # and for a set, whose search goes on from there.
ETAS = (10, 20)  # Of the crossover and the mutation, as in `nsga2`.
CALLS_FOR_ENDS = 1500  # Of the surrogate, if the method needs its front's ends.
LEAST_INFEASIBLE = 10  # The points that are kept if none is feasible.
HAIR = 0.002  # A greater loss counts, however unsure the fit is.
MUCH = 0.03  # A gain of this share of the front's range is beyond doubt.


class PredictedFront(NamedTuple):
    """The front as points of the box, and as a result.

    With nothing feasible there is no result, and the points are the least infeasible.
    """

    points: Array
    front: Result | None


def predict_front(
    surrogate: Surrogate, start: Array, is_all: bool, use: SurrogateUse, seed: int
) -> PredictedFront:
    """The surrogate's front: bred from these points, or among them if that `is_all`."""
    with Evaluator(surrogate.problem, seed) as ev:
        designs = ev(start) if is_all else _bred(ev, start, use)
        if designs.violation.all():
            least = designs.violation.argsort(kind="stable")[:LEAST_INFEASIBLE]
            return PredictedFront(designs.x[least], None)
        front = ev.pareto_front(designs)
        if use.scales_by_ends and not is_all:
            front = front[~_is_dominated_within_errors(surrogate, front)]
        return PredictedFront(front.x, ev.result(front))


def _bred(ev: Evaluator, start: Array, use: SurrogateUse) -> Designs:
    """The population after a short run of NSGA-II from these points of the box."""
    generations = FOLLOWING
    if use.gives in (Gives.REGION, Gives.SET, Gives.FRONT):
        generations = FOLLOWING_FOR_SETS
    # Only the robust form's children stay on an equality, such as a sum of shares.
    robust = use.scales_by_ends or bool(ev.problem.parsed_constraints.equal.any())
    form = "robust" if robust else "published"
    calls = len(start) + FOLLOWERS * (generations - 1) + CALLS_FOR_ENDS
    breeder, population = begin(ev, form, FOLLOWERS, ETAS, ev.space.to_x(start), calls)
    return search_front(breeder, population, generations)[0]


def _is_dominated_within_errors(surrogate: Surrogate, front: Designs) -> Array:
    """For each design, whether another is much better, and nowhere surely worse.

    Where an objective is flat, the fit gives it a slight slope, and the front runs on
    along that, far beyond its true end. A slope that the fit is sure of is real.
    """
    x = surrogate.space.to_x(front.x)
    uncertainty = surrogate.uncertainty(x, surrogate.outputs)
    errors = np.column_stack([uncertainty[n] for n in surrogate.problem.objectives])
    scale = ranges(front.f.min(axis=0), front.f.max(axis=0))
    change = front.f - front.f[:, None]
    unsure = np.minimum(errors + errors[:, None], HAIR * scale)
    is_no_worse = (change <= unsure).all(axis=2)
    return np.asarray((is_no_worse & (change < -MUCH * scale).any(axis=2)).any(axis=1))
