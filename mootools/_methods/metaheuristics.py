"""The five other metaheuristics of Augusto et al. (2012), as users call them."""

from concurrent.futures import Executor

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._calls.journal import JournalPath
from .._core.checks import count, one_of
from .._core.problem import Problem
from .._core.result import Result
from .._papers.augusto2012.metaheuristics import METHODS, search
from .._population.nsga2 import Breeder


def metaheuristic(
    problem: Problem,
    method: str,
    *,
    pop_size: int = 50,
    generations: int = 100,
    start: Given | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find a front by one of five searches inspired by nature, for comparison.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    method : str
        "vega", "particle_swarm", "simulated_annealing", "ant_colony" or
        "immune_system".
    pop_size, generations : int, optional
        A run costs ``pop_size * generations`` calls.
    start : array_like, DataFrame or Result, optional
        Designs for the first population.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        Up to `pop_size` non-dominated designs, in order of the first objective.

    Examples
    --------
    >>> mt.metaheuristic(mt.problems.zdt1(), "particle_swarm", generations=20).calls
    1000
    """
    one_of("method", method, list(METHODS))
    size = count("pop_size", pop_size, least=2)
    generations = count("generations", generations)
    total = size * generations
    with Evaluator(problem, seed, executor, journal, max_calls, total=total) as ev:
        first = ev.sample(size) if start is None else Breeder(ev, size).first(start)
        archive = search(ev, method, first, size, generations)
        return ev.result(ev.pareto_front(archive))
