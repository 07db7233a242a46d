"""NSGA-II (Deb et al. 2002), with the stop rule of Augusto et al. (2012)."""

from concurrent.futures import Executor

import numpy as np

from .._core.checks import between, count
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.fronts import pareto_front, ranges
from .._core.given import Given
from .._core.journal import JournalPath
from .._core.problem import Problem
from .._core.result import Result
from .._population.evolution import Breeder, by_crowding, by_pruning

CALM_GENERATIONS = 3  # How many times in a row equation 16 must hold (section 5).


def nsga2(
    problem: Problem,
    *,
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
    """The non-dominated designs of the last population, in order of the first objective.

    The random first population is generation 1, so a run costs `pop_size * generations` calls. With
    `rms_tolerance` it stops once the population's rms has changed by less than that three times in a row.
    The etas are the indices of simulated binary crossover and polynomial mutation.
    ``info["generations"]`` is the number of generations run.
    """
    pop_size, generations = count("pop_size", pop_size, least=2), count("generations", generations)
    if rms_tolerance is not None:
        between("rms_tolerance", rms_tolerance, 0)
    with Evaluator(problem, seed, executor, journal, max_calls, total=pop_size * generations) as ev:
        breeder = Breeder(ev, pop_size, eta_crossover, eta_mutation)
        population = breeder.first(start)
        generation, calm = 1, 0
        while generation < generations and calm < CALM_GENERATIONS and not ev.spent:
            generation += 1
            survival = by_crowding if generation < generations else by_pruning  # For an even last front.
            earlier, population = population, breeder.next(population, survival)
            if rms_tolerance is not None:
                calm = calm + 1 if abs(rms(population) - rms(earlier)) < rms_tolerance else 0  # (16)
        return ev.result(pareto_front(ev, population), info={"generations": generation})


def rms(population: Designs) -> float:
    """Equation 15, a reconstruction: the root mean square of the objectives scaled to the population's range.

    It is not a number while any design is infeasible, so that the run cannot stop then.
    """
    if population.violation.any():
        return np.nan
    low, high = population.f.min(axis=0), population.f.max(axis=0)
    return float(np.sqrt(np.mean(((population.f - low) / ranges(low, high)) ** 2)))
