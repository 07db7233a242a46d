"""ε-MOGA as users call it, in its two forms.

The published one is in `_papers/martinez2009/`. Ours changes its mutation, its update
and its archive, as the two classes at the end of this file say.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, first_population
from .._calls.journal import JournalPath
from .._core.checks import Array, between, count, one_of, per_objective
from .._core.designs import Designs
from .._core.problem import Problem, require_problem
from .._core.ranking import by_crowding, no_worse
from .._core.result import Result
from .._papers.martinez2009.archive import Archive
from .._papers.martinez2009.epsilon_moga import Draw, EpsilonMoga
from .._population.variation import gaussian_mutation
from .memetic import Memetic

MUTATED_SHARE = 0.5  # Of a mutated design's variables. The rest keep what it has won.


def epsilon_moga(
    problem: Problem,
    *,
    form: str = "robust",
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
    form : {"robust", "published"}, optional
        The published form is Appendix B step by step. The robust form is ours. As
        in `nsga2`, it spends some of the same calls on local searches for the front's
        ends, and follows constraints and equalities.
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
    one_of("form", form, ["robust", "published"])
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
        settings = boxes, generations, offspring, mutation_rate
        if form == "robust":
            memetic, designs = Memetic.begun(ev, pop_size, start, total)
            population = designs[by_crowding(designs, pop_size)]
            run: EpsilonMoga = RobustMoga(ev, *settings, memetic)
        else:
            population = first_population(ev, pop_size, start)
            run = EpsilonMoga(ev, *settings)
        for archive in run.archives(population):
            last = archive
        return ev.result(ev.pareto_front(last))


def _boxes(n_box: Any, objectives: list[str]) -> Array:
    """The number of boxes in each objective."""
    if np.isscalar(n_box):
        n_box = [n_box] * len(objectives)
    numbers = per_objective("n_box", n_box, objectives)[0]
    return np.array([count("n_box", number) for number in numbers.tolist()])


class TightArchive(Archive):
    """An archive whose grid always spans just its members."""

    def store_ini(self, designs: Designs) -> None:
        super().store_ini(designs)
        if (self.designs.f.max(axis=0) != self.high).any():
            self.store_ini(self.designs)

    def store(self, design: Designs) -> None:
        """Offer a design. One that is ε-dominated may not stretch the grid."""
        f = design.f[0]
        if (f < self.low).any() or self.admits(f):
            super().store(design)
            if (self.designs.f.max(axis=0) != self.high).any():
                self.store_ini(self.designs)


@dataclass(frozen=True)
class RobustMoga(EpsilonMoga):
    """ε-MOGA with our changes."""

    memetic: Memetic

    def archives(self, population: Designs) -> Iterator[Designs]:
        for archive in super().archives(population):
            yield archive
            if not self.memetic.left:
                return

    def evaluate(self, points: Array) -> Designs:
        return self.memetic.children(points)

    def store(self, archive: Archive | None, designs: Designs) -> Archive | None:
        ends = self.memetic.renewed(designs if archive is None else archive.designs)
        return super().store(archive, designs + ends if len(ends) else designs)

    def first_archive(self, designs: Designs) -> Archive:
        return TightArchive(designs, self.n_box)

    def mutated(self, parents: Array, draw: Draw, elite: Designs, t: int) -> Array:
        """An extreme of the archive and the second parent, each mutated in part.

        Left to chance, the extremes get too few mutations to reach the front's ends.
        """
        objective = int(draw.from_population * elite.m)
        parents[0] = elite.x[elite.f[:, objective].argmin()]
        chosen = self.ev.rng.random(parents.shape) < MUTATED_SHARE
        width = self.width(draw, t) * self.memetic.reach
        return gaussian_mutation(parents, chosen, width, self.ev.space, self.ev.rng)

    def update(self, population: Designs, children: Designs) -> None:
        """Let each child replace a design that is no better, and is not its sibling."""
        beats = no_worse(children.f, population.f)
        beats[children.violation > 0] = False
        beats |= children.violation[:, None] < population.violation
        for child, row in zip(children.data, beats):
            beaten = row.nonzero()[0]
            if len(beaten):
                loser = beaten[int(self.ev.rng.random() * len(beaten))]
                population.data[loser] = child
                beats[:, loser] = False
