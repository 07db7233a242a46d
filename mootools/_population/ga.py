"""Our genetic algorithm, on many subproblems at once.

It is that of Martínez-Iranzo et al. (2009), Appendix A, which as printed does not
settle on a constraint to three digits. So this one differs in four ways. Each
subproblem keeps its best design. The mutation touches more variables, and narrows as
the run goes on. Recombination reaches beyond the parents, which is how a population
moves along a constraint. And now and then a subproblem adopts a better design that
another has found.

The populations are one array of shape (subproblems, designs, columns of `Designs`).
"""

from collections.abc import Callable

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .variation import gaussian_mutation, recombined, selected_places

LEAST_MUTATION_RATE = 0.1  # The paper's rate.
MOST_MUTATION_RATE = 0.5  # More would leave too little of a parent.
MUTATED_VARIABLES = 2  # Moving along a constraint takes two at once.
FIRST_WIDTH = 0.2  # The paper's width of a mutation, as a share of the range.
LAST_WIDTH = 1e-3  # Narrow enough for three digits.
EXTENSION = 1.0  # The paper's d, which it sets to 0.
ADOPTION_EVERY = 5  # Generations. It compares every subproblem with every other.
INFEASIBLE = 1e100  # A cost above that of any feasible design.

# Takes objectives of shape (subproblems or 1, designs, m), and gives costs of shape
# (subproblems, designs).
Cost = Callable[[Array], Array]


def evolve(
    ev: Evaluator,
    cost: Cost,
    known: Designs,
    pop_size: int,
    generations: int,
    last_width: float = LAST_WIDTH,
) -> Designs:
    """The best design for each subproblem.

    Each starts from the design of `known` that suits it best, and from random ones.
    """
    n = known.n
    m = known.m
    best = best_of(known, cost)
    count = len(best)
    each = np.arange(count)[:, None]
    rate = max(LEAST_MUTATION_RATE, min(MOST_MUTATION_RATE, MUTATED_VARIABLES / n))

    children = ev.sample(count * pop_size)
    for generation in range(generations):
        by_subproblem = children.data.reshape(count, pop_size, -1)
        populations = np.concatenate([best.data[:, None], by_subproblem], axis=1)
        order = _best_first(populations, n, m, cost)
        best = Designs(populations[each[:, 0], order[:, 0]], n, m)
        last = generation == generations - 1
        if last or generation % ADOPTION_EVERY == 0:
            best = best_of(best, cost)
        if last or ev.spent:
            break

        parents = order[each, selected_places(count, pop_size, ev.rng)]
        x = recombined(populations[each, parents, :n], EXTENSION, ev.rng).reshape(-1, n)
        width = FIRST_WIDTH * (last_width / FIRST_WIDTH) ** (generation / generations)
        chosen = ev.rng.random(x.shape) < rate
        children = ev(gaussian_mutation(x, chosen, width, ev.space, ev.rng))
    return best


def best_of(designs: Designs, cost: Cost) -> Designs:
    """For each subproblem, the best of the same designs."""
    order = _best_first(designs.data[None], designs.n, designs.m, cost)
    return designs[order[:, 0]]


def _best_first(populations: Array, n: int, m: int, cost: Cost) -> Array:
    """Each population's order: feasible designs by cost, then the rest by violation."""
    violation = populations[..., n + m]
    with np.errstate(invalid="ignore"):  # A failed design has infinite objectives.
        value = cost(populations[..., n : n + m])
    value = np.where(violation > 0, INFEASIBLE * (1 + violation), value)
    return value.argsort(axis=1, kind="stable")
