"""NSGA-II as users call it, in its two forms.

The published algorithm is in `_population/nsga2.py`, and what we add to it in
`front_search.py`.
"""

from concurrent.futures import Executor

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._calls.journal import JournalPath
from .._core.checks import between, count, one_of
from .._core.declarations import Gives, Options, SurrogateUse, on_surrogate
from .._core.designs import Designs
from .._core.problem import Problem
from .._core.ranking import by_pruning
from .._core.result import Result
from .._papers.augusto2012.stop_rule import StopRule
from .ends_monitor import advice_on_ends
from .front_search import BREEDERS, FrontSearch


def _surrogate_use(problem: Problem, options: Options) -> SurrogateUse:
    robust = options.get("form") == "robust"
    return SurrogateUse(
        Gives.FRONT,
        defaults={"generations": 20},
        scales_by_ends=robust,
    )


@on_surrogate(_surrogate_use)
def nsga2(
    problem: Problem,
    *,
    form: str = "published",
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
    form : {"published", "robust"}, optional
        The published search often stops short of the front's ends where constraints
        are active. The robust form finds those by local searches, for up to 14 % more
        calls (in a short run, up to 2,000), and follows the constraints by differential
        evolution. Use it for your own model.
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
        objective. ``info["generations"]`` is the number of generations run, and
        ``info["doubt about the ends"]``, if present, the reason for such a notice.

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
    one_of("form", form, ["published", "robust"])
    pop_size = count("pop_size", pop_size, least=2)
    generations = count("generations", generations)
    if rms_tolerance is not None:
        between("rms_tolerance", rms_tolerance, 0)
    total = pop_size * generations
    with Evaluator(problem, seed, executor, journal, max_calls, total=total) as ev:
        breeder = BREEDERS[form](ev, pop_size, eta_crossover, eta_mutation)
        search = FrontSearch(breeder, start, total)
        rule = None if rms_tolerance is None else StopRule(rms_tolerance)

        def has_converged(population: Designs) -> bool:
            return rule is not None and not search.lacks_anchors and rule(population)

        # Pruning is slower than crowding, and leaves the last front more even.
        population = search.run(
            breeder.first(start),
            generations,
            stop=has_converged,
            last_survival=by_pruning,
        )
        front = ev.pareto_front(population)
        doubt = search.monitor.tell(front, advice_on_ends(search.is_robust))
        return ev.result(front, info={"generations": search.generation} | doubt)
