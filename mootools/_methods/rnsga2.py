"""R-NSGA-II as users call it. Ferreira et al. (2007) call it RP-EMO.

Its survival is in `_papers/ferreira2007/reference_point.py`. The first phase is ours.
"""

from concurrent.futures import Executor

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._calls.journal import JournalPath
from .._core.checks import (
    PerObjective,
    between,
    count,
    one_weight_row,
    per_objective,
)
from .._core.declarations import Gives, SurrogateUse, from_start, on_surrogate
from .._core.designs import Designs
from .._core.fronts import extent, ranges
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._papers.ferreira2007.reference_point import Preference
from .._population.nsga2 import Breeder
from .ends_monitor import START_FROM_ENDS
from .front_search import FrontSearch

FIRST_PHASE = 1 / 3  # Of the generations, spent on the whole front for its ranges.


@on_surrogate(SurrogateUse(Gives.REGION, {"generations": 60}, from_start))
def rnsga2(
    problem: Problem,
    reference_points: PerObjective,
    *,
    weights: PerObjective | None = None,
    epsilon: float = 0.001,
    pop_size: int = 100,
    generations: int = 330,
    eta_crossover: float = 10,
    eta_mutation: float = 20,
    start: Given | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find the region of the front that is nearest to each reference point.

    The first third of the generations are plain NSGA-II. The distance is scaled by the
    front's ranges, which a population no longer shows once it has closed in.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    reference_points : array_like or dict
        The objectives that you would like, in your units: one point or several.
    weights : array_like or dict, optional
        How much each objective counts in the distance. They are equal by default.
    epsilon : float, optional
        Of designs whose scaled differences sum to less than this, one is kept. So it
        sets the size of the regions.
    pop_size, generations, eta_crossover, eta_mutation, start : optional
        As for `nsga2`.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        The designs of all regions, those nearest to a reference point first.

    References
    ----------
    Deb and Sundar (2006), Proceedings of GECCO 2006.

    Examples
    --------
    >>> region = mt.rnsga2(mt.problems.zdt1(), [0, 0])
    >>> region.f[0].round(1).tolist()
    [0.3, 0.4]
    """
    names = require_problem(problem).objectives
    points = per_objective("reference_points", reference_points, names) * problem.signs
    w = one_weight_row(weights, names)
    epsilon = between("epsilon", epsilon, 0)
    size = count("pop_size", pop_size, least=2)
    generations = count("generations", generations)
    total = size * generations
    with Evaluator(problem, seed, executor, journal, max_calls, total=total) as ev:
        breeder = Breeder(ev, size, eta_crossover, eta_mutation)
        search = FrontSearch(breeder, start, total)
        first_phase = FIRST_PHASE * generations

        def knows_the_ranges(population: Designs) -> bool:
            return search.generation >= first_phase and not population.violation.any()

        population = search.run(
            breeder.first(start),
            generations,
            stop=knows_the_ranges,
            settles_in=first_phase,
        )
        whole = ev.pareto_front(population)
        doubt = search.monitor.tell(whole, START_FROM_ENDS)

        preference = Preference(points, w, ranges(*extent(whole.f)), epsilon)
        left = generations - search.generation
        population = breeder.evolve(population, left, preference.order)
        front = ev.pareto_front(population)
        return ev.result(front[preference.nearest_first(front.f)], info=doubt)
