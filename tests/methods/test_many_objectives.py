"""Fronts that the anchors do not span: many objectives, and thin fronts."""

from functools import partial

import moocore
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import mootools as mt

CASES = [(m, seed) for m in (4, 5, 6) for seed in (0, 1)]


class Sphere:
    """DTLZ2 with its objectives shuffled, on odd scales, and raised to a `power`."""

    def __init__(self, m, seed, power=1):
        rng = np.random.default_rng(seed)
        base = mt.problems.dtlz2(m + 4, m)
        names = [str(name) for name in rng.permutation(base.objectives)]
        self.scale = 10 ** rng.uniform(-3, 4, m)
        self.shift = self.scale * rng.uniform(-5, 5, m)
        self.weights = rng.dirichlet(np.full(m, 4)) if seed % 2 else np.full(m, 1 / m)
        self.target = self.weights / np.linalg.norm(self.weights)

        def model(x):
            outputs = base.model(x=x)
            f = np.stack([outputs[name] for name in names], axis=-1)
            radius = np.linalg.norm(f, axis=-1)
            # The control is least in the target's direction, and behind the front.
            control = -(f @ self.target) / radius - 0.3 * radius
            shown = f**power * self.scale + self.shift
            return dict(zip(names, shown.T)) | {"c": control}

        self.problem = base.replace(model=model, minimize=names)

    def unit(self, result):
        return (result.f - self.shift) / self.scale


def equal_stresses(weights):
    def at(level):
        merits = [brentq(lambda x, w=w: mt.stress(x, w) - level, 0, 1) for w in weights]
        return 1 - np.array(merits)

    highest = mt.stress(0, weights).min()
    return at(brentq(lambda level: np.linalg.norm(at(level)) - 1, 0.01, highest))


@pytest.mark.parametrize("m, seed", CASES)
def test_every_method_that_scales_is_right_on_the_sphere(m, seed):
    sphere = Sphere(m, seed)
    problem, w = sphere.problem, sphere.weights
    anchors = mt.anchors(problem, seed=seed)
    assert sphere.unit(anchors).max(axis=0) == approx(1, abs=0.01)
    assert not anchors.notices
    assert sphere.unit(mt.min_max(problem, w, seed=seed))[0] == approx(
        1 / w / np.linalg.norm(1 / w), abs=0.01
    )
    assert sphere.unit(mt.wsfm(problem, w, seed=seed))[0] == approx(
        equal_stresses(w), abs=0.01
    )
    best = mt.control_function(problem, minimize="c", seed=seed)
    assert sphere.unit(best)[0] == approx(sphere.target, abs=0.01)


@pytest.mark.parametrize("power", [2, 4], ids=["flat", "convex"])
@pytest.mark.parametrize("seed", range(3))
def test_the_nadir_of_other_shapes(power, seed):
    sphere = Sphere(5, seed, power)
    divisor = mt.min_max(sphere.problem, seed=seed).info["divisor"]
    assert divisor / sphere.scale == approx(1, abs=0.02)


def test_anchors_that_cannot_span_the_front_say_so():
    # The best design in each objective has 0.5 in the others, but the front reaches 1.
    def model(x):
        f = 1 - x
        spread = np.linalg.norm(f - 0.5, axis=0)
        return {f"f{i}": f[i] for i in range(4)} | {"g": spread}

    names = [f"f{i}" for i in range(4)]
    box = {"x": ([0] * 4, [1] * 4)}
    ball = mt.Problem(model, box, names, constraints={"g": (None, 0.5)})
    assert not mt.anchors(ball).notices  # A ball's front ends where its anchors do.

    def cut(x):
        return model(x) | {"sum": (1 - x).sum(axis=0)}

    constraints = {"g": (None, 0.5), "sum": (2, None)}
    slice_of_it = mt.Problem(cut, box, names, constraints=constraints)
    assert "do not span the front" in mt.anchors(slice_of_it).notices[0]


@pytest.mark.parametrize("m", [3, 4])
def test_by_default_wnnc_covers_at_least_what_nnc_does(m):
    problem = mt.problems.dtlz2(m + 1, m)
    sphere = np.abs(np.random.default_rng(0).normal(size=(2000, m)))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    wide, narrow = (mt.nnc(problem, variant=v) for v in ("wnnc", "nnc"))
    assert len(wide) > len(narrow)
    assert moocore.igd(wide.f, sphere) < moocore.igd(narrow.f, sphere)


def test_a_grid_that_mostly_misses_the_front_says_what_to_raise():
    result = mt.nnc(mt.problems.dtlz2(6, 5), divisions=6)
    assert any("Raise divisions" in notice for notice in result.notices)


def no_range(x, y):
    return {"a": x, "b": (1 - x) ** 2, "c": y, "control": (x - 0.4) ** 2 - y}


def together(x, y):
    return {"a": x + y, "b": (1 - x) ** 2 + y, "c": 3 * (x + y)}


SQUARE = {"x": (0, 1), "y": (0, 1)}


@pytest.mark.parametrize("model", [no_range, together])
@pytest.mark.parametrize(
    "method",
    [
        lambda p: mt.wsfm(p, [1, 1, 1]),
        lambda p: mt.nnc(p, divisions=8),
        mt.min_max,
        mt.anchors,
    ],
)
def test_a_thin_front_is_found(model, method):
    result = method(mt.Problem(model, SQUARE, ["a", "b", "c"], vectorized=True))
    assert result.x[:, 1].max() < 0.02


@pytest.mark.parametrize(
    "method",
    [
        lambda p: mt.wsfm(p, [1, 1, 1], solver="ga"),
        mt.nsga2,
        lambda p: mt.rnsga2(p, [0, 0, 0]),
        lambda p: mt.epsilon_moga(p, generations=2000),
    ],
)
def test_a_population_ends_at_the_best_of_an_objective_with_no_range(method):
    result = method(mt.Problem(no_range, SQUARE, ["a", "b", "c"], vectorized=True))
    assert result.x[:, 1].max() < 1e-3 and np.ptp(result.x[:, 0]) > 0


def test_an_objective_with_no_range_does_not_move_the_pick():
    three = mt.Problem(no_range, SQUARE, ["a", "b", "c"], vectorized=True)
    region = mt.wsfm(three, [3, 1, 4])
    two = mt.wsfm(three.replace(minimize=["a", "b"]), [3, 1])
    assert region.x[0, 0] == approx(two.x[0, 0], abs=2e-3)
    assert "no range in c" in region.notices[0]


def blend(total):
    def model(a, b, c):
        return {"profit": 5 * a + 9 * b, "risk": b**2, "sum": a + b + c}

    box = dict.fromkeys("abc", (0, total))
    limits = {"sum": (total, total)}
    return mt.Problem(model, box, ["risk"], ["profit"], limits, vectorized=True)


@pytest.mark.parametrize(
    "method", [mt.nsga2, partial(mt.epsilon_moga, generations=500)]
)
@pytest.mark.parametrize("total", [1, 1e6])
def test_a_population_follows_an_equality(method, total):
    front = method(blend(total)).table / total
    assert front["profit"].min() < 5.1 and front["profit"].max() == approx(9, abs=0.01)
    assert len(front) > 20 and front["c"].max() < 0.05


def test_results_on_one_set_of_axes_share_its_scales():
    problem = mt.problems.dtlz2(6, 5)
    pick = mt.min_max(problem)
    ax = pick.plot(mt.anchors(problem).plot())
    assert ax.lines[-1].get_ydata() == approx(pick.f[0], abs=0.01)
    assert ax.get_xticklabels()[0].get_text().endswith("to\n1")


def storm_drains(storage, treatment, overflow):
    """Musselman and Talavage's (1980) problem, with its one binding constraint."""
    spill = 1 / (storage * treatment)
    return {
        "network": 106780.37 * (treatment + overflow) + 61704.67,
        "basin": 3000 * storage,
        "plant": 305700 * 2289 * treatment / (0.06 * 2289) ** 0.65,
        "damage": 250 * 2289 * np.exp(-39.75 * treatment + 9.9 * overflow + 2.74),
        "loss": 25 * (1.39 * spill + 4940 * overflow - 80),
        "floods": 0.00139 * spill + 4.94 * overflow - 0.08,
    }


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("weights", [[1, 1, 1, 1, 1], [1, 3, 1, 2, 4]])
def test_five_objectives_under_a_constraint(weights, seed):
    objectives = ["network", "basin", "plant", "damage", "loss"]
    variables = {
        "storage": (0.01, 0.45),
        "treatment": (0.01, 0.1),
        "overflow": (0.01, 0.1),
    }
    problem = mt.Problem(
        storm_drains, variables, objectives, constraints={"floods": (None, 1)}
    )
    # More overflow helps nothing, and all feasible designs with the least are optimal.
    grid = np.meshgrid(np.linspace(0.01, 0.45, 900), np.linspace(0.01, 0.1, 900))
    outputs = storm_drains(*grid, 0.01)
    front = np.column_stack([outputs[n][outputs["floods"] <= 1] for n in objectives])
    ideal, span = front.min(axis=0), np.ptp(front, axis=0)
    least = (weights * (front - ideal) / span).max(axis=1).min()
    found = mt.min_max(problem, weights, seed=seed).f[0]
    assert (weights * (found - ideal) / span).max() == approx(least, rel=0.01)
