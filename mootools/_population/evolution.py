"""The generation loop of NSGA-II, which WSFM and R-NSGA-II run with their own order of survival."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._core.checks import Array, between
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.given import Given, first_population
from .ranking import crowding, ranks
from .variation import polynomial_mutation, sbx

# Given designs and a number, the indices of that many survivors, best first.
Survival = Callable[[Designs, int], Array]


@dataclass(frozen=True)
class Breeder:
    ev: Evaluator
    size: int
    eta_crossover: float = 10
    eta_mutation: float = 20

    def __post_init__(self) -> None:
        between("eta_crossover", self.eta_crossover, 0)
        between("eta_mutation", self.eta_mutation, 0)

    def first(self, start: Given | None = None) -> Designs:
        population = first_population(self.ev, self.size, start)
        return population[by_crowding(population, self.size)]

    def evolve(self, generations: int, start: Given | None = None) -> Designs:
        """The last population of plain NSGA-II."""
        population = self.first(start)
        for _ in range(generations - 1):
            population = self.next(population, by_crowding)
        return population

    def next(self, population: Designs, survival: Survival) -> Designs:
        """One generation. A population is kept best first, so a tournament is won by the lower index."""
        if self.ev.spent:
            return population
        rng = self.ev.rng
        draws = (rng.random((2, self.size + self.size % 2)) * len(population)).astype(int)
        both = population + self.children(population.x[np.minimum(*draws)])
        return both[survival(both, self.size)]

    def children(self, parents: Array) -> Designs:
        x = sbx(parents, self.eta_crossover, self.ev.rng)[: self.size]
        return self.ev(polynomial_mutation(x, self.eta_mutation, self.ev.space, self.ev.rng))


def by_pruning(designs: Designs, size: int) -> Array:
    """`by_crowding` a few designs at a time, since each one dropped leaves its neighbours less crowded."""
    kept = by_crowding(designs, len(designs))
    while len(kept) > size:
        kept = kept[by_crowding(designs[kept], size + 3 * (len(kept) - size) // 4)]
    return kept


def by_crowding(designs: Designs, size: int) -> Array:
    """NSGA-II's crowded comparison: lower rank first, and within a rank the less crowded."""
    rank, f = ranks(designs), designs.f
    order = rank.argsort(kind="stable")
    feasible = int(np.count_nonzero(designs.violation == 0))
    start = 0
    for end in np.bincount(rank).cumsum().tolist():
        if start >= min(size, feasible):
            break
        if end - start > 2:
            front = order[start:end]
            order[start:end] = front[(-crowding(f[front])).argsort(kind="stable")]
        start = end
    return order[:size]
