"""The step: from the designs run so far, and those under way, to the next ones.

It is ours, and in none of the papers. It calls no model.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property

import numpy as np
from numpy.random import Generator
from threadpoolctl import ThreadpoolController

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.notices import silence
from ..._core.result import Result
from ..._core.space import Space
from .acquisition import Acquisition
from .batches import apart_from
from .domain import Domain
from .fit_summary import FitSummary
from .initial_design import initial_design, initial_size
from .maximize import maximize, starting_points
from .method_setup import MethodSetup
from .noise import find_noise, without_noise
from .penalties import without_penalties, without_round_off
from .predicted_front import PredictedFront, predict_front
from .subset import MOST_DESIGNS, most_telling
from .surrogate import Observations, Surrogate
from .uses import Gives

MOST_VARIABLES = 40
READ_DIGITS = 5
SEEDS = 2**31


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (Only a library that is loaded can be limited.)

    return ThreadpoolController()


@contextmanager
def quietly() -> Iterator[None]:
    """Work on the surrogate in this block: with no notices, and on one core.

    Its matrices are small. More threads gain nothing, and fight the user's solver.
    """
    with silence(), _thread_pools().limit(limits=1):
        yield


def check_size(space: Space) -> None:
    variables = int(space.free.sum())
    if not variables:
        raise ValueError("Every variable has only one value, so there is no choice.")
    if variables > MOST_VARIABLES:
        raise ValueError(
            f"A surrogate takes up to {MOST_VARIABLES} variables, but got "
            f"{variables}. Beyond that, use the method itself with max_calls."
        )


class Planner:
    """Makes steps for one setup, among the designs of a domain.

    A step needs nothing but its arguments. A later one is faster, since it goes on
    from the last fit and front. Runs that are `only_fitted` can be no answer: they
    lie outside the domain, or lack some outputs.
    """

    def __init__(
        self,
        ev: Evaluator,
        setup: MethodSetup,
        domain: Domain,
        seed: int,
        only_fitted: Observations,
    ) -> None:
        self.ev = ev
        self.setup = setup
        self.domain = domain
        self.seed = seed
        self.only_fitted = only_fitted
        self._front = np.empty((0, len(ev.space.names)))

    @cached_property
    def surrogate(self) -> Surrogate:
        """It is made at the first fit, when the entries of any arrays are known."""
        ev = self.ev
        problem = ev.problem.replace(constraints=ev.limits)
        return Surrogate(
            problem, ev.measured, ev.formulas, self.domain.rounding.by_hand
        )

    def step(
        self, designs: Designs, under_way: Array, count: int, in_loop: bool = False
    ) -> tuple[Array, FitSummary | None]:
        """The next `count` points, or all that are left, and any fit that chose them.

        `in_loop`, where only the last step's answer is reported, all that the initial
        design lacks comes at once, and unfitted.
        """
        designs = without_penalties(self.ev, designs, self.setup.use.control)
        runs = self._observations(designs)
        self.domain.reset(designs, under_way)

        # 1. Spread the first designs over the box.
        missing = self._missing(runs, under_way)
        points = under_way[:0]
        if missing and count:
            size = missing if in_loop else count
            points = initial_design(self.domain, size, self.seed)
        is_initial = len(points) and (in_loop or not runs.can_be_fitted())
        if is_initial or not np.isfinite(runs.y).any(axis=0).all():
            return points, None

        rng = np.random.default_rng([self.seed, len(designs)])
        with quietly():
            # 2. Fit the surrogate, and run the method on it.
            self.surrogate.fit(runs, self.seed)
            summary = self._study(designs, rng, is_last=not (count and in_loop))
            # 3. Take the designs that are expected to gain most.
            if not len(points):
                points = self._batch(summary, under_way, count, rng)
        return points, summary

    def fitted(self, designs: Designs) -> Surrogate | None:
        """The surrogate that a step from these designs will use, if it has one."""
        designs = without_penalties(self.ev, designs, self.setup.use.control)
        runs = self._observations(designs)
        if not runs.can_be_fitted():
            return None
        with quietly():
            self.surrogate.fit(runs, self.seed)
        return self.surrogate

    def _observations(self, designs: Designs) -> Observations:
        """The runs to fit."""
        if len(designs) > MOST_DESIGNS:
            every = self._as_observed(designs)
            with quietly():
                rows = most_telling(self.ev, self.surrogate, designs, every, self.seed)
            designs = designs[rows]
        runs = self._as_observed(designs)
        room = min(len(self.only_fitted.x), MOST_DESIGNS - len(designs))
        if room:
            some = np.linspace(0, len(self.only_fitted.x) - 1, room).astype(int)
            runs = runs.joined(self.only_fitted.at(some))
        return runs._replace(y=without_round_off(runs.y))

    def _as_observed(self, designs: Designs) -> Observations:
        y = np.full((len(designs), len(self.ev.measured)), np.nan)
        sound = ~designs.failed
        if sound.any():
            y[sound] = self.ev.named(designs.outputs[sound], self.ev.measured)
        return Observations(self.ev.space.to_x(designs.x), y, designs.failed)

    def _missing(self, runs: Observations, under_way: Array) -> int:
        """How many more designs the initial design needs."""
        size = initial_size(self.ev.space)
        begun = np.vstack([runs.x, self.ev.space.to_x(under_way)])
        distinct = len(np.unique(begun, axis=0))
        if distinct < size:
            return size - distinct
        return 0 if runs.can_be_fitted() else size

    def _batch(
        self, summary: FitSummary, under_way: Array, count: int, rng: Generator
    ) -> Array:
        """Take one design after another, each as if those before it were under way."""
        if not count:
            return under_way[:0]
        is_rig = self.surrogate.is_rig
        if is_rig and summary.noise and self.domain.is_exhausted_by(self.domain.taken):
            self.domain.reset(summary.designs, under_way, repeats=True)
        before = len(self.domain.taken)
        acquisition = Acquisition(summary, rng)
        starts = starting_points(summary, self.domain, rng)
        # Near neighbours help to close in on an exact model's answer. On a rig that
        # scatters, or is read to a few digits, they only cost a person's time.
        is_rough = bool(summary.noise) or _are_readings(self.surrogate.runs.y)
        keep_clear = is_rig and is_rough
        expected = under_way
        for _ in range(count):
            acquisition.expect(expected)
            worth: Callable[[Array], Array] = acquisition
            if is_rig and summary.noise:
                worth = apart_from(self.domain.taken[before:], acquisition, summary)
            best = maximize(worth, self.domain, starts, rng)
            if best is None:
                break
            point, _ = best
            self.domain.take(point, keep_clear)
            expected = point[None]
        return self.domain.taken[before:]

    def _study(self, designs: Designs, rng: Generator, is_last: bool) -> FitSummary:
        """Find the surrogate's front, and the method's answer on it."""
        surrogate = self.surrogate
        listed = self.domain.listed
        is_exhausted = self.domain.is_exhausted_by(designs.x)
        noise = find_noise(surrogate, is_exhausted)
        denoised, is_sure = without_noise(self.ev, surrogate, designs, noise)
        if listed is not None:
            # In a list, a design that has been run needs no prediction.
            surrogate = surrogate.knowing(self._as_observed(denoised))
            is_last = is_last or is_exhausted

        space = self.ev.space
        nearest = self.only_fitted.x.clip(space.low, space.high)
        beyond = space.snap(space.to_box(nearest))
        earlier = np.vstack([self._front, beyond]) if listed is None else listed
        start = np.vstack([earlier, designs.x])
        seed = int(rng.integers(SEEDS))
        predicted = predict_front(
            surrogate, start, listed is not None, self.setup.use, seed
        )
        self._front = predicted.points

        answer = self._answer(surrogate, predicted, int(rng.integers(SEEDS)), is_last)
        return FitSummary(
            ev=self.ev,
            setup=self.setup,
            surrogate=surrogate,
            designs=designs,
            denoised=denoised,
            noise=noise,
            is_sure=is_sure,
            predicted=predicted,
            answer=answer,
        )

    def _answer(
        self, surrogate: Surrogate, predicted: PredictedFront, seed: int, is_last: bool
    ) -> Result | None:
        gives = self.setup.use.gives
        if gives is Gives.FRONT or (gives is Gives.SET and not is_last):
            return None  # The runs aim at the whole front, whatever the method says.
        if self.domain.has_candidates:
            return self.setup.run_among(surrogate.problem, predicted.front, seed)
        return self.setup.run(surrogate.problem, predicted.front, seed, not is_last)


def _are_readings(y: Array) -> bool:
    """Whether some output has as few digits as an instrument shows."""
    read = np.array([[float(f"{value:.{READ_DIGITS}g}") for value in row] for row in y])
    return bool(((read == y) | ~np.isfinite(y)).all(axis=0).any())
