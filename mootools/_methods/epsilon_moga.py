"""ε-MOGA (Martínez-Iranzo et al. 2009, Appendix B)."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from .._core.checks import Array, between, count, per_objective
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.fronts import pareto_front
from .._core.given import Given, first_population
from .._core.journal import JournalPath
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._population.archive import Archive
from .._population.ranking import no_worse
from .._population.variation import gaussian_mutation, shrinking

# The paper gives no sizes for its operators. These are from the authors' later ev-MOGA, first to last.
# Its mutation narrows so early that a run can stall far from the front, so wide steps stay in the mix here.
EXTENSION, MUTATION_WIDTH = (0.25, 0.1), (0.2, 0.001)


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
    """An ε-Pareto set: at most one design in each of `n_box` boxes per objective, and the front's extremes.

    The paper calls the arguments n_box, t_max, Nind_P, Nind_G and P_c/m. A run costs
    `pop_size + offspring * generations` calls. A feasible design beats an infeasible one, and of two
    infeasible designs the lesser violation wins.
    """
    names = require_problem(problem).objectives
    given = per_objective("n_box", [n_box] * len(names) if np.isscalar(n_box) else n_box, names)[0]
    boxes = np.array([count("n_box", number) for number in given.tolist()])
    generations, pop_size = count("generations", generations, least=0), count("pop_size", pop_size)
    if (offspring := count("offspring", offspring, least=2)) % 2:
        raise ValueError(f"offspring is {offspring}, but must be even: they are made in pairs.")
    between("mutation_rate", mutation_rate, 0, 1)

    with Evaluator(
        problem, seed, executor, journal, max_calls, total=pop_size + offspring * generations
    ) as ev:
        population = first_population(ev, pop_size, start)  # Steps 3 and 4
        archive = _store(None, population, boxes)  # Step 5
        for t in range(generations):
            if ev.spent:
                break
            elite = archive.designs if archive else population[population.violation.argmin()]
            children = ev(_create(ev, population.x, elite, offspring // 2, mutation_rate, t, generations))
            archive = _store(archive, children, boxes)  # Step 9
            _update(population, children, ev.rng)  # Step 10
        return ev.result(pareto_front(ev, archive.designs if archive else population))


def _create(ev: Evaluator, main: Array, elite: Designs, pairs: int, rate: float, t: int, t_max: int) -> Array:
    """Step 7: pair designs of the population with designs of the archive, and cross or mutate each pair."""
    d, firsts, seconds = shrinking(*EXTENSION, t, t_max), [], []
    for from_main, from_elite, u, alpha in ev.rng.random((pairs, 4)).tolist():
        first, second = main[int(from_main * len(main))], elite.x[int(from_elite * len(elite))]
        if u > rate:  # Extended linear recombination.
            shift = ((1 + 2 * d) * alpha - d) * (second - first)
            first, second = first + shift, second - shift
        else:
            # An addition: left to chance, the extremes get too few mutations to reach the front's ends.
            x = np.array([elite.x[elite.f[:, int(from_main * elite.m)].argmin()], second])
            widest, narrowest = MUTATION_WIDTH
            width = widest * (narrowest / widest) ** (alpha * t / t_max)
            first, second = gaussian_mutation(x, ev.rng.random(x.shape) < 0.5, width, ev.space, ev.rng)
        firsts.append(first)
        seconds.append(second)
    return np.array(firsts + seconds)


def _store(archive: Archive | None, designs: Designs, n_box: Array) -> Archive | None:
    if archive is not None:
        archive.store(designs)
    elif not designs.violation.all():
        return Archive(designs[designs.violation == 0], n_box)
    return archive


def _update(population: Designs, children: Designs, rng: np.random.Generator) -> None:
    """Each child replaces, at random, one of the designs that it dominates."""
    beats = no_worse(children.f, population.f)  # An equal design is replaced too, which does no harm.
    beats[children.violation > 0] = False
    beats |= children.violation[:, None] < population.violation
    for child, row in zip(children.data, beats):
        if len(beaten := row.nonzero()[0]):
            loser = beaten[int(rng.random() * len(beaten))]
            population.data[loser], beats[:, loser] = child, False
