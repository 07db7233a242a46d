"""NSGA-II as published (Deb, Pratap, Agarwal and Meyarivan 2002).

Parents are chosen by binary tournament, and children made by simulated binary crossover
and polynomial mutation. Survival is by non-domination rank and crowding distance,
unless WSFM or R-NSGA-II gives its own.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, first_population
from .._core.checks import Array, between
from .._core.designs import Designs
from .._core.ranking import by_crowding
from .variation import polynomial_mutation, sbx

# Takes designs and a number, and gives the indices of that many survivors, best first.
Survival = Callable[[Designs, int], Array]


@dataclass(frozen=True)
class Breeder:
    """Makes generations of `size` designs. A population is always kept best first."""

    ev: Evaluator
    size: int
    eta_crossover: float = 10
    eta_mutation: float = 20

    def __post_init__(self) -> None:
        between("eta_crossover", self.eta_crossover, 0)
        between("eta_mutation", self.eta_mutation, 0)

    @property
    def reach(self) -> Array | float:
        """The longest mutation, as a share of each variable's range."""
        return 1

    @property
    def left(self) -> float:
        """The calls that it may yet make. Here only the generations limit them."""
        return np.inf

    def first(self, start: Given | None = None) -> Designs:
        """The first population: the best of `start`, filled up with random designs."""
        population = first_population(self.ev, self.size, start)
        return population[by_crowding(population, self.size)]

    def evolve(
        self, population: Designs, generations: int, survival: Survival = by_crowding
    ) -> Designs:
        """The population after so many more generations."""
        for _ in range(generations):
            population = self.next(population, survival)
        return population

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
        """The evaluated children of these points."""
        return self.ev(self.varied(parents))

    def varied(self, parents: Array) -> Array:
        """New points, by crossover and mutation."""
        x = sbx(parents, self.eta_crossover, self.ev.rng)[: self.size]
        return polynomial_mutation(
            x, self.eta_mutation, self.ev.space, self.ev.rng, self.reach
        )
