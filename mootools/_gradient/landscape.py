"""A problem as the local searches see it: its terms, scales, noise and gradients."""

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import nondominated
from . import finite_differences
from .box import Box, Control, screened
from .noise import Reading, interpolated, measure
from .subproblem import ACCURACY, Subproblem

EQUALITY = 1e-8  # How closely an exact model meets an equality, over the term's size.
# A search may end this far beyond a subproblem's ceiling.
CEILING_SLACK = 10 * ACCURACY
EXACT = 1e-11  # Less noise than this share of a term is the computer's own rounding.
FAINT = 1e-9  # Less noise level than this changes no answer, and is not worth a notice.
STEPS = 1e-3  # Rounding with a larger sigma than this share of a term makes steps.
# A larger one than this comes from a rare jump, and says nothing of others.
COARSEST_STEPS = 0.01
# A term that jumps by this many times its size in a short step has gone over a cliff,
# as when a model marks a failed design by a large number.
CLIFF = 3

# Finite differences, as shares of the window.
DOUBLE_ROUNDING = 1e-15  # A few operations in double precision lose this much.
SMALLEST_STEP = 1e-7  # About the square root of that.
LARGEST_EXACT_STEP = 1e-3  # The most that rounding alone may ask for.
LARGEST_STEP = 0.1  # A longer one says little about the gradient at a design.
CENTRAL_FROM = 3e-3  # From this step on, a one-sided difference is too biased.
STEP_ATTEMPTS = 3  # For a central step. Two cuts can shorten it a hundredfold.
# When a step is cut, each term has at least this share of the noise level.
QUIETEST = 0.1


class Landscape(Box):
    """The box, together with what a run has learnt about the model so far.

    It begins with the scales of a `sample`. Only `scales.py` changes them, once the
    front's ends are known. A local search holds whole numbers and choices at its
    start's values.

    Attributes
    ----------
    sample
        The designs from which further searches may start.
    offset, scale
        They map the objectives f to F = (f - offset) / scale.
    ranges, has_range
        The front's range in each objective, and whether it has one. If not, `ranges`
        has the objective's size near the front.
    finest
        Each objective's size at its own anchor.
    control_scale, sizes
        The typical sizes of the control and of each constraint.
    margin
        How many sigma of its noise a design must keep from each limit.
    is_central
        Whether even faint noise calls for central differences, as exact answers do.
    doubt
        Why nothing found here can be certified, or "" if nothing speaks against it.
    has_barriers
        Whether the model has shown a second basin, or a constraint that is not convex.
        The checks are then thorough.
    has_steps
        For each term, whether it moves in steps that no gradient can follow.
    is_widened
        Whether a population has searched, so that `seen` covers the front.
    """

    def __init__(
        self, ev: Evaluator, sample: Designs, control: Control | None = None
    ) -> None:
        self.sample = sample.sound()
        super().__init__(ev, self.sample, control)
        self.has_range = np.zeros(self.m, dtype=bool)
        self.finest = np.full(self.m, np.inf)
        self.margin = 0
        self.is_central = False
        self.doubt = ""
        self.has_barriers = False
        self.is_widened = False
        terms = self.terms(self.sample)
        self.has_steps = np.zeros(terms.shape[1], dtype=bool)
        self.readings: list[Reading] = []
        self._sigma = np.zeros(terms.shape[1])
        self._is_flat = np.zeros(terms.shape[1], dtype=bool)
        self._jacobians: dict[bytes, Array] = {}

        # The worst designs may lie many decades above the others, so we go by those
        # that are nearest a good one.
        self.central = self.sample[self._most_promising()]
        self.offset = self.central.f[0]
        self.of_front = _spreads(terms, self.terms(self.central)[0]), self.central
        self.resize(*self.of_front)
        self.ranges = self.scale

    def _most_promising(self) -> int:
        places = self.sample.f.argsort(axis=0, kind="stable").argsort(axis=0)
        return int(np.lexsort((places.max(axis=1), self.sample.violation))[0])

    # Judging designs

    def scaled(self, designs: Designs) -> Array:
        """The scaled objectives F of these designs."""
        return (designs.f - self.offset) / self.scale

    @property
    def allowed(self) -> Array:
        """The most that each constraint's g may be, or an equality's |g|."""
        sigma = self.sigma[self.constraints]
        within = np.maximum(EQUALITY * self.sizes, 3 * sigma)
        return np.where(self.equal, within, -self.margin * sigma)

    def excess(self, designs: Designs) -> Array:
        """By how much each design breaks each constraint, as a share of its size."""
        return np.maximum(self.breach(designs) - self.allowed, 0) / self.sizes

    def feasible(self, designs: Designs) -> Array:
        """For each design, whether it is feasible."""
        return ~self.excess(designs).any(axis=1) & ~designs.failed

    def front(self) -> Designs:
        """The feasible designs seen that no other dominates."""
        return nondominated(self.seen[self.feasible(self.seen)])

    def cost(self, subproblem: Subproblem, designs: Designs) -> Array:
        """What the subproblem minimises, at designs on which the model worked."""
        cost = subproblem.value(self.scaled(designs))
        if subproblem.control:
            cost += subproblem.control * self.control(designs) / self.control_scale
        return cost

    def merit(self, subproblem: Subproblem, designs: Designs) -> Array:
        """The subproblem's cost at each design; infinite where it is not allowed."""
        good = self.feasible(designs)
        if subproblem.highest is not None:
            good &= (designs.f <= subproblem.highest).all(axis=1)
        elif subproblem.ceilings is not None:
            ceiling = subproblem.ceilings + CEILING_SLACK
            levels = self.scaled(designs[good]) @ subproblem.ceiling_rows.T
            good[good] = (levels <= ceiling).all(axis=1)
        merit = np.full(len(designs), np.inf)
        merit[good] = self.cost(subproblem, designs[good])
        return merit

    def height(self, subproblem: Subproblem, designs: Designs) -> Array:
        """The cost plus all that is broken, which is infinite only after a failure."""
        sound = designs.sound()
        heights = self.cost(subproblem, sound) + self.excess(sound).sum(axis=1)
        if subproblem.ceilings is not None:
            levels = self.scaled(sound) @ subproblem.ceiling_rows.T
            heights += np.maximum(levels - subproblem.ceilings, 0).sum(axis=1)
        height = np.full(len(designs), np.inf)
        height[~designs.failed] = heights
        return height

    def best_first(self, subproblem: Subproblem, designs: Designs) -> Array:
        """The order of the designs by merit, with the infeasible ones by violation."""
        return np.lexsort((designs.violation, self.merit(subproblem, designs)))

    def best(self, subproblem: Subproblem, designs: Designs) -> Designs:
        """The design of least merit; among infeasible ones, that of least violation."""
        return designs[self.best_first(subproblem, designs)[0]]

    def distrust(self, reason: str) -> None:
        """Note that nothing found here can be certified. The first reason is kept."""
        if not self.doubt:
            self.doubt = reason

    # Scales

    @property
    def term_sizes(self) -> Array:
        return np.concatenate([self.scale, [self.control_scale], self.sizes])

    @property
    def extent(self) -> tuple[Array, Array]:
        """The ideal and the nadir point."""
        return self.offset, self.offset + self.ranges * self.has_range

    @property
    def varies(self) -> Array:
        """For each term, whether it has ever changed."""
        return np.ptp(self.terms(self.seen), axis=0) > 0

    def resize(self, sizes: Array, designs: Designs) -> None:
        """Take these as the terms' sizes near those designs."""
        self.scale = sizes[: self.m]
        self.control_scale = float(sizes[self.m])
        self.sizes = sizes[self.constraints]
        # A large constant in an output uses up its digits, and a small step would
        # then measure rounding. Whole decades let earlier Jacobians serve again.
        constants = self.outputs(self.terms(designs)).min(axis=0)
        step = np.sqrt(DOUBLE_ROUNDING * np.max(constants / sizes))
        step = np.clip(step, SMALLEST_STEP, LARGEST_EXACT_STEP)
        self._least_step = float(10 ** np.round(np.log10(step)))
        self.ev.within = self.allowed

    def near(self, design: Designs, others: Designs) -> Array:
        """The terms of designs that lie close to this one; NaN beyond a cliff."""
        here = self.terms(design)[0]
        level = np.abs(here)
        level[: self.m] = np.abs(here[: self.m] - self.offset)
        terms = self.terms(others)
        jumps = np.abs(terms - here) > CLIFF * (self.term_sizes + level)
        terms[jumps.any(axis=1) | others.failed] = np.nan
        return terms

    # Noise

    @property
    def sigma(self) -> Array:
        """The standard deviation of each term's noise."""
        most = np.where(self.has_steps, COARSEST_STEPS * self.term_sizes, np.inf)
        return np.minimum(self._sigma, most)

    @property
    def noise_level(self) -> float:
        """The largest sigma of any term as a share of its size; 0 if exact."""
        if not self._sigma.any():
            return 0.0
        shares = self.sigma / self.term_sizes
        if self.has_steps[self.m]:  # No gradient could follow those of the control.
            shares[self.m] = 0
        return float(shares.max())

    def seems_exact(self, design: Designs) -> bool:
        """Whether two tiny steps from this design move every term evenly.

        That is all that finite differences need, and costs less than a reading.
        """
        if not self.smooth.any():
            return True
        steps = np.outer([1, 2], SMALLEST_STEP * self.skew(design))
        here = self.terms(design)[0]
        first, second = self.near(design, self.at(self.unit(design) + steps)) - here
        floor = EXACT * (self.term_sizes + self.outputs(here))
        is_even = np.abs(second - 2 * first) <= floor
        return bool((is_even & ((first != 0) | ~self.varies)).all())

    def look_for_steps(self, design: Designs) -> None:
        """Raise doubt if an objective or the control has steps, beyond mere rounding.

        The control's are judged by its value at this design too, which may be far
        smaller than its range.
        """
        sizes = self.term_sizes
        sizes[self.m] = min(sizes[self.m], abs(self.control(design)[0]) or np.inf)
        is_fine = (self.sigma > 0) & (self.sigma < STEPS * sizes)
        self.has_steps |= self._is_flat & ~is_fine
        if self.has_steps[: self.m + 1].any():
            self.distrust("some outputs move in steps")

    def sigma_at(self, design: Designs) -> Array:
        """The standard deviation of the noise in F at this design."""
        if not self._sigma.any():
            return np.zeros(self.m)
        sizes = np.abs(design.f[0])
        sigma = interpolated(self.readings, slice(self.m), sizes) / self.scale
        return np.where(self.has_steps[: self.m], sigma.clip(max=COARSEST_STEPS), sigma)

    def estimate_noise(self, design: Designs) -> Array:
        """Add a reading of the noise near this design, and say which terms are flat."""
        readings = self._read_noise(design)
        self._use_readings(readings + self.readings)
        return readings[0].flat if readings else np.zeros(len(self.sigma), dtype=bool)

    def estimate_noise_afresh(self, designs: Designs) -> None:
        """Replace the readings so far by one near each of these designs."""
        self._use_readings([r for one in designs for r in self._read_noise(one)])
        self._jacobians.clear()

    def _read_noise(self, design: Designs) -> list[Reading]:
        """One reading, from a line that leads inwards; none if the model fails."""
        if not self.smooth.any():
            return []
        u = self.unit(design)[0]
        direction = self.skew(design)

        def along(distances: Array) -> Array:
            return self.near(design, self.at(u + distances[:, None] * direction))

        size = self.outputs(self.terms(design)[0])
        found = measure(along, self.varies, EXACT * (self.term_sizes + size))
        return [] if found is None else [Reading(found[0], size, found[1])]

    def _use_readings(self, readings: list[Reading]) -> None:
        if self.ev.spent or not readings:  # The last of them may be incomplete.
            return
        bounds = np.abs(self.ev.constraints.values)
        self.readings = readings
        self._sigma = np.mean([reading.sigma for reading in readings], axis=0)
        # A constraint's noise matters at its bound.
        self._sigma[self.constraints] = interpolated(readings, self.constraints, bounds)
        self._is_flat = np.all([one.flat for one in readings], axis=0) & self.varies
        self.ev.within = self.allowed
        text = ""
        if self.noise_level > FAINT:
            by_name = sorted(self.noise_by_name().items())
            found = [f"{name} ± {noise:.1g}" for name, noise in by_name if noise]
            text = f"The outputs are rounded or noisy: {', '.join(found)}."
        self.ev.notice("noise", text)

    def noise_by_name(self) -> dict[str, float]:
        """The noise of each output. One that is several terms has that of the first."""
        control = self.control_output[0] if self.control_output else None
        names = [*self.ev.problem.objectives, control, *self.ev.constraints.outputs]
        pairs = list(zip(names, self.sigma.tolist()))
        return {name: noise for name, noise in reversed(pairs) if name}

    # Gradients

    @property
    def step(self) -> float:
        """The finite difference that suits the noise, or the user's."""
        if self.ev.problem.step:
            return self.ev.problem.step
        # At 2√noise, the errors from noise and from a curvature of 1 are equal.
        return min(max(2 * self.noise_level**0.5, self._least_step), LARGEST_STEP)

    def _steps(self, point: Array) -> Array:
        """The step along each axis, in u. The user's is a share of the whole range."""
        if self.ev.problem.step:
            widths = self.ev.space.width[self.free]
            return self.step * widths / self.window.stretch(point)
        return np.full(self.n, self.step)

    def jacobian(self, design: Designs) -> Array:
        """The Jacobian with respect to u at this design, with a row for each term."""
        steps = self._steps(design.x[0])
        if not self.noise_level or (self.step < CENTRAL_FROM and not self.is_central):
            axes = np.flatnonzero(self.smooth)
            return finite_differences.forward(self, self.near, design, axes, steps)
        key = design.x.tobytes()
        if key not in self._jacobians:
            least = QUIETEST * self.noise_level * self.term_sizes
            noise = np.maximum(self.sigma, least)
            attempts = 1 if self.ev.problem.step else STEP_ATTEMPTS
            self._jacobians[key] = finite_differences.central(
                self, self.near, design, steps, noise, attempts
            )
        return self._jacobians[key]

    def at_with_steps(self, u: Array) -> Designs:
        """The design at u, run with its finite differences if there is no noise."""
        if self.noise_level:
            return self.at(u)
        x = self.ev.space.snap(self.window.points(u))[0]
        axes = np.flatnonzero(self.smooth)
        stepped = finite_differences.stepped(self, x, axes, self._steps(x))
        design = screened(self.ev(np.vstack([x, stepped]))[0])
        self.remember(design)
        return design


def _spreads(terms: Array, centre: Array) -> Array:
    """For each term, four times the lower quartile of its distances from the centre."""
    spreads = np.where(centre == 0, 1, np.abs(centre))  # Of a term that is constant.
    for k, column in enumerate(np.abs(terms - centre).T):
        distances = np.unique(column[column > EXACT * abs(centre[k])])
        if len(distances):
            spreads[k] = 4 * np.percentile(distances, 25, method="lower")
    return spreads
