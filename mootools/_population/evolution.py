"""The generation loop of NSGA-II. WSFM and R-NSGA-II give it their own survival."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, first_population
from .._core.checks import Array, between
from .._core.designs import Designs
from .._core.ranking import by_crowding
from .variation import differential, polynomial_mutation, sbx

# Takes designs and a number, and gives the indices of that many survivors, best first.
Survival = Callable[[Designs, int], Array]


@dataclass(frozen=True)
class Breeder:
    """Makes generations of `size` designs. A population is always kept best first.

    If it is `robust`, half of the children are made from differences between parents.
    """

    ev: Evaluator
    size: int
    eta_crossover: float = 10
    eta_mutation: float = 20
    robust: bool = False

    def __post_init__(self) -> None:
        between("eta_crossover", self.eta_crossover, 0)
        between("eta_mutation", self.eta_mutation, 0)

    def first(self, start: Given | None = None) -> Designs:
        """The first population: the best of `start`, filled up with random designs."""
        population = first_population(self.ev, self.size, start)
        return population[by_crowding(population, self.size)]

    def evolve(self, generations: int, start: Given | None = None) -> Designs:
        """The last population of plain NSGA-II."""
        population = self.first(start)
        for _ in range(generations - 1):
            population = self.next(population, by_crowding)
        return population

    def joined(self, population: Designs, newcomers: Designs) -> Designs:
        """The survivors among a population and some designs from elsewhere."""
        both = newcomers + population
        return both[by_crowding(both, self.size)]

    def next(self, population: Designs, survival: Survival) -> Designs:
        """The survivors among a population and its children."""
        if self.ev.spent:
            return population
        # Each parent wins a tournament of two, in which the lower index is the better.
        parents = self.size + self.size % 2  # They come in pairs.
        entrants = (self.ev.rng.random((2, parents)) * len(population)).astype(int)
        winners = np.minimum(entrants[0], entrants[1])
        both = population + self.children(population.x[winners])
        return both[survival(both, self.size)]

    def children(self, parents: Array) -> Designs:
        """The evaluated children of these points, by crossover and mutation."""
        rng = self.ev.rng
        x = sbx(parents, self.eta_crossover, rng)[: self.size]
        polynomial_mutation(x, self.eta_mutation, self.ev.space, rng)
        if self.robust:
            x[::2] = differential(parents[: self.size : 2], parents, self.ev.space, rng)
        return self.ev(x)
