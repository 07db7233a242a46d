"""The weighted stress function method of Ferreira, Fonseca and Gaspar-Cunha (2007), section 2.4."""

from concurrent.futures import Executor

import numpy as np

from .._core.checks import Array, PerObjective, between, count, one_weight_row
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.fronts import extent, nondominated, pareto_front, ranges, spread_evenly
from .._core.given import Given, adopt
from .._core.journal import JournalPath
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._core.stress import stress_imbalance
from .._population.evolution import Breeder
from .._population.ranking import ranks

ONE_POINT, WHOLE_FRONT = 0.005, 0.6  # The dispersions at which section 3.2 sees these.
HARDLY, MUCH = 0.05, 0.15  # Shares of an objective's range, and of the weighted sum's.


def wsfm(
    problem: Problem,
    weights: PerObjective,
    *,
    dispersion: float = 0.1,
    pop_size: int | None = None,
    generations: int = 300,
    decision_generations: int = 30,
    front: Result | None = None,
    remember_front: bool = True,
    eta_crossover: float = 10,
    eta_mutation: float = 20,
    start: Given | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """The region of the front that the weights prefer. Its first row is the preferred design.

    NSGA-II runs for `generations` (N1), unless `front` gives an earlier result to start from. Then the
    stress fitness steers it for `decision_generations` (N2). `dispersion` sets the size of the region: one
    design at 0.005, the whole front from 0.6. `pop_size` is 100 for two objectives and 200 for more.
    `remember_front` ranks designs against the whole front found, which a front with gaps needs.
    ``info`` holds the "ideal" and "nadir" points that scaled the objectives.
    """
    w = one_weight_row(weights, require_problem(problem).objectives)
    between("dispersion", dispersion, 0, 1)
    if front is not None and start is not None:
        raise ValueError("Give front, to skip the first phase, or start, to begin it there, but not both.")
    size = count("pop_size", (100 if len(w) <= 2 else 200) if pop_size is None else pop_size, least=2)
    n1, n2 = count("generations", generations), count("decision_generations", decision_generations, least=0)
    with Evaluator(
        problem, seed, executor, journal, max_calls, total=size * (n2 + n1 * (front is None))
    ) as ev:
        breeder = Breeder(ev, size, eta_crossover, eta_mutation)
        population = breeder.evolve(n1, start) if front is None else adopt(ev, "front", front)
        decision = _Decision(pareto_front(ev, population), w, dispersion, remember_front)
        population = population[decision.order(population, size)]
        for _ in range(n2):
            population = breeder.next(population, decision.order)
        info = {"ideal": decision.ideal * problem.signs, "nadir": decision.nadir * problem.signs}
        region = decision.region(population, size)
        if decision.is_poor(region[0]):
            ev.notice(
                "balance",
                "The preferred design is all but dominated: another is hardly worse in anything, and much "
                "better on the whole. WSFM seeks equal stresses, not small ones. Compare with choose.",
            )
        return ev.result(region, info=info)


def radius_share(dispersion: float) -> float:
    """The region's radius, as a share of the distance from the preferred design to the front's far end.

    A reconstruction: the paper gives only the behaviour. The power keeps the region small at 0.2.
    """
    return float(np.clip((dispersion - ONE_POINT) / (WHOLE_FRONT - ONE_POINT), 0, 1) ** 1.5)


class _Decision:
    """The order of survival in the decision generations."""

    def __init__(self, front: Designs, weights: Array, dispersion: float, remember: bool) -> None:
        self.front, self.weights, self.remember = front, weights, remember
        self.share, (self.ideal, self.nadir) = radius_share(dispersion), extent(front.f)

    def judge(self, designs: Designs) -> tuple[Array, Array, Array, Array]:
        """Each design's rank, imbalance and scaled offset from the preferred one, and if it is inside."""
        rank = ranks(designs + self.front if self.remember else designs)[: len(designs)]
        f = np.where(designs.failed[:, None], self.nadir, designs.f)
        self.ideal = np.minimum(self.ideal, f[designs.violation == 0].min(axis=0))
        imbalance = stress_imbalance(f, self.ideal, self.nadir, self.weights)
        preferred = np.lexsort((imbalance, rank))[0]  # (10): rank + T / (T + 1) is least.
        scale = ranges(self.ideal, self.nadir)
        offset = (f - f[preferred]) / scale
        radius = self.share * np.linalg.norm((self.front.f - f[preferred]) / scale, axis=1).max()
        inside = (rank == rank.min()) & ((np.linalg.norm(offset, axis=1) <= radius) | (self.share == 1))
        return rank, imbalance, offset, inside

    def order(self, designs: Designs, size: int) -> Array:
        """The region first, evenly spread from the preferred design; then the others, nearest first."""
        rank, imbalance, offset, inside = self.judge(designs)
        by_fitness = np.lexsort((imbalance, rank))
        if not self.share:
            return by_fitness[:size]
        region = by_fitness[inside[by_fitness]]
        region = region[spread_evenly(offset[region], size)]
        rest = np.lexsort((np.linalg.norm(offset, axis=1), rank))
        return np.concatenate([region, rest[~np.isin(rest, region)]])[:size]

    def is_poor(self, design: Designs) -> bool:
        """Whether the front holds a design that is hardly worse in anything, and much better on the whole."""
        change = (self.front.f - design.f) / ranges(self.ideal, self.nadir)
        return bool(((change.max(axis=1) <= HARDLY) & (change @ self.weights < -MUCH)).any())

    def region(self, population: Designs, size: int) -> Designs:
        designs = population + self.front if self.remember else population
        designs = nondominated(designs[designs.violation == 0])
        designs = designs[self.order(designs, size)]
        _, imbalance, _, inside = self.judge(designs)
        return designs[inside][imbalance[inside].argsort(kind="stable")]
