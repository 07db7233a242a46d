"""One run of SciPy's SLSQP (Kraft 1988), with a watchdog on its line search.

In each iteration SLSQP tries points along a line, the full step first. It asks for a
gradient only at the point that it accepts.
"""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .landscape import CLIFF, Landscape
from .program import Point, Program
from .subproblem import Subproblem

# After two steps this small, SLSQP follows only the rounding in gradients.
STILL = 1e-7
STEP_TO_STILL = 100  # In noise, it stands still this much below the finite difference.
IDLE = 2  # In noise, it stops after this many steps that gain no more than the noise.
IDLE_IF_EXACT = 5  # An exact model gets more, which may each gain up to this much.
NO_GAIN = 1e-7
HARMLESS = 0.02  # A step that looks no more than this much worse may be let through.
# No more are, on an exact model, so that the run still has to descend.
MOST_RELAXED = 8
# A full step between these lengths is nearly always accepted and is not the last. Its
# finite differences go out with it, which halves the waiting for parallel calls.
SHORTEST_SURE_STEP = 1e-5
LONGEST_SURE_STEP = 0.05
ARRIVED = 0.05  # A search that comes this near a known minimum is going there too.


class Leg(NamedTuple):
    """The designs that one run visited, and its end."""

    visited: Designs
    end: Designs


class _Stop(Exception):
    """Ends SLSQP from inside a callback, when going on would be of no use."""


def descend(
    land: Landscape,
    subproblem: Subproblem,
    start: Designs,
    cuts: Array,
    iterations: int,
    caution: float = 1,
    known: Designs | None = None,
) -> Leg:
    """One run from `start`, which ends early if it is bound for a `known` minimum.

    `cuts` and `caution` are as for `Program`.
    """
    from scipy.optimize import minimize

    program = Program(land, subproblem, start, cuts, caution)
    run = _Run(program, known)
    constraints = []
    if len(program.rows):
        constraints.append(
            {"type": "ineq", "fun": run.slack, "jac": run.slack_jacobian}
        )
    if len(program.equalities):
        constraints.append(
            {"type": "eq", "fun": run.residual, "jac": run.residual_jacobian}
        )
    tolerance = max(subproblem.accuracy, program.tolerance * min(program.gain, 1))
    bounds = [*land.window.bounds.T] + [(None, None)] * len(subproblem.maxima)
    with warnings.catch_warnings(), suppress(_Stop):
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        minimize(
            run.cost,
            program.z0,
            jac=run.gradient,
            method="SLSQP",
            bounds=bounds,
            constraints=constraints,
            options={"maxiter": iterations, "ftol": tolerance},
        )
    visited = join(list(run.visited.values()))
    height = land.height(subproblem, visited)
    accepted = land.height(subproblem, run.watchdog.accepted.design)
    return Leg(visited, visited[height <= accepted + CLIFF][-1])


class _Watchdog:
    """Lets some full steps through that the line search would reject.

    Along a curved constraint the line search rejects good full steps and crawls (the
    Maratos effect), and in noise it rejects them by chance. The watchdog technique
    (Chamberlain, Powell, Lemaréchal and Pedersen 1982) relaxes the test for such steps.
    SciPy has no switch for that, so each relaxed step lowers all costs from then on by
    1: this step looks like a gain, and later ones compare as before.
    """

    def __init__(self, start: Point, noise_level: float, gain: float) -> None:
        self.accepted = start
        self.gain = gain
        self.noise_level = noise_level
        self.trials = 0  # In the present iteration.
        self.last_was_cut = False
        self.relaxed_steps = 0
        self.idle_steps = 0

    def expects_full_step(self) -> bool:
        """Whether the next trial is a full step, and the last one was accepted."""
        return self.trials == 0 and not self.last_was_cut

    def trial(self, point: Point) -> Point:
        """A point that the line search tries, with the cost that it is to be told."""
        self.trials += 1
        if self.trials == 1 and self._may_relax(point):
            self.relaxed_steps += 1
            self.last_was_cut = False
        return point._replace(cost=self.gain * point.cost - self.relaxed_steps)

    def _may_relax(self, point: Point) -> bool:
        harm = max(point.cost - self.accepted.cost, point.violation)
        within_noise = self.noise_level > 0 and harm < 3 * self.noise_level
        crawling = self.last_was_cut and self.relaxed_steps < MOST_RELAXED
        return within_noise or (crawling and harm < HARMLESS)

    def accept(self, point: Point) -> None:
        """End an iteration here. Stop if the last few have gained next to nothing."""
        last = self.accepted
        if point is not last:
            change = abs(last.cost - point.cost) + abs(last.violation - point.violation)
            is_idle = change < max(2 * self.noise_level, NO_GAIN / max(self.gain, 1))
            self.idle_steps = self.idle_steps + 1 if is_idle else 0
        if self.idle_steps >= (IDLE if self.noise_level else IDLE_IF_EXACT):
            raise _Stop
        self.accepted = point
        self.last_was_cut = self.trials > 1
        self.trials = 0


class _Run:
    """SLSQP's callbacks. A new z is a trial, whichever of them meets it first."""

    def __init__(self, program: Program, known: Designs | None) -> None:
        self.program = program
        self.known = known
        self.land = program.land
        u0 = program.z0[: self.land.n]
        first = program.point(program.z0, program.start)
        self.watchdog = _Watchdog(first, program.noise_level, program.gain)
        self.visited = {u0.tobytes(): program.start}
        self._points = {program.z0.tobytes(): first}
        self._chains = {u0.tobytes(): program.first_chain}
        self._z = program.z0.copy()  # Of the present trial.
        self._trial = first._replace(cost=program.gain * first.cost)
        self._trail = [u0]  # Each u so far.
        self._still = STILL
        if program.subproblem.first_step:
            self._still = np.sqrt(program.subproblem.accuracy)
        if self.land.noise_level:
            self._still = max(self._still, self.land.step / STEP_TO_STILL)

    def cost(self, z: Array) -> float:
        return self._trial_at(z).cost

    def slack(self, z: Array) -> Array:
        return self._trial_at(z).slack.copy()

    def residual(self, z: Array) -> Array:
        return self._trial_at(z).residual.copy()

    def gradient(self, z: Array) -> Array:
        point = self._point(z)
        dw_dz = self._chain_at(z)
        self.watchdog.accept(point)
        return self.program.gain * self.program.gradient(point.design, dw_dz)

    def slack_jacobian(self, z: Array) -> Array:
        return -self.program.rows @ self._chain_at(z)

    def residual_jacobian(self, z: Array) -> Array:
        return self.program.equalities @ self._chain_at(z)

    def _trial_at(self, z: Array) -> Point:
        if not np.array_equal(z, self._z):
            self._trial = self.watchdog.trial(self._point(z))
            self._z = z.copy()
        return self._trial

    def _point(self, z: Array) -> Point:
        key = z.tobytes()
        if key not in self._points:
            u = z[: self.land.n].copy()
            if u.tobytes() not in self.visited:
                self._visit(u)
            self._points[key] = self.program.point(z, self.visited[u.tobytes()])
        return self._points[key]

    def _visit(self, u: Array) -> None:
        """Call the model at a new u. Stop if that cannot be, or SLSQP stands still."""
        if not np.isfinite(u).all() or self.land.ev.spent:
            raise _Stop
        length = np.abs(u - self._trail[-1]).max()
        is_sure = SHORTEST_SURE_STEP < length < LONGEST_SURE_STEP
        if is_sure and self.watchdog.expects_full_step():
            self.visited[u.tobytes()] = self.land.at_with_steps(u)
        else:
            self.visited[u.tobytes()] = self.land.at(u)
        last_two = self._trail[-2:]
        self._trail.append(u)
        if len(last_two) == 2 and np.abs(np.array(last_two) - u).max() < self._still:
            raise _Stop

    def _chain_at(self, z: Array) -> Array:
        design = self._point(z).design
        u = z[: self.land.n]
        key = u.tobytes()
        if key not in self._chains:
            both = self.watchdog.accepted.design + design
            before, now = self.land.height(self.program.subproblem, both)
            if np.isinf(now) or (self.watchdog.trials > 2 and now > before + CLIFF):
                raise _Stop  # The line search has given up, and takes its last trial.
            if self.known and np.abs(u - self.land.unit(self.known)).max() < ARRIVED:
                self.visited[b"known"] = self.known
                raise _Stop
            self._chains[key] = self.program.chain(design, self.land.jacobian(design))
        return self._chains[key]
