"""Make the true fronts, and the true designs by weights, for comparing methods.

A front comes from a genetic search of half a million calls, whose designs SciPy then
moves onto it. WNNC must find the same ends, and
no better front. The design by weights is searched for by SciPy alone, and must agree
with the best of the front's own designs. It is the first row of each file.
"""

from collections.abc import Iterable
from pathlib import Path

import moocore
import numpy as np
from scipy.linalg import null_space
from scipy.optimize import minimize

import mootools as mt
from mootools._core.checks import Array
from mootools._core.fronts import spread_evenly

PROBLEMS = {
    "cantilever": mt.problems.cantilever(),
    "i_beam": mt.problems.i_beam(),
    "gearbox": mt.problems.gearbox(),
    "ship": mt.problems.bulk_carrier(),
}
WEIGHTS = {2: [0.6, 0.4], 3: [0.5, 0.3, 0.2]}
DIVISIONS = {2: 300, 3: 40}
DESIGNS = 600
AUGMENT = 1e-5  # A pull on all objectives, so that no design is only weakly optimal.
MARGIN = 1e-9  # SLSQP may end this far beyond a constraint, so it aims inside.
SAME_VOLUME = 0.002  # The share of the hypervolume by which WNNC may be better.
SAME_PLACE = 0.03  # A front of three objectives has designs about this far apart.


class Scaled:
    """A problem whose objectives run from 0 to 1 over this front."""

    def __init__(self, problem: mt.Problem, front: mt.Result) -> None:
        self.problem = problem
        self.low = (front.f * problem.signs).min(axis=0)
        self.span = np.ptp(front.f, axis=0)

    def outputs(self, x: Array) -> tuple[Array, Array]:
        """A design's scaled objectives, and its constraints as g <= 0."""
        problem = self.problem
        constraints = problem.parsed_constraints
        y = problem.model(*x)
        f = np.array([y[name] for name in problem.objectives]) * problem.signs
        g = constraints.g(np.array([y[name] for name in constraints.outputs]))
        return (f - self.low) / self.span, g / constraints.sizes

    def f(self, designs: Iterable[Array]) -> Array:
        return np.array([self.outputs(x)[0] for x in designs])

    def on_front(self, point: Array, start: Array) -> Array:
        """The design at which the diagonal through this point meets the front."""
        lower, upper = self.problem.lower, self.problem.upper

        def design(z: Array) -> Array:
            return (lower + (upper - lower) * z[:-1]).clip(lower, upper)

        def slack(z: Array) -> Array:
            f, g = self.outputs(design(z))
            return np.append(point + z[-1] - f, -g - MARGIN)

        solved = minimize(
            lambda z: z[-1] + AUGMENT * self.outputs(design(z))[0].sum(),
            np.append((start - lower) / (upper - lower), 0),
            method="SLSQP",
            bounds=[(0, 1)] * len(start) + [(None, None)],
            constraints={"type": "ineq", "fun": slack},
            tol=1e-13,
        )
        end = design(solved.x)
        return end if (self.outputs(end)[1] <= 0).all() else start


def imbalance(f: Array) -> Array:
    """WSFM's T, up to a factor, for two or three objectives."""
    return np.ptp(mt.stress((1 - f).clip(0, 1), WEIGHTS[f.shape[1]]), axis=1)


def by_weights(scaled: Scaled, start: Array) -> Array:
    """The Pareto design of least imbalance near this one."""
    point = scaled.f([start])[0]
    across = null_space(np.ones((1, len(point))))

    def design(shift: Array) -> Array:
        return scaled.on_front(point + across @ shift, start)

    simplex = 0.02 * np.eye(len(point), len(point) - 1, k=-1)
    solved = minimize(
        lambda shift: imbalance(scaled.f([design(shift)]))[0],
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "xatol": 1e-6},
    )
    return design(solved.x)


for name, problem in PROBLEMS.items():
    traced = mt.nnc(problem, divisions=DIVISIONS[len(problem.objectives)], seed=100)
    evolved = mt.nsga2(problem, pop_size=1000, generations=500, seed=101)
    scaled = Scaled(problem, traced)

    ends = traced.x[scaled.f(traced.x).argmin(axis=0)]
    ends = np.vstack([ends, traced.x[scaled.f(traced.x).argmax(axis=0)]])
    starts = evolved.x[spread_evenly(scaled.f(evolved.x), DESIGNS)]
    moved = [scaled.on_front(f, x) for f, x in zip(scaled.f(starts), starts)]
    front = np.vstack([ends, moved])
    front = front[moocore.is_nondominated(scaled.f(front))]
    ours = moocore.hypervolume(scaled.f(front), ref=1.1)
    theirs = moocore.hypervolume(scaled.f(traced.x), ref=1.1)
    assert theirs < ours * (1 + SAME_VOLUME), (name, ours, theirs)
    assert np.abs(np.ptp(scaled.f(front), axis=0) - 1).max() < 1e-3, name

    nearest = front[imbalance(scaled.f(front)).argmin()]
    best = by_weights(scaled, nearest)
    apart = np.ptp(scaled.f([best, nearest]), axis=0).max()
    assert apart < SAME_PLACE, (name, apart)

    table = mt.evaluate(problem, np.vstack([best, front]))
    file = Path(__file__).with_name(f"true_{name}.csv")
    table[[*problem.names, *problem.objectives]].to_csv(
        file, index=False, lineterminator="\n", float_format="%.10g"
    )
