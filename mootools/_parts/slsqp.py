"""One run of SciPy's SLSQP on a subproblem, with guards against the ways in which it wastes calls."""

import warnings
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join

if TYPE_CHECKING:
    from .solver import Solver, Subproblem

# Constraints are scaled to a slope of 1 in the unit box. SLSQP meets them to ACCURACY, so aiming MARGIN
# inside them gives designs that are feasible exactly.
ACCURACY, MARGIN = 1e-10, 1e-9
STILL = 1e-7  # After two steps this small SLSQP only follows the noise in its gradients.
FAILED = 1e6  # What SLSQP is told where the model fails: enough to make its line search step back.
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


def descend(
    solver: "Solver", subproblem: "Subproblem", start: Designs, walls: Array, iterations: int
) -> Designs:
    """The designs that SLSQP visits, in order. Each row (a, b) of `walls` adds the constraint a·u <= b."""
    from scipy.optimize import minimize

    nlp = _Nlp(solver, subproblem, start, walls)
    constraints = [
        {"type": "ineq", "fun": lambda z: nlp.at(z).slack.copy(), "jac": lambda z: -nlp.rows @ nlp.slopes(z)},
        {
            "type": "eq",
            "fun": lambda z: nlp.at(z).residual.copy(),
            "jac": lambda z: nlp.equalities @ nlp.slopes(z),
        },
    ]
    with suppress(_Stop), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        minimize(
            nlp.objective,
            nlp.z0,
            jac=nlp.gradient,
            method="SLSQP",
            bounds=[(0, 1)] * solver.n + [(None, None)] * len(subproblem.maxima),
            constraints=[c for c, rows in zip(constraints, (nlp.rows, nlp.equalities)) if len(rows)],
            options={"maxiter": iterations, "ftol": subproblem.accuracy},
        )
    return join(list(nlp.visited.values()))


class _Nlp:
    """A subproblem in the unknowns z = (u, one bound t per maximum).

    All of it but `smooth` is linear in w = (scaled objectives, control and constraints; z).
    """

    def __init__(self, solver: "Solver", subproblem: "Subproblem", start: Designs, walls: Array) -> None:
        self.solver, self.smooth = solver, subproblem.smooth
        n, m, equal = solver.n, solver.m, solver.ev.equalities
        u0, f0 = solver.unit(start)[0], solver.scaled(start)[0]
        self.z0 = np.concatenate([u0, [(a @ f0 - b).max() for a, b in subproblem.maxima]])
        self.visited, self.trail = {u0.tobytes(): start}, [u0]
        self.points: dict[bytes, _Point] = {}
        self.jacobians: dict[bytes, Array] = {}
        self.start, self.first_jacobian = start, solver.jacobian(start)

        steepness = np.maximum(np.linalg.norm(self.first_jacobian[m + 1 :], axis=1), 1e-3 * solver.sizes)
        self.offset = np.concatenate([solver.offset, solver.control(start), np.zeros(len(equal))])
        self.scale = np.concatenate([solver.scale, [solver.control_scale], steepness])
        k = len(self.scale)
        self.pick = pick = np.eye(k + len(self.z0))
        self.cost = subproblem.weights @ pick[:m] + subproblem.control * pick[m] + pick[k + n :].sum(axis=0)

        self.g = slice(0, np.count_nonzero(~equal))
        margin = np.full(self.g.stop, MARGIN)
        blocks = [(walls[:, :-1] @ pick[k : k + n], walls[:, -1])]
        blocks += [(a @ pick[:m] - pick[k + n + j], b) for j, (a, b) in enumerate(subproblem.maxima)]
        if subproblem.limits is not None:
            limited = np.isfinite(subproblem.limits)
            blocks.append((pick[:m][limited], subproblem.limits[limited]))
            g0 = (solver.ev.g(start.outputs)[0] / steepness)[~equal]
            margin = np.where(g0 <= 0, np.minimum(margin, -g0), margin)  # Limits may leave no room inside.
        blocks.insert(0, (pick[m + 1 : k][~equal], -margin))
        self.rows, self.bounds = np.vstack([a for a, _ in blocks]), np.concatenate([b for _, b in blocks])
        self.equalities = pick[m + 1 : k][equal]

        self.trials = self.cuts = self.passes = 0
        self.current = self.at(self.z0)

    def at(self, z: Array) -> _Point:
        if (key := z.tobytes()) not in self.points:
            design = self._design(z[: self.solver.n].copy())
            if design.failed[0]:
                self.points[key] = _Point(
                    design, FAILED, np.zeros(len(self.rows)), np.zeros(len(self.equalities))
                )
            else:
                w = np.concatenate([(self.solver.terms(design)[0] - self.offset) / self.scale, z])
                level = self.rows @ w
                slack = self.bounds - level
                slack[self.g][level[self.g] == 0] = 0  # An output such as max(0, excess) has no inside.
                cost = self.cost @ w + (self.smooth(w[: self.solver.m])[0] if self.smooth else 0)
                self.points[key] = _Point(design, cost, slack, self.equalities @ w)
        return self.points[key]

    def _design(self, u: Array) -> Designs:
        if (key := u.tobytes()) not in self.visited:
            if not np.isfinite(u).all():
                raise _Stop
            likely = self.trials == self.cuts == 0 and SURE[0] < np.abs(u - self.trail[-1]).max() < SURE[1]
            self.visited[key] = self.solver.at(u, with_steps=likely)
            self.trail = trail = [*self.trail[-2:], u]
            if len(trail) == 3 and max(np.abs(u - trail[1]).max(), np.abs(u - trail[0]).max()) < STILL:
                raise _Stop
        return self.visited[key]

    def objective(self, z: Array) -> float:
        point = self.at(z)
        self.trials += 1
        if self.trials == 1 and self.cuts and self.passes < FREE_PASSES:
            harm = max(point.cost - self.current.cost, -point.slack.min(initial=0), *np.abs(point.residual))
            if harm < HARMLESS:
                self.passes, self.cuts = self.passes + 1, 0
        return point.cost - self.passes  # A pass makes this point, and all after it, look better by 1.

    def gradient(self, z: Array) -> Array:
        """SLSQP asks for this once it has accepted a step."""
        self.current, self.cuts, self.trials = self.at(z), int(self.trials > 1), 0
        slopes = self.slopes(z)
        if self.smooth is None:
            return self.cost @ slopes
        return (
            self.cost @ slopes
            + self.smooth(self.solver.scaled(self.current.design)[0])[1] @ slopes[: self.solver.m]
        )

    def slopes(self, z: Array) -> Array:
        """dw/dz."""
        n, k, design = self.solver.n, len(self.scale), self.at(z).design
        if design.failed[0]:
            raise _Stop
        if (key := z[:n].tobytes()) not in self.jacobians:
            self.jacobians[key] = self.pick[:, k:].copy()
            jacobian = self.first_jacobian if design is self.start else self.solver.jacobian(design)
            self.jacobians[key][:k, :n] = jacobian / self.scale[:, None]
        return self.jacobians[key]
