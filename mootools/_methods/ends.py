"""Finding the front's ends by local searches, for a method that keeps a population."""

from typing import NamedTuple

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.designs import Designs
from .._core.fronts import nondominated, ranges, spread_evenly
from .._core.result import InfeasibleError
from .._gradient.anchors import find_ends, initial_sample
from .._gradient.landscape import Landscape

EARLY = 0.05  # After this share of a run, the population has starts worth following.
SHARE = 0.14  # Of a method's planned calls, so that it costs under 15 % more.
ENOUGH = 2000  # A short run may add up to this many, which a few variables need.
CAPPED_SHARE = 0.4  # The most that they may take of a max_calls that is too small.
STARTS = 20  # The designs of the population from which a search may begin.


class FoundEnds(NamedTuple):
    """Designs at the front's ends, and why they may not be the true ones, or "".

    `land` has the scales that they give, if the searches came to an end.
    """

    designs: Designs
    doubt: str
    land: Landscape | None = None


def is_time_for_ends(ev: Evaluator, generation: int, generations: int) -> bool:
    """Whether the early part of the generations, or of the calls allowed, is over."""
    return generation >= EARLY * generations or ev.calls >= EARLY * ev.cap


def extra_calls(planned: int, share: float, enough: int) -> int:
    """A share of the planned calls; but a short run may double, up to `enough`."""
    return int(max(share * planned, min(planned, enough)))


def allowance(ev: Evaluator, planned: int) -> int:
    """The calls that the ends may cost a method which plans so many of its own."""
    calls = extra_calls(planned, SHARE, ENOUGH)
    return int(min(calls, max(CAPPED_SHARE * ev.cap, ev.cap - planned)))


def ends_near(ev: Evaluator, population: Designs, calls: int) -> FoundEnds:
    """The front's ends, by searches that begin in the population, within `calls`."""
    if not ev.space.free.any() or population.failed.all():
        return FoundEnds(population.none(), "")
    with ev.aside(calls):
        ev.remember(population)
        land = Landscape(ev, "the robust form", choices=True)
        front = nondominated(population.feasible())
        if len(front):
            scale = ranges(front.f.min(axis=0), front.f.max(axis=0))
            extremes = front[front.f.argmin(axis=0)]
            front = extremes + front[spread_evenly(front.f / scale, STARTS)]
        # Several starts find more, but cost more and leave the choices as they are.
        from_front = len(front) > 0 and (calls < ENOUGH or ev.space.discrete)
        try:
            known = front if len(front) else population[:STARTS]
            ends = find_ends(
                land, initial_sample(land, known), front if from_front else None
            )
        except InfeasibleError:
            return FoundEnds(
                population.none(), "the local searches found no feasible design"
            )
        if not ev.spent:
            return FoundEnds(ends.designs, land.doubt, land)
        seen = nondominated(ev.seen().feasible())
        if len(seen):
            seen = seen[np.unique(seen.f.argmin(axis=0))]
        return FoundEnds(seen, "the calls that the local searches may spend ran out")
