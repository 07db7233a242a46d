"""What our robust form adds to WSFM's genetic search: a last local search.

A population ends near the front, but seldom on it. Moving its pick there is the last
step of a memetic algorithm.
"""

from .._core.designs import Designs
from .._core.ranking import ranks
from .._gradient.dominance import dominator, examine
from .._gradient.local_search import solve
from .._papers.ferreira2007.wsfm import Decision
from .equal_stress import least_stress
from .memetic import Memetic

SHARE = 0.05  # Of a method's planned calls, the most that the last step may add.
ENOUGH = 1000  # But a short run may add this many, if it planned as many itself.
ROUNDS = 3  # A design that falls so often is left as good as it has become.


def with_first_polished(
    memetic: Memetic, region: Designs, decision: Decision, planned: int
) -> Designs:
    """The region with its first design on the front, and none that this dominates."""
    land = memetic.land
    if land.ev.spent or memetic.ends is None or not land.smooth.any():
        return region
    with land.ev.aside(int(max(SHARE * planned, min(planned, ENOUGH)))):
        land.remember(region)
        stress = least_stress(land, decision.weights, decision.ideal, decision.nadir)
        best = solve(land, stress, region[0])
        # On a front with gaps, the least stress need not be the most nearly equal.
        if decision.imbalance(best.f) > decision.imbalance(region.f[:1]):
            best = dominator(land, region[0], best) or region[0]
        for _ in range(ROUNDS):
            better = examine(land, best)
            if better is None:
                break
            best = better
    others = region[1:]
    return best + others[ranks(best + others)[1:] == 0]
