"""The GA of Martínez-Iranzo et al. (2009), Appendix A, run on many subproblems at once.

As printed it does not settle on a constraint to three digits, so this one differs in four ways. Each
subproblem keeps its best design. The mutation touches more variables and narrows as the run goes on.
Recombination reaches beyond the parents, which is how a population moves along a constraint. And now and
then a subproblem adopts a better design that another has found.
"""

from collections.abc import Callable

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .variation import gaussian_mutation

CROSSOVER_RATE, MUTATION_RATE, FIRST_WIDTH = 0.8, 0.1, 0.2  # The paper's.
EXTENSION = 1.0  # The paper's d, which it sets to 0.
ADOPTION_EVERY = 5

# Objectives of shape (subproblems or 1, designs, m) to costs of shape (subproblems, designs).
Cost = Callable[[Array], Array]


def evolve(
    ev: Evaluator, cost: Cost, known: Designs, pop_size: int, generations: int, last_width: float = 1e-3
) -> Designs:
    """The best design for each subproblem. Each starts from its best of `known`, and from random designs."""
    rng, n, m = ev.rng, known.n, known.m

    best = best_of(known, cost).data
    problems = np.arange(len(best))[:, None]
    data = ev.sample(len(best) * pop_size).data.reshape(len(best), pop_size, -1)
    # Ranking, and equation 29: the chance of survival is in proportion to the place counted from the worst.
    wheel = np.cumsum(np.arange(pop_size, 0, -1)) / (pop_size * (pop_size + 1) / 2)
    for generation in range(generations):
        data = np.concatenate([best[:, None], data], axis=1)
        order = _best_first(data, n, m, cost)[:, :pop_size]
        best = data[problems[:, 0], order[:, 0]]
        if generation % ADOPTION_EVERY == 0 or generation == generations - 1:
            best = best_of(Designs(best, n, m), cost).data
        if generation == generations - 1 or ev.spent:
            break
        # Stochastic universal sampling: evenly spaced pointers and one spin of the wheel.
        pointers = (rng.random((len(best), 1)) + np.arange(pop_size)) / pop_size
        places = rng.permuted(np.searchsorted(wheel, pointers).clip(max=pop_size - 1), axis=1)
        x = data[problems, order[problems, places], :n]
        # Intermediate recombination, with one α for both children.
        pairs = pop_size // 2
        first, second = x[:, :pairs], x[:, pairs : 2 * pairs]
        shift = rng.uniform(-EXTENSION, 1 + EXTENSION, (len(best), pairs, 1)) * (
            rng.random((len(best), pairs, 1)) < CROSSOVER_RATE
        )
        shift = shift * (second - first)
        first += shift
        second -= shift
        x = x.reshape(-1, n)
        width = FIRST_WIDTH * (last_width / FIRST_WIDTH) ** (generation / generations)
        gaussian_mutation(x, rng.random(x.shape) < max(MUTATION_RATE, min(0.5, 2 / n)), width, ev.space, rng)
        data = ev(x).data.reshape(len(best), pop_size, -1)
    return Designs(best, n, m)


def best_of(designs: Designs, cost: Cost) -> Designs:
    """For each subproblem, the best of the same designs."""
    return designs[_best_first(designs.data[None], designs.n, designs.m, cost)[:, 0]]


def _best_first(data: Array, n: int, m: int, cost: Cost) -> Array:
    """Feasible designs by cost, then the others by violation, as indices along the second axis."""
    violation = data[..., n + m]
    with np.errstate(invalid="ignore"):
        value = cost(data[..., n : n + m])
    return np.where(violation > 0, 1e100 * (1 + violation), value).argsort(axis=1, kind="stable")
