"""A problem as the local searches see it: its terms, scales, noise and gradients."""

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import nondominated, ranges
from . import finite_differences
from .box import UnitBox
from .noise import Noise, Reading, measure
from .subproblem import ACCURACY, Subproblem

EQUALITY = 1e-8  # How closely an exact model meets an equality, over the term's size.
# A search may end this far beyond a subproblem's ceiling.
CEILING_SLACK = 10 * ACCURACY
EXACT = 1e-11  # Less noise than this share of a term is the computer's own rounding.
FAINT = 1e-9  # Less noise level than this changes no answer, and is not worth a notice.

# Finite differences, as shares of a variable's range.
DOUBLE_ROUNDING = 1e-15  # A few operations in double precision lose this much.
SMALLEST_STEP = 1e-7  # About the square root of that.
LARGEST_EXACT_STEP = 1e-3  # The most that rounding alone may ask for.
LARGEST_STEP = 0.1  # A longer one says little about the gradient at a design.
CENTRAL_FROM = 3e-3  # From this step on, a one-sided difference is too biased.
STEP_ATTEMPTS = 3  # For a central step. Two cuts can shorten it a hundredfold.
# When a step is cut, each term has at least this share of the noise level.
QUIETEST = 0.1

QUARTILE_SPANS = 4  # A term's size is at most this many interquartile ranges.
STEEPEST = 10  # The gradients at one design may enlarge a scale by this factor at most.
# The ends coincide in an objective if their range is under this share of the front's.
COINCIDE = 1e-4
CONSTANT = 1e-6  # Below this share of its typical size, the front's range is nil too.


class Landscape(UnitBox):
    """The unit box, together with what a run has learnt about the model so far.

    With `choices`, a local search holds whole numbers and choices at its start's
    values. Without, they are refused in the name of `method`.

    It learns in this order, since each step uses the one before. `calibrate` takes the
    terms' sizes from a sample. `estimate_noise` measures the noise against those sizes,
    which sets the finite differences. Once the front's ends are found, `normalize`
    scales the objectives by them.

    Attributes
    ----------
    offset, scale
        They map the objectives f to F = (f - offset) / scale.
    control_scale, sizes
        The typical sizes of the control and of each constraint.
    varies
        For each term, whether it has ever changed.
    has_range
        For each objective, whether it differs between the front's ends.
    doubt
        Why nothing found here can be certified, or "" if nothing speaks against it.
    """

    def __init__(
        self,
        ev: Evaluator,
        method: str,
        control: tuple[str, float] | None = None,
        choices: bool = False,
    ) -> None:
        super().__init__(ev, control)
        if not choices and not self.smooth.all():
            names = np.array(ev.space.names)[self.free & ev.space.whole]
            raise ValueError(
                f"{method} needs gradients, so it cannot take the choice or integer "
                f"{', '.join(names)}. Use nsga2, wsfm, rnsga2, epsilon_moga, "
                "nnc(solver='ga') or control_function."
            )
        if not self.free.any():
            raise ValueError(
                "Every variable has equal bounds, so there is nothing to search."
            )
        self.offset = np.zeros(self.m)
        self.scale = np.ones(self.m)
        self.control_scale = 1.0
        self.sizes = np.ones(len(self.equal))
        self.varies = np.ones(len(self.term_sizes), dtype=bool)
        self.has_range = np.ones(self.m, dtype=bool)
        self.doubt = ""
        self._typical = self.scale  # The objectives' sizes over the whole box.
        self._least_step = SMALLEST_STEP
        self._noise = Noise([], np.zeros(len(self.term_sizes)))
        self._jacobians: dict[bytes, Array] = {}

    # Judging designs

    def scaled(self, designs: Designs) -> Array:
        """The scaled objectives F of these designs."""
        return (designs.f - self.offset) / self.scale

    def feasible(self, designs: Designs) -> Array:
        """For each design, whether it is feasible; an equality counts within noise."""
        g = self.ev.g(designs)
        allowed = np.maximum(EQUALITY * self.sizes, 3 * self.sigma[self.constraints])
        met = np.where(self.equal, np.abs(g) <= allowed, g <= 0)
        return met.all(axis=1) & ~designs.failed

    def merit(self, subproblem: Subproblem, designs: Designs) -> Array:
        """The subproblem's value at each design; infinite where it is not allowed."""
        good = self.feasible(designs)
        if subproblem.ceilings is not None:
            ceiling = subproblem.ceilings + CEILING_SLACK
            levels = self.scaled(designs[good]) @ subproblem.ceiling_rows.T
            good[good] = (levels <= ceiling).all(axis=1)
        merit = np.full(len(designs), np.inf)
        merit[good] = subproblem.value(self.scaled(designs[good]))
        if subproblem.control:
            control = self.control(designs[good])
            merit[good] += subproblem.control * control / self.control_scale
        return merit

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

    def calibrate(self, sample: Designs, reach: float = 1) -> None:
        """Take each term's typical size from designs over this share of the box."""
        terms = self.terms(sample.sound())
        lower, middle, upper = np.percentile(terms, [25, 50, 75], axis=0)
        if_constant = np.where(middle == 0, 1, np.abs(middle)) * reach
        widest = ranges(terms.min(axis=0), terms.max(axis=0), if_constant)
        without_outliers = QUARTILE_SPANS * ranges(lower, upper, widest)
        spread = np.minimum(widest, without_outliers) / reach

        self.varies = np.ptp(terms, axis=0) > 0
        self.offset = middle[: self.m]
        self.scale = spread[: self.m]
        self.control_scale = spread[self.m]
        self.sizes = spread[self.constraints]
        self._typical = self.scale
        # A large constant in an output uses up its digits, and a small step would
        # then measure rounding.
        step = np.sqrt(DOUBLE_ROUNDING * np.max(np.abs(middle) / spread))
        self._least_step = float(np.clip(step, SMALLEST_STEP, LARGEST_EXACT_STEP))

    def steepen(self, design: Designs) -> None:
        """Raise the objectives' scales to their gradients here, for want of a front."""
        steepness = np.linalg.norm(self.jacobian(design)[: self.m], axis=1)
        self.scale = steepness.clip(self.scale, STEEPEST * self.scale)

    def normalize(self, ends: Designs) -> None:
        """Scale the objectives from 0 to 1 between the best and worst of these ends.

        Where the ends coincide, the other designs seen tell the size of the front.
        Where those do too, the objective keeps its typical size.
        """
        seen = self.ev.seen()
        self.varies = np.ptp(self.terms(seen), axis=0) > 0
        self.offset = ends.f.min(axis=0)
        front = nondominated(seen[self.feasible(seen)] + ends)
        of_ends = ends.f.max(axis=0) - self.offset
        of_front = front.f.max(axis=0) - self.offset
        of_noise = 5 * self.sigma[: self.m]

        least = np.maximum(COINCIDE * np.minimum(self._typical, of_front), of_noise)
        scale = np.where(of_ends > least, of_ends, of_front)
        least = np.maximum(CONSTANT * self._typical, of_noise)
        self.scale = np.where(scale > least, scale, self._typical)
        self.has_range = self.scale == of_ends

    def scale_between(self, ideal: Array, nadir: Array) -> None:
        """Scale the objectives from 0 to 1 between two points that are known."""
        self.offset = ideal
        self.scale = ranges(ideal, nadir, self._typical)

    def scale_control(self, front: Designs) -> None:
        """Scale the control by its range over the front, unless that is only noise."""
        spread = np.ptp(self.control(front))
        if spread > 5 * self.sigma[self.m]:
            self.control_scale = spread

    # Noise

    @property
    def sigma(self) -> Array:
        """The standard deviation of each term's noise."""
        return self._noise.sigma

    @property
    def noise_level(self) -> float:
        """The largest sigma of any term as a share of its size; 0 if exact."""
        if not self._noise.is_present:
            return 0.0
        return float((self.sigma / self.term_sizes).max())

    def sigma_at(self, design: Designs) -> Array:
        """The standard deviation of the noise in F at this design."""
        return self._noise.at(slice(self.m), np.abs(design.f[0])) / self.scale

    def estimate_noise(self, design: Designs, varying: Array | None = None) -> Array:
        """Add a reading of the noise near this design, and say which terms are flat.

        `varying` marks the terms that are not constant; by default those seen to vary.
        """
        if not self.smooth.any():
            return np.zeros(len(self.sigma), dtype=bool)
        reading = self._read_noise(design, self.varies if varying is None else varying)
        self._use_readings([reading, *self._noise.readings])
        return reading.flat

    def estimate_noise_afresh(self, designs: Designs) -> None:
        """Replace the readings so far by one near each of these designs."""
        if self.smooth.any():
            self._use_readings([self._read_noise(one, self.varies) for one in designs])

    def _read_noise(self, design: Designs, varying: Array) -> Reading:
        """One reading, from a line that leads inwards."""
        u = self.unit(design)[0]
        # Every continuous variable moves, each at a rate from a half to 1.
        rates = (0.75 + 0.25 * self.irregular()) * self.smooth
        direction = np.where(u < 0.5, rates, -rates)

        def along(distances: Array) -> Array:
            return self.terms(self.at(u + distances[:, None] * direction))

        # It is the constrained output that is rounded, and not g.
        constraints = self.ev.constraints
        values = self.terms(design)[0]
        g = values[self.constraints]
        values[self.constraints] = g * constraints.signs + constraints.values
        size = np.abs(values)
        sigma, flat = measure(along, varying, EXACT * (self.term_sizes + size))
        return Reading(sigma, size, flat)

    def _use_readings(self, readings: list[Reading]) -> None:
        if self.ev.spent:  # The last of them is incomplete.
            return
        bounds = np.abs(self.ev.constraints.values)
        self._noise = self._noise.updated(readings, self.constraints, bounds)
        self._tell_of_noise()

    def noise_by_name(self) -> dict[str, float]:
        """The noise of each output. One that is several terms has that of the first."""
        control = self.control_output[0] if self.control_output else None
        names = [*self.ev.problem.objectives, control, *self.ev.constraints.outputs]
        pairs = list(zip(names, self.sigma.tolist()))
        return {name: noise for name, noise in reversed(pairs) if name}

    def _tell_of_noise(self) -> None:
        if self.noise_level <= FAINT:
            return
        by_name = sorted(self.noise_by_name().items())
        found = ", ".join(f"{name} ± {noise:.1g}" for name, noise in by_name if noise)
        self.ev.notice(
            "noise",
            f"The outputs are rounded or noisy: {found}. "
            f"Finite differences use up to {self.step:.1g} of each range.",
        )

    # Gradients

    @property
    def step(self) -> float:
        """The finite difference: the user's, or the one that suits the noise."""
        if self.ev.problem.step:
            return self.ev.problem.step
        # At 2√noise, the errors from noise and from a curvature of 1 are equal.
        return min(max(2 * self.noise_level**0.5, self._least_step), LARGEST_STEP)

    def jacobian(self, design: Designs) -> Array:
        """The Jacobian in the unit box at this design, with a row for each term."""
        if self.step < CENTRAL_FROM or not self.noise_level:
            return finite_differences.forward(
                self, design, np.flatnonzero(self.smooth), self.step
            )
        key = design.x.tobytes()
        if key not in self._jacobians:
            noise = np.maximum(
                self.sigma, QUIETEST * self.noise_level * self.term_sizes
            )
            attempts = 1 if self.ev.problem.step else STEP_ATTEMPTS
            self._jacobians[key] = finite_differences.central(
                self, design, self.step, noise, attempts
            )
        return self._jacobians[key]

    def at_with_steps(self, u: Array) -> Designs:
        """The design at u, run with its finite differences if there is no noise."""
        if self.noise_level:
            return self.at(u)
        x = self.points(u)
        steps = finite_differences.stepped(self, x[0], self.step)[self.smooth]
        return self.ev(np.concatenate([x, steps]))[0]
