"""The loop of ε-MOGA (Appendix B), with the paper's step beside each line.

The paper has no rule for constraints. As a reconstruction, a feasible design beats an
infeasible one, and the lesser violation beats the greater.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.ranking import no_worse
from ..._population.variation import shrinking
from .archive import Archive

# The paper gives no sizes for its operators. These are from its authors' ev-MOGA.
FIRST_EXTENSION = 0.25
LAST_EXTENSION = 0.1


class Pair(NamedTuple):
    """A draw for one pair of parents. Each number is uniform between 0 and 1."""

    from_population: float
    from_archive: float
    u: float  # Decides between crossover and mutation.
    size: float  # Of the step.


# Takes the draw, the archive's designs and the iteration, and gives two points.
Mutation = Callable[[Pair, Designs, int], Array]


class Settings(NamedTuple):
    """The paper's n_box, t_max, Nind_G and P_c/m."""

    n_box: Array
    t_max: int
    offspring: int
    mutation_rate: float


def archives(
    ev: Evaluator, population: Designs, settings: Settings, mutate: Mutation
) -> Iterator[Designs]:
    """The archive A(t) for each t, from the evaluated population of steps 3 and 4.

    While nothing is feasible, the least infeasible design stands in its place.
    """
    archive = _store(None, population, settings.n_box)  # Step 5
    for t in range(settings.t_max + 1):  # Step 6
        elite = (
            archive.designs if archive else population[population.violation.argmin()]
        )
        yield elite
        if t == settings.t_max or ev.spent:
            return
        points = _create(ev, population, elite, settings, mutate, t)  # Step 7
        children = ev(points)  # Step 8
        archive = _store(archive, children, settings.n_box)  # Step 9
        _update(population, children, ev.rng)  # Step 10


def _create(
    ev: Evaluator,
    population: Designs,
    elite: Designs,
    settings: Settings,
    mutate: Mutation,
    t: int,
) -> Array:
    """New points, from pairs of a design of the population and one of the archive."""
    d = shrinking(FIRST_EXTENSION, LAST_EXTENSION, t, settings.t_max)
    firsts = []
    seconds = []
    for pair in map(Pair._make, ev.rng.random((settings.offspring // 2, 4)).tolist()):
        if pair.u > settings.mutation_rate:  # Extended linear recombination.
            first = population.x[int(pair.from_population * len(population))]
            second = elite.x[int(pair.from_archive * len(elite))]
            alpha = (1 + 2 * d) * pair.size - d
            shift = alpha * (second - first)
            first, second = first + shift, second - shift
        else:
            first, second = mutate(pair, elite, t)
        firsts.append(first)
        seconds.append(second)
    return np.array(firsts + seconds)


def _store(archive: Archive | None, designs: Designs, n_box: Array) -> Archive | None:
    """The archive, once offered these designs. There is none until one is feasible."""
    if archive is not None:
        archive.store(designs)
        return archive
    feasible = designs.feasible()
    return Archive(feasible, n_box) if len(feasible) else None


def _update(population: Designs, children: Designs, rng: np.random.Generator) -> None:
    """Let each child replace, at random, one of the designs that it dominates."""
    beats = no_worse(children.f, population.f)  # Replacing an equal does no harm.
    beats[children.violation > 0] = False
    beats |= children.violation[:, None] < population.violation
    for child, row in zip(children.data, beats):
        beaten = row.nonzero()[0]
        if len(beaten):
            loser = beaten[int(rng.random() * len(beaten))]
            population.data[loser] = child
            beats[:, loser] = False
