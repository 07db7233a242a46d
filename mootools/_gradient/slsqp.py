"""One run of SciPy's SLSQP, with guards against the ways in which it wastes calls.

SLSQP works in steps. In each it tries points along a line, the full step first, and
asks for the cost of each. When it has accepted one, it asks for the gradient there.
So a request for a cost is a trial, and a request for a gradient ends a step.
"""

import warnings

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .landscape import LIKELY, REAL, Landscape
from .program import Point, Program
from .subproblem import Subproblem

STILL = 1e-7  # After two steps this small, SLSQP follows only the rounding in slopes.
STEP_TO_STILL = 100  # In noise, it stands still this much below the finite difference.
IDLE = 2  # In noise, it stops after this many steps that gain no more than the noise.
# SLSQP's statuses for a singular subproblem, and for running out of iterations.
BROKE_DOWN = {2, 3, 5, 6, 7, 9}
HARMLESS = 0.02  # A step that looks no more than this much worse may be let through.
FREE_PASSES = 8  # No more are, on an exact model, so that the run still has to descend.
# A full step between these lengths is nearly always accepted and is not the last. Its
# finite differences go out with it, which halves the waiting for parallel calls.
SHORTEST_SURE_STEP = 1e-5
LONGEST_SURE_STEP = 0.05


class _Stop(Exception):
    """Ends SLSQP from inside a callback, when going on would be of no use."""


def descend(
    land: Landscape,
    subproblem: Subproblem,
    start: Designs,
    walls: Array,
    iterations: int,
    caution: float = 1,
) -> tuple[Designs, bool]:
    """The designs that SLSQP visits, and whether it ended without breaking down.

    `walls` and `caution` are as for `Program`.
    """
    from scipy.optimize import minimize

    program = Program(land, subproblem, start, walls, caution)
    run = _Run(program)
    constraints = []
    if len(program.rows):
        constraints.append({"type": "ineq", "fun": run.slack, "jac": run.slack_slopes})
    if len(program.equalities):
        constraints.append(
            {"type": "eq", "fun": run.residual, "jac": run.residual_slopes}
        )
    tolerance = max(subproblem.accuracy, program.tolerance)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        try:
            outcome = minimize(
                run.cost,
                program.z0,
                jac=run.gradient,
                method="SLSQP",
                bounds=[(0, 1)] * land.n + [(None, None)] * len(subproblem.maxima),
                constraints=constraints,
                options={"maxiter": iterations, "ftol": tolerance},
            )
            sound = outcome.status not in BROKE_DOWN
        except _Stop:
            sound = True
    return join(list(run.visited.values())), sound


class _Steps:
    """Follows SLSQP's trials and steps, to overrule its line search and to stop it.

    Along a curved constraint the line search rejects good full steps and crawls (the
    Maratos effect), and in noise it rejects them by chance. SciPy has no switch for
    that. So to let a step pass, the `discount` is raised by 1, and is taken off every
    cost from then on: this step looks like a gain, and later ones compare as before.
    """

    def __init__(self, start: Point, blur: float) -> None:
        self.accepted = start
        self.blur = blur
        self.trials = 0  # In the present step.
        self.last_was_cut = False
        self.discount = 0
        self.idle_steps = 0

    def going_well(self) -> bool:
        """Whether the next trial is a full step, and the last one was accepted."""
        return self.trials == 0 and not self.last_was_cut

    def try_(self, point: Point, is_start: bool) -> None:
        """Count a trial, and let it pass if it is a full step that does little harm."""
        self.trials += 1
        if self.trials > 1 or is_start:
            return
        harm = max(point.cost - self.accepted.cost, point.violation)
        within_noise = self.blur > 0 and harm < REAL * self.blur
        crawling = self.last_was_cut and self.discount < FREE_PASSES
        if within_noise or (crawling and harm < HARMLESS):
            self.discount += 1
            self.last_was_cut = False

    def accept(self, point: Point) -> None:
        """End a step at this point. Stop if the last few have gained only noise."""
        last = self.accepted
        if self.blur and point is not last:
            change = abs(last.cost - point.cost) + abs(last.violation - point.violation)
            self.idle_steps = self.idle_steps + 1 if change < LIKELY * self.blur else 0
        if self.idle_steps >= IDLE:
            raise _Stop
        self.accepted = point
        self.last_was_cut = self.trials > 1
        self.trials = 0


class _Run:
    """SLSQP's callbacks. It asks for each z several times, so all is remembered."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.land = program.land
        u0 = program.z0[: self.land.n]
        first = program.point(program.z0, program.start)
        self.steps = _Steps(first, program.blur)
        self.visited = {u0.tobytes(): program.start}
        self._points = {program.z0.tobytes(): first}
        self._slopes = {u0.tobytes(): program.slopes(program.first_jacobian)}
        self._trail = [u0]  # Each u so far.
        self._still = STILL
        if self.land.blur:
            self._still = max(STILL, self.land.step / STEP_TO_STILL)

    def cost(self, z: Array) -> float:
        point = self._point(z)
        self.steps.try_(point, is_start=z.tobytes() == self.program.z0.tobytes())
        return point.cost - self.steps.discount

    def gradient(self, z: Array) -> Array:
        point = self._point(z)
        self.steps.accept(point)
        return self.program.gradient(point.design, self._slopes_at(z))

    def slack(self, z: Array) -> Array:
        return self._point(z).slack.copy()

    def slack_slopes(self, z: Array) -> Array:
        return -self.program.rows @ self._slopes_at(z)

    def residual(self, z: Array) -> Array:
        return self._point(z).residual.copy()

    def residual_slopes(self, z: Array) -> Array:
        return self.program.equalities @ self._slopes_at(z)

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
        if self.steps.going_well() and SHORTEST_SURE_STEP < length < LONGEST_SURE_STEP:
            self.visited[u.tobytes()] = self.land.at_with_steps(u)
        else:
            self.visited[u.tobytes()] = self.land.at(u)
        last_two = self._trail[-2:]
        self._trail.append(u)
        if len(last_two) == 2 and np.abs(np.array(last_two) - u).max() < self._still:
            raise _Stop

    def _slopes_at(self, z: Array) -> Array:
        design = self._point(z).design
        if design.failed[0]:
            raise _Stop
        key = z[: self.land.n].tobytes()
        if key not in self._slopes:
            self._slopes[key] = self.program.slopes(self.land.jacobian(design))
        return self._slopes[key]
