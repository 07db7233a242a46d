"""One run of SciPy's SLSQP on a subproblem, with guards against the ways in which it wastes calls."""

import warnings
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .landscape import Landscape
from .subproblem import Subproblem

# Constraints are scaled to a slope of 1 in the unit box. Aiming this far inside them, or by their noise,
# gives designs that are feasible exactly.
MARGIN = 1e-9
STILL = 1e-7  # After two steps this small SLSQP only follows the rounding in its gradients.
IDLE = 2  # On a noisy model, it stops after this many steps that gain no more than the noise.
FAILED = 1e6  # What SLSQP is told where the model fails: enough to make its line search step back.
BROKE_DOWN = {2, 3, 5, 6, 7, 9}  # Its statuses for a singular subproblem, and for running out of iterations.
# Along a curved constraint the line search rejects good steps and crawls (the Maratos effect). After it has
# cut a step, a full step that looks at most HARMLESS worse is let through, a few times a run.
HARMLESS, FREE_PASSES = 0.02, 8
# A step of this size is nearly always taken and is not the last. Its finite differences go out in the same
# batch, which halves the waiting when calls run in parallel.
SURE = 1e-5, 0.05


class _Stop(Exception):
    """SLSQP stands still, or asks for a gradient where the model fails, or for a point that is no number."""


class _Point(NamedTuple):
    design: Designs
    cost: float
    slack: Array
    residual: Array

    @property
    def violation(self) -> float:
        return max(-self.slack.min(initial=0), np.abs(self.residual).max(initial=0))


def descend(
    land: Landscape, subproblem: Subproblem, start: Designs, walls: Array, iterations: int, caution: float = 1
) -> tuple[Designs, bool]:
    """The designs that SLSQP visits, in order, and whether it ended without breaking down.

    Each row (a, b) of `walls` adds the constraint a·u <= b. It aims `caution` times the noise inside limits.
    """
    from scipy.optimize import minimize

    nlp = _Nlp(land, subproblem, start, walls, caution)
    inside = {"fun": lambda z: nlp.at(z).slack.copy(), "jac": lambda z: -nlp.rows @ nlp.slopes(z)}
    on = {"fun": lambda z: nlp.at(z).residual.copy(), "jac": lambda z: nlp.equalities @ nlp.slopes(z)}
    kinds = ((inside | {"type": "ineq"}, nlp.rows), (on | {"type": "eq"}, nlp.equalities))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        try:
            status = minimize(
                nlp.objective,
                nlp.z0,
                jac=nlp.gradient,
                method="SLSQP",
                bounds=[(0, 1)] * land.n + [(None, None)] * len(subproblem.maxima),
                constraints=[kind for kind, rows in kinds if len(rows)],
                options={"maxiter": iterations, "ftol": max(subproblem.accuracy, nlp.tolerance)},
            ).status
        except _Stop:
            status = 0
    return join(list(nlp.visited.values())), status not in BROKE_DOWN


def independent(gradients: Array, blur: float) -> Array:
    """The rows that no others repeat. SLSQP cannot take equalities that follow from each other."""
    from scipy.linalg import qr

    if len(gradients) < 2:
        return np.arange(len(gradients))
    lengths = np.linalg.norm(gradients, axis=1, keepdims=True)
    triangle, order = qr((gradients / np.where(lengths > 0, lengths, 1)).T, mode="r", pivoting=True)
    return np.sort(order[: np.count_nonzero(np.abs(np.diag(triangle)) > max(1e-5, 5 * np.sqrt(blur)))])


class _Nlp:
    """A subproblem in the unknowns z = (u, one bound t per maximum).

    All of it but `smooth` is linear in w = (scaled objectives, control and constraints; z).
    """

    def __init__(
        self, land: Landscape, subproblem: Subproblem, start: Designs, walls: Array, caution: float
    ) -> None:
        self.land, self.smooth = land, subproblem.smooth
        n, m, equal = land.n, land.m, land.equal
        u0, f0, jacobian = land.unit(start)[0], land.scaled(start)[0], land.jacobian(start)
        self.z0 = np.concatenate([u0, [(a @ f0 - b).max() for a, b in subproblem.maxima]])
        self.visited, self.trail = {u0.tobytes(): start}, [u0]
        self.points: dict[bytes, _Point] = {}
        self.first, self.jacobians = (start, jacobian), dict[bytes, Array]()

        steepness = np.maximum(np.linalg.norm(jacobian[m + 1 :], axis=1), 1e-3 * land.sizes)
        self.offset = np.concatenate([land.offset, land.control(start), np.zeros(len(equal))])
        self.scale = np.concatenate([land.scale, [land.control_scale], steepness])
        noise, k = land.noise / self.scale, len(self.scale)
        noise[:m] = land.noise_near(start)
        self.blur = float(noise[: m + bool(subproblem.control)].max())
        self.tolerance = self.blur / 100
        self.still = max(STILL, land.step / 100 * bool(land.blur))
        self.pick = pick = np.eye(k + len(self.z0))
        self.cost = subproblem.weights @ pick[:m] + subproblem.control * pick[m] + pick[k + n :].sum(axis=0)

        self.g = slice(0, np.count_nonzero(~equal))
        # SLSQP takes a constraint for met within its tolerance, so aim that far inside even an exact one.
        margin = np.maximum(MARGIN, caution * np.maximum(noise[m + 1 :][~equal], self.tolerance))
        blocks = [(walls[:, :-1] @ pick[k : k + n], walls[:, -1])]
        blocks += [(a @ pick[:m] - pick[k + n + j], b) for j, (a, b) in enumerate(subproblem.maxima)]
        if subproblem.limits is not None:
            limited = np.isfinite(subproblem.limits)
            blocks.append((pick[:m][limited], (subproblem.limits - (caution - 1) * noise[:m])[limited]))
            g0 = (land.ev.g(start)[0] / steepness)[~equal]
            margin = np.where(g0 <= 0, np.minimum(margin, -g0), margin)  # Limits may leave no room inside.
        blocks.insert(0, (pick[m + 1 : k][~equal], -margin))
        self.rows, self.bounds = np.vstack([a for a, _ in blocks]), np.concatenate([b for _, b in blocks])
        self.equalities = pick[m + 1 : k][equal][independent(jacobian[m + 1 :][equal], land.blur)]

        self.trials = self.cuts = self.passes = self.idle = 0
        self.current = self.at(self.z0)

    def at(self, z: Array) -> _Point:
        if (key := z.tobytes()) not in self.points:
            design = self._design(z[: self.land.n].copy())
            if design.failed[0]:
                point = _Point(design, FAILED, np.zeros(len(self.rows)), np.zeros(len(self.equalities)))
            else:
                w = np.concatenate([(self.land.terms(design)[0] - self.offset) / self.scale, z])
                level = self.rows @ w
                slack = self.bounds - level
                slack[self.g][level[self.g] == 0] = 0  # An output such as max(0, excess) has no inside.
                cost = self.cost @ w + (self.smooth(w[: self.land.m])[0] if self.smooth else 0)
                point = _Point(design, cost, slack, self.equalities @ w)
            self.points[key] = point
        return self.points[key]

    def _design(self, u: Array) -> Designs:
        if (key := u.tobytes()) not in self.visited:
            if not np.isfinite(u).all() or self.land.ev.spent:
                raise _Stop
            likely = self.trials == self.cuts == 0 and SURE[0] < np.abs(u - self.trail[-1]).max() < SURE[1]
            self.visited[key] = self.land.at(u, with_steps=likely)
            self.trail = [*self.trail[-2:], u]
            if len(self.trail) == 3 and np.abs(np.array(self.trail) - u).max() < self.still:
                raise _Stop
        return self.visited[key]

    def objective(self, z: Array) -> float:
        point = self.at(z)
        self.trials += 1
        if self.trials == 1 and (self.blur or self.cuts) and z.tobytes() != self.z0.tobytes():
            harm = max(point.cost - self.current.cost, point.violation)
            if harm < 3 * self.blur or (self.cuts and self.passes < FREE_PASSES and harm < HARMLESS):
                self.passes, self.cuts = self.passes + 1, 0
        return point.cost - self.passes  # A pass makes this point, and all after it, look better by 1.

    def gradient(self, z: Array) -> Array:
        """SLSQP asks for this once it has accepted a step."""
        last, now = self.current, self.at(z)
        if self.blur and now is not last:
            change = abs(last.cost - now.cost) + abs(last.violation - now.violation)
            self.idle = self.idle + 1 if change < 2 * self.blur else 0
        if self.idle >= IDLE:
            raise _Stop
        self.current, self.cuts, self.trials = now, int(self.trials > 1), 0
        slopes = self.slopes(z)
        extra = self.smooth(self.land.scaled(now.design)[0])[1] @ slopes[: self.land.m] if self.smooth else 0
        return self.cost @ slopes + extra

    def slopes(self, z: Array) -> Array:
        """dw/dz."""
        n, k, design = self.land.n, len(self.scale), self.at(z).design
        if design.failed[0]:
            raise _Stop
        if (key := z[:n].tobytes()) not in self.jacobians:
            jacobian = self.first[1] if design is self.first[0] else self.land.jacobian(design)
            self.jacobians[key] = self.pick[:, k:].copy()
            self.jacobians[key][:k, :n] = jacobian / self.scale[:, None]
        return self.jacobians[key]
