"""The control function as published: one NLP over the extended vector (X, α, λ, µ), equation 14."""

from contextlib import suppress
from functools import cache

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .landscape import Landscape
from .search import solve
from .slsqp import MARGIN, independent
from .subproblem import Subproblem

SECOND_STEP = 1e-4  # For differences of gradients, which are themselves good to about 1e-8.
MET = 1e-5  # How closely the scaled KKT conditions must hold at the end.


def minimize_over_kkt_points(land: Landscape, start: Designs, iterations: int = 100) -> Designs | None:
    """Minimise the control subject to the KKT conditions of the objectives. None if that fails."""
    from scipy.optimize import minimize, nnls

    n, m, equal = land.n, land.m, land.equal
    scale, second_step, met = land.term_sizes, max(SECOND_STEP, land.blur**0.25 / 4), max(MET, land.blur**0.5)
    inequalities, equalities = m + 1 + np.flatnonzero(~equal), m + 1 + np.flatnonzero(equal)
    equalities = equalities[independent(land.jacobian(start)[equalities], land.blur)]
    r, s = len(inequalities) + 2 * n, len(equalities)  # The bounds count as inequalities, as in the paper.
    alphas, lambdas = slice(n, n + m), slice(n + m, n + m + r)

    @cache
    def state(key: bytes) -> tuple[float, Array, Array, Array, Array]:
        """At one X: the control and its gradient, g, h, and the gradients of (f, g, h) as rows."""
        u = np.frombuffer(key)
        if not np.isfinite(u).all() or (design := land.at(u)).failed[0]:
            raise FloatingPointError
        terms, slopes = land.terms(design)[0] / scale, land.jacobian(design) / scale[:, None]
        gradients = np.vstack([slopes[:m], slopes[inequalities], -np.eye(n), np.eye(n), slopes[equalities]])
        g = np.concatenate([terms[inequalities], -u, u - 1])
        return terms[m], slopes[m], g, terms[equalities], gradients

    def control(z: Array) -> tuple[float, Array]:
        value, gradient, *_ = state(z[:n].tobytes())
        return value, np.append(gradient, np.zeros(len(z) - n))

    def must_be_zero(z: Array) -> Array:
        *_, h, gradients = state(z[:n].tobytes())
        return np.concatenate([z[n:] @ gradients, [z[alphas].sum() - 1], h])  # Stationarity; Σα = 1; h = 0.

    def must_be_zero_slopes(z: Array) -> Array:
        gradients = state(z[:n].tobytes())[-1]
        slopes = np.zeros((n + 1 + s, len(z)))
        for i in range(n):
            u = z[:n].copy()
            u[i] += second_step if u[i] < 0.5 else -second_step
            slopes[:n, i] = z[n:] @ (state(u.tobytes())[-1] - gradients) / (u[i] - z[i])
        slopes[:n, n:], slopes[n, alphas], slopes[n + 1 :, :n] = gradients.T, 1, gradients[m + r :]
        return slopes

    def must_be_positive(z: Array) -> Array:
        # With g <= 0 and λ >= 0, λg >= 0 says λg = 0, in a form whose linearisation SLSQP can solve.
        g = state(z[:n].tobytes())[2]
        return np.concatenate([-g, z[lambdas] * g + MARGIN])

    def must_be_positive_slopes(z: Array) -> Array:
        _, _, g, _, gradients = state(z[:n].tobytes())
        slopes = np.zeros((2 * r, len(z)))
        slopes[:, :n] = np.vstack([-gradients[m : m + r], z[lambdas, None] * gradients[m : m + r]])
        slopes[r:, lambdas] = np.diag(g)
        return slopes

    def first_guess(u: Array) -> Array:
        """The multipliers that best meet the conditions at the start."""
        _, _, g, _, gradients = state(u.tobytes())
        used = np.concatenate([np.ones(m), g > -met, np.ones(s)])
        columns = np.vstack([gradients * used[:, None], -gradients[m + r :]]).T
        total = np.arange(columns.shape[1]) < m
        fit = nnls(np.vstack([columns, total]), np.eye(n + 1)[-1], maxiter=100 * len(total))[0]
        fit[m + r : m + r + s] -= fit[m + r + s :]
        return np.concatenate([u, fit[: m + r + s] / fit[:m].sum()])

    with suppress(FloatingPointError):
        outcome = minimize(
            control,
            first_guess(land.unit(start)[0]),
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * (n + m) + [(0, None)] * r + [(None, None)] * s,
            constraints=[
                {"type": "eq", "fun": must_be_zero, "jac": must_be_zero_slopes},
                {"type": "ineq", "fun": must_be_positive, "jac": must_be_positive_slopes},
            ],
            options={"maxiter": iterations, "ftol": max(1e-7, met / 10 * bool(land.blur))},
        )
        z = outcome.x
        if outcome.success and max(np.abs(must_be_zero(z)).max(), -must_be_positive(z).min()) <= met:
            design = solve(land, Subproblem(np.zeros(m)), land.at(z[:n]))  # From within MET to feasible.
            if land.feasible(design)[0]:
                return design
    return None
