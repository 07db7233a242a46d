"""ε-MOGA as users call it, with our mutation.

Its loop and its archive are in `_papers/martinez2009/`.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, first_population
from .._calls.journal import JournalPath
from .._core.checks import Array, between, count, per_objective
from .._core.designs import Designs
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._papers.martinez2009.epsilon_moga import Pair, Settings, archives
from .._population.variation import gaussian_mutation
from .._surrogate.needs import Gives, Needs, from_start, on_surrogate
from .watch import START_FROM_ENDS, Watch

# The widths of a mutation are those of the authors' ev-MOGA.
WIDEST_MUTATION = 0.2
NARROWEST_MUTATION = 0.001
MUTATED_SHARE = 0.5  # Of a mutated design's variables. The rest keep what it has won.


@on_surrogate(Needs(Gives.SET, {"generations": 100, "offspring": 20}, from_start))
def epsilon_moga(
    problem: Problem,
    *,
    n_box: int | Sequence[int] = 40,
    generations: int = 10_000,
    pop_size: int = 100,
    offspring: int = 4,
    mutation_rate: float = 0.1,
    start: Given | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find a short list of designs that describes the whole front: an ε-Pareto set.

    A run costs ``pop_size + offspring * generations`` calls. A feasible design beats
    an infeasible one, and of two infeasible designs the lesser violation wins.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    n_box : int or list of int, optional
        Into how many boxes the front's range is cut, in all objectives or in each.
    generations : int, optional
        The iterations, the paper's t_max.
    pop_size : int, optional
        The size of the main population, Nind_P.
    offspring : int, optional
        The designs made in each iteration, Nind_G. It must be even.
    mutation_rate : float, optional
        The chance that a pair is mutated and not crossed, P_c/m.
    start : array_like, DataFrame or Result, optional
        Designs for the first population.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        At most one design in each box, and the extremes that the run found.

    References
    ----------
    Martínez-Iranzo et al. (2009), Engineering Applications of Artificial Intelligence
    22(3), section 5 and Appendix B.

    Examples
    --------
    >>> shortlist = mt.epsilon_moga(mt.problems.i_beam(), n_box=10, generations=500)
    >>> len(shortlist) <= 11
    True
    """
    boxes = _boxes(n_box, require_problem(problem).objectives)
    generations = count("generations", generations, least=0)
    pop_size = count("pop_size", pop_size)
    offspring = count("offspring", offspring, least=2)
    if offspring % 2:
        raise ValueError(
            f"offspring is {offspring}, but must be even: they are made in pairs."
        )
    between("mutation_rate", mutation_rate, 0, 1)

    total = pop_size + offspring * generations
    with Evaluator(problem, seed, executor, journal, max_calls, total=total) as ev:
        population = first_population(ev, pop_size, start)
        settings = Settings(boxes, generations, offspring, mutation_rate)
        mutate = partial(_mutated, ev, generations)
        watch = Watch(ev, start)
        for t, archive in enumerate(archives(ev, population, settings, mutate)):
            if t < generations and not ev.spent:
                watch.follow(archive, t / generations)
        front = ev.pareto_front(archive)
        return ev.result(front, info=watch.tell(front, START_FROM_ENDS))


def _boxes(n_box: Any, objectives: list[str]) -> Array:
    """The number of boxes in each objective."""
    if np.isscalar(n_box):
        n_box = [n_box] * len(objectives)
    numbers = per_objective("n_box", n_box, objectives)[0]
    return np.array([count("n_box", number) for number in numbers.tolist()])


def _mutated(ev: Evaluator, t_max: int, pair: Pair, elite: Designs, t: int) -> Array:
    """Gaussian mutations of two of the archive's designs."""
    # The paper takes the first from the population. We take an extreme of the archive:
    # left to chance, the extremes get too few mutations to reach the front's ends.
    objective = int(pair.from_population * elite.m)
    extreme = elite.x[elite.f[:, objective].argmin()]
    x = np.array([extreme, elite.x[int(pair.from_archive * len(elite))]])
    # ev-MOGA narrows every mutation so early that a run can stall far from the front.
    # Here only the narrowest one shrinks, so wide steps stay in the mix.
    narrowing = (NARROWEST_MUTATION / WIDEST_MUTATION) ** (pair.size * t / t_max)
    chosen = ev.rng.random(x.shape) < MUTATED_SHARE
    return gaussian_mutation(x, chosen, WIDEST_MUTATION * narrowing, ev.space, ev.rng)
