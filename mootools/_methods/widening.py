"""Widening: the robust population search, begun from all that a run has seen.

NSGA-II spreads its effort over the whole front. So differential evolution (Storn and
Price 1997) then takes up each end, and each design that was asked for.
"""

import numpy as np

from .._core.designs import Designs
from .._core.ranking import by_crowding
from .._gradient.anchors import Ends, own_objective
from .._gradient.landscape import Landscape
from .._gradient.subproblem import Subproblem
from .._population.variation import differential, polynomial_mutation
from .front_search import RobustBreeder
from .memetic import Memetic

POP_SIZE = 50
WHOLE_FRONT = 0.5  # The share of the calls that NSGA-II gets.
# The weights of the other objectives on the way to an end, one after another. A tie
# that has many basins is easier to break from inside the front.
PULLS = (0.5, 0.1, 0.01, 1e-4)

NICHE = 20  # The size of the population for one subproblem.
LEADERS = 5  # Each child moves halfway to one of so many best designs.
FACTORS = (0.5, 1)  # On a difference.
# The share of a child's variables that change: few suit variables that act alone, and
# many suit linked ones.
RATES = (0.2, 0.9)
ETA = 10  # Of the mutation, which half of the children get.


def widen(
    land: Landscape, ends: Ends | None, aims: list[Subproblem], calls: int
) -> None:
    """Search for so many calls. The landscape keeps the best designs that turn up."""
    ev = land.ev
    last_call = ev.calls + calls
    memetic = Memetic(land, ends, calls)
    memetic.go_on(calls if ends is None else int(WHOLE_FRONT * calls))
    breeder = RobustBreeder(ev, POP_SIZE, memetic=memetic)
    designs = memetic.first(POP_SIZE)
    population = designs[by_crowding(designs, POP_SIZE)]
    for _ in range(calls // POP_SIZE):
        population = breeder.next(population, by_crowding)
        land.remember(population)
    if ends is None:
        return

    ways = [[own_objective(land, i, pull) for pull in PULLS] for i in range(land.m)]
    ways += [[aim] for aim in aims]
    for done, way in enumerate(ways):
        share = (last_call - ev.calls) // (len(ways) - done)
        members = population[land.best_first(way[0], population)[:NICHE]]
        for subproblem in way:
            memetic.go_on(share // len(way))
            _evolve(memetic, subproblem, members)
            land.remember(members)


def _evolve(memetic: Memetic, subproblem: Subproblem, members: Designs) -> None:
    """Differential evolution of these members, in place."""
    land = memetic.land
    space, rng = land.ev.space, land.ev.rng
    for _ in range(memetic.left // len(members) + 1):
        if not memetic.left or land.ev.spent:
            return
        heights = land.height(subproblem, members)
        best = members.x[np.lexsort((heights, members.violation))[:LEADERS]]
        bases = (members.x + best[rng.integers(len(best), size=len(members))]) / 2
        x = differential(bases, members.x, space, rng, FACTORS)
        changes = rng.random(x.shape) < rng.choice(RATES, (len(x), 1))
        x = np.where(changes, x, members.x)
        x[::2] = polynomial_mutation(x[::2].copy(), ETA, space, rng, memetic.reach)

        children = memetic.children(x)
        violations = members.violation[: len(children)]
        is_lower = land.height(subproblem, children) <= heights[: len(children)]
        is_as_feasible = children.violation == violations
        wins = (children.violation < violations) | (is_as_feasible & is_lower)
        members.data[np.flatnonzero(wins)] = children.data[wins]
