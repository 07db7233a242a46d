"""NSGA-II (Deb et al. 2002), with the stop rule of Augusto et al. (2012)."""

from concurrent.futures import Executor

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._calls.journal import JournalPath
from .._core.checks import Array, between, count, one_of
from .._core.designs import Designs
from .._core.fronts import ranges
from .._core.problem import Problem
from .._core.ranking import by_crowding, by_pruning
from .._core.result import Result
from .._gradient.ends import allowance, find_ends, is_time_for_ends
from .._population.evolution import Breeder
from .._population.watch import Watch, advice_on_ends
from .._surrogate.needs import Gives, Needs, Options, on_stand_in

CALM_GENERATIONS = 3  # How many times in a row equation 16 must hold (section 5).

# On a stand-in:
FOLLOWERS = 100  # The size of the population.
FOLLOWING = 30  # Generations enough to follow a front that moves a little each round,
FOLLOWING_FOR_SETS = 8  # and for a method that gives a set, and goes on from it itself.
CALLS_FOR_ENDS = 1500  # Of the stand-in, if the method needs its front's ends.


def _needs(problem: Problem, options: Options) -> Needs:
    robust = options.get("form") == "robust"
    return Needs(
        Gives.FRONT,
        defaults={"generations": 20},
        # The stand-in's front has its ends by then, so the plain search will do.
        warm=lambda front: {"start": front, "form": "published"},
        scales_by_ends=robust,
    )


@on_stand_in(_needs)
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
        The model, with its variables, objectives and limits.
    form : {"published", "robust"}, optional
        The published search often stops short of the front's ends where limits bind.
        The robust form finds those by local searches, for up to 14 % more calls (in a
        short run, up to 2,000), and breeds in a way that follows the limits. Use it
        for your own model.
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
        breeder = Breeder(ev, pop_size, eta_crossover, eta_mutation, form == "robust")
        watch = Watch(ev, start)
        population = breeder.first(start)
        generation = 1
        calm = 0
        lacks_ends = breeder.robust
        while generation < generations and calm < CALM_GENERATIONS and not ev.spent:
            if lacks_ends and is_time_for_ends(ev, generation, generations):
                ends = find_ends(ev, population, allowance(ev, total))
                watch.know(ends.designs, ends.doubt)
                population = breeder.joined(population, ends.designs)
                lacks_ends = False
            watch.follow(population, generation / generations)
            generation += 1
            # Pruning is slower, and leaves the last front more even.
            survival = by_crowding if generation < generations else by_pruning
            earlier = population
            population = breeder.next(earlier, survival)
            if rms_tolerance is not None and not lacks_ends:
                change = abs(rms(population) - rms(earlier))
                calm = calm + 1 if change < rms_tolerance else 0  # (16)

        front = ev.pareto_front(population)
        doubt = watch.tell(front, advice_on_ends(breeder.robust))
        return ev.result(front, info={"generations": generation} | doubt)


def follow_front(ev: Evaluator, start: Array, needs: Needs) -> Designs:
    """The population after a short run on a stand-in, from these points of the box."""
    generations = FOLLOWING
    if needs.gives in (Gives.REGION, Gives.SET, Gives.FRONT):
        generations = FOLLOWING_FOR_SETS
    # Only the robust form's children stay on an equality, such as a sum of shares.
    robust = needs.scales_by_ends or bool(ev.problem.limits.equal.any())
    breeder = Breeder(ev, FOLLOWERS, robust=robust)
    population = breeder.evolve(generations, ev.space.to_x(start))
    if not needs.scales_by_ends:
        return population
    ends = find_ends(ev, population, CALLS_FOR_ENDS)
    return breeder.joined(population, ends.designs)


def rms(population: Designs) -> float:
    """The root mean square of the objectives, each scaled to the population's range.

    This is our reconstruction of equation 15. It is NaN while any design is
    infeasible, so that the run cannot stop then.
    """
    if population.violation.any():
        return np.nan
    low = population.f.min(axis=0)
    scaled = (population.f - low) / ranges(low, population.f.max(axis=0))
    return float(np.sqrt(np.mean(scaled**2)))
