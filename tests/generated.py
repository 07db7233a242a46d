"""Random problems whose Pareto set and best control are known without mootools."""

import numpy as np
from scipy.optimize import minimize

import mootools as mt


def least_on_simplex(function, m, rng):
    """The global minimum of a cheap function of m weights, by sampling and polish."""
    weights = np.vstack([np.eye(m), rng.dirichlet(np.full(m, 0.4), 3000)])
    values = np.array([function(w) for w in weights])
    total = {"type": "eq", "fun": lambda w: w.sum() - 1}
    ends = [
        minimize(
            function,
            weights[i],
            bounds=[(0, 1)] * m,
            constraints=total,
            method="SLSQP",
            tol=1e-13,
        ).x
        for i in values.argsort()[:4]
    ]
    return min(values.min(), *(function(w / w.sum()) for w in ends)), np.ptp(values)


def bowls(seed, m, n, *, far=False, hole=False, idle=False):
    """Convex quadratics in odd units, whose Pareto designs solve linear systems.

    `far` puts the control's free minimum far from the Pareto set, `hole` makes the
    model fail in part of the box, and `idle` adds a variable that only the control
    depends on.
    """
    rng = np.random.default_rng(seed)
    centres = rng.uniform(-2, 2, (m, n))
    roots = np.eye(n) + 0.25 * rng.normal(size=(m, n, n)) / np.sqrt(n)
    shapes = roots @ roots.transpose(0, 2, 1)
    target = (
        rng.uniform(-6, 6, n)
        if far
        else rng.dirichlet(np.ones(m)) @ centres + 0.3 * rng.normal(size=n)
    )
    units, shifts = 10.0 ** rng.uniform(-3, 4, m), rng.uniform(-5, 5, m)

    def model(x, z=0.5):
        if hole and x.sum() / np.sqrt(n) > (centres.sum(axis=1) / np.sqrt(n)).max() + 1:
            return None
        d = x - centres
        f = units * (np.einsum("ij,ijk,ik->i", d, shapes, d) + shifts)
        return {f"f{i}": f[i] for i in range(m)} | {
            "c": ((x - target) ** 2).sum() + 5 * (z - 0.5) ** 2
        }

    def control(w):
        x = np.linalg.solve(
            np.tensordot(w, shapes, 1), np.einsum("i,ijk,ik->j", w, shapes, centres)
        )
        return ((x - target) ** 2).sum()

    variables = {"x": ([-7] * n, [7] * n)} | ({"z": (0, 2)} if idle else {})
    return mt.Problem(model, variables, [f"f{i}" for i in range(m)]), *least_on_simplex(
        control, m, rng
    )


def sphere(seed, m, n):
    """A concave front with tied anchors, and a control that is least off it."""
    rng = np.random.default_rng(seed)
    base = mt.problems.dtlz2(n, m)
    target, pull = rng.uniform(-0.1, 1.1, m - 1), rng.uniform(0, 1, n - m + 1)

    def model(x):
        return base.model(x=x) | {
            "c": ((x[: m - 1] - target) ** 2).sum() + ((x[m - 1 :] - pull) ** 2).sum()
        }

    best = ((target.clip(0, 1) - target) ** 2).sum() + ((0.5 - pull) ** 2).sum()
    return base.replace(model=model, vectorized=False), best, 1.0


def curve(seed, power, *, waves=0, target=None):
    """The front f2 = 1 - f1**power, at y = 0. The control would rather have y large."""
    rng = np.random.default_rng(seed)
    drawn, phase = rng.uniform(-0.1, 1.1), rng.uniform(0, 6)
    target = drawn if target is None else target

    def along(x):
        return (x - target) ** 2 + 0.1 * bool(waves) * np.sin(
            2 * np.pi * waves * x + phase
        )

    def model(x, y):
        g = 1 + y.sum()
        return {
            "f1": x,
            "f2": g * (1 - (x / g) ** power),
            "c": along(x) + ((y - 0.8) ** 2).sum(),
        }

    values = along(np.linspace(0, 1, 200_001))
    problem = mt.Problem(model, {"x": (0, 1), "y": ([0, 0], [1, 1])}, ["f1", "f2"])
    return problem, values.min() + 2 * 0.8**2, np.ptp(values)


def ball(seed, m):
    """Minimise each coordinate in a ball, so the Pareto set is on a curved limit."""
    rng = np.random.default_rng(seed)
    target = rng.uniform(-0.3, 1.3, m)

    def model(x):
        return {f"f{i}": x[i] for i in range(m)} | {
            "r": ((x - 1) ** 2).sum(),
            "c": ((x - target) ** 2).sum(),
        }

    problem = mt.Problem(
        model,
        {"x": ([-1] * m, [2] * m)},
        [f"f{i}" for i in range(m)],
        constraints={"r": (None, 1)},
    )
    return problem, *least_on_simplex(
        lambda w: ((1 - w / np.linalg.norm(w) - target) ** 2).sum(), m, rng
    )


FAMILIES = {
    "two bowls": lambda seed: bowls(seed, 2, 3),
    "three bowls": lambda seed: bowls(seed, 3, 4),
    "three bowls, far control": lambda seed: bowls(seed, 3, 3, far=True),
    "four bowls, failing model": lambda seed: bowls(seed, 4, 4, hole=True),
    "five bowls, far control": lambda seed: bowls(seed, 5, 5, far=True),
    "more objectives than variables": lambda seed: bowls(seed, 4, 2, far=True),
    "tied designs": lambda seed: bowls(seed, 2, 2, idle=True),
    "convex curve": lambda seed: curve(seed, 0.5),
    "concave curve": lambda seed: curve(seed, 2),
    "answer near an end": lambda seed: curve(
        seed, (2, 0.5)[seed % 2], target=(0.98, 0.02, 0.03, 0.97)[seed % 4]
    ),
    "wavy control": lambda seed: curve(seed, 2, waves=3),
    "sphere": lambda seed: sphere(seed, 3, 4),
    "four-objective sphere": lambda seed: sphere(seed, 4, 5),
    "ball": lambda seed: ball(seed, 3),
}
