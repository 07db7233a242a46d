"""The one constrained solver: local searches in the unit box, on a function of the scaled objectives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.evaluator import Evaluator
from .ranking import ranges
from .slsqp import ACCURACY, descend

EQUALITY = 1e-8  # How closely an equality is met, as a share of its spread over the box.
ITERATIONS = 100


@dataclass(frozen=True)
class Subproblem:
    """Minimise  weights·F + Σ max(A F - b) + smooth(F) + control·c,  subject to F <= limits.

    F is the scaled objectives and c the scaled control. Each (A, b) in `maxima` gets a variable of its
    own that bounds its rows from above, which keeps the problem smooth.
    """

    weights: Array
    maxima: Sequence[tuple[Array, Array]] = ()
    smooth: Callable[[Array], tuple[float, Array]] | None = None  # Its value and gradient.
    control: float = 0.0
    limits: Array | None = None
    accuracy: float = ACCURACY

    def value(self, scaled: Array) -> Array:
        total = scaled @ self.weights
        for rows, bounds in self.maxima:
            total = total + (scaled @ rows.T - bounds).max(axis=1)
        return total + [self.smooth(row)[0] for row in scaled] if self.smooth else total


class Solver:
    """Solves subproblems of one problem. `offset` and `scale` map the objectives to F."""

    def __init__(self, ev: Evaluator, method: str, control: tuple[str, float] | None = None) -> None:
        problem = ev.problem
        if problem.integers:
            raise ValueError(
                f"{method} needs gradients, so it cannot take the integer {', '.join(problem.integers)}. "
                "Use nsga2, wsfm, rnsga2, epsilon_moga or nnc(solver='ga')."
            )
        self.ev, self.control_output, self.step = ev, control, problem.step
        self.m = len(problem.objectives)
        self.free = problem.upper > problem.lower
        if not self.free.any():
            raise ValueError("Every variable has equal bounds, so there is nothing to search.")
        self.span = (problem.upper - problem.lower)[self.free]
        self.n = len(self.span)
        self.axes = np.diag(problem.upper - problem.lower)[self.free]
        self.offset, self.scale = np.zeros(self.m), np.ones(self.m)
        self.control_scale, self.varies = 1.0, np.ones(self.m, dtype=bool)
        self.sizes = np.ones(len(ev.equalities))

    def calibrate(self, sample: Designs) -> None:
        """Take the typical size of every term from designs spread over the box."""
        terms = self.terms(sample[~sample.failed])
        lower, middle, upper = np.percentile(terms, [25, 50, 75], axis=0)
        widest = ranges(terms.min(axis=0), terms.max(axis=0), np.where(middle == 0, 1, np.abs(middle)))
        spread = np.minimum(widest, 4 * ranges(lower, upper, widest))
        self.offset, self.scale = middle[: self.m], spread[: self.m]
        self.varies = np.ptp(terms[:, : self.m], axis=0) > 0
        self.control_scale, self.sizes = spread[self.m], spread[self.m + 1 :]
        # A large constant in an output uses up its digits, so that a small step would measure rounding.
        self.step = max(self.step, min(1e-3, float(np.sqrt(1e-15 * np.max(np.abs(middle) / spread)))))

    def unit(self, designs: Designs) -> Array:
        return (designs.x - self.ev.problem.lower)[:, self.free] / self.span

    def at(self, u: Array, with_steps: bool = False) -> Designs:
        """Evaluate points of the unit box. One within rounding of a bound is put on it.

        `with_steps` also puts the finite differences of a single point into the cache.
        """
        u = np.atleast_2d(u)
        x = self.ev.problem.lower + np.where(u < 1e-12, 0, np.where(u > 1 - 1e-12, 2, u)) @ self.axes
        x = np.minimum(x, self.ev.problem.upper)
        return self.ev(np.concatenate([x, self._steps(x[0])]))[0] if with_steps else self.ev(x)

    def _steps(self, x: Array, factor: float = 1) -> Array:
        """One point per free variable, a finite-difference step from x, turned back at an upper bound."""
        steps = self.step * self.axes
        return x + factor * np.where(x + steps > self.ev.problem.upper, -steps, steps)

    def scaled(self, designs: Designs) -> Array:
        return (designs.f - self.offset) / self.scale

    def control(self, designs: Designs) -> Array:
        """The control output, signed so that less is better."""
        if self.control_output is None:
            return np.zeros(len(designs))
        name, sign = self.control_output
        return sign * designs.outputs[:, self.ev.columns.index(name)]

    def terms(self, designs: Designs) -> Array:
        """Columns: the objectives, the control, the constraints."""
        return np.concatenate([designs.f, self.control(designs)[:, None], self.ev.g(designs.outputs)], axis=1)

    def feasible(self, designs: Designs) -> Array:
        g = self.ev.g(designs.outputs)
        return (
            np.where(self.ev.equalities, np.abs(g) <= EQUALITY * self.sizes, g <= 0).all(axis=1)
            & ~designs.failed
        )

    def jacobian(self, design: Designs) -> Array:
        """The slopes of the terms in the unit box, by one batch of forward differences."""
        x, here = design.x[0], self.terms(design)
        slopes, todo = np.zeros((self.n, here.size)), np.arange(self.n)
        for factor in (1, -1, 3):  # Where the model fails on one side, try the other.
            near = self.ev(self._steps(x, factor)[todo])
            moved = (near.x - x).sum(axis=1) / self.span[todo]
            if (good := ~near.failed & (moved != 0)).all():
                slopes[todo] = (self.terms(near) - here) / moved[:, None]
                break
            slopes[todo[good]] = (self.terms(near)[good] - here) / moved[good, None]
            todo = todo[~good]
        return slopes.T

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

    def solve(self, subproblem: Subproblem, start: Designs, iterations: int = ITERATIONS) -> Designs:
        """The best design on the way down from `start`. SLSQP's own word on success is never taken."""
        return self.best(subproblem, self.path(subproblem, start, iterations))

    def path(self, subproblem: Subproblem, start: Designs, iterations: int = ITERATIONS) -> Designs:
        """Every design that the search from `start` visits."""
        if start.failed[0]:
            return start
        walls = np.empty((0, self.n + 1))
        leg = visited = descend(self, subproblem, start, walls, iterations)
        for _ in range(min(self.n + 1, 6)):
            end = leg[~leg.failed][-1]
            if (
                not leg.failed.any()
                or np.abs(self.unit(leg[leg.failed]) - self.unit(end)).max(axis=1).min() > 1e-2
            ):
                break
            if (found := self._wall(end, self.unit(leg[leg.failed]))) is None:
                break
            wall, inside = found
            # A newer estimate of the same wall replaces the older one.
            walls = np.vstack([walls[walls[:, :-1] @ wall[:-1] < 0.9], wall])
            visited += (leg := descend(self, subproblem, inside, walls, iterations))
        end = leg[~leg.failed][-1]
        if not self.feasible(end)[0]:  # SLSQP can stop just outside: go to the nearest feasible design.
            visited += descend(self, Subproblem(np.zeros(self.m), limits=subproblem.limits), end, walls, 20)
        return visited

    def _wall(self, design: Designs, failures: Array) -> tuple[Array, Designs] | None:
        """The plane a·u <= b beyond which the model fails near this design, and a design just inside it.

        Bisection finds how far the failing region is along each axis; the plane cuts the axes there.
        """
        u, reach = self.unit(design)[0], 2e-2
        away = u - failures[np.abs(failures - u).max(axis=1).argmin()]
        inside = self.at(np.clip(u + 1e-3 * away / (np.linalg.norm(away) or 1), 0, 1))
        u, axes = self.unit(inside)[0], np.vstack([np.eye(self.n), -np.eye(self.n)])
        if inside.failed[0] or not len(axes := axes[self.at(u + reach * axes).failed]):
            return None
        near, far = np.zeros(len(axes)), np.full(len(axes), reach)
        for _ in range(18):
            middle = (near + far) / 2
            failed = self.at(u + middle[:, None] * axes).failed
            near, far = np.where(failed, near, middle), np.where(failed, middle, far)
        normal = (axes / far[:, None]).sum(axis=0)
        # A failure that does not repeat was chance, not a wall.
        if not normal.any() or not self.at(u + far[:, None] * axes).failed.all() or far.min() == reach:
            return None
        length = np.linalg.norm(normal)
        return np.append(normal / length, (normal @ u + 1) / length - 1e-6), inside
