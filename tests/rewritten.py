"""Generated models with known fronts, and rewrites that leave the answer alone.

A `Model` is arithmetic on rows of designs, with its Pareto set in closed form. A `Case`
is that model as some user wrote it. `error` says how far a method's answer lies from
the right one, which is picked from the Pareto set by brute force.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

import mootools as mt

RIGHT = 0.01  # An answer is right within this share of the front's ranges.
ALONG = np.linspace(0, 1, 20_001)[:, None]


@dataclass
class Model:
    """Objectives f and constraints g <= 0 of rows x, in tight bounds."""

    f: Callable
    g: Callable
    low: np.ndarray
    high: np.ndarray
    pareto: np.ndarray


def unconstrained(x):
    return x[:, :0]


def bowls(rng, m=2):
    """Convex quadratics, of which each weighted sum is least where a system says."""
    n = rng.integers(m, 6)
    centres = rng.uniform(-2, 2, (m, n))
    roots = np.eye(n) + 0.5 * rng.normal(size=(m, n, n)) / np.sqrt(n)
    shapes = roots @ roots.transpose(0, 2, 1) + 0.1 * np.eye(n)

    def f(x):
        offsets = x[:, None] - centres
        return np.einsum("kij,ijl,kil->ki", offsets, shapes, offsets)

    weights = np.hstack([ALONG, 1 - ALONG])
    if m == 3:
        a, b = np.reshape(np.meshgrid(ALONG[::40], ALONG[::40]), (2, -1))
        weights = np.column_stack([a, b, 1 - a - b])[a + b <= 1]
    pulls = weights @ np.einsum("ijk,ik->ij", shapes, centres)
    pareto = np.linalg.solve(np.tensordot(weights, shapes, 1), pulls[..., None])[..., 0]
    return Model(f, unconstrained, pareto.min(0) - 2, pareto.max(0) + 2, pareto)


def three_bowls(rng):
    return bowls(rng, 3)


def frame(rng):
    """Bars with a mass, a sag and a stress each, and a length that is best short."""
    n = rng.integers(1, 7)
    density, load = rng.uniform(0.5, 2, (2, n))
    thinnest = rng.uniform(0.3, 0.6, n)
    power = rng.integers(1, 5)

    def f(x):
        sizes, length = x[:, :-1], x[:, -1]
        mass = sizes @ density * length
        sag = sizes**-power @ load * length**3
        return np.column_stack([mass, sag])

    def g(x):
        return (thinnest / x[:, :-1]) ** 3 * x[:, -1:] - 1

    multiplier = 0.1 * 50**ALONG
    sizes = np.clip(multiplier * (load / density) ** (1 / (power + 1)), thinnest, 2)
    pareto = np.unique(np.hstack([sizes, np.ones_like(ALONG)]), axis=0)
    low, high = np.array([[0.1, 2]] * n + [[1, 3]]).T
    return Model(f, g, low, high, pareto)


def curve(rng):
    """A convex or concave front, at one end of which many designs tie."""
    n = rng.integers(1, 5)
    best = rng.uniform(1, 3, n)
    power = rng.choice([0.5, 2])

    def f(x):
        behind = ((x[:, 1:] - best) ** 2).sum(axis=1)
        return np.column_stack([x[:, 0], 3 - (0.2 + x[:, 0]) ** power + behind])

    pareto = np.hstack([ALONG, np.tile(best, (len(ALONG), 1))])
    return Model(f, unconstrained, np.zeros(n + 1), np.r_[1, np.full(n, 4)], pareto)


def ellipsoid(rng):
    """Two coordinates of a point in an ellipsoid. Only the limit feels the others."""
    n = rng.integers(2, 5)
    centre, radii = rng.uniform(2, 4, n), rng.uniform(0.5, 2, n)

    def g(x):
        return (((x - centre) / radii) ** 2).sum(axis=1, keepdims=True) - 1

    angle = ALONG * np.pi / 2
    unit = np.hstack([np.cos(angle), np.sin(angle), np.zeros((len(angle), n - 2))])
    pareto = centre - radii * unit
    return Model(lambda x: x[:, :2], g, centre - 1.5 * radii, centre + radii, pareto)


MODELS = [bowls, three_bowls, frame, curve, ellipsoid]
REWRITES = ["wide", "units", "steep", "penalty", "single", "idle", "repeated"]


class Case:
    """The model of this seed, rewritten in these ways, or in one to three at random."""

    def __init__(self, seed, rewrites=None):
        rng = np.random.default_rng(seed)
        self.seed = seed
        self.family = MODELS[seed % len(MODELS)].__name__
        self.model = model = MODELS[seed % len(MODELS)](rng)
        drawn = rng.choice(REWRITES, rng.integers(1, 4), replace=False).tolist()
        self.rewrites = drawn if rewrites is None else rewrites

        front = model.f(model.pareto)
        self.ideal, self.ranges = front.min(axis=0), np.ptp(front, axis=0)
        self.front = (front - self.ideal) / self.ranges
        self.n, self.m = len(model.low), front.shape[1]
        self.names = [f"f{i}" for i in range(self.m)]
        self.weights = rng.dirichlet(np.full(self.m, 6))
        self.middle = model.pareto[self.front.max(axis=1).argmin()]
        self.size = model.high - model.low
        self.target = self.middle + 0.1 * self.size * rng.normal(size=self.n)

        self.widening = 10 ** rng.uniform(1, 6, (2, self.n))
        self.steepness = rng.uniform(2, 8)
        self.penalty = 10 ** rng.uniform(3, 11)
        self.normal = rng.normal(size=self.n) / self.size
        self.edge = (model.pareto @ self.normal).max() + rng.choice([1e-3, 0.1])
        self.x_unit, self.f_unit = np.ones(self.n), np.ones(self.m)
        self.x_zero, self.f_zero = np.zeros(self.n), np.zeros(self.m)
        if "units" in self.rewrites:
            self.x_unit = 10 ** rng.uniform(-6, 6, self.n)
            self.f_unit = 10 ** rng.uniform(-6, 6, self.m)
            self.x_zero = rng.uniform(-100, 100, self.n)
            self.f_zero = rng.uniform(-100, 100, self.m)

    def __repr__(self):
        return f"{self.family} {self.seed} ({', '.join(self.rewrites)})"

    # The model as it was written

    def written(self, scaled):
        """The objectives that the user sees, given those that run from 0 to 1."""
        f = scaled.copy()
        if "steep" in self.rewrites:
            f[:, 0] = np.expm1(self.steepness * f[:, 0])
        return (f + self.f_zero) * self.f_unit

    def outputs(self, x, idle=None):
        precision = np.float32 if "single" in self.rewrites else float
        x = self.original(x.T).astype(precision).astype(float)
        f = self.written(self.scaled(x))
        outputs = dict(zip(self.names, f.T)) | {"c": self.control(x)}
        for name in self.limits:
            outputs[name] = self.model.g(x).T
        if "penalty" in self.rewrites:
            fails = x @ self.normal > self.edge
            largest = np.abs(self.written(np.ones((1, self.m)))).max()
            marks = float(f"1e{np.ceil(np.log10(self.penalty * largest)):.0f}")
            outputs = {k: np.where(fails, marks, v) for k, v in outputs.items()}
        return {name: values.astype(precision) for name, values in outputs.items()}

    @cached_property
    def limits(self):
        if not self.model.g(self.model.pareto).size:
            return {}
        names = ["g", "again"] if "repeated" in self.rewrites else ["g"]
        return dict.fromkeys(names, (None, 0))

    @cached_property
    def problem(self):
        low, high, pareto = self.model.low, self.model.high, self.model.pareto
        if "wide" in self.rewrites:
            # A size stays positive. A bound that the front touches stays where it is.
            lower = low - self.widening[0] * self.size
            if self.family == "frame":
                lower = low / self.widening[0]
            higher = high + self.widening[1] * self.size
            low = np.where(pareto.min(axis=0) > low, lower, low)
            high = np.where(pareto.max(axis=0) < high, higher, high)
        variables = {"x": (self.as_written(low), self.as_written(high))}
        if "idle" in self.rewrites:
            variables["idle"] = (0, 1e3)
        return mt.Problem(
            self.outputs, variables, self.names, (), self.limits, vectorized=True
        )

    def as_written(self, x):
        return (x + self.x_zero) * self.x_unit

    def original(self, x):
        return x[:, : self.n] / self.x_unit - self.x_zero

    def scaled(self, x):
        return (self.model.f(x) - self.ideal) / self.ranges

    def control(self, x):
        return (((x - self.target) / self.size) ** 2).sum(axis=1)

    # The right answers

    @cached_property
    def normalised(self):
        return self.normalise(self.front)

    def normalise(self, scaled):
        """The objectives as a method should scale them: by the written front's ends."""
        ideal, nadir = self.written(np.outer([0.0, 1.0], np.ones(self.m)))
        return (self.written(scaled) - ideal) / (nadir - ideal)

    def found(self, result):
        return self.scaled(self.original(result.x))

    def miss(self, result, scores):
        """How far the first design is from the Pareto design with the least score."""
        return np.abs(self.found(result)[0] - self.front[scores.argmin()]).max()

    def miss_of_score(self, result, score):
        """The same for a score of the normalised objectives.

        On a surface, the best point of our grid may lie some way along a flat valley
        of the score. So a design on the front that scores no worse is right too.
        """
        scores = score(self.normalised)
        found = self.found(result)[:1]
        if score(self.normalise(found))[0] <= scores.min():
            return self.miss_of_pareto(result)
        return self.miss(result, scores)

    def miss_of_pareto(self, result):
        """How far the first design is from the nearest on the front."""
        return KDTree(self.front).query(self.found(result)[0], p=np.inf)[0]

    def miss_of_front(self, result):
        """How far the ends fall short, or the median design lies behind the front."""
        found = self.found(result)
        behind, _ = KDTree(self.front).query(found, p=np.inf)
        return max(found.min(axis=0).max(), np.median(behind))


def anchors(case):
    result = mt.anchors(case.problem, seed=case.seed)
    right = case.front[case.front.argmin(axis=0)]
    return np.abs(case.found(result) - right).max(), result


def min_max(case):
    result = mt.min_max(case.problem, case.weights, seed=case.seed)
    return case.miss_of_score(result, lambda f: (case.weights * f).max(axis=1)), result


def weighted_sum(case):
    result = mt.weighted_sum(case.problem, case.weights, seed=case.seed)
    return case.miss_of_score(result, lambda f: f @ case.weights), result


def epsilon_constraint(case):
    limits = case.written(case.scaled(case.middle[None]))[0, :-1]
    result = mt.epsilon_constraint(
        case.problem, dict(zip(case.names, limits)), seed=case.seed
    )
    if (result.f[0, :-1] > limits).any():
        return np.inf, result
    return case.miss(result, case.front.max(axis=1)), result


def control_function(case):
    result = mt.control_function(case.problem, minimize="c", seed=case.seed)
    return case.miss(result, case.control(case.model.pareto)), result


def wsfm(case):
    result = mt.wsfm(case.problem, case.weights, seed=case.seed)

    def imbalance(f):
        return np.ptp(mt.stress(1 - f.clip(0, 1), case.weights), axis=1)

    return case.miss_of_score(result, imbalance), result


def nnc(case):
    result = mt.nnc(case.problem, divisions=12 if case.m == 2 else 11, seed=case.seed)
    return (case.miss_of_front(result) if len(result) >= 10 else np.inf), result


def certify(case):
    """0 if a Pareto design is certified, and one 3 % behind the front is not."""
    rng = np.random.default_rng(case.seed)
    near = case.middle + 0.15 * case.size * rng.normal(size=(2000, case.n))
    near = near.clip(case.model.low, case.model.high)
    near = near[(case.model.g(near) < 0).all(axis=1) & (near @ case.normal < case.edge)]
    leads = (case.scaled(near)[:, None] - case.front[:: len(case.front) // 500]).min(2)
    behind = near[np.abs(leads.max(axis=1) - 0.03).argmin()]

    def certificate(x):
        design = {"x": case.as_written(x), "idle": 1}
        return mt.certify(case.problem, design, seed=case.seed)

    right = certificate(case.middle)
    if certificate(behind).pareto:
        return np.inf, right
    return (0 if right.pareto else 1), right


def nsga2(case):
    result = mt.nsga2(case.problem, seed=case.seed)
    # A population of a hundred lies some per cent behind a surface.
    return case.miss_of_front(result) / (1 if case.m == 2 else 3), result


# Each gives the error of a default method on a case, and its result.
JUDGES = [anchors, min_max, weighted_sum, epsilon_constraint, control_function]
JUDGES += [wsfm, nnc, certify, nsga2]
