"""The genetic algorithm of Appendix A, on many separate problems at once.

Three things are reconstructions, since the appendix does not give them. A design that
meets the constraints ranks above one that does not, and the lesser violation above the
greater. P_m is the chance of each gene. And the answer is the best design that was ever
seen, though the population itself may lose it.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.space import Space
from ..._population.variation import gaussian_mutation, recombined, selected_places

EXTENSION = 0  # d
MUTATION_RATE = 0.1  # P_m
MUTATION_WIDTH = 0.2  # The standard deviation, as a share of the variable's range.

# Takes the populations of all problems, one after another. Gives each design's cost
# and violation, both with a row for each problem.
Judge = Callable[[Designs], tuple[Array, Array]]


def minimize(
    ev: Evaluator, judge: Judge, problems: int, pop_size: int, generations: int
) -> Designs:
    """The best design for each of so many problems."""
    firsts = pop_size * np.arange(problems)  # Where each population begins.
    populations = ev.sample(problems * pop_size)
    best = populations[firsts]
    for generation in range(1, generations + 1):
        ranking = firsts[:, None] + best_first(*judge(populations))
        best = _better(judge, best, populations[ranking[:, 0]])
        if generation == generations or ev.spent:
            break
        populations = ev(offspring(populations.x[ranking], ev.space, ev.rng))
    return best


def best_first(cost: Array, violation: Array) -> Array:
    """The 'ranking' operation: the order of each row's designs."""
    return np.lexsort((cost, violation))


def offspring(ranked: Array, space: Space, rng: Generator) -> Array:
    """The next generation, from points of shape (problems, designs, variables)."""
    problems, pop_size, variables = ranked.shape
    places = selected_places(problems, pop_size, rng)  # (29)
    parents = ranked[np.arange(problems)[:, None], places]
    children = recombined(parents, EXTENSION, rng).reshape(-1, variables)
    mutated = rng.random(children.shape) < MUTATION_RATE
    return gaussian_mutation(children, mutated, MUTATION_WIDTH, space, rng)


def _better(judge: Judge, old: Designs, new: Designs) -> Designs:
    """For each problem, the better of its two designs."""
    pairs = np.arange(2 * len(old)).reshape(2, -1).T
    both = (old + new)[pairs.ravel()]
    winners = best_first(*judge(both))[:, 0]
    return both[2 * np.arange(len(old)) + winners]
