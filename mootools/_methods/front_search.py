"""The search for a whole front, with which `nsga2`, `wsfm` and `rnsga2` all begin.

In the published form it is NSGA-II. Our robust form is the memetic algorithm of
`memetic.py`, in which half of the children come from differential evolution.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given
from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import extent
from .._core.ranking import by_crowding, ranks
from .._population.nsga2 import Breeder, Survival
from .._population.variation import differential
from .memetic import Memetic


@dataclass(frozen=True, kw_only=True)
class RobustBreeder(Breeder):
    """Makes half of the children from differences between parents."""

    memetic: Memetic

    @property
    def reach(self) -> Array:
        return self.memetic.reach

    @property
    def left(self) -> float:
        return self.memetic.left

    def next(self, population: Designs, survival: Survival) -> Designs:
        if not self.left:
            return population
        ends = self.memetic.renewed(population)
        if len(ends):
            both = ends + population
            population = both[survival(both, self.size)]
        return super().next(population, survival)

    def children(self, parents: Array) -> Designs:
        x = self.varied(parents)
        bases = parents[: self.size : 2]
        x[::2] = differential(bases, parents, self.ev.space, self.ev.rng)
        return self.memetic.children(x)


def begin(
    ev: Evaluator,
    form: str,
    size: int,
    etas: tuple[float, float],
    start: Given | Designs | None,
    calls: int,
) -> tuple[Breeder, Designs]:
    """The breeder of this form and its first population, for a run of so many calls.

    `etas` are the indices of the crossover and of the mutation.
    """
    breeder = Breeder(ev, size, *etas)
    if form == "published":
        return breeder, start if isinstance(start, Designs) else breeder.first(start)
    memetic, designs = Memetic.begun(ev, size, start, calls)
    robust = RobustBreeder(ev, size, *etas, memetic=memetic)
    return robust, designs[by_crowding(designs, size)]


def search_front(
    breeder: Breeder,
    population: Designs,
    generations: int,
    stop: Callable[[Designs], bool] | None = None,
    last_survival: Survival = by_crowding,
) -> tuple[Designs, int]:
    """The population when the generations or the calls are over, or we are to `stop`.

    With it comes its generation. The first population is generation 1.
    """
    generation = 1
    while generation < generations and breeder.left and not breeder.ev.spent:
        if stop and stop(population):
            break
        generation += 1
        is_last = generation == generations or breeder.left <= breeder.size
        population = breeder.next(population, last_survival if is_last else by_crowding)
    return population, generation


def extent_of(breeder: Breeder, front: Designs) -> tuple[Array, Array]:
    """The ideal and the nadir point of the front that this breeder has found."""
    ideal, nadir = extent(front.f)
    if not isinstance(breeder, RobustBreeder) or breeder.memetic.ends is None:
        return ideal, nadir
    land = breeder.memetic.land
    if not land.doubt:
        return land.extent
    # An end counts, however steeply the front falls away from it.
    ends = breeder.memetic.ends.designs
    is_undominated = ranks(ends + front)[: len(ends)] == 0
    return ideal, np.maximum(nadir, ends.f[is_undominated].max(axis=0, initial=-np.inf))
