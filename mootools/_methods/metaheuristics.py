"""The nature-inspired searches that Augusto et al. (2012) survey in section 3.5, each in its plainest form.

They are here to be compared and read; for real work use `nsga2`. Each takes the first population and
returns one step, a function from the archive of non-dominated designs to the next batch of designs.
"""

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from .._core.checks import Array, count, one_of
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.fronts import pareto_front, ranges
from .._core.given import Given
from .._core.journal import JournalPath
from .._core.problem import Problem
from .._core.result import Result
from .._population.evolution import Breeder, by_crowding
from .._population.ranking import dominates, ranks
from .._population.variation import gaussian_mutation, polynomial_mutation

Step = Callable[[Designs, float], Designs]  # Takes the archive, best first, and the share of the run done.


def _vega(ev: Evaluator, population: Designs) -> Step:
    """Schaffer (1985): each objective selects its share of the parents, and they are bred together."""
    size, rng, breeder = len(population), ev.rng, Breeder(ev, len(population))

    def step(archive: Designs, done: float) -> Designs:
        nonlocal population
        a, b = rng.integers(size, size=(2, size + size % 2))
        objective = rng.permutation(len(a)) % population.m
        f, v = population.f, population.violation
        wins = np.where(v[a] == v[b], f[a, objective] < f[b, objective], v[a] < v[b])
        population = breeder.children(population.x[np.where(wins, a, b)])
        return population

    return step


def _particle_swarm(ev: Evaluator, swarm: Designs) -> Step:
    """Each particle is pulled to its own best design and to a leader from the archive."""
    rng, velocity, own = ev.rng, np.zeros_like(swarm.x), swarm + swarm[:0]

    def step(archive: Designs, done: float) -> Designs:
        nonlocal swarm, velocity
        leaders = archive.x[rng.integers(len(archive), size=(2, len(swarm))).min(axis=0)]
        to_own, to_leader = 1.5 * rng.random((2, *velocity.shape))
        velocity = 0.4 * velocity + to_own * (own.x - swarm.x) + to_leader * (leaders - swarm.x)
        x = swarm.x + velocity
        polynomial_mutation(x[::6], 20, ev.space, rng)  # Turbulence, against early collapse.
        swarm = ev(x)
        moved = np.where(
            swarm.violation == own.violation, ~dominates(own.f, swarm.f), swarm.violation < own.violation
        )
        own.data[moved] = swarm.data[moved]
        return swarm

    return step


def _simulated_annealing(ev: Evaluator, first: Designs) -> Step:
    """Each chain has slowly drifting weights, and accepts a loss with Metropolis's probability."""
    # A chain needs many steps, so there are a tenth as many chains as designs in a generation.
    rng, size, chains = ev.rng, len(first), first[np.arange(max(1, len(first) // 10))]
    weights = rng.dirichlet(np.ones(first.m), len(chains))

    def step(archive: Designs, done: float) -> Designs:
        temperature, width, tried = 0.01 * 1e-2**done, 0.4 * 0.2**done, first[:0]
        while len(tried) < size:
            now, w = chains[: size - len(tried)], weights[: size - len(tried)]
            chosen = rng.random(now.x.shape) < min(0.7, 2 / now.n)
            trial = ev(gaussian_mutation(now.x.copy(), chosen, width, ev.space, rng))
            with np.errstate(invalid="ignore"):
                loss = _tchebycheff(trial.f, w, archive) - _tchebycheff(now.f, w, archive)
            accept = loss < rng.exponential(temperature, len(now))
            accept = np.where(trial.violation == now.violation, accept, trial.violation < now.violation)
            now.data[accept] = trial.data[accept]
            tried += trial
        weights[:] = np.abs(weights + rng.normal(0, 0.1, weights.shape))
        weights[:] /= weights.sum(axis=1, keepdims=True)
        return tried

    return step


def _ant_colony(ev: Evaluator, ants: Designs) -> Step:
    """An ant builds a design by choosing one interval of each variable, as likely as its pheromone."""
    rng, box, intervals = ev.rng, ev.space, 20
    width, variables = box.width / intervals, np.arange(ants.n)
    pheromone = np.ones((ants.n, intervals))

    def step(archive: Designs, done: float) -> Designs:
        trails = ((archive.x - box.lower) / np.where(width > 0, width, 1)).astype(int).clip(max=intervals - 1)
        pheromone[:] *= 0.5  # Evaporation.
        np.add.at(pheromone, (variables, trails), 10 / len(archive))
        chances = np.cumsum(pheromone + 0.2 / ants.n, axis=1)
        chosen = (rng.random((len(ants), ants.n, 1)) * chances[:, -1:] > chances).sum(axis=2)
        # A little overlap between intervals lets an ant land on a bound.
        return ev(box.lower + (chosen + rng.uniform(-0.25, 1.25, chosen.shape)) * width)

    return step


def _immune_system(ev: Evaluator, cells: Designs) -> Step:
    """Clonal selection: the best memory cells get the most clones, and the lowest mutation."""
    rng = ev.rng

    def step(archive: Designs, done: float) -> Designs:
        place = rng.random(len(cells)) ** 2  # 0 is the highest affinity.
        clones = archive.x[(place * len(archive)).astype(int)]
        chosen = rng.random(clones.shape) < np.minimum((2 + 3 * place[:, None]) / cells.n, 0.7)
        return ev(gaussian_mutation(clones, chosen, 0.3 * 0.2**done, ev.space, rng))

    return step


def _tchebycheff(f: Array, weights: Array, archive: Designs) -> Array:
    low, high = archive.f.min(axis=0), archive.f.max(axis=0)
    scaled = (f - low) / ranges(low, high)
    return (weights * scaled).max(axis=1) + 0.01 * scaled.sum(axis=1)


METHODS = {
    "vega": _vega,
    "particle_swarm": _particle_swarm,
    "simulated_annealing": _simulated_annealing,
    "ant_colony": _ant_colony,
    "immune_system": _immune_system,
}


def metaheuristic(
    problem: Problem,
    method: str,
    *,
    pop_size: int = 50,
    generations: int = 100,
    start: Given | None = None,
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Up to `pop_size` non-dominated designs, for `pop_size * generations` calls.

    `method` is "vega", "particle_swarm", "simulated_annealing", "ant_colony" or "immune_system".
    """
    one_of("method", method, list(METHODS))
    size, generations = count("pop_size", pop_size, least=2), count("generations", generations)
    with Evaluator(problem, seed, executor, journal, max_calls, total=size * generations) as ev:
        first = ev.sample(size) if start is None else Breeder(ev, size).first(start)
        step, archive = METHODS[method](ev, first), _elite(first, size)
        for generation in range(1, generations):
            if ev.spent:
                break
            archive = _elite(archive + step(archive, generation / generations), size)
        return ev.result(pareto_front(ev, archive))


def _elite(designs: Designs, size: int) -> Designs:
    """The designs of the best rank, the least crowded first."""
    designs = designs[ranks(designs) == ranks(designs).min()]
    return designs[by_crowding(designs, size)]
