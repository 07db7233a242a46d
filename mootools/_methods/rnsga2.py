"""R-NSGA-II (Deb and Sundar 2006), which Ferreira et al. (2007) call RP-EMO."""

from concurrent.futures import Executor

import numpy as np

from .._core.checks import Array, PerObjective, between, count, one_weight_row, per_objective
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.fronts import extent, pareto_front, ranges
from .._core.given import Given
from .._core.journal import JournalPath
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._population.evolution import Breeder, by_crowding
from .._population.ranking import ranks

SURVEY = 1 / 3  # The share of the generations spent on the whole front, to learn the objectives' ranges.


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
    """The region of the front nearest each reference point (in the user's units), nearest designs first.

    Of designs whose summed scaled differences are within `epsilon`, one is kept, so it sets the regions'
    size. The first third of the generations are plain NSGA-II: the distance is scaled by the front's
    ranges, which a population that has already closed in on a region no longer shows.
    """
    names = require_problem(problem).objectives
    points = per_objective("reference_points", reference_points, names) * problem.signs
    w, epsilon = one_weight_row(weights, names), between("epsilon", epsilon, 0)
    size, generations = count("pop_size", pop_size, least=2), count("generations", generations)
    with Evaluator(problem, seed, executor, journal, max_calls, total=size * generations) as ev:
        breeder = Breeder(ev, size, eta_crossover, eta_mutation)
        population, done = breeder.first(start), 1
        while done < generations and (done < SURVEY * generations or population.violation.any()):
            population, done = breeder.next(population, by_crowding), done + 1
        scale = ranges(*extent(pareto_front(ev, population).f))

        def nearness(f: Array) -> Array:
            """Each design's best place in the queues for the reference points."""
            distance = ((f[:, None] - points) / scale) ** 2 @ w  # (1), squared
            return distance.argsort(axis=0, kind="stable").argsort(axis=0).min(axis=1)

        def by_preference(designs: Designs, size: int) -> Array:
            rank = ranks(designs)
            order: list[int] = []
            for level in np.unique(rank):
                front = np.flatnonzero(rank == level)
                if not designs.violation[front[0]]:
                    front = front[nearness(designs.f[front]).argsort(kind="stable")]
                    front = front[_cleared(designs.f[front] / scale, epsilon).argsort(kind="stable")]
                order.extend(front)
                if len(order) >= size:
                    break
            return np.array(order[:size])

        for _ in range(generations - done):
            population = breeder.next(population, by_preference)
        front = pareto_front(ev, population)
        return ev.result(front[nearness(front.f).argsort(kind="stable")])


def _cleared(scaled: Array, epsilon: float) -> Array:
    """ε-clearing: which designs lie within epsilon of an earlier one that is kept."""
    close = sum(np.abs(column[:, None] - column) for column in scaled.T.copy()) <= epsilon
    cleared, covered = np.ones(len(scaled), dtype=bool), np.zeros(len(scaled), dtype=bool)
    for i in range(len(scaled)):
        if not covered[i]:
            cleared[i] = False
            covered |= np.asarray(close)[i]
    return cleared
