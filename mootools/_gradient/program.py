"""A subproblem as a smooth nonlinear program, in the form that SLSQP takes."""

from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .landscape import Landscape
from .least_squares import nonnegative
from .subproblem import Subproblem

# Constraints are scaled to a gradient of 1 in u. Aiming this far inside
# them, or by their noise, gives designs that are feasible exactly.
MARGIN = 1e-9
# A constraint that is level at the start is scaled as if it had this share of its size
# as its gradient.
LEAST_STEEPNESS = 1e-3
FAILED = 1e6  # The cost where the model fails: enough to make a line search step back.
NOISE_TO_TOLERANCE = 100  # SLSQP's own test stops early, so it is set this much finer.
ACTIVE = 1e-6  # A constraint with less slack stands in the way of a first step.
LEVEL = 1e-7  # Less than this share of a gradient is the error of its differences.
PARALLEL = 1e-5  # Unit gradients of an exact model that differ by less are the same.


class Point(NamedTuple):
    """The program's values at one z. Where it is feasible, slack >= 0, residual = 0."""

    design: Designs
    cost: float
    slack: Array
    residual: Array

    @property
    def violation(self) -> float:
        return max(-self.slack.min(initial=0), np.abs(self.residual).max(initial=0))


class Program:
    """Minimise cost·w + smooth(F), with  rows·w <= bounds  and  equalities·w = 0.

    The unknowns are z = (u, t): the coordinates, and one upper bound t for
    each of the subproblem's maxima. The vector w is the scaled terms at u, followed by
    z itself. Nothing here calls the model, except for the Jacobian at the start.

    Each row (a, b) of `cuts` adds the constraint a·u <= b. The program aims `caution`
    times the noise inside the constraints.
    """

    def __init__(
        self,
        land: Landscape,
        subproblem: Subproblem,
        start: Designs,
        cuts: Array,
        caution: float,
    ) -> None:
        self.land = land
        self.subproblem = subproblem
        self.start = start
        m = land.m
        f0 = land.scaled(start)[0]
        if subproblem.warp:
            f0, _ = subproblem.warp(f0)
        t0 = [(a @ f0 - b).max() for a, b in subproblem.maxima]
        self.z0 = np.concatenate([land.unit(start)[0], t0])

        jacobian = land.jacobian(start)
        gradients = jacobian[land.constraints]
        steepness = np.linalg.norm(gradients, axis=1)
        steepness = np.maximum(steepness, LEAST_STEEPNESS * land.sizes)
        zeros = np.zeros(len(steepness))
        self.offset = np.concatenate([land.offset, land.control(start), zeros])
        self.scale = np.concatenate([land.scale, [land.control_scale], steepness])

        self.noise = land.sigma / self.scale
        self.noise[:m] = land.sigma_at(start)
        in_the_cost = self.noise[: m + 1] if subproblem.control else self.noise[:m]
        self.noise_level = float(in_the_cost.max())
        self.tolerance = self.noise_level / NOISE_TO_TOLERANCE

        # Each of these has rows that pick one part of w.
        self._identity = np.eye(len(self.scale) + len(self.z0))
        ends = np.cumsum([m, 1, len(steepness), land.n])
        pick_f, pick_c, pick_g, pick_u, pick_t = np.split(self._identity, ends)
        self.cost = (
            subproblem.weights @ pick_f
            + subproblem.control * pick_c[0]
            + pick_t.sum(axis=0)
        )

        blocks = [
            (pick_g[~land.equal], -self._margins(caution)),
            (cuts[:, :-1] @ pick_u, cuts[:, -1]),
        ]
        for (a, b), t in zip(subproblem.maxima, pick_t):
            blocks.append((a @ pick_f - t, b))
        if subproblem.ceilings is not None:
            has_ceiling = np.isfinite(subproblem.ceilings)
            rows = subproblem.ceiling_rows[has_ceiling]
            room = (caution - 1) * (np.abs(rows) @ self.noise[:m])
            blocks.append((rows @ pick_f, subproblem.ceilings[has_ceiling] - room))
        self.rows = np.vstack([rows for rows, _ in blocks])
        self.bounds = np.concatenate([bounds for _, bounds in blocks])
        self._own_rows = slice(np.count_nonzero(~land.equal))  # The user's constraints.
        distinct = independent(gradients[land.equal], land.noise_level)
        self.equalities = pick_g[land.equal][distinct]
        self.first_chain = self.chain(start, jacobian)
        self.gain = 1.0  # The factor on the cost that SLSQP is told.
        if subproblem.first_step:
            whole = np.linalg.norm(self.gradient(start, self.first_chain))
            self.gain = subproblem.first_step / (self.slope() or whole or 1)

    def slope(self) -> float:
        """How steeply the cost falls at the start, along the active constraints."""
        dw_dz = self.first_chain
        gradient = self.gradient(self.start, dw_dz)
        slack = self.point(self.z0, self.start).slack
        lowest, highest = self.land.window.bounds
        u = self.z0[: self.land.n]
        axes = np.eye(self.land.n, len(self.z0))
        normals = [
            self.rows[slack < max(ACTIVE, 10 * self.noise_level)] @ dw_dz,
            self.equalities @ dw_dz,
            -self.equalities @ dw_dz,
            -axes[u < lowest + ACTIVE],
            axes[u > highest - ACTIVE],
        ]
        columns = np.vstack(normals).T
        length = np.linalg.norm(gradient)
        if not length:
            return 0
        direction = gradient / length
        left = np.linalg.norm(direction + columns @ nonnegative(columns, -direction))
        return float(length * left) if left > LEVEL else 0

    def _margins(self, caution: float) -> Array:
        """How far inside each of the user's inequalities to aim."""
        land = self.land
        noise = self.noise[land.constraints][~land.equal]
        # SLSQP takes a constraint for met within its tolerance, even an exact one.
        margins = np.maximum(MARGIN, caution * np.maximum(noise, self.tolerance))
        margins += land.margin * noise
        if self.subproblem.ceilings is None and self.subproblem.held is None:
            return margins
        # Those may leave no room further inside than the start is.
        g = (land.ev.g(self.start)[0] / self.scale[land.constraints])[~land.equal]
        return np.where(g <= 0, np.minimum(margins, -g), margins)

    def point(self, z: Array, design: Designs) -> Point:
        """The program's values at z, given the design there."""
        if design.failed[0]:
            slack = np.zeros(len(self.rows))
            return Point(design, FAILED, slack, np.zeros(len(self.equalities)))
        scaled_terms = (self.land.terms(design)[0] - self.offset) / self.scale
        w = np.concatenate([scaled_terms, z])
        if self.subproblem.warp:
            w[: self.land.m], _ = self.subproblem.warp(w[: self.land.m])
        level = self.rows @ w
        slack = self.bounds - level
        # An output such as max(0, excess) has no inside, so exactly 0 has to do.
        exactly_met = np.flatnonzero(level[self._own_rows] == 0)
        slack[exactly_met] = 0
        cost = self.cost @ w
        if self.subproblem.smooth:
            cost += self.subproblem.smooth(w[: self.land.m])[0]
        return Point(design, cost, slack, self.equalities @ w)

    def chain(self, design: Designs, jacobian: Array) -> Array:
        """dw/dz, given the Jacobian of the terms at this design."""
        terms = len(self.scale)
        dw_dz = self._identity[:, terms:].copy()
        dw_dz[:terms, : self.land.n] = jacobian / self.scale[:, None]
        if self.subproblem.held is not None:
            dw_dz[:terms, np.flatnonzero(self.subproblem.held)] = 0
        if self.subproblem.warp:
            _, slopes = self.subproblem.warp(self.land.scaled(design)[0])
            dw_dz[: self.land.m] *= slopes[:, None]
        return dw_dz

    def gradient(self, design: Designs, dw_dz: Array) -> Array:
        """The gradient of the cost at this design, given dw/dz there."""
        gradient = self.cost @ dw_dz
        if self.subproblem.smooth:
            _, by_objective = self.subproblem.smooth(self.land.scaled(design)[0])
            gradient += by_objective @ dw_dz[: self.land.m]
        return gradient


def independent(gradients: Array, noise_level: float) -> Array:
    """The numbers of the rows that follow from no others, as SLSQP needs equalities."""
    from scipy.linalg import qr

    if len(gradients) < 2:
        return np.arange(len(gradients))
    lengths = np.linalg.norm(gradients, axis=1, keepdims=True)
    directions = gradients / np.where(lengths > 0, lengths, 1)
    triangle, order = qr(directions.T, mode="r", pivoting=True)
    # The error of a gradient is about the square root of the noise.
    least = max(PARALLEL, 5 * np.sqrt(noise_level))
    rank = np.count_nonzero(np.abs(np.diag(triangle)) > least)
    return np.sort(order[:rank])
