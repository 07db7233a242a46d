"""The acquisition function: what a run of a design is expected to gain.

For a front, the gain is the share by which the hypervolume grows. For one objective or
one preferred design, it is the share of the range by which the runs come nearer to that
design, or find a better one. Either is multiplied by the probability of being feasible
(Schonlau, Welch and Jones 1998).
"""

import moocore
import numpy as np
from numpy.random import Generator

from ..._core.checks import SIGN, TINY, Array
from ..._core.constraints import EQUALITY_TOLERANCE, interval
from ..._core.fronts import extent, hypervolume, ranges
from .fit_summary import FitSummary
from .gaussian_process.predictor import Mixture
from .improvement import (
    Boxes,
    Target,
    chances_of,
    draw_scores,
    hypervolume_improvement,
    improvement,
)

MARGIN = 0.1  # The reference point is at least this share of a range beyond the nadir.
BEYOND = 0.5  # A draw that is more ranges beyond the ideal point counts as this.
HOPELESS = 1e9  # A scaled objective at a design for which its formula fails.
# A preferred design is chosen from the front, so the rest of that is worth a little.
FRONT_WEIGHT = 0.002
ALPHA = 0.01  # Of the α-dominance by which a design counts as on the front.
# A smooth fit is blind to a narrow valley between its runs. So whatever it expects, a
# run is worth the first of these for a new choice, and the second for each new number.
UNTRIED_CHOICE = 0.01
UNTRIED_NUMBER = 0.001
NEAR = 0.05  # A number is new if no run is within this share of its range.
# Only a wider gap keeps an answer from settling, since the search may miss a sliver.
UNEXPLORED = 0.0625
CURIOSITY = 1e-9  # Where nothing is to be gained, the least known design comes first.
SMALLEST_VOLUME = 1e-12


class Acquisition:
    """The acquisition function after the runs so far, and those that it expects.

    It may serve `to_learn`, or to say what is left to gain. For learning, the reference
    point lies further out, so that the front's ends are sought. And where noise hides
    what one more run would teach, the gain is discounted, as in the augmented expected
    improvement of Huang, Allen, Notz and Zeng (2006).
    """

    def __init__(
        self, summary: FitSummary, rng: Generator, to_learn: bool = True
    ) -> None:
        self.summary = summary
        self._to_learn = to_learn
        self._rng = rng
        self.problem = summary.surrogate.problem
        self.space = self.problem.space
        # Nothing more is to be learnt where a run has failed.
        runs = summary.surrogate.runs
        self.surrogate = summary.surrogate.believing(runs.x[runs.failed])
        self._tried = self.space.to_box(runs.x.clip(self.space.low, self.space.high))

        # The objectives, and after them any control: minimised, and scaled to the
        # front.
        control = summary.setup.use.control
        self._m = len(self.problem.objectives)
        self._names = [*self.problem.objectives, *control]
        signs = [SIGN[argument] for argument in control.values()]
        self._signs = np.append(self.problem.signs, signs)
        self._scores = np.array([draw_scores(rng) for _ in self._names])
        self._chances = np.array([chances_of(row[None]) for row in self._scores])
        front = summary.front()
        self._has_front = len(front) > 0
        if self._has_front:
            self._prepare(front)

    def _prepare(self, front: Array) -> None:
        """Set the scales and the targets, and note what the runs have reached."""
        summary = self.summary
        m = self._m
        on_front = self._predicted(summary.predicted.points)[:, m:]
        low = on_front.min(axis=0)
        self._ideal = np.append(front.min(axis=0), low)
        of_control = ranges(low, on_front.max(axis=0), np.inf)
        self._scale = np.append(summary.scale(), of_control)
        self._front = self._scaled(front)

        _, nadir = extent(self._front)
        reference = nadir + MARGIN
        if self._to_learn or m == 1:
            typical = self._scaled(np.median(summary.typical(), axis=0))
            reference = np.maximum(reference, typical)
        self._boxes = Boxes(-BEYOND * np.maximum(reference, 1)[None], reference[None])
        self._volume = reference.prod()
        if not self._to_learn:
            self._volume = 1 if m == 1 else self._volume_of_runs(reference)

        self._targets = [] if summary.setup.gives_set else self._make_targets()
        self._joint_chances = [
            chances_of(self._scores[target.objectives]) for target in self._targets
        ]
        self._shortfalls = np.ones(len(self._targets))  # A whole range, at worst.
        self._best_control = 0.0
        runs = summary.denoised.feasible()
        if len(runs):
            values = summary.ev.named(runs.outputs, self._names) * self._signs
            values = values[moocore.is_nondominated(runs.f, keep_weakly=True)]
            for row in np.unique(values, axis=0):
                self._reach(self._scaled(row))

    def _volume_of_runs(self, reference: Array) -> float:
        f = self._scaled(self.summary.denoised.feasible().f)
        return max(hypervolume(f, reference), SMALLEST_VOLUME) if len(f) else 1

    def _predicted(self, points: Array) -> Array:
        outputs = self.surrogate.predict(self.space.to_x(points))
        return np.column_stack([outputs[name] for name in self._names]) * self._signs

    def _scaled(self, values: Array) -> Array:
        size = values.shape[-1]
        return (values - self._ideal[:size]) / self._scale[:size]

    def _make_targets(self) -> list[Target]:
        """The method's answer on the surrogate, and the ends on which that depends."""
        use = self.summary.setup.use
        every = np.arange(self._m)
        no_ceiling = np.full(self._m, np.inf)
        targets = []
        for i, aim in enumerate(self.summary.aims):
            ceiling = no_ceiling if use.ceilings is None else use.ceilings[i]
            targets.append(Target(self._scaled(aim), every, self._scaled(ceiling)))
        if use.scales_by_ends:
            targets += [
                Target(np.zeros(self._m), every[[j]], no_ceiling) for j in every
            ]
        return targets

    def _reach(self, scaled: Array) -> None:
        """Note a feasible run with these scaled outputs."""
        f = scaled[: self._m]
        self._boxes = self._boxes.without(f, self._rng)
        shortfalls = [target.shortfall(f[:, None])[0] for target in self._targets]
        self._shortfalls = np.minimum(self._shortfalls, shortfalls)
        if self._is_on_front(f[None])[0]:
            self._best_control = scaled[self._m :].min(initial=self._best_control)

    def _is_on_front(self, f: Array) -> Array:
        behind = f[:, None] - self._front
        behind += ALPHA * behind.sum(axis=2, keepdims=True)
        return np.asarray(behind.min(axis=2).max(axis=1) <= 0)

    def expect(self, points: Array) -> None:
        """Allow for runs at these points, whose outputs are still to come."""
        self.surrogate = self.surrogate.believing(self.space.to_x(points))
        self._tried = np.vstack([self._tried, points])
        if self._has_front:
            _, g = self.summary.expected(points)
            is_met = (g <= 0) | self.problem.parsed_constraints.equal
            for row in self._predicted(points)[is_met.all(axis=1)]:
                self._reach(self._scaled(np.nan_to_num(row, nan=np.inf)))

    def __call__(self, points: Array) -> Array:
        """The logarithm of the expected gain at each of these points of the box."""
        x = self.space.to_x(points)
        mixtures = self.surrogate.mixtures(x, self.summary.noise)
        log_chance = self._log_chance(mixtures, len(points))
        if not self._has_front:
            return log_chance  # The first thing is to find a feasible design.

        outputs = zip(self._names, self._signs, self._scores)
        draws = [sign * mixtures[name].values(scores) for name, sign, scores in outputs]
        scaled = np.nan_to_num(self._scaled(np.array(draws).T).T, nan=HOPELESS)
        curiosity = CURIOSITY * np.tanh(scaled.std(axis=2)).sum(axis=0)
        gain = self._gain(scaled) + curiosity
        if not self._to_learn:
            return np.log(gain.clip(TINY)) + log_chance

        noisy = [mixtures[name] for name in self._names if name in self.summary.noise]
        if noisy:
            gain *= np.mean([mixture.news() for mixture in noisy], axis=0)
        is_new = self.is_new(points)
        gain += UNTRIED_NUMBER * is_new[:, ~self.space.unordered].sum(axis=1)
        value = np.log(gain.clip(TINY)) + log_chance
        has_choice = is_new[:, self.space.unordered].any(axis=1)
        return np.where(has_choice, np.logaddexp(value, np.log(UNTRIED_CHOICE)), value)

    def is_new(self, points: Array, near: float = NEAR) -> Array:
        """For each point and variable, whether no run has had about that value."""
        gaps = np.abs(points[:, None] - self._tried).min(axis=1)
        return gaps > np.where(self.space.unordered, 0, near * self.space.scale)

    def is_unexplored(self, points: Array) -> Array:
        """Whether each has a new choice, or a new number and is likely feasible."""
        mixtures = self.surrogate.mixtures(self.space.to_x(points), self.summary.noise)
        is_likely = self._log_chance(mixtures, len(points)) > np.log(0.5)
        counts = self.space.unordered | is_likely[:, None]
        return np.any(self.is_new(points, UNEXPLORED) & counts, axis=1)

    def _gain(self, draws: Array) -> Array:
        f = draws[: self._m]
        added = hypervolume_improvement(f, self._chances[: self._m], self._boxes)
        of_front = added / self._volume
        if not self._targets:
            return of_front
        bounded = f.clip(-BEYOND)
        targets = zip(self._targets, self._joint_chances, self._shortfalls)
        gains = [
            improvement(target.shortfall(bounded), chances, shortfall)
            for target, chances, shortfall in targets
        ]
        for control in draws[self._m :]:  # It counts only on the front.
            values = control.clip(-BEYOND)
            gain = improvement(values, self._chances[-1], self._best_control)
            gains.append(gain * self._is_on_front(np.median(f, axis=2).T))
        return np.max(gains, axis=0) + FRONT_WEIGHT * of_front

    def _log_chance(self, mixtures: dict[str, Mixture], size: int) -> Array:
        """The log probability that a run works, and meets the fitted constraints."""
        total = np.zeros(size)
        for name, pair in self.problem.constraints.items():
            if name not in self.surrogate.fits:
                continue  # The domain holds only designs that meet those on formulas.
            low, high = interval(name, pair)
            slack = EQUALITY_TOLERANCE * (abs(low) or 1) if low == high else 0
            chance = mixtures[name].chance_between(low - slack, high + slack)
            total += np.log(chance + TINY)
        return total
