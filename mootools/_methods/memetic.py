"""What our robust forms add to any population, which makes it a memetic algorithm.

Local searches find the front's ends and its scales before the first generation, and
again when the population has passed them. The children are drawn to those scales, kept
on thin constraints, and judged with what the local searches have learnt.
"""

from contextlib import suppress

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.given import Given, starting_designs
from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import nondominated
from .._core.result import InfeasibleError
from .._gradient.anchors import Ends, confirm, locate
from .._gradient.landscape import Landscape
from .._gradient.nadir import find_nadir
from .._gradient.sampling import first_look
from .repair import Repair

SHARE = 0.4  # The most of a run's calls that the first search for the ends may take.
FEWEST_GRADIENTS = 5  # For each end. With fewer calls than that it is left out.
# After these shares of a run, the ends are looked at again.
RENEWALS = (0.1, 0.3, 0.6, 0.9)
PASSED = 1e-3  # A population that gains this much on an end, in F, has passed it.
# Selection favours lucky calls, so a population keeps this many sigma from a limit.
MARGIN = 4
AT_BEST = 1e-4  # An objective with no range is at its best within this, in F.


class Memetic:
    """One run's landscape and `ends`, and the `calls` that it may spend from now on."""

    def __init__(self, land: Landscape, ends: Ends | None, calls: int) -> None:
        self.land = land
        self.ev = land.ev
        self.calls = int(min(calls, land.ev.cap - land.ev.calls))
        self.last_call = land.ev.calls + calls
        self._first_call = land.ev.calls
        self._renewals = list(RENEWALS)
        self._take(ends)

    @classmethod
    def begun(
        cls, ev: Evaluator, size: int, start: Given | Designs | None, calls: int
    ) -> tuple["Memetic", Designs]:
        """A run of so many calls, and at least `size` designs to begin it with."""
        last_call = ev.calls + calls
        for_ends = int(SHARE * min(calls, ev.cap - ev.calls))
        given = (
            start
            if isinstance(start, Designs)
            else starting_designs(ev, "start", start)
        )
        gradient = ev.space.free.sum() + 1
        enough = FEWEST_GRADIENTS * gradient * (len(ev.problem.objectives) + 1)
        if for_ends < enough or not ev.space.free.any():
            population = given or ev.sample(size)
            if len(population) < size or population.failed.all():
                population += ev.sample(max(size - len(population), 1))
            memetic = cls(Landscape(ev, population), None, last_call - ev.calls)
            memetic._renewals = []
            return memetic, population

        land = first_look(ev, given=given)
        land.margin = MARGIN
        ends = _find_ends(land, for_ends)
        memetic = cls(land, ends, last_call - ev.calls)
        return memetic, memetic.first(size - (0 if given is None else len(given)))

    @property
    def left(self) -> int:
        """The calls that the run has yet to make."""
        return max(self.last_call - self.ev.calls, 0)

    @property
    def reach(self) -> Array:
        """The share of each variable's range that the next mutations should span.

        Half of the time it is the window's, and else anything from that to the whole.
        """
        span = self.ev.space.width.copy()
        span[self.land.free] = self.land.window.span
        share = span / self.ev.space.scale
        if not self.land.window.is_narrow.any():
            return share
        return share ** min(2 * self.ev.rng.random(), 1)

    def go_on(self, calls: int) -> None:
        """Allow so many calls from now on, in which the ends stay as they are."""
        self.last_call = self.ev.calls + calls
        self._renewals = []

    def first(self, size: int) -> Designs:
        """The front of all designs seen, and `size` random ones.

        Half of those lie in the window, and half anywhere within the bounds.
        """
        land = self.land
        u = self.ev.rng.random((max(size, 0), land.n))
        lowest, highest = land.window.bounds
        u[::2] = lowest + u[::2] * (highest - lowest)
        seen = self._judged(land.seen.copy())
        if len(seen.feasible()):
            seen = nondominated(seen.feasible())
        return seen + self.children(land.window.points(u))

    def children(self, points: Array) -> Designs:
        """The evaluated children at or near these points, as far as the calls go."""
        return self._judged(self._repair(points, self.left))

    def renewed(self, population: Designs) -> Designs:
        """The ends afresh, if it is time and there is reason to; or else none."""
        done = (self.ev.calls - self._first_call) / max(self.calls, 1)
        if not self._renewals or done < self._renewals[0]:
            return population.none()
        self._renewals.pop(0)
        land = self.land
        land.remember(population)
        is_first_doubt = not land.is_widened and (land.doubt or land.has_barriers)
        has_passed = self.ends is None or self._has_passed(population, self.ends)
        if not (is_first_doubt or has_passed):
            return population.none()
        land.is_widened = True
        calls = int(min(1 - done, SHARE) * self.calls * SHARE)
        self._take(_find_ends(land, calls) or self.ends)
        if self.ends is None:
            return population.none()
        return self._judged(self.ends.designs)

    def _take(self, ends: Ends | None) -> None:
        self.ends = ends
        designs = self.land.sample.none() if ends is None else ends.anchors
        self._repair = Repair(self.land, designs)
        self._tolerances = self._repair.tolerances()

    def _has_passed(self, population: Designs, ends: Ends) -> bool:
        """Whether a design is lower than an end in its objective, or dominates it."""
        land = self.land
        change = land.scaled(population.feasible())[:, None] - land.scaled(ends.anchors)
        least = max(PASSED, 10 * land.noise_level)
        is_lower = np.diagonal(change, axis1=1, axis2=2) < -least
        dominates = (change <= 0).all(axis=2) & (change < -least).any(axis=2)
        return bool((is_lower | dominates).any())

    def _judged(self, designs: Designs) -> Designs:
        """The designs, with their violations measured at the front's scales.

        It is also a violation to give up an objective that conflicts with no other.
        Dominance alone would hardly improve it.
        """
        land = self.land
        if self.ends is None:
            return designs
        excess = (land.breach(designs) - self._tolerances) / land.sizes
        violation = excess.clip(0).sum(axis=1)
        if not land.doubt and land.has_range.any():
            given_up = land.scaled(designs)[:, ~land.has_range]
            violation += (given_up - AT_BEST - 5 * land.noise_level).clip(0).sum(axis=1)
        designs.violation[:] = np.where(designs.failed, np.inf, violation)
        return designs


def _find_ends(land: Landscape, calls: int) -> Ends | None:
    """The ends, as well as so many calls can find them; None if nothing is feasible."""
    with land.ev.aside(calls), suppress(InfeasibleError):
        ends = confirm(land, locate(land))
        find_nadir(land, ends.designs)
        if land.ev.spent:
            land.distrust("the calls for the ends ran out")
        return ends
    return None
