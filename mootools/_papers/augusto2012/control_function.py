"""The control function as published (section 4.1): one nonlinear program.

Equation 12 asks for the least control over the Pareto set. Equation 14 puts the KKT
conditions of equation 2 in the place of that set, and makes their multipliers unknowns
too. The paper solves it by fmincon, and we by SLSQP, on scaled functions.

With λg = 0 it is a mathematical program with complementarity constraints, whose
feasible points break the constraint qualifications on which SQP relies. So we solve it
by the relaxation of Scholtes (2001): ask only for -λg <= t, and shrink t to 0, each
time starting from the last solution. The problem at t = 0 is the paper's.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs
from ..._gradient.landscape import Landscape
from ..._gradient.local_search import ITERATIONS, solve
from ..._gradient.multipliers import balance
from ..._gradient.program import MARGIN, independent
from ..._gradient.subproblem import Subproblem

# The values of t. The scaled λ and g are about 1, so the first leaves much room.
RELAXATIONS = (1, 1e-2, 1e-4, 0)
ROUGHLY = 0.01  # A relaxed problem only gives a start, so this share of t is accuracy.
SECOND_STEP = 1e-4  # For differences of gradients, which are good to about 1e-8.
MET = 1e-5  # How closely an exact model must meet the scaled conditions at the end.
SLSQP_TOLERANCE = 1e-7  # Well within that.
LAST_TOLERANCE = 1e-10  # Seldom met on a large problem, so it gets few iterations.
LAST_ITERATIONS = 5
NOISY_TOLERANCE = 10  # In noise, SLSQP's tolerance is this much finer than the test's.


class _ModelFailed(Exception):
    """SLSQP has asked for a point at which the model gives nothing."""


class _State(NamedTuple):
    """The scaled problem at one X. `gradients` has the rows of f, then g, then h."""

    control: float
    control_gradient: Array
    g: Array
    h: Array
    gradients: Array


def minimize_over_kkt_points(
    land: Landscape,
    start: Designs,
    relaxations: Sequence[float] = RELAXATIONS,
    iterations: int = ITERATIONS,
) -> Designs | None:
    """A design at which the KKT conditions hold and the control is locally least.

    None if the search from `start` fails to reach a feasible one.
    """
    kkt = KktProgram(land, start)
    try:
        z = kkt.start_at(land.unit(start)[0])
    except _ModelFailed:
        return None
    for t in relaxations:
        tolerance = max(ROUGHLY * t, SLSQP_TOLERANCE)
        z, has_converged = _solve(kkt, z, t, tolerance, iterations)
    if not has_converged or not kkt.hold(z):
        return None
    if len(relaxations) > 1:
        # Started so near its end, SLSQP takes its first small step for convergence.
        closer, _ = _solve(kkt, z, 0, LAST_TOLERANCE, LAST_ITERATIONS)
        if kkt.hold(closer):
            z = closer
    # The constraints are only nearly met, so take the last small step inside them.
    design = solve(land, Subproblem(np.zeros(land.m)), land.at(z[: land.n]))
    return design if land.feasible(design)[0] else None


def _solve(
    kkt: "KktProgram", z: Array, t: float, tolerance: float, iterations: int
) -> tuple[Array, bool]:
    """Where SLSQP ends from z with -λg <= t, and whether it has converged."""
    from scipy.optimize import minimize

    if kkt.land.noise_level:
        tolerance = max(tolerance, kkt.met / NOISY_TOLERANCE)
    constraints = [
        {"type": "eq", "fun": kkt.equalities, "jac": kkt.equalities_jacobian},
        {
            "type": "ineq",
            "fun": lambda z: kkt.inequalities(z, t),
            "jac": kkt.inequalities_jacobian,
        },
    ]
    try:
        outcome = minimize(
            kkt.control,
            z,
            jac=True,
            method="SLSQP",
            bounds=kkt.bounds(),
            constraints=constraints,
            options={"maxiter": iterations, "ftol": tolerance},
        )
    except _ModelFailed:  # A smaller t may keep the search where the model works.
        return z, False
    return outcome.x, outcome.success


class KktProgram:
    """Equation 14, in the extended vector z = (X, α, λ, µ) of equation 13.

    X has the n variables, α a multiplier for each of the m objectives, λ one for each
    of the r inequalities g <= 0, and µ one for each of the s equalities h = 0. The
    bounds count as inequalities, as in the paper.
    """

    def __init__(self, land: Landscape, start: Designs) -> None:
        self.land = land
        self.scale = land.term_sizes
        # A gradient is good to about the square root of the noise, and a difference of
        # gradients is best taken at about the square root of that.
        self.met = max(MET, land.noise_level**0.5)
        self.second_step = max(SECOND_STEP, land.noise_level**0.25 / 4)

        first = land.constraints.start
        self.g_terms = first + np.flatnonzero(~land.equal)
        equalities = first + np.flatnonzero(land.equal)
        distinct = independent(land.jacobian(start)[equalities], land.noise_level)
        self.h_terms = equalities[distinct]

        self.n = land.n
        self.m = land.m
        self.r = len(self.g_terms) + 2 * land.n
        self.s = len(self.h_terms)
        self.alphas = slice(self.n, self.n + self.m)  # In z.
        self.lambdas = slice(self.n + self.m, self.n + self.m + self.r)
        self.g_rows = slice(self.m, self.m + self.r)  # In a state's gradients.
        self.h_rows = slice(self.m + self.r, None)
        self._states: dict[bytes, _State] = {}

    def state(self, z: Array) -> _State:
        u = z[: self.n]
        if u.tobytes() not in self._states:
            self._states[u.tobytes()] = self._evaluate(u)
        return self._states[u.tobytes()]

    def _evaluate(self, u: Array) -> _State:
        if not np.isfinite(u).all():
            raise _ModelFailed
        design = self.land.at(u)
        if design.failed[0]:
            raise _ModelFailed
        terms = self.land.terms(design)[0] / self.scale
        jacobian = self.land.jacobian(design) / self.scale[:, None]
        gradients = [
            jacobian[: self.m],
            jacobian[self.g_terms],
            -np.eye(self.n),
            np.eye(self.n),
            jacobian[self.h_terms],
        ]
        return _State(
            control=terms[self.m],
            control_gradient=jacobian[self.m],
            g=np.concatenate([terms[self.g_terms], -u, u - 1]),
            h=terms[self.h_terms],
            gradients=np.vstack(gradients),
        )

    def bounds(self) -> list[tuple[float | None, float | None]]:
        bounds: list[tuple[float | None, float | None]] = [(0, 1)] * (self.n + self.m)
        bounds += [(0, None)] * self.r
        bounds += [(None, None)] * self.s
        return bounds

    def start_at(self, u: Array) -> Array:
        """z at this X, with the multipliers that best meet the conditions there."""
        state = self.state(u)
        count = self.m + self.r + self.s
        used = np.ones(count)
        used[self.g_rows] = state.g > -self.met  # An inactive constraint has λ = 0.
        # µ may be negative, so each equality is offered both ways.
        rows = [state.gradients * used[:, None], -state.gradients[self.h_rows]]
        columns = np.vstack(rows).T
        factors = balance(columns, np.arange(columns.shape[1]) < self.m)
        multipliers = factors[:count]
        multipliers[self.h_rows] -= factors[count:]
        return np.concatenate([u, multipliers / multipliers[: self.m].sum()])

    def control(self, z: Array) -> tuple[float, Array]:
        """What equation 14 minimises, and its gradient with respect to z."""
        state = self.state(z)
        by_multipliers = np.zeros(len(z) - self.n)
        return state.control, np.append(state.control_gradient, by_multipliers)

    def equalities(self, z: Array) -> Array:
        """What must be 0: the weighted sum of the gradients, Σα - 1, and h."""
        state = self.state(z)
        stationarity = z[self.n :] @ state.gradients  # (2a)
        return np.concatenate([stationarity, [z[self.alphas].sum() - 1], state.h])

    def equalities_jacobian(self, z: Array) -> Array:
        n = self.n
        gradients = self.state(z).gradients
        jacobian = np.zeros((n + 1 + self.s, len(z)))
        for i in range(n):
            u = z[:n].copy()
            u[i] += self.second_step if u[i] < 0.5 else -self.second_step
            change = self.state(u).gradients - gradients
            jacobian[:n, i] = z[n:] @ change / (u[i] - z[i])
        jacobian[:n, n:] = gradients.T
        jacobian[n, self.alphas] = 1
        jacobian[n + 1 :, :n] = gradients[self.h_rows]
        return jacobian

    def inequalities(self, z: Array, t: float = 0) -> Array:
        """What must not be negative: -g, and λg + t.

        With g <= 0 and λ >= 0, λg >= 0 says λg = 0.
        """
        g = self.state(z).g
        return np.concatenate([-g, z[self.lambdas] * g + t + MARGIN])

    def inequalities_jacobian(self, z: Array) -> Array:
        state = self.state(z)
        g_gradients = state.gradients[self.g_rows]
        jacobian = np.zeros((2 * self.r, len(z)))
        jacobian[: self.r, : self.n] = -g_gradients
        jacobian[self.r :, : self.n] = z[self.lambdas, None] * g_gradients
        jacobian[self.r :, self.lambdas] = np.diag(state.g)
        return jacobian

    def hold(self, z: Array) -> bool:
        """Whether the conditions are met closely enough at z."""
        error = max(np.abs(self.equalities(z)).max(), -self.inequalities(z).min())
        return bool(error <= self.met)
