"""NSGA-II, WSFM, R-NSGA-II and the metaheuristics."""

from functools import cache

import numpy as np
import pytest
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pytest import approx

import mootools as mt

W1 = [0.98, 0.8, 0.5, 0.2, 0.02]
PICKS = {
    "zdt1": [0.0026, 0.1023, 0.3820, 0.7501, 0.9944],
    "zdt2": [0.0028, 0.2309, 0.6180, 0.8938, 0.9986],
}


@cache
def first_phase(name, seed):
    sizes = {"pop_size": 200, "generations": 500} if name == "dtlz2" else {}
    return mt.nsga2(getattr(mt.problems, name)(), form="published", seed=seed, **sizes)


def steer(name, weights, seed=0, **options):
    front = first_phase(name, seed)
    return mt.wsfm(
        front.problem,
        weights,
        front=front,
        seed=seed,
        **{"dispersion": 0.005, "form": "published"} | options,
    )


def exact_pick(name, weights):
    front = mt.problems.exact_front(name, 100_000)
    gamma = mt.stress((1 - front).clip(0, 1), weights)
    return front[np.abs(gamma[:, :, None] - gamma[:, None]).sum(axis=(1, 2)).argmin()]


def test_stress_values():
    expected = [
        [1.06947, 0.95483, 0.80113, 0.57407, 0],
        [1.97808, 1.19414, 1, 0.80151, 0],
        [13.99983, 1.72857, 1.27753, 1.05551, 0],
    ]
    assert mt.stress(np.linspace(0, 1, 5), [[0.2], [0.5], [0.8]]) == approx(
        np.array(expected), abs=1e-5
    )
    ends = mt.stress(np.linspace(0, 1, 101), [[0], [1]])
    assert ends[0] == approx(0) and np.isfinite(ends[1]).all()


@pytest.mark.parametrize("name", PICKS)
def test_exact_picks(name):
    assert [exact_pick(name, [w, 1 - w])[0] for w in W1] == approx(
        PICKS[name], abs=1e-4
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "name, limit", [("zdt1", 0.01), ("zdt2", 0.01), ("dtlz2", 0.03)]
)
def test_wsfm_lands_on_the_exact_pick_for_any_weights(name, limit, seed):
    m = 3 if name == "dtlz2" else 2
    edge = (
        [[0.98, 0.01, 0.01], [0.5, 0.5, 0]]
        if m == 3
        else [[1, 0], [0, 1], [0.98, 0.02]]
    )
    for weights in [*edge, *np.random.default_rng(seed).dirichlet(np.ones(m), 4)]:
        result = steer(name, weights, seed)
        assert len(result) == 1 and result.f[0] == approx(
            exact_pick(name, weights), abs=limit
        )


@pytest.mark.parametrize(
    "weights, pick",
    [
        ([0.07, 0.8, 0.13], [0.7506, 0.0706, 0.6570]),
        ([5, 3, 2], [0.3944, 0.5941, 0.7011]),
    ],
)
def test_wsfm_reference_picks_on_the_sphere(weights, pick):
    assert steer("dtlz2", weights).f[0] == approx(pick, abs=0.01)


def test_rescaling_shifting_or_negating_an_objective_does_not_move_the_pick():
    base = mt.problems.zdt1()

    def model(x):
        f = base.model(x=x)
        return {"a": 1e6 * f["f1"] + 5e7, "b": 3 - 1e-4 * f["f2"]}

    result = mt.wsfm(
        base.replace(model=model, minimize=["a"], maximize=["b"]),
        {"b": 2, "a": 8},
        dispersion=0.005,
    )
    assert result.x[0, 0] == approx(0.1023, abs=0.002)


def test_the_region_grows_evenly_around_the_pick():
    regions = [steer("zdt2", [0.8, 0.2], dispersion=e).f for e in (0.05, 0.2, 0.4, 0.6)]
    widths = [np.ptp(f[:, 0]) for f in regions]
    assert widths == sorted(widths) and widths[1] < 0.45 and widths[-1] > 0.99
    for f in regions:
        gaps = np.linalg.norm(np.diff(f[f[:, 0].argsort()], axis=0), axis=1)
        assert f[0, 0] == approx(0.2309, abs=0.01) and gaps.max() < 3 * np.median(gaps)


def test_wsfm_warns_of_a_pick_that_is_equally_bad_in_everything():
    rows = {
        "good": (0, 0.1, 0.92),
        "bad": (0.9, 0.9, 0.9),
        "quiet": (1, 1, 0),
        "light": (1, 0, 1),
    }
    problem = mt.Problem(
        lambda x: dict(zip("abc", rows[x])), {"x": mt.OneOf(*rows)}, list("abc")
    )
    result = mt.wsfm(problem, [1, 1, 1], pop_size=20, generations=3)
    assert result.table["x"][0] == "bad" and "all but dominated" in repr(result)
    assert (
        mt.choose(
            mt.evaluate(problem, [[name] for name in rows]), dict.fromkeys("abc", 1)
        )["x"].iloc[0]
        == "good"
    )
    assert not steer("zdt1", [0.8, 0.2]).notices


def test_an_existing_front_costs_only_the_decision_generations():
    assert steer("zdt1", [1, 1]).calls == 100 * 30
    with pytest.raises(ValueError, match="different problem"):
        mt.wsfm(mt.problems.zdt2(), [1, 1], front=first_phase("zdt1", 0))


def test_remembering_the_front_keeps_the_pick_out_of_the_gaps():
    exact = mt.problems.exact_front("zdt3", 100_000)

    def worst_loss(remember):
        picks = [
            steer("zdt3", [w, 1 - w], remember_front=remember).f[0]
            for w in np.linspace(0.2, 0.8, 25)
        ]
        return max(f2 - exact[exact[:, 0] <= f1, 1].min() for f1, f2 in picks)

    assert worst_loss(True) < 0.005 < worst_loss(False)


@pytest.mark.parametrize(
    "name, expected",
    [
        ("zdt1", [0.0405, 0.1744, 0.3478, 0.5943, 0.9283]),
        ("zdt2", [0, 0, 0.7071, 0.9354, 0.9949]),
    ],
)
def test_rnsga2_reference_picks(name, expected):
    problem = getattr(mt.problems, name)()
    assert [
        mt.rnsga2(problem, [0, 0], weights=[w, 1 - w]).f[0, 0] for w in W1
    ] == approx(expected, abs=0.01)


def test_rnsga2_finds_the_same_regions_as_pymoo():
    points = np.array([[0.1, 0.5], [0.7, 0.0]])
    ours = mt.rnsga2(mt.problems.zdt1(10), points, pop_size=60, generations=150).f
    algorithm = RNSGA2(points, pop_size=60, epsilon=0.001, normalization="no")
    theirs = minimize(
        get_problem("zdt1", n_var=10), algorithm, ("n_gen", 150), seed=1
    ).pop.get("F")
    for side in (np.less, np.greater):
        centres = [np.median(f[side(f[:, 0], 0.45)], axis=0) for f in (ours, theirs)]
        assert centres[0] == approx(centres[1], abs=0.02)
