"""The searches inspired by nature that section 3.5 surveys, NSGA-II aside.

They are reconstructions: the paper gives no formulas or constants, so each is here in
its plainest form. Each is made from the first population. Its `step` takes the archive
of non-dominated designs, best first, and the share of the run that is done, and returns
the designs that it has evaluated.
"""

from typing import Any

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.fronts import ranges
from ..._core.ranking import by_crowding, dominates, ranks
from ..._population.nsga2 import Breeder
from ..._population.variation import gaussian_mutation, polynomial_mutation

MOST_MUTATED = 0.7  # The largest share of a design's variables that a mutation changes.
NARROWING = 0.2  # Over a run, a mutation's width falls to this share of its first.


class _Vega:
    """Schaffer (1985): each objective selects its share of the parents."""

    def __init__(self, ev: Evaluator, first: Designs) -> None:
        self.rng = ev.rng
        self.population = first
        self.breeder = Breeder(ev, len(first))

    def step(self, archive: Designs, done: float) -> Designs:
        population = self.population
        size = len(population)
        a, b = self.rng.integers(size, size=(2, size + size % 2))
        objective = self.rng.permutation(len(a)) % population.m
        better = population.f[a, objective] < population.f[b, objective]
        a_wins = _wins(population[a], population[b], better)
        self.population = self.breeder.children(population.x[np.where(a_wins, a, b)])
        return self.population


class _ParticleSwarm:
    """Each particle is pulled to its own best design, and to one of the archive."""

    INERTIA = 0.4  # The share of its velocity that a particle keeps; low, to settle.
    PULL = 1.5  # The strongest pull. Above 1, a particle can overshoot, and explore.
    TURBULENT_EVERY = 6  # One particle in so many is mutated, against early collapse.
    TURBULENCE_INDEX = 20  # As in NSGA-II's mutation.

    def __init__(self, ev: Evaluator, first: Designs) -> None:
        self.ev = ev
        self.swarm = first
        self.own_best = first.copy()
        self.velocity = np.zeros_like(first.x)

    def step(self, archive: Designs, done: float) -> Designs:
        rng = self.ev.rng
        x = self.swarm.x
        leaders = archive.x[rng.integers(len(archive), size=(2, len(x))).min(axis=0)]
        to_own, to_leader = self.PULL * rng.random((2, *x.shape))
        self.velocity = (
            self.INERTIA * self.velocity
            + to_own * (self.own_best.x - x)
            + to_leader * (leaders - x)
        )
        x = x + self.velocity
        turbulent = x[:: self.TURBULENT_EVERY]
        polynomial_mutation(turbulent, self.TURBULENCE_INDEX, self.ev.space, rng)
        self.swarm = self.ev(x)
        no_worse = ~dominates(self.own_best.f, self.swarm.f)
        improved = _wins(self.swarm, self.own_best, no_worse)
        self.own_best.data[improved] = self.swarm.data[improved]
        return self.swarm


class _SimulatedAnnealing:
    """Each chain has drifting weights, and accepts a loss with Metropolis's chance."""

    STEPS_PER_GENERATION = 10  # A chain needs many steps, so there are few chains.
    FIRST_TEMPERATURE = 0.01  # A loss of 1 % of the front is often accepted at first,
    COOLING = 1e-2  # and by the end only one that is this much smaller.
    FIRST_WIDTH = 0.4  # Of a step, as a share of the range: wide, as chains are few.
    MUTATED_VARIABLES = 2  # Moving along a constraint takes two at once.
    DRIFT = 0.1  # Of each weight in a generation, so that a chain sweeps the front.
    AUGMENT = 0.01  # A pull on all objectives, against weakly optimal designs.

    def __init__(self, ev: Evaluator, first: Designs) -> None:
        self.ev = ev
        self.size = len(first)
        self.chains = first[: max(1, self.size // self.STEPS_PER_GENERATION)].copy()
        self.weights = ev.rng.dirichlet(np.ones(first.m), len(self.chains))

    def step(self, archive: Designs, done: float) -> Designs:
        tried = self.chains.none()
        while len(tried) < self.size:
            tried += self._advance(self.size - len(tried), archive, done)
        drift = self.ev.rng.normal(0, self.DRIFT, self.weights.shape)
        weights = np.abs(self.weights + drift)
        self.weights = weights / weights.sum(axis=1, keepdims=True)
        return tried

    def _advance(self, most: int, archive: Designs, done: float) -> Designs:
        """Let up to `most` chains try one step each, and return the designs tried."""
        ev = self.ev
        now = self.chains[:most]  # A view, so that accepting a step moves the chain.
        rate = min(MOST_MUTATED, self.MUTATED_VARIABLES / now.n)
        chosen = ev.rng.random(now.x.shape) < rate
        width = self.FIRST_WIDTH * NARROWING**done
        trial = ev(gaussian_mutation(now.x.copy(), chosen, width, ev.space, ev.rng))

        with np.errstate(invalid="ignore"):  # A failed design has infinite objectives.
            loss = self._energy(trial, archive) - self._energy(now, archive)
        temperature = self.FIRST_TEMPERATURE * self.COOLING**done
        accepted = _wins(trial, now, loss < ev.rng.exponential(temperature, len(now)))
        now.data[accepted] = trial.data[accepted]
        return trial

    def _energy(self, designs: Designs, archive: Designs) -> Array:
        """Each chain's weighted Tchebycheff distance, scaled by the archive."""
        low = archive.f.min(axis=0)
        scaled = (designs.f - low) / ranges(low, archive.f.max(axis=0))
        largest = (self.weights[: len(designs)] * scaled).max(axis=1)
        return largest + self.AUGMENT * scaled.sum(axis=1)


class _AntColony:
    """An ant picks one interval of each variable, as likely as it has pheromone."""

    INTERVALS = 20  # Finer ones would each see too few ants.
    PERSISTENCE = 0.5  # The share of the pheromone that lasts a generation.
    DEPOSIT = 10  # On each variable by the archive. It soon outweighs the first layer.
    FLOOR = 0.2  # Shared among the variables, so that no interval is ever ruled out.
    OVERLAP = 0.25  # With its neighbours, which lets an ant land on a bound.

    def __init__(self, ev: Evaluator, first: Designs) -> None:
        self.ev = ev
        self.size = len(first)
        self.width = ev.space.width / self.INTERVALS
        self.pheromone = np.ones((first.n, self.INTERVALS))

    def step(self, archive: Designs, done: float) -> Designs:
        rng = self.ev.rng
        lower = self.ev.space.lower
        n = archive.n
        trails = (archive.x - lower) / np.where(self.width > 0, self.width, 1)
        trails = trails.astype(int).clip(max=self.INTERVALS - 1)
        self.pheromone *= self.PERSISTENCE
        np.add.at(self.pheromone, (np.arange(n), trails), self.DEPOSIT / len(archive))

        wheels = np.cumsum(self.pheromone + self.FLOOR / n, axis=1)
        spins = rng.random((self.size, n, 1)) * wheels[:, -1:]
        intervals = (spins > wheels).sum(axis=2)
        within = rng.uniform(-self.OVERLAP, 1 + self.OVERLAP, intervals.shape)
        return self.ev(lower + (intervals + within) * self.width)


class _ImmuneSystem:
    """Clonal selection: the best cells get the most clones, and the least mutation."""

    FEWEST_MUTATED = 2  # Variables, in a clone of the best cell.
    MORE_MUTATED = 3  # So many more in a clone of the worst.
    FIRST_WIDTH = 0.3  # Of a mutation, as a share of the range. Nothing else explores.

    def __init__(self, ev: Evaluator, first: Designs) -> None:
        self.ev = ev
        self.size = len(first)

    def step(self, archive: Designs, done: float) -> Designs:
        ev = self.ev
        place = ev.rng.random(self.size) ** 2  # 0 is the best, and the likeliest.
        clones = archive.x[(place * len(archive)).astype(int)]
        mutated = self.FEWEST_MUTATED + self.MORE_MUTATED * place[:, None]
        rate = np.minimum(mutated / archive.n, MOST_MUTATED)
        chosen = ev.rng.random(clones.shape) < rate
        width = self.FIRST_WIDTH * NARROWING**done
        return ev(gaussian_mutation(clones, chosen, width, ev.space, ev.rng))


def _wins(designs: Designs, rivals: Designs, otherwise: Array) -> Array:
    """Whether each design beats its rival: by violation, or at a tie as given."""
    tie = designs.violation == rivals.violation
    return np.where(tie, otherwise, designs.violation < rivals.violation)


METHODS: dict[str, Any] = {
    "vega": _Vega,
    "particle_swarm": _ParticleSwarm,
    "simulated_annealing": _SimulatedAnnealing,
    "ant_colony": _AntColony,
    "immune_system": _ImmuneSystem,
}


def search(
    ev: Evaluator, method: str, first: Designs, size: int, generations: int
) -> Designs:
    """The archive of up to `size` designs after a run from this first population."""
    searcher = METHODS[method](ev, first)
    archive = _elite(first, size)
    for generation in range(1, generations):
        if ev.spent:
            break
        tried = searcher.step(archive, generation / generations)
        archive = _elite(archive + tried, size)
    return archive


def _elite(designs: Designs, size: int) -> Designs:
    """Up to `size` designs of the best rank, the least crowded first."""
    rank = ranks(designs)
    designs = designs[rank == rank.min()]
    return designs[by_crowding(designs, size)]
