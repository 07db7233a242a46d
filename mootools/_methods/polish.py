"""Moving the pick of a population onto the front, by a local search. It is ours.

A population ends near the front, but seldom on it. This is the last step of a memetic
algorithm.
"""

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .._core.ranking import ranks
from .._gradient.dominance import dominator, examine
from .._gradient.landscape import Landscape
from .._gradient.rays import along
from .._gradient.search import solve
from .certify import learn_scales

SHARE = 0.05  # Of a method's planned calls, the most that this may add.
ENOUGH = 1000  # But a short run may add this many, if it planned as many itself.
ROUNDS = 3  # A design that falls so often is left as good as it has become.


def with_first_polished(
    ev: Evaluator, region: Designs, scale: Array, planned: int
) -> Designs:
    """The region with its first design on the front, and none that this dominates.

    `scale` has the front's range in each objective.
    """
    if ev.spent or not (ev.space.free & ~ev.space.whole).any():
        return region
    with ev.aside(int(max(SHARE * planned, min(planned, ENOUGH)))):
        ev.remember(region[0])
        land = Landscape(ev, "the robust form", choices=True)
        best = _polished(land, region[0], scale)
    others = region[1:]
    return best + others[ranks(best + others)[1:] == 0]


def _polished(land: Landscape, design: Designs, scale: Array) -> Designs:
    learn_scales(land, design)
    # To gain alike in all objectives keeps their balance.
    direction = scale / land.scale
    gain_in_all = along(land, land.scaled(design)[0], direction / direction.max())
    best = dominator(land, design, solve(land, gain_in_all, design)) or design
    for _ in range(ROUNDS):
        better = examine(land, best)
        if better is None:
            break
        best = better
    return best if best.violation[0] == 0 else design
