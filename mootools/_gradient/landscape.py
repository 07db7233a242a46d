"""A problem as the local searches see it: scaled terms over the unit box, with their noise and slopes."""

from functools import partial

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .._core.fronts import nondominated, ranges
from .noise import measure
from .subproblem import ACCURACY, Subproblem

EQUALITY = 1e-8  # How closely an equality is met without noise, as a share of its spread over the box.
EXACT = 1e-11  # Less noise than this share of a term's size is the computer's own rounding.
STEPS = 1e-7, 0.1  # The least and the largest finite difference, as shares of a variable's range.
CENTRAL = 3e-3  # From this step on, a one-sided difference is too biased.
BEND = 100  # A step is cut where the second difference is this many times the noise (Moré and Wild 2012).


class Landscape:
    """The terms are the objectives, the control and the constraints. `offset` and `scale` map f to F.

    `control` is an output's name and its sign. With `choices`, a local search holds whole numbers and
    choices at its start's values; without, they are refused in the name of `method`.
    """

    def __init__(
        self, ev: Evaluator, method: str, control: tuple[str, float] | None = None, choices: bool = False
    ) -> None:
        space = ev.space
        self.ev, self.control_output, self.free = ev, control, space.free
        self.smooth = ~space.whole[self.free]
        if not (choices or self.smooth.all()):
            names = np.array(space.names)[self.free & space.whole]
            raise ValueError(
                f"{method} needs gradients, so it cannot take the choice or integer {', '.join(names)}. Use "
                "nsga2, wsfm, rnsga2, epsilon_moga, nnc(solver='ga') or control_function."
            )
        if not self.free.any():
            raise ValueError("Every variable has equal bounds, so there is nothing to search.")
        self.span, self.axes = space.width[self.free], np.diag(space.width)[self.free]
        self.n, self.m, self.equal = len(self.span), len(ev.problem.objectives), ev.limits.equal
        self.offset, self.scale, self.control_scale = np.zeros(self.m), np.ones(self.m), 1.0
        self.sizes, self.varies = np.ones(len(self.equal)), np.ones(self.m + 1 + len(self.equal), dtype=bool)
        self.noise, self.doubt = np.zeros(len(self.varies)), ""
        self._typical, self._least_step = self.scale, STEPS[0]
        self._readings: list[tuple[Array, Array]] = []
        self._noisy = False
        self._jacobians: dict[bytes, Array] = {}

    # Designs and their terms

    def unit(self, designs: Designs) -> Array:
        return (designs.x - self.ev.space.lower)[:, self.free] / self.span

    def at(self, u: Array, with_steps: bool = False) -> Designs:
        """Evaluate points of the unit box. One within rounding of a bound is put on it.

        `with_steps` also puts the finite differences of a single point into the cache.
        """
        u, space = np.atleast_2d(u), self.ev.space
        x = space.lower + np.where(u < 1e-12, 0, np.where(u > 1 - 1e-12, 2, u)) @ self.axes
        x = np.minimum(x, space.upper)
        if with_steps and not self.blur:
            return self.ev(np.concatenate([x, self._stepped(x[0], self.step)[self.smooth]]))[0]
        return self.ev(x)

    def scaled(self, designs: Designs) -> Array:
        return (designs.f - self.offset) / self.scale

    def control(self, designs: Designs) -> Array:
        """The control output, signed so that less is better."""
        if self.control_output is None:
            return np.zeros(len(designs))
        name, sign = self.control_output
        return sign * self.ev.named(designs.outputs, [name])[:, 0]

    def terms(self, designs: Designs) -> Array:
        return np.concatenate([designs.f, self.control(designs)[:, None], self.ev.g(designs)], axis=1)

    def feasible(self, designs: Designs) -> Array:
        g, allowed = self.ev.g(designs), np.maximum(EQUALITY * self.sizes, 3 * self.noise[self.m + 1 :])
        return np.where(self.equal, np.abs(g) <= allowed, g <= 0).all(axis=1) & ~designs.failed

    def merit(self, subproblem: Subproblem, designs: Designs) -> Array:
        """The subproblem's value; infinite for a design that breaks a constraint or a limit."""
        good = self.feasible(designs)
        if subproblem.limits is not None:
            good &= (self.scaled(designs) <= subproblem.limits + 10 * ACCURACY).all(axis=1)
        merit = np.full(len(designs), np.inf)
        merit[good] = subproblem.value(self.scaled(designs[good]))
        if subproblem.control:
            merit[good] += subproblem.control * self.control(designs[good]) / self.control_scale
        return merit

    def best(self, subproblem: Subproblem, designs: Designs) -> Designs:
        """The design of least merit; among infeasible ones, that of least violation."""
        return designs[np.lexsort((designs.violation, self.merit(subproblem, designs)))[0]]

    # Scales

    @property
    def term_sizes(self) -> Array:
        return np.concatenate([self.scale, [self.control_scale], self.sizes])

    def calibrate(self, sample: Designs, reach: float = 1) -> None:
        """Take the typical size of every term from designs spread over this share of the box."""
        terms = self.terms(sample[~sample.failed])
        lower, middle, upper = np.percentile(terms, [25, 50, 75], axis=0)
        widest = ranges(
            terms.min(axis=0), terms.max(axis=0), np.where(middle == 0, 1, np.abs(middle)) * reach
        )
        spread = np.minimum(widest, 4 * ranges(lower, upper, widest)) / reach
        self.offset, self.varies = middle[: self.m], np.ptp(terms, axis=0) > 0
        self.scale = self._typical = spread[: self.m]
        self.control_scale, self.sizes = spread[self.m], spread[self.m + 1 :]
        # A large constant in an output uses up its digits, so that a small step would measure rounding.
        self._least_step = float(np.clip(np.sqrt(1e-15 * np.max(np.abs(middle) / spread)), STEPS[0], 1e-3))

    def steepen(self, design: Designs) -> None:
        """With no front to scale them by, the objectives count as at least as large as their slopes here."""
        slopes = np.linalg.norm(self.jacobian(design)[: self.m], axis=1)
        self.scale = slopes.clip(self.scale, 10 * self.scale)

    def normalize(self, anchors: Designs) -> None:
        """Scale the objectives from 0 at the utopia point to 1 at the anchors' nadir."""
        seen, typical = self.ev.seen(), self._typical
        self.offset, self.varies = anchors.f.min(axis=0), np.ptp(self.terms(seen), axis=0) > 0
        spread = anchors.f.max(axis=0) - self.offset
        # Anchors that coincide give a range of zero; then the other designs must tell the size of the front.
        fallback = nondominated(seen[self.feasible(seen)] + anchors).f.max(axis=0) - self.offset
        least = 5 * self.noise[: self.m]
        scale = np.where(spread > np.maximum(1e-4 * np.minimum(typical, fallback), least), spread, fallback)
        self.scale = np.where(scale > np.maximum(1e-6 * typical, least), scale, typical)

    def scale_control(self, front: Designs) -> None:
        spread = np.ptp(self.control(front))
        self.control_scale = spread if spread > 5 * self.noise[self.m] else self.control_scale

    # Noise

    @property
    def blur(self) -> float:
        """The largest noise of any term, as a share of its size. It is 0 for an exact model."""
        return float((self.noise / self.term_sizes).max()) if self._noisy else 0.0

    def noise_near(self, design: Designs) -> Array:
        """The noise in F at this design, between the readings of like size: rounding grows with a value."""
        return self._interpolated(np.abs(design.f[0])) / self.scale

    def _interpolated(self, sizes: Array, first: int = 0) -> Array:
        if not self._noisy:
            return np.zeros(len(sizes))
        noises, values = (np.array(part).T[first:] for part in zip(*self._readings))
        return np.array([np.interp(s, np.sort(v), n[v.argsort()]) for s, v, n in zip(sizes, values, noises)])

    @property
    def step(self) -> float:
        return self.ev.problem.step or min(max(2 * self.blur**0.5, self._least_step), STEPS[1])

    def listen(self, designs: Designs, afresh: bool = False, everything: bool = False) -> Array:
        """Measure the noise near each design. Returns which terms are flat near the last.

        `noise` is the mean of the readings so far; for a constraint, it is that at its limit.
        With `everything`, objectives that have not varied so far are not taken to be constant.
        """
        readings, flat = [], np.zeros(len(self.noise), dtype=bool)
        matters = self.varies | (everything & (np.arange(len(flat)) < self.m))
        skew = (0.75 + 0.25 * np.cos(np.arange(1, self.n + 1) ** 2)) * self.smooth
        for u, terms in zip(self.unit(designs), self.terms(designs)) if self.smooth.any() else []:
            along = partial(self._terms_along, u, np.where(u < 0.5, skew, -skew))
            terms[self.m + 1 :] = terms[self.m + 1 :] * self.ev.limits.signs + self.ev.limits.values
            noise, flat = measure(along, matters, EXACT * (self.term_sizes + np.abs(terms)))
            readings.append((noise, np.abs(terms)))
        if readings and not self.ev.spent:
            self._readings = readings + ([] if afresh else self._readings)
            self.noise = np.mean([noise for noise, _ in self._readings], axis=0)
            self.noise[self.m + 1 :] = self._interpolated(np.abs(self.ev.limits.values), self.m + 1)
            self._noisy = bool(self.noise.any())
            self._tell()
        return flat

    def _terms_along(self, u: Array, direction: Array, distances: Array) -> Array:
        return self.terms(self.at(u + distances[:, None] * direction))

    def noise_by_name(self) -> dict[str, float]:
        names = [*self.ev.problem.objectives, (self.control_output or [""])[0], *self.ev.limits.outputs]
        return {name: float(noise) for name, noise in reversed([*zip(names, self.noise)]) if name}

    def _tell(self) -> None:
        if self.blur > 1e-9:
            found = ", ".join(f"{name} ± {v:.1g}" for name, v in sorted(self.noise_by_name().items()) if v)
            steps = f"Finite differences use up to {self.step:.1g} of each range."
            self.ev.notice("noise", f"The outputs are rounded or noisy: {found}. {steps}")

    def distrust(self, reason: str) -> None:
        """Nothing found in this landscape can be certified."""
        self.doubt = self.doubt or reason

    # Slopes

    def jacobian(self, design: Designs) -> Array:
        """The slopes of the terms in the unit box, by one batch of finite differences where that will do."""
        if self.step < CENTRAL or not self.blur:
            return self._forward(design, np.flatnonzero(self.smooth), self.step)
        if (key := design.x.tobytes()) not in self._jacobians:
            self._jacobians[key] = self._central(design)
        return self._jacobians[key]

    def _stepped(self, x: Array, step: float, factor: float = 1) -> Array:
        """One point per free variable, a step from x, turned back at an upper bound."""
        steps = step * self.axes
        return x + factor * np.where(x + steps > self.ev.space.upper, -steps, steps)

    def _forward(self, design: Designs, todo: Array, step: float) -> Array:
        x, here = design.x[0], self.terms(design)
        slopes = np.zeros((self.n, here.size))
        for factor in (1, -1, 3):  # Where the model fails on one side, try the other.
            if not len(todo):
                break
            near = self.ev(self._stepped(x, step, factor)[todo])
            moved = (near.x - x).sum(axis=1) / self.span[todo]
            if (good := ~near.failed & (moved != 0)).all():
                slopes[todo] = (self.terms(near) - here) / moved[:, None]
                break
            slopes[todo[good]] = (self.terms(near)[good] - here) / moved[good, None]
            todo = todo[~good]
        return slopes.T

    def _central(self, design: Designs) -> Array:
        """A parabola through three calls for each variable. Where a term bends sharply, the step is cut."""
        u, here, todo = self.unit(design)[0], self.terms(design), np.flatnonzero(self.smooth)
        slopes, steps = np.zeros((self.n, here.size)), np.full(len(todo), self.step)
        noise = np.maximum(self.noise, 0.1 * self.blur * self.term_sizes)
        for attempt in range(1 if self.ev.problem.step else 3):
            a = np.where(u[todo] < 0.5, steps, -steps)[:, None]
            b = np.where((np.minimum(u, 1 - u)[todo] >= steps)[:, None], -a, 2 * a)
            axes = np.eye(self.n)[todo]
            rise_a, rise_b = np.split(self.terms(self.at(u + np.vstack([a * axes, b * axes]))) - here, 2)
            with np.errstate(invalid="ignore"):
                bend = (rise_b / b - rise_a / a) / (b - a)
                fitted, sharp = rise_a / a - bend * a, np.abs(2 * bend * a**2) / (BEND * noise)
            sound = np.isfinite(fitted).all(axis=1)
            slopes[todo[sound]] = fitted[sound]
            if not attempt:
                slopes += self._forward(design, todo[~sound], self.step / 4).T
            # A constraint that is far from its limit has no say.
            near = (np.arange(here.size) <= self.m) | (here > -2 * np.maximum(abs(rise_a), abs(rise_b)))
            cut = np.sqrt(np.where(near & sound[:, None], sharp, 0).max(axis=1))
            if not len(todo := todo[cut > 2]):
                break
            steps = (steps / np.minimum(cut, 10).clip(1))[cut > 2]
        return slopes.T
