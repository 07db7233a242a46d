"""Which designs are worth a real run, given what the stand-in expects and how surely.

The runs take turns at a few jobs. A job that has nothing new to offer gives way to a
more general one.
"""

from collections.abc import Callable

import moocore
import numpy as np
from numpy.random import Generator

from .._core.checks import Array
from .._core.fronts import extent, ranges
from .gains import gains
from .inside import move_inside
from .menu import Menu
from .needs import Gives
from .scatter import SURE, TWINS
from .view import View

CAUTION = 1.5  # A design is moved this many standard deviations inside the limits.
OPTIMISM = 2  # An unsure design is judged as if it were this many deviations better.
# A neighbour of the answer lies between these distances from it, in the unit box.
NEAREST = 0.01
FARTHEST = 0.1
# The stand-in's errors make steep trade-offs look real. Those steeper than 1 to this
# do not stretch the front.
TRADE = 0.03
# A noisy control hides its best place. Runs show it where the control is worse than
# its best by about this many standard deviations of the noise.
FLANK = 2
REACHED = 0.002  # A real design within this share of the front from an end shows it.

GUESSES = 400  # Of each kind, among which to look for an unsure but hopeful design.
TOWARDS = (-0.3, 1)  # A guess lies this share of the way from the front to anywhere.
LEAST_CHANCE = 0.01  # Of being feasible. A guess with less is not weighed.
ANY_CHANCE = 1e-3  # Added to each chance, so that distance decides among hopeless ones.
TRIES = 20  # The best guesses are tried in turn, since formulas may rule some out.
TINY = 1e-300


class Batch:
    """Takes designs from the `menu`, one job at a time."""

    def __init__(
        self, view: View, menu: Menu, under_way: Array, rng: Generator
    ) -> None:
        self.view = view
        self.menu = menu
        self.rng = rng
        self.stand_in = view.stand_in
        self.problem = view.stand_in.problem
        self.space = menu.space
        self.front = view.survey.points
        self.aims = self.front[:0]
        if view.answer is not None:
            self.aims = self.space.to_box(view.answer.x)

        # The objectives that real runs have reached, or are expected to.
        self.reached = view.believed.feasible().f
        self.record = self.reached.min(axis=0, initial=np.inf)
        both = np.vstack([self.reached, self._expected(self.front)[0]])
        self.ideal, nadir = extent(moocore.filter_dominated(both), TRADE)
        every = view.believed.sound().f
        of_all_runs = ranges(every.min(axis=0), every.max(axis=0))
        self.scale = ranges(self.ideal, nadir, of_all_runs)
        if len(under_way):
            f, g = self._expected(under_way)
            self.reached = np.vstack([self.reached, f[(g <= 0).all(axis=1)]])

    def fill(self, count: int) -> Array:
        """Take up to `count` designs, and return them as points of the box."""
        jobs = self._jobs()
        before = len(self.menu.taken)
        # The turns go on from the last step's, so that small batches get to every job.
        turns = sorted((before + k) % len(jobs) for k in range(count))
        for turn in turns:
            for job in (jobs[turn], self._gap, self._long_shot):
                if job():
                    break
        return self.menu.taken[before:]

    def _jobs(self) -> list[Callable[[], bool]]:
        needs = self.view.task.needs
        if self.view.task.gives_set:
            jobs = [self._gain, self._gain, self._gain, self._long_shot]
        elif needs.scales_by_ends:
            jobs = [self._answer, self._end, self._end, self._long_shot]
        elif needs.gives is Gives.REGION:
            jobs = [self._answer, self._gain, self._gap, self._long_shot]
        elif any(name in self.view.scatter.sizes for name in needs.control):
            jobs = [self._answer, self._flank, self._flank, self._long_shot]
        else:
            jobs = [self._answer, self._neighbour, self._gap, self._long_shot]
        if self.view.scatter.wants_twins:
            jobs[1] = self._twin
        return jobs

    # The jobs. Each says whether it took a design.

    def _answer(self) -> bool:
        """The row of the answer that is farthest from any real design."""
        ceilings = self.view.task.needs.ceilings
        for i in np.argsort(-self._unreached(self.view.aims), kind="stable"):
            ceiling = None if ceilings is None else ceilings[i]
            if self._add(self._inside(self.aims[i], ceiling)):
                return True
        return self._neighbour()

    def _neighbour(self) -> bool:
        """A design near the answer, to test and sharpen the slopes around it."""
        if not len(self.aims):
            return False
        point = self.aims[self.rng.integers(len(self.aims))]
        if self.menu.distance(point[None])[0] > NEAREST:
            return self._add(point)  # Caution has kept the runs from the answer itself.
        length = np.exp(self.rng.uniform(np.log(NEAREST), np.log(FARTHEST)))
        moved = self._moved(point, length)
        options = self.space.neighbours(point)
        if len(options) and ((moved == point).all() or self.rng.random() < 0.5):
            return self._add(self._inside(options[self.rng.integers(len(options))]))
        return self._add(moved)

    def _flank(self) -> bool:
        """A design along the front, far enough from the answer to beat the noise."""
        if not len(self.aims):
            return False
        (name,) = self.view.task.needs.control
        on_front = self.stand_in.predict(self.front)[name]
        at_answer = self.stand_in.predict(self.aims[:1])[name]
        rise = np.abs(on_front - at_answer) / self.view.scatter.sizes[name]
        odds = np.nan_to_num(rise**FLANK * np.exp(-rise))  # Highest at a rise of FLANK.
        if not odds.any():
            return False
        point = self.rng.choice(self.front, p=odds / odds.sum())
        # Moved a little, the same place can be run again.
        return self._add(self._moved(point, TWINS / 2))

    def _twin(self) -> bool:
        """All but a repeat of a good run, to tell noise from a rugged model."""
        runs = self.view.believed.sound()
        best = runs[runs.violation == runs.violation.min()]
        best = best[moocore.is_nondominated(best.f)]
        return self._add(self._moved(best.x[self.rng.integers(len(best))], TWINS / 2))

    def _end(self) -> bool:
        """The end of the stand-in's front that no real design has come near yet."""
        f, _ = self._expected(self.front)
        ends = np.unique(f.argmin(axis=0))
        gaps = self._unreached(f[ends])
        for i in np.argsort(-gaps, kind="stable"):
            if gaps[i] > REACHED and self._add(self._inside(self.front[ends[i]])):
                return True
        return False

    def _gain(self) -> bool:
        """The design of the answer that adds most to the front."""
        return self._add_best_of(self.aims)

    def _gap(self) -> bool:
        """The design of the stand-in's whole front that adds most."""
        return self._add_best_of(self.front)

    def _long_shot(self) -> bool:
        """The design that would add most if the fit is too gloomy about it."""
        from scipy.special import ndtr

        points = self._guesses()
        if not len(points):
            return False
        f, g = self._expected(points)
        f_spread, g_spread = self._spreads(points)
        meets = ndtr(-g / g_spread.clip(TINY))[
            :, ~self.problem.parsed_constraints.equal
        ]
        chance = np.nan_to_num(meets.prod(axis=1))
        # Hope alone does not make a design better than the best so far.
        hoped = np.maximum(
            f - OPTIMISM * f_spread, np.minimum(self.record, f + f_spread)
        )
        worth = chance * self._gains(hoped, chance > LEAST_CHANCE)
        if not worth.any():
            worth = self.menu.distance(points) * (chance + ANY_CHANCE)
        best_first = np.argsort(-worth, kind="stable")
        return any(self._add(point) for point in points[best_first[:TRIES]])

    # Their tools

    def _add(self, point: Array) -> bool:
        """Take the allowed design nearest this point, if that is a new one."""
        design = self.menu.nearest(point)
        if design is None or not self.menu.is_new(design[None])[0]:
            return False
        self.menu.take(design)
        self.reached = np.vstack([self.reached, self._expected(design[None])[0]])
        return True

    def _add_best_of(self, points: Array) -> bool:
        points = points[self.menu.is_new(points)]
        if not len(points):
            return False
        f, _ = self._expected(points)
        f_spread, _ = self._spreads(points)
        # A prediction beyond the best so far counts only if it is beyond its error too.
        believed = np.maximum(f, np.minimum(self.record, f + OPTIMISM * f_spread))
        worth = self._gains(believed)
        if not worth.any():
            worth = self.menu.distance(points)
        best = worth.argmax()
        added = self._add(self._inside(points[best]))
        # Or the move inside would leave this design as tempting as before.
        self.reached = np.vstack([self.reached, f[best]])
        return added

    def _guesses(self) -> Array:
        """New designs from anywhere in the box, and from around the front."""
        rng = self.rng
        if self.menu.every is not None:
            return self.menu.every[self.menu.is_new(self.menu.every)]
        anywhere = self.space.spread(rng.random((GUESSES, len(self.space.names))))
        around = self.front[rng.integers(len(self.front), size=GUESSES)]
        moved = around + (anywhere - around) * rng.uniform(*TOWARDS, (GUESSES, 1))
        around = np.where(rng.random(around.shape) < 0.5, around, moved)
        points = self.space.snap(np.vstack([anywhere, around, self.front]))
        return points[self.menu.is_new(points)]

    def _moved(self, point: Array, length: float) -> Array:
        """The point after a random step of this length in the unit box."""
        space = self.space
        direction = np.where(space.whole, 0, self.rng.normal(size=len(point)))
        step = direction * length / (np.linalg.norm(direction) or 1) * space.width
        outside = (point + step < space.lower) | (point + step > space.upper)
        return point + np.where(outside, -step, step)

    def _inside(self, point: Array, ceiling: Array | None = None) -> Array:
        """The nearest design that should meet the limits despite the fit's errors.

        A `ceiling` on the objectives counts as more limits.
        """
        if ceiling is None:
            ceiling = np.full(len(self.ideal), np.inf)
        capped = np.isfinite(ceiling)
        equal = np.append(
            self.problem.parsed_constraints.equal, np.zeros(capped.sum(), dtype=bool)
        )
        # With noise, it is the mean that must meet a limit, and not each run.
        is_noisy = bool(self.view.scatter.sizes)
        f_spread, g_spread = self._spreads(point[None], with_noise=not is_noisy)
        caution = SURE + 0.5 if is_noisy else CAUTION
        margin = np.where(equal, 0, caution * np.append(g_spread, f_spread[0, capped]))

        def with_margin(points: Array) -> Array:
            f, g = self._expected(points)
            return np.hstack([g, (f - ceiling)[:, capped]]) + margin

        slack = self.menu.slack(point)
        return move_inside(self.space, point, with_margin, equal, slack)

    def _expected(self, points: Array) -> tuple[Array, Array]:
        """The minimised objectives, and the constraints as g <= 0."""
        objectives, limited = self._split(self.stand_in.predict(points))
        f = np.where(np.isnan(objectives), np.inf, objectives * self.problem.signs)
        return f, self.problem.parsed_constraints.g(limited)

    def _spreads(self, points: Array, with_noise: bool = True) -> tuple[Array, Array]:
        return self._split(self.stand_in.spread(points, with_noise))

    def _split(self, outputs: dict[str, Array]) -> tuple[Array, Array]:
        """A column for each objective, and one for each limit."""
        objectives = self.problem.objectives
        names = [*objectives, *self.problem.parsed_constraints.outputs]
        table = np.column_stack([outputs[name] for name in names])
        return table[:, : len(objectives)], table[:, len(objectives) :]

    def _unreached(self, f: Array) -> Array:
        """How far each row is from all that is reached, as a share of the front."""
        gaps = np.abs(f[:, None] - self.reached) / self.scale
        return gaps.max(axis=2).min(axis=1, initial=np.inf)

    def _gains(self, f: Array, wanted: Array | bool = True) -> Array:
        reached = (self.reached - self.ideal) / self.scale
        return gains((f - self.ideal) / self.scale, reached, wanted)
