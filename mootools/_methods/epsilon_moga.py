"""ε-MOGA (Martínez-Iranzo et al. 2009, Appendix B)."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, first_population
from .._calls.journal import JournalPath
from .._core.checks import Array, between, count, per_objective
from .._core.designs import Designs
from .._core.problem import Problem, require_problem
from .._core.ranking import no_worse
from .._core.result import Result
from .._population.archive import Archive
from .._population.variation import gaussian_mutation, shrinking
from .._population.watch import START_FROM_ENDS, Watch
from .._surrogate.needs import Gives, Needs, from_start, on_stand_in

# The paper gives no sizes for its operators. These are from its authors' ev-MOGA.
FIRST_EXTENSION = 0.25
LAST_EXTENSION = 0.1
WIDEST_MUTATION = 0.2
NARROWEST_MUTATION = 0.001
MUTATED_SHARE = 0.5  # Of a mutated design's variables. The rest keep what it has won.


@on_stand_in(Needs(Gives.SET, {"generations": 100, "offspring": 20}, from_start))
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
        The model, with its variables, objectives and limits.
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
        population = first_population(ev, pop_size, start)  # Steps 3 and 4
        archive = _store(None, population, boxes)  # Step 5
        watch = Watch(ev, start)
        for t in range(generations):
            if ev.spent:
                break
            if archive:
                elite = archive.designs
            else:  # Nothing is feasible yet.
                elite = population[population.violation.argmin()]
            watch.follow(elite, t / generations)
            points = _create(  # Step 7
                ev, population.x, elite, offspring // 2, mutation_rate, t, generations
            )
            children = ev(points)  # Step 8
            archive = _store(archive, children, boxes)  # Step 9
            _update(population, children, ev.rng)  # Step 10
        front = ev.pareto_front(archive.designs if archive else population)
        return ev.result(front, info=watch.tell(front, START_FROM_ENDS))


def _boxes(n_box: Any, objectives: list[str]) -> Array:
    """The number of boxes in each objective."""
    if np.isscalar(n_box):
        n_box = [n_box] * len(objectives)
    numbers = per_objective("n_box", n_box, objectives)[0]
    return np.array([count("n_box", number) for number in numbers.tolist()])


def _create(
    ev: Evaluator,
    main: Array,
    elite: Designs,
    pairs: int,
    mutation_rate: float,
    t: int,
    t_max: int,
) -> Array:
    """New points, from pairs of a design of the population and one of the archive."""
    d = shrinking(FIRST_EXTENSION, LAST_EXTENSION, t, t_max)
    firsts = []
    seconds = []
    for first_draw, second_draw, u, size_draw in ev.rng.random((pairs, 4)).tolist():
        second = elite.x[int(second_draw * len(elite))]
        if u > mutation_rate:  # Extended linear recombination.
            first = main[int(first_draw * len(main))]
            alpha = (1 + 2 * d) * size_draw - d
            shift = alpha * (second - first)
            firsts.append(first + shift)
            seconds.append(second - shift)
        else:
            # We mutate an extreme of the archive in place of the population's design.
            # Left to chance, the extremes get too few mutations to reach the ends.
            objective = int(first_draw * elite.m)
            extreme = elite.x[elite.f[:, objective].argmin()]
            # ev-MOGA narrows every mutation so early that a run can stall far from the
            # front. Here only the narrowest one shrinks, so wide steps stay in the mix.
            narrowing = (NARROWEST_MUTATION / WIDEST_MUTATION) ** (
                size_draw * t / t_max
            )
            x = np.array([extreme, second])
            chosen = ev.rng.random(x.shape) < MUTATED_SHARE
            gaussian_mutation(x, chosen, WIDEST_MUTATION * narrowing, ev.space, ev.rng)
            firsts.append(x[0])
            seconds.append(x[1])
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
