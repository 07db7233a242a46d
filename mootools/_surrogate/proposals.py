"""Which designs are worth a real call, given what the stand-in expects and how sure it is."""

import moocore
import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import extent, ranges
from .stand_in import RISK, StandIn

SAME = 1e-6  # Designs this close in the unit box are one design.
CAUTION = 1.5  # A design is moved this many standard deviations inside the limits.
OPTIMISM = (
    2  # An unsure design is judged as if it were this many standard deviations better.
)
NEAR = (
    0.01,
    0.1,
)  # A neighbour of the answer lies between these distances from it, in the unit box.
TRADE = 0.03  # The stand-in's errors make steep trade-offs look real, so these do not stretch the front.
REACHED = 0.002  # A real design within this share of the front from an end shows it.
GUESSES = 400  # Random designs among which to look for an unsure but hopeful one.
VOLUME_UP_TO = 4  # With more objectives, a hypervolume costs too much, and distance stands in for it.


class Batch:
    """The next real calls. `front` holds points of the box that the stand-in takes to be Pareto-optimal."""

    def __init__(self, stand_in: StandIn, designs: Designs, front: Array) -> None:
        self.stand_in, self.space, self.rng = stand_in, stand_in.space, stand_in.ev.rng
        self.problem, self.front, self.points = stand_in.problem, front, list[Array]()
        self.width = np.where(self.space.free, self.space.width, 1)
        self.taken, self.reached = designs.x, designs.f[designs.violation == 0]
        # A prediction beyond the best value so far is believed only if it is beyond its own error too.
        self.record = self.reached.min(axis=0, initial=np.inf)
        both = moocore.filter_dominated(
            np.vstack([self.reached, self._terms(stand_in.predict(front))[0]])
        )
        self.ideal, nadir = extent(both, TRADE)
        self.scale = ranges(
            self.ideal,
            nadir,
            ranges(*np.percentile(designs.f[~designs.failed], [0, 100], axis=0)),
        )

    def _terms(self, outputs: dict[str, Array]) -> tuple[Array, Array]:
        """The minimised objectives, and the constraints as g <= 0."""
        problem, m = self.problem, len(self.problem.objectives)
        table = np.column_stack(
            [outputs[name] for name in (*problem.objectives, *problem.limits.outputs)]
        )
        return table[:, :m] * problem.signs, problem.limits.g(table[:, m:])

    def _spreads(self, points: Array) -> tuple[Array, Array]:
        spread, m = self.stand_in.spread(points), len(self.problem.objectives)
        spread[RISK] = np.full(
            len(points), 0.1
        )  # The fit of a step says little of its own error.
        table = np.column_stack(
            [
                spread[name]
                for name in (*self.problem.objectives, *self.problem.limits.outputs)
            ]
        )
        return table[:, :m], table[:, m:]

    def _distance(self, points: Array) -> Array:
        return (
            np.abs((points[:, None] - self.taken) / self.width).max(axis=2).min(axis=1)
        )

    def add(self, point: Array) -> bool:
        """Unless the design is already taken."""
        if self._distance(point := self.space.snap(point[None]))[0] < SAME:
            return False
        self.points.append(point[0])
        self.taken = np.vstack([self.taken, point])
        self.reached = np.vstack(
            [self.reached, self._terms(self.stand_in.predict(point))[0]]
        )
        return True

    def inside(self, point: Array, ceiling: Array | None = None) -> Array:
        """The nearest design that should meet the limits, and any ceiling on f, despite the fit's errors."""
        from scipy.optimize import minimize

        free = np.flatnonzero(~self.space.whole & self.space.free)
        capped = np.isfinite(
            ceiling := np.full(len(self.ideal), np.inf) if ceiling is None else ceiling
        )
        equal = np.append(self.problem.limits.equal, np.zeros(capped.sum(), dtype=bool))
        own, of_limits = self._spreads(point[None])
        margin = CAUTION * np.append(of_limits, own[0, capped]) * ~equal
        steps = np.vstack([np.zeros(len(point)), np.diag(self.width)[free]])
        lower, upper = self.space.lower, self.space.upper
        for _ in range(3):  # Each pass solves the linearised problem.
            signs = np.append(
                1, np.where(point[free] < (lower + upper)[free] / 2, 1e-4, -1e-4)
            )
            f, g = self._terms(self.stand_in.predict(point + signs[:, None] * steps))
            g = np.hstack([g, (f - ceiling)[:, capped]]) + margin
            slopes = ((g[1:] - g[0]) / signs[1:, None]).T
            size = np.linalg.norm(slopes, axis=1).clip(1e-300)
            a, b = slopes / size[:, None], g[0] / size
            a, b = np.vstack([a, -a[equal]]), np.append(b, -b[equal])
            if not len(free) or not len(b) or not 1e-9 < b.max() < 1:
                break
            bounds = (
                np.column_stack([lower - point, upper - point])[free]
                / self.width[free, None]
                / b.max()
            )
            limits = {
                "type": "ineq",
                "fun": lambda d: -b / b.max() - a @ d,
                "jac": lambda d: -a,
            }  # noqa: B023
            found = minimize(
                lambda d: (d @ d, 2 * d),
                0 * free,
                jac=True,
                bounds=bounds,
                constraints=limits,
            )
            if not found.success:
                break
            point = (point + b.max() * found.x @ steps[1:]).clip(lower, upper)
        return point

    def add_near(self, point: Array) -> bool:
        """A neighbour in a random direction, to test and sharpen the slopes around the answer.

        If caution has kept the calls away from the answer itself, that is tried first.
        """
        if self._distance(point[None])[0] > NEAR[0]:
            return self.add(point)
        step = self.rng.normal(size=len(point)) * ~self.space.whole
        step *= (
            np.exp(self.rng.uniform(*np.log(NEAR)))
            / (np.linalg.norm(step) or 1)
            * self.space.width
        )
        options = self.space.neighbours(point)
        if len(options) and (not step.any() or self.rng.random() < 0.5):
            return self.add(self.inside(options[self.rng.integers(len(options))]))
        outside = (point + step < self.space.lower) | (point + step > self.space.upper)
        return self.add(point + np.where(outside, -step, step))

    def add_end(self) -> bool:
        """The end of the stand-in's front that no real design has come near yet."""
        f = self._terms(self.stand_in.predict(self.front))[0]
        ends = np.unique(f.argmin(axis=0))
        gaps = np.abs(f[ends, None] - self.reached) / self.scale
        to_nearest = gaps.max(axis=2).min(axis=1, initial=np.inf)
        for i in np.argsort(-to_nearest, kind="stable"):
            if to_nearest[i] > REACHED and self.add(self.inside(self.front[ends[i]])):
                return True
        return False

    def add_gain(self, points: Array) -> bool:
        """Of these, the design that adds most to the front."""
        if not len(points := points[self._distance(points) >= SAME]):
            return False
        f = self._terms(self.stand_in.predict(points))[0]
        gains = self._gains(
            np.maximum(
                f, np.minimum(self.record, f + OPTIMISM * self._spreads(points)[0])
            )
        )
        best = gains.argmax() if gains.max() > 0 else self._distance(points).argmax()
        added = self.add(self.inside(points[best]))
        self.reached = np.vstack(
            [self.reached, f[best]]
        )  # Or a move inside would leave it as tempting.
        return added

    def add_unsure(self) -> bool:
        """The design that would add most if the fit is too gloomy about it, by its chance to be feasible."""
        from scipy.special import ndtr

        space, rng = self.space, self.rng
        anywhere = space.spread(rng.random((GUESSES, len(self.width))))
        around = self.front[rng.integers(len(self.front), size=GUESSES)]
        around = np.where(
            rng.random(around.shape) < 0.5,
            around,
            around + (anywhere - around) * rng.uniform(-0.3, 1, (GUESSES, 1)),
        )
        points = space.snap(np.vstack([anywhere, around, self.front]))
        if not len(points := points[self._distance(points) >= SAME]):
            return False
        (f, g), (f_spread, g_spread) = (
            self._terms(self.stand_in.predict(points)),
            self._spreads(points),
        )
        chance = ndtr(-g / g_spread.clip(1e-300))[:, ~self.problem.limits.equal].prod(
            axis=1
        )
        worth = chance * self._gains(
            np.maximum(f - OPTIMISM * f_spread, np.minimum(self.record, f + f_spread)),
            chance > 0.01,
        )
        return self.add(
            points[
                worth.argmax()
                if worth.any()
                else (self._distance(points) * (chance + 1e-3)).argmax()
            ]
        )

    def _gains(self, f: Array, wanted: Array | bool = True) -> Array:
        if not len(self.reached):
            return np.ones(len(f))
        new = ((f - self.ideal) / self.scale).clip(-0.5)
        old = moocore.filter_dominated((self.reached - self.ideal) / self.scale)
        lead = (old - new[:, None]).max(axis=2).min(axis=1).clip(
            0
        ) * wanted  # Its margin over the nearest.
        if not 1 < len(self.ideal) <= VOLUME_UP_TO:
            return lead
        gains, volume = (
            np.zeros(len(f)),
            moocore.Hypervolume(ref=np.full(len(self.ideal), 1.15)),
        )
        now = volume(old)
        for i in np.argsort(-lead, kind="stable")[: min(np.count_nonzero(lead), 60)]:
            gains[i] = volume(np.vstack([old, new[i]])) - now + 1e-3 * lead[i]
        return gains
