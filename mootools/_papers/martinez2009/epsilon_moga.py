"""The loop of ε-MOGA (Appendix B), with the paper's step beside each line.

The paper has no rule for constraints. As a reconstruction, a feasible design beats an
infeasible one, and the lesser violation beats the greater.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.ranking import dominates
from ..._population.variation import gaussian_mutation, shrinking
from .archive import Archive

# Reconstructions: the paper gives no sizes for its operators. These are from its
# authors' later ev-MOGA. A mutation's width is a share of the variable's range.
FIRST_EXTENSION = 0.25
LAST_EXTENSION = 0.1
WIDEST_MUTATION = 0.2
NARROWEST_MUTATION = 0.001


class Draw(NamedTuple):
    """The random numbers for one pair of parents, each uniform between 0 and 1."""

    from_population: float
    from_archive: float
    u: float  # Decides between crossover and mutation.
    size: float  # Of the step.


@dataclass(frozen=True)
class EpsilonMoga:
    """One run, with the paper's n_box, t_max, Nind_G and P_c/m."""

    ev: Evaluator
    n_box: Array
    t_max: int
    offspring: int
    mutation_rate: float

    def archives(self, population: Designs) -> Iterator[Designs]:
        """The archive A(t) for each t, from the evaluated population of steps 3 and 4.

        While nothing is feasible, the least infeasible design stands in its place.
        """
        archive = self.store(None, population)  # Step 5
        for t in range(self.t_max + 1):  # Step 6
            if archive is None:
                elite = population[population.violation.argmin()]
            else:
                elite = archive.designs
            yield elite
            if t == self.t_max or self.ev.spent:
                return
            points = self.create(population, elite, t)  # Step 7
            children = self.evaluate(points)  # Step 8
            archive = self.store(archive, children)  # Step 9
            self.update(population, children)  # Step 10

    def create(self, population: Designs, elite: Designs, t: int) -> Array:
        """Step 7: new points, from pairs of a design of each population."""
        d = shrinking(FIRST_EXTENSION, LAST_EXTENSION, t, self.t_max)
        firsts = []
        seconds = []
        for numbers in self.ev.rng.random((self.offspring // 2, 4)).tolist():  # 7.2
            draw = Draw(*numbers)
            first = population.x[int(draw.from_population * len(population))]  # 7.1
            second = elite.x[int(draw.from_archive * len(elite))]
            if draw.u > self.mutation_rate:  # 7.3: extended linear recombination.
                alpha = (1 + 2 * d) * draw.size - d
                shift = alpha * (second - first)
                first, second = first + shift, second - shift
            else:  # 7.4
                first, second = self.mutated(np.array([first, second]), draw, elite, t)
            firsts.append(first)
            seconds.append(second)
        return np.array(firsts + seconds)

    def evaluate(self, points: Array) -> Designs:
        return self.ev(points)

    def mutated(self, parents: Array, draw: Draw, elite: Designs, t: int) -> Array:
        """Both parents, with Gaussian noise on every variable."""
        every = np.ones(parents.shape, dtype=bool)
        width = self.width(draw, t)
        return gaussian_mutation(parents, every, width, self.ev.space, self.ev.rng)

    def width(self, draw: Draw, t: int) -> float:
        """The width of a mutation, which is a reconstruction.

        ev-MOGA narrows every mutation so early that a run can stall far from the front.
        Here only the narrowest one shrinks, so wide steps stay in the mix.
        """
        narrowest = NARROWEST_MUTATION / WIDEST_MUTATION
        return WIDEST_MUTATION * narrowest ** (draw.size * t / self.t_max)

    def store(self, archive: Archive | None, designs: Designs) -> Archive | None:
        """The archive, once offered these designs; None until one is feasible."""
        feasible = designs.feasible()
        if archive is None:
            return self.first_archive(feasible) if len(feasible) else None
        for design in feasible:
            archive.store(design)
        return archive

    def first_archive(self, designs: Designs) -> Archive:
        return Archive(designs, self.n_box)

    def update(self, population: Designs, children: Designs) -> None:
        """Step 10: each child replaces, at random, a design that it dominates."""
        for child in children:
            beaten = self.beaten(population, child).nonzero()[0]
            if len(beaten):
                loser = beaten[int(self.ev.rng.random() * len(beaten))]
                population.data[loser] = child.data

    def beaten(self, population: Designs, child: Designs) -> Array:
        """Which designs of the population this child dominates."""
        less_broken = child.violation < population.violation
        if child.violation[0] > 0:
            return less_broken
        return less_broken | dominates(child.f, population.f)
