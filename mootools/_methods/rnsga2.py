"""R-NSGA-II (Deb and Sundar 2006), which Ferreira et al. (2007) call RP-EMO."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._calls.journal import JournalPath
from .._core.checks import (
    Array,
    PerObjective,
    between,
    count,
    one_weight_row,
    per_objective,
)
from .._core.designs import Designs
from .._core.fronts import extent, ranges
from .._core.problem import Problem, require_problem
from .._core.ranking import by_crowding, ranks
from .._core.result import Result
from .._population.evolution import Breeder
from .._population.watch import START_FROM_ENDS, Watch
from .._surrogate.needs import Gives, Needs, from_start, on_stand_in

SURVEY = 1 / 3  # The share of the generations spent on the whole front, for its ranges.


@on_stand_in(Needs(Gives.REGION, {"generations": 60}, from_start))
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
        The model, with its variables, objectives and limits.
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
        population = breeder.first(start)
        watch = Watch(ev, start)
        done = 1
        while done < generations:
            if done >= SURVEY * generations and not population.violation.any():
                break
            watch.follow(population, done / (SURVEY * generations))
            population = breeder.next(population, by_crowding)
            done += 1

        whole = ev.pareto_front(population)
        doubt = watch.tell(whole, START_FROM_ENDS)
        scale = ranges(*extent(whole.f))
        preference = _Preference(points, w, scale, epsilon)
        for _ in range(generations - done):
            population = breeder.next(population, preference.order)
        front = ev.pareto_front(population)
        return ev.result(front[preference.nearest_first(front.f)], info=doubt)


@dataclass(frozen=True)
class _Preference:
    """The order of survival once the search is steered to the reference points."""

    points: Array
    weights: Array
    scale: Array
    epsilon: float

    def nearest_first(self, f: Array) -> Array:
        """The designs' order by their best place in the queues for the points."""
        offsets = (f[:, None] - self.points) / self.scale
        squared_distances = offsets**2 @ self.weights  # (1)
        places = squared_distances.argsort(axis=0, kind="stable").argsort(axis=0)
        return places.min(axis=1).argsort(kind="stable")

    def order(self, designs: Designs, size: int) -> Array:
        """The survivors: by rank, then those not cleared, then the nearest first."""
        rank = ranks(designs)
        order: list[int] = []
        for level in np.unique(rank):
            front = np.flatnonzero(rank == level)
            if designs.violation[front[0]] == 0:
                front = front[self.nearest_first(designs.f[front])]
                cleared = _cleared(designs.f[front] / self.scale, self.epsilon)
                front = front[cleared.argsort(kind="stable")]
            order.extend(front)
            if len(order) >= size:
                break
        return np.array(order[:size])


def _cleared(scaled: Array, epsilon: float) -> Array:
    """ε-clearing: which designs lie within epsilon of an earlier one that is kept."""
    distances = np.zeros((len(scaled), len(scaled)))
    for column in scaled.T.copy():
        distances += np.abs(column[:, None] - column)
    close = distances <= epsilon

    cleared = np.ones(len(scaled), dtype=bool)
    covered = np.zeros(len(scaled), dtype=bool)
    for i in range(len(scaled)):
        if not covered[i]:
            cleared[i] = False
            covered |= close[i]
    return cleared
