"""NSGA-II as users call it, in its two forms.

The published algorithm is in `_population/nsga2.py`, and what we add to it in
`front_search.py`.
"""

from concurrent.futures import Executor

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._calls.journal import JournalPath
from .._core.checks import between, count, one_of
from .._core.problem import Problem
from .._core.ranking import by_pruning
from .._core.result import Result
from .._papers.augusto2012.stop_rule import StopRule
from .front_search import begin, search_front


def nsga2(
    problem: Problem,
    *,
    form: str = "robust",
    pop_size: int = 100,
    generations: int = 300,
    rms_tolerance: float | None = None,
    eta_crossover: float = 10,
    eta_mutation: float = 20,
    start: Given | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find the whole front by evolving a population with NSGA-II.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    form : {"robust", "published"}, optional
        The published search often stops short of the front's ends where constraints
        are active. The robust form is ours. It spends some of the same calls on local
        searches for the ends, and follows constraints and equalities.
    pop_size, generations : int, optional
        The random first population is generation 1, so a run costs
        ``pop_size * generations`` calls.
    rms_tolerance : float, optional
        Stop early, once the root mean square of the population's scaled objectives
        has changed by less than this three times in a row.
    eta_crossover, eta_mutation : float, optional
        The indices of simulated binary crossover and polynomial mutation. With larger
        ones, children stay nearer their parents.
    start : array_like, DataFrame or Result, optional
        Designs for the first population.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        The non-dominated designs of the last population, in order of the first
        objective. ``info["generations"]`` is the number of generations run.

    References
    ----------
    Deb, Pratap, Agarwal and Meyarivan (2002), IEEE Transactions on Evolutionary
    Computation 6(2).

    Examples
    --------
    >>> front = mt.nsga2(mt.problems.cantilever(), pop_size=20, generations=50)
    >>> front.calls
    1000
    """
    one_of("form", form, ["robust", "published"])
    pop_size = count("pop_size", pop_size, least=2)
    generations = count("generations", generations)
    if rms_tolerance is not None:
        between("rms_tolerance", rms_tolerance, 0)
    total = pop_size * generations
    with Evaluator(problem, seed, executor, journal, max_calls, total=total) as ev:
        etas = eta_crossover, eta_mutation
        breeder, population = begin(ev, form, pop_size, etas, start, total)
        rule = None if rms_tolerance is None else StopRule(rms_tolerance)

        # Pruning is slower than crowding, and leaves the last front more even.
        population, generation = search_front(
            breeder, population, generations, rule, by_pruning
        )
        return ev.result(ev.pareto_front(population), info={"generations": generation})
