"""The step: from the designs run so far, and those under way, to the next ones.

It is ours, and in none of the papers. It calls no model.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .._core.notices import silence
from .._core.ranking import by_crowding
from .menu import Menu
from .needs import Gives
from .opening import can_fit, missing_from_opening, opening
from .penalties import without_penalties
from .proposals import Batch
from .scatter import as_believed, find_scatter
from .stand_in import StandIn
from .survey import survey
from .task import Task
from .view import View

MOST_VARIABLES = 40
MOST_DESIGNS = 500  # A fit takes time as the cube of the designs.
SEEDS = 2**31

# While its last few answers agree this well, a method is run again only after the
# designs have grown by this factor. It takes most of a step's time.
STILL_FOR = 3
STILL_WITHIN = 0.002
GROWTH = 1.25


class Step(NamedTuple):
    """The next designs as points of the box, and the fit that chose them, if any."""

    points: Array
    view: View | None


@contextmanager
def quietly() -> Iterator[None]:
    """Work on the stand-in in this block: with no notices, and on one core.

    Its matrices are small. More threads gain nothing, and fight the user's solver.
    """
    import scipy.linalg  # noqa: F401  (Only a library that is loaded can be limited.)

    with silence(), threadpool_limits(1):
        yield


class Planner:
    """Makes steps for one task. Designs that are set `by_hand` are rounded.

    A step needs nothing but its arguments. A later one is faster, since it goes on
    from the last fit and front.
    """

    def __init__(self, ev: Evaluator, task: Task, seed: int, by_hand: bool) -> None:
        variables = int(ev.space.free.sum())
        if not 0 < variables <= MOST_VARIABLES:
            raise ValueError(
                f"A surrogate takes 1 to {MOST_VARIABLES} variables, but got "
                f"{variables}. Beyond that, use the method itself with max_calls."
            )
        self.ev = ev
        self.task = task
        self.seed = seed
        self.menu = Menu(ev.space, ev.formulas, by_hand)
        self.stand_in = StandIn(ev)
        self._front = np.empty((0, len(ev.space.names)))
        self._answers: list[tuple[int, View]] = []  # With the designs known by then.

    def step(
        self,
        designs: Designs,
        under_way: Array,
        count: int,
        in_loop: bool = False,
    ) -> Step:
        """The next `count` designs, or fewer if there are no more.

        `in_loop`, where only the last step's answer is reported, all that the opening
        lacks comes at once, and unfitted.
        """
        designs = without_penalties(self.ev, designs)
        self.menu.reset(designs, under_way)
        missing = missing_from_opening(self.menu, designs, self.seed)
        points = under_way[:0]
        if missing and count:
            points = opening(self.menu, missing if in_loop else count, self.seed)
        if designs.failed.all():
            return Step(points, None)
        if len(points) and (in_loop or not can_fit(designs)):
            return Step(points, None)

        rng = np.random.default_rng([self.seed, len(designs), len(under_way)])
        with quietly():
            view = self._study(designs, rng, is_last=not (count and in_loop))
            if count and not len(points) and not self.menu.is_exhausted_by(designs):
                points = Batch(view, self.menu, under_way, rng).fill(count)
        return Step(points, view)

    def _study(self, designs: Designs, rng: np.random.Generator, is_last: bool) -> View:
        """Fit the outputs, survey the fit, and run the method on it."""
        stand_in = self.stand_in
        is_all = self.menu.is_exhausted_by(designs)
        stand_in.fit(designs[np.sort(by_crowding(designs, MOST_DESIGNS))], is_all)
        scatter = find_scatter(stand_in)
        believed = as_believed(stand_in, designs, scatter)

        start = np.vstack([self._front, designs.x])
        surveyed = survey(stand_in, start, self.task, int(rng.integers(SEEDS)))
        self._front = surveyed.points

        is_last = is_last or is_all
        is_due = is_last or self._is_due(len(designs))
        if is_due:
            seed = int(rng.integers(SEEDS))
            answer = self.task.run(stand_in.problem, surveyed.front, seed, not is_last)
        else:
            answer = self._answers[-1][1].answer
        view = View(self.task, stand_in, designs, believed, scatter, surveyed, answer)
        if is_due:
            self._answers = [*self._answers, (len(designs), view)][-STILL_FOR:]
        return view

    def _is_due(self, designs: int) -> bool:
        """Whether the method must be run again, or its last answer will do."""
        if self.task.needs.gives is not Gives.DESIGNS or len(self._answers) < STILL_FOR:
            return True
        then, last = self._answers[-1]
        reached = last.believed.f[last.chosen()]
        if designs > GROWTH * then or not len(reached):
            return True
        return not all(
            view.aims.shape == reached.shape
            and np.allclose(view.aims, reached, rtol=STILL_WITHIN, atol=0)
            for _, view in self._answers
        )
