"""R-NSGA-II as users call it. Ferreira et al. (2007) call it RP-EMO.

Its survival is in `_papers/ferreira2007/reference_point.py`. The first phase is ours.
"""

from concurrent.futures import Executor
from math import ceil

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._calls.journal import JournalPath
from .._core import checks
from .._core.designs import Designs
from .._core.fronts import ranges
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._papers.ferreira2007.reference_point import Preference
from .front_search import begin, extent_of, search_front

FIRST_PHASE = 1 / 3  # Of the generations, spent on the whole front for its ranges.


def rnsga2(
    problem: Problem,
    reference_points: checks.PerObjective,
    *,
    form: str = "robust",
    weights: checks.PerObjective | None = None,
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

    The first third of the generations search the whole front. The distance is scaled by
    the front's ranges, which a population no longer shows once it has closed in.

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
    form, pop_size, generations, eta_crossover, eta_mutation, start : optional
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
    points = (
        checks.per_objective("reference_points", reference_points, names)
        * problem.signs
    )
    w = checks.one_weight_row(weights, names)
    checks.one_of("form", form, ["robust", "published"])
    epsilon = checks.between("epsilon", epsilon, 0)
    size = checks.count("pop_size", pop_size, least=2)
    generations = checks.count("generations", generations)
    total = size * generations
    with Evaluator(problem, seed, executor, journal, max_calls, total=total) as ev:
        etas = eta_crossover, eta_mutation
        breeder, population = begin(ev, form, size, etas, start, total)
        population, first = search_front(
            breeder, population, ceil(FIRST_PHASE * generations)
        )
        population, further = search_front(
            breeder, population, generations - first + 1, stop=_is_feasible
        )
        whole = ev.pareto_front(population)
        scale = ranges(*extent_of(breeder, whole))

        preference = Preference(points, w, scale, epsilon)
        left = generations - first - further + 1
        population = breeder.evolve(population, left, preference.order)
        front = ev.pareto_front(population)
        return ev.result(front[preference.nearest_first(front.f)])


def _is_feasible(population: Designs) -> bool:
    return not population.violation.any()
