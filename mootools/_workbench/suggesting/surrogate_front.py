"""Finding a surrogate's own front, by a short run of NSGA-II."""

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.declarations import Gives, SurrogateUse
from ..._core.designs import Designs
from ..._methods.front_search import begin, search_front

FOLLOWERS = 100  # The size of the population.
FOLLOWING = 30  # Generations enough to follow a front that moves a little each round,
FOLLOWING_FOR_SETS = 8  # and for a set, whose search goes on from there.
ETAS = (10, 20)  # Of the crossover and the mutation, as in `nsga2`.
CALLS_FOR_ENDS = 1500  # Of the surrogate, if the method needs its front's ends.


def follow_front(ev: Evaluator, start: Array, use: SurrogateUse) -> Designs:
    """The population after a short run on a surrogate, from these points of the box."""
    generations = FOLLOWING
    if use.gives in (Gives.REGION, Gives.SET, Gives.FRONT):
        generations = FOLLOWING_FOR_SETS
    # Only the robust form's children stay on an equality, such as a sum of shares.
    robust = use.scales_by_ends or bool(ev.problem.parsed_constraints.equal.any())
    form = "robust" if robust else "published"
    calls = len(start) + FOLLOWERS * (generations - 1) + CALLS_FOR_ENDS
    breeder, population = begin(ev, form, FOLLOWERS, ETAS, ev.space.to_x(start), calls)
    return search_front(breeder, population, generations)[0]
