"""The search for a whole front, with which `nsga2`, `wsfm` and `rnsga2` all begin.

In the published form it is NSGA-II. Our robust form makes it a memetic algorithm: early
in the run, local searches add the anchors to the population, and half of the children
come from differential evolution.
"""

from collections.abc import Callable

from .._core.checks import Array
from .._core.designs import Designs
from .._core.ranking import by_crowding
from .._population.nsga2 import Breeder, Survival
from .._population.variation import differential
from .ends import FoundEnds, allowance, ends_near, is_time_for_ends
from .ends_monitor import EndsMonitor


class RobustBreeder(Breeder):
    """Makes half of the children from differences between parents."""

    def varied(self, parents: Array) -> Array:
        x = super().varied(parents)
        bases = parents[: self.size : 2]
        x[::2] = differential(bases, parents, self.ev.space, self.ev.rng)
        return x


BREEDERS = {"published": Breeder, "robust": RobustBreeder}


class FrontSearch:
    """One such search, in the form of its `breeder`.

    `earlier` is what the user gave to begin from, and `planned` the calls of the whole
    method, of which the anchors may cost a share.

    Attributes
    ----------
    generation
        The number of the latest generation. The first population is generation 1.
    ends
        What the local searches found, or None.
    """

    def __init__(self, breeder: Breeder, earlier: object, planned: int) -> None:
        self.breeder = breeder
        self.ev = breeder.ev
        self.planned = planned
        self.monitor = EndsMonitor(self.ev, earlier)
        self.is_robust = isinstance(breeder, RobustBreeder)
        self.generation = 1
        self.ends: FoundEnds | None = None
        if not self.is_robust:
            self.ev.tell_of_equalities()

    @property
    def lacks_anchors(self) -> bool:
        return self.is_robust and self.ends is None

    def run(
        self,
        population: Designs,
        generations: int,
        *,
        stop: Callable[[Designs], bool],
        last_survival: Survival = by_crowding,
        settles_in: float | None = None,
    ) -> Designs:
        """The population at the last of the generations, or at which we are to `stop`.

        Its ends should stand still late in the generations that it `settles_in`, which
        by default are all.
        """
        while self.generation < generations and not self.ev.spent:
            is_time = is_time_for_ends(self.ev, self.generation, generations)
            if self.lacks_anchors and is_time:
                anchors = self.find_anchors(population)
                population = self.breeder.joined(population, anchors)
            if stop(population):
                break
            self.monitor.follow(
                population, self.generation / (settles_in or generations)
            )
            self.generation += 1
            survival = last_survival if self.generation == generations else by_crowding
            population = self.breeder.next(population, survival)
        return population

    def find_anchors(self, population: Designs) -> Designs:
        """Find the anchors by local searches that begin in this population."""
        self.ends = ends_near(self.ev, population, allowance(self.ev, self.planned))
        self.monitor.know(self.ends.designs, self.ends.doubt)
        return self.ends.designs
