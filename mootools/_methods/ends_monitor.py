"""Noticing that a population may have stopped short of the front's ends.

Whatever scales the objectives by those ends then aims at the wrong design. The signs
are ours. They cost no calls, and prove nothing either way. They are kept apart from the
plain rule "always warn" so that a run whose ends are easy to reach stays quiet.
"""

import moocore
import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import ranges
from .._core.result import Result

LATE = 2 / 3  # From this share of a run on, the ends should stand still.
MOVED = 0.02  # An end that gains this share of its objective's range has not.
# A design within this share of a constraint's or a variable's span is on it.
TOUCHES = 0.02
# An objective that jumps this many times as far as the others, from one design to its
# neighbour, is no function of the place on the front.
ERRATIC = 5
NEARLY_ALL = 0.9
DOUBT = "doubt about the ends"  # The key in a result's `info`.


def advice_on_ends(robust: bool) -> str:
    """What to do about doubtful ends, in a method that has both forms."""
    if robust:
        return "Allow more generations or calls, or compare with another seed."
    return "Weights that are scaled by them may mislead, so use form='robust'."


# The same for a method that has only its published form.
START_FROM_ENDS = "To be sure of them, give start=nsga2(problem, form='robust')."


def tell_of_thin_front(ev: Evaluator, front: Designs) -> None:
    """Say so if an objective seems to conflict with none of the others.

    Dominance alone hardly improves such an objective, since a population seldom holds
    two designs that differ in nothing else.
    """
    from scipy.spatial import KDTree

    if front.m < 3 or len(front) < 3:
        return
    low = front.f.min(axis=0)
    scaled = (front.f - low) / ranges(low, front.f.max(axis=0))
    for k, name in enumerate(ev.problem.objectives):
        others = np.delete(scaled, k, axis=1)
        if moocore.is_nondominated(others).mean() < NEARLY_ALL:
            continue
        distances, neighbours = KDTree(others).query(others, k=[2])
        jumps = np.abs(scaled[:, k] - scaled[neighbours[:, 0], k])
        if jumps.mean() > ERRATIC * distances.mean():
            ev.notice(
                "range",
                f"The front seems to have no range in {name}, which varies at random "
                f"along it. So the designs with a worse {name} are probably dominated. "
                "nnc, and wsfm with form='robust', find the true front.",
            )


class EndsMonitor:
    """Follows the best value of each objective through one run.

    If the run goes on from an `earlier` result, its ends count as known, with whatever
    doubt there was about them, until this run gets beyond them.
    """

    def __init__(self, ev: Evaluator, earlier: object = None) -> None:
        self.ev = ev
        self._late: Array | None = None
        self._known: Array | None = None
        self._known_doubt = ""
        same_objectives = isinstance(earlier, Result) and (
            earlier.problem.objectives == ev.problem.objectives
        )
        if isinstance(earlier, Result) and same_objectives:
            self._known = (earlier.f * ev.problem.signs).min(axis=0)
            self._known_doubt = earlier.info.get(DOUBT, "")

    def know(self, ends: Designs, doubt: str) -> None:
        """Take these as the ends that local searches have found, with this doubt."""
        self._known_doubt = doubt
        self._known = ends.f.min(axis=0) if len(ends) else None

    def follow(self, population: Designs, done: float) -> None:
        """Look at the population, when this share of the run is done."""
        if self._late is None and done >= LATE:
            self._late = population.feasible().f.min(axis=0, initial=np.inf)

    def doubt(self, front: Designs) -> str:
        """Why the ends of this, the run's last front, may be wrong; or ""."""
        best = front.f.min(axis=0)
        margin = MOVED * ranges(best, front.f.max(axis=0))
        if self._known is not None and (best >= self._known - margin).all():
            return self._known_doubt
        names = np.array(self.ev.problem.objectives)
        if self._late is not None and (best < self._late - margin).any():
            moving = names[best < self._late - margin]
            return f"{' and '.join(moving)} still improved late in the run"
        if self._late is None and self.ev.spent:
            return "the run stopped early"
        wedged = names[self._wedged(front)]
        if len(wedged):
            return (
                f"the best design in {' and in '.join(wedged)} lies against a "
                "constraint, along which a population moves slowly"
            )
        return ""

    def tell(self, front: Designs, advice: str) -> dict[str, str]:
        """Give notice of any doubt, with this advice, and return it for `info`."""
        tell_of_thin_front(self.ev, front)
        doubt = self.doubt(front)
        if not doubt:
            return {}
        self.ev.notice(
            "ends", f"The front may stop short of its ends: {doubt}. {advice}"
        )
        return {DOUBT: doubt}

    def _wedged(self, front: Designs) -> Array:
        """For each objective, whether its best design must slide along a constraint.

        To gain there, several variables have to move together. That is so unless one
        constraint and the bounds leave no direction free.
        """
        space = self.ev.space
        ends = front[front.f.argmin(axis=0)]
        spans = np.abs(self.ev.g(front)).max(axis=0)
        on_constraints = (self.ev.g(ends) >= -TOUCHES * spans).sum(axis=1)
        gaps = np.minimum(ends.x - space.lower, space.upper - ends.x)
        inside = ((gaps > TOUCHES * space.width) & ~space.whole).sum(axis=1)
        return np.asarray((on_constraints > 0) & (inside > 1))
