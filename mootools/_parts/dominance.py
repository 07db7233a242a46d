"""Searching for a design that dominates a given one, and the KKT multipliers at a design."""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.result import Certificate
from .lines import along
from .slsqp import ACCURACY
from .solver import Solver, Subproblem

# Scaled gains, and distances to a constraint in the unit box, below this are not told from zero. It lets
# a design through that was rounded to five digits.
TOLERANCE = 1e-5
POLL = 0.02  # How far the derivative-free probes go from the design, in the unit box.


def dominator(
    solver: Solver, design: Designs, others: Designs, tolerance: float = TOLERANCE
) -> Designs | None:
    """The feasible design among `others` that dominates `design` by most, if any does."""
    others = others[solver.feasible(others)]
    change = (others.f - design.f) / solver.scale
    loss, gain = np.maximum(change.max(axis=1), 0), -change.sum(axis=1)
    # A loss the size of rounding is no loss. But where a front is as flat as a fourth power, it buys a
    # gain of its fourth root by fair trade, so the gain must then be larger than that.
    proven = (loss <= ACCURACY) & (gain > np.maximum(tolerance, 4 * loss**0.25))
    if (exact := proven & (loss == 0)).any():
        proven = exact
    return others[np.where(proven, gain, -np.inf).argmax()] if proven.any() else None


def improve(
    solver: Solver, design: Designs, weights: Array | None = None, tolerance: float = TOLERANCE
) -> Designs:
    """Benson's problem: gain the most in the objectives while losing in none. May return `design` itself."""
    weights = np.ones(solver.m) if weights is None else weights
    benson = Subproblem(weights, limits=solver.scaled(design)[0])
    # At an optimal design its feasible set is one point, on which SLSQP would idle for long.
    path = solver.path(benson, design, iterations=8)
    if (better := dominator(solver, design, path, tolerance)) is None:
        near = solver.scaled(end := path[~path.failed][-1])[0] - solver.scaled(design)[0]
        if near.max() > 1e-3 * -near.sum() or -near.sum() < 100 * tolerance:
            return design
        better = end
    path += solver.path(benson, better, iterations=40)
    return dominator(solver, design, path, tolerance) or design


def examine(solver: Solver, design: Designs, tolerance: float = TOLERANCE) -> Designs | None:
    """Look hard for a design that dominates this one: near it, then among all that the run has seen."""
    everywhere = along(solver, solver.scaled(design)[0], np.ones(solver.m))
    around = poll(solver, design)
    starts = [design]
    if len(apart := around[~around.failed & (around.x != design.x).any(axis=1)]):
        starts.append(
            solver.best(everywhere, apart)
        )  # KKT can hold at a saddle, where a search stands still.
    for start in starts:
        solver.solve(everywhere, start)
    better = improve(
        solver, dominator(solver, design, solver.ev.seen(), tolerance) or design, None, tolerance
    )
    return dominator(solver, design, solver.ev.seen(), tolerance) or (None if better is design else better)


def poll(solver: Solver, design: Designs) -> Designs:
    """The neighbours of a design along each axis, and along one direction that favours no axis."""
    skew = np.cos(np.arange(1, solver.n + 1) ** 2)
    steps = POLL * np.vstack([np.eye(solver.n), skew])
    return solver.at(solver.unit(design) + np.vstack([steps, -steps]))


def certificate(
    solver: Solver, design: Designs, better: Designs | None, tolerance: float = TOLERANCE
) -> Certificate:
    """Fit the multipliers of equation 2 of Augusto et al. by non-negative least squares."""
    from scipy.optimize import nnls

    ev, problem, m = solver.ev, solver.ev.problem, solver.m
    slopes, g, u = solver.jacobian(design), ev.g(design.outputs)[0], solver.unit(design)[0]
    reach = tolerance * np.linalg.norm(slopes[m + 1 :], axis=1)
    violated = [str(c) for c, *v in zip(problem._limits, g, reach, ev.equalities) if _breaks(*v)]
    active = {str(c): slopes[m + 1 + j] for j, c in enumerate(problem._limits) if abs(g[j]) <= reach[j]}
    for i, j in enumerate(np.flatnonzero(solver.free)):
        along = np.eye(solver.n)[i] * solver.span[i]
        if u[i] <= tolerance:
            active[f"{problem.names[j]} >= {problem.lower[j]:g}"] = -along
        if u[i] >= 1 - tolerance:
            active[f"{problem.names[j]} <= {problem.upper[j]:g}"] = along

    gradients = np.array([*slopes[:m], *active.values()])
    sizes = np.linalg.norm(gradients, axis=1)
    sizes[:m] = np.maximum(sizes[:m], solver.scale)  # At an objective's own minimum its slope is only noise.
    sizes[sizes == 0] = 1
    columns = (gradients / sizes[:, None]).T
    two_sided = m + np.flatnonzero([" == " in name for name in active])  # These may be negative.

    def fit(allowed: Array) -> tuple[float, Array]:
        used = np.concatenate([allowed, np.ones(len(active))])
        total = np.concatenate([allowed, np.zeros(len(active) + len(two_sided))])
        matrix = np.vstack([np.hstack([columns * used, -columns[:, two_sided]]), total])
        found = nnls(matrix, np.eye(solver.n + 1)[-1], maxiter=100 * len(total))[0]
        found[two_sided] -= found[len(used) :]
        found = found[: len(used)] * used / found[:m].sum()
        return float(np.linalg.norm(columns @ found)), found

    # Multipliers need not be unique. If one objective alone explains the design, say that.
    fits = [fit(allowed) for allowed in (*np.eye(m), np.ones(m))]
    residual, found = next((one for one in fits if one[0] <= tolerance), fits[-1])
    found = found / sizes
    multipliers = dict(zip([*problem.objectives, *active], (found / found[:m].sum()).tolist()))
    witness = None if better is None else ev.result(better)
    pareto = better is None and not violated
    return Certificate(pareto, witness, residual, multipliers, list(active), violated, ev.calls)


def _breaks(g: float, reach: float, equality: bool) -> bool:
    return (abs(g) if equality else g) > reach
