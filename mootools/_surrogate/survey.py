"""The stand-in's own front, from which both the method and the proposals begin."""

from typing import NamedTuple

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.fronts import ranges
from .._core.result import Result
from .._gradient.ends import find_ends
from .._population.evolution import Breeder
from .needs import Gives, Needs
from .stand_in import StandIn

POP_SIZE = 100
GENERATIONS = 30  # Enough to follow a front that moves a little each round.
WARM_GENERATIONS = 8  # A method that gives a set goes on from here itself.
CALLS_FOR_ENDS = 1500  # Of the stand-in, if the method needs its front's ends.
LEAST_INFEASIBLE = 10  # The points that are kept if none is feasible.
HAIR = 0.002  # The share of the front's range by which a good fit may be wrong,
MUCH = 0.03  # and a share that is beyond doubt.


class Survey(NamedTuple):
    """The front as points of the box, and as a result.

    With nothing feasible there is no result, and the points are the least infeasible.
    """

    points: Array
    front: Result | None


def survey(stand_in: StandIn, start: Array, needs: Needs, seed: int) -> Survey:
    """Search the stand-in by NSGA-II, from these points of the box."""
    problem = stand_in.problem
    generations = GENERATIONS
    if needs.gives in (Gives.REGION, Gives.SET, Gives.FRONT):
        generations = WARM_GENERATIONS
    # Only the robust form's children stay on an equality, such as a sum of shares.
    robust = needs.scales_by_ends or bool(problem.limits.equal.any())
    with Evaluator(problem, seed) as ev:
        breeder = Breeder(ev, POP_SIZE, robust=robust)
        population = breeder.evolve(generations, ev.space.to_x(start))
        if needs.scales_by_ends:
            ends = find_ends(ev, population, CALLS_FOR_ENDS)
            population = breeder.joined(population, ends.designs)
        if population.violation[0]:
            return Survey(population.x[:LEAST_INFEASIBLE], None)
        front = ev.pareto_front(population)
        if needs.scales_by_ends:
            front = front[~beaten_but_for_errors(front.f)]
        return Survey(front.x, ev.result(front))


def beaten_but_for_errors(f: Array) -> Array:
    """For each design, whether another is much better, and worse by a hair at most.

    Where an objective is flat, the fit gives it a slight slope, and the front runs on
    along that, far beyond its true end.
    """
    scaled = f / ranges(f.min(axis=0), f.max(axis=0))
    change = scaled - scaled[:, None]
    beats = (change.max(axis=2) <= HAIR) & (change.min(axis=2) < -MUCH)
    return np.asarray(beats.any(axis=1))
