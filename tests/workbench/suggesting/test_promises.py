"""What "exact", "settled" and ± promise. `benchmarks/promises.py` has longer trials."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from plate import PLATE, measured, random_runs, step_from
from pytest import approx
from scipy.spatial.distance import pdist
from simulated import REACTOR, anywhere, front_campaign, peak_campaign, reactor, trial

import mootools as mt

THREE = mt.Problem(None, {"t": mt.OneOf(1, 2, 3)}, ["y"])
TWELVE = PLATE.replace(
    variables={"width": mt.OneOf(20, 40, 60, 80), "depth": mt.OneOf(2, 5, 8)}
)
ALL_TWELVE = measured(
    pd.DataFrame(product([20, 40, 60, 80], [2, 5, 8]), None, PLATE.names)
)


def test_repeats_that_differ_make_nothing_exact_and_call_for_more():
    runs = pd.DataFrame({"t": [1, 1, 2, 2, 3, 3], "y": [5, 5.1, 4, 9, 6, 6.1]})
    step = step_from(runs, THREE)
    assert not step.best.info["settled"] and "exact" not in repr(step)
    assert len(step.table)


def test_a_design_on_both_sides_of_a_limit_does_not_surely_meet_it():
    runs = pd.DataFrame(
        {"t": [1, 1, 2, 3], "y": [1, 1, 2, 3], "s": [290, 350, 200, 150]}
    )
    best = step_from(runs, THREE.replace(constraints={"s": (None, 300)})).best
    assert best.x[0, 0] != 1 and not best.info["settled"]


@pytest.mark.parametrize("seed, m", list(product(range(3), [1, 2, 6])))
@pytest.mark.parametrize("noise", [0, 0.1])
def test_an_exact_answer_is_the_true_one(seed, m, noise):
    rng = np.random.default_rng(seed)
    names = [f"f{k}" for k in range(m)]
    truth = ALL_TWELVE[PLATE.names].assign(**dict(zip(names, rng.random((m, 12)))))
    runs = pd.concat([truth, truth[:1]], ignore_index=True)
    runs[names] += noise * rng.normal(size=(13, m))
    step = step_from(runs, TWELVE.replace(minimize=names))
    assert ("exact" in repr(step)) == (not noise)
    if not noise:
        front = mt.choose(truth, dict.fromkeys(names, 1))
        assert sorted(step.best.table["f0"]) == sorted(front["f0"])


@pytest.mark.parametrize("size", [12, 9])
def test_a_code_for_a_missing_value_is_no_exact_best(size):
    runs = ALL_TWELVE[:size].copy()
    assert "exact" in repr(step_from(runs, TWELVE, candidates=runs))
    runs.loc[4, "sag"] = -999
    step = step_from(runs, TWELVE, candidates=runs)
    assert list(step.suspects.index) == [4] and not step.best.info["settled"]


@pytest.mark.parametrize("seed", range(3))
def test_a_choice_that_was_never_run_is_run_before_anything_settles(seed):
    metal = mt.OneOf("steel", "brass", "tin")
    problem = mt.Problem(None, {"x": (0, 1), "metal": metal}, ["y"])
    runs = pd.DataFrame(
        product(np.linspace(0, 1, 21), metal.values[:2]), None, ["x", "metal"]
    )
    step = step_from(runs.assign(y=(runs["x"] - 0.3) ** 2), problem, seed=seed)
    assert step.best.info["evidence"] == "no run has had metal = tin"
    assert not step.best.info["settled"] and step.table["metal"][0] == "tin"


def test_a_stretch_with_no_run_is_tried_before_anything_settles():
    problem = mt.Problem(None, {"x": (0, 1)}, ["y"])
    runs = pd.DataFrame({"x": np.append(np.linspace(0, 0.6, 25), [0.9, 0.95, 1])})
    runs["y"] = (runs["x"] - 0.3) ** 2
    step = step_from(runs, problem)
    assert step.best.info["evidence"].startswith("no run has had x near 0.")
    assert not step.best.info["settled"] and 0.65 <= step.table["x"][0] <= 0.85

    filled = pd.DataFrame({"x": np.linspace(0, 1, 41)})
    filled["y"] = (filled["x"] - 0.3) ** 2
    assert step_from(filled, problem).best.info["settled"]


def test_a_stretch_that_breaks_a_limit_needs_no_run():
    problem = mt.Problem(None, {"x": (0, 1)}, ["y"], constraints={"g": (None, 0.6)})
    runs = pd.DataFrame({"x": np.append(np.linspace(0, 0.625, 26), [0.9, 0.95, 1])})
    runs = runs.assign(y=(runs["x"] - 0.3) ** 2, g=runs["x"])
    step = step_from(runs, problem)
    assert step.best.info["settled"] and (step.table["x"] <= 0.6).all()


def test_spare_calls_find_a_narrow_deep_valley():
    def valleys(x, y):
        narrow = np.exp(-(((y - 0.2) / 0.04) ** 2))
        wide = 0.8 * np.exp(-(((y - 0.6) / 0.4) ** 2))
        return {"f1": x, "f2": (2 - narrow - wide) / x, "cost": (x - 0.5) ** 2}

    problem = mt.Problem(valleys, {"x": (0.1, 1), "y": (0, 1)}, ["f1", "f2"])
    options = {"minimize": "cost", "max_calls": 50}
    found = [
        mt.with_surrogate(mt.control_function, problem, seed=seed, **options).x[0, 1]
        for seed in range(5)
    ]
    assert np.median(found) == approx(0.2, abs=0.02)


@pytest.mark.parametrize("m", [2, 6])
def test_ten_more_runs_add_little_to_a_front_that_has_settled(m):
    ending = front_campaign(m, is_curve=True, noise=0, seed=0)
    assert ending["settled at"] <= 100 and not ending["wrong"]


@pytest.mark.parametrize("is_noisy", [False, True])
def test_one_objective_settles_near_its_true_best(is_noisy):
    endings = pd.DataFrame([peak_campaign(is_noisy, seed) for seed in range(3)])
    assert endings["settled at"].count() >= 2 and not endings["wrong"].any()


def test_the_statistics_hold_on_noisy_runs_with_no_replicates():
    mean = pd.DataFrame([trial(30, seed) for seed in range(12)]).mean()
    # These few tables allow wider bounds than the benchmark's.
    assert 0.83 < mean["repeats"] <= 0.99 and 0.85 < mean["new runs"] <= 0.99
    assert mean["idle"] <= 1 / 12 and mean["strong"] > 0.85
    assert mean["slip"] >= 0.9 and mean["false alarm"] <= 0.1


def test_a_noisy_rigs_batch_is_spread_and_its_gain_is_in_its_own_units():
    rng = np.random.default_rng(0)
    step = step_from(reactor(anywhere(rng, 40), rng), REACTOR.replace(minimize=[]))
    assert step.best.info["noise"]["yield"] == approx(2.5, rel=0.4)
    assert "improve yield by" in step.best.info["evidence"]
    assert pdist(step.table[["heat", "time"]] / [80, 8], "chebyshev").min() >= 0.04


def test_a_suspect_is_no_part_of_the_scatter():
    runs = random_runs(noise=0.02)
    runs = pd.concat([runs, runs[7:8]], ignore_index=True)
    runs.loc[7, "sag"] /= 10
    step = step_from(runs)
    assert list(step.suspects.index) == [7] and "more than once" not in repr(step)


def test_of_two_thousand_runs_the_bad_ones_are_predicted_too():
    x = np.random.default_rng(0).random((2000, 4))
    q = np.square(x[:, 1:] - 0.5).sum(axis=1)
    runs = pd.DataFrame(x, columns=list("abcd"))
    runs = runs.assign(f=x[:, 0] + q, g=1 - np.sqrt(x[:, 0]) + q)
    problem = mt.Problem(None, dict.fromkeys("abcd", (0, 1)), ["f", "g"])
    predicted = step_from(runs, problem, count=1).predict(runs)
    for name in "fg":
        misses = (predicted[f"expected {name}"] - runs[name]).abs()
        assert misses.max() < 0.1
        assert (misses <= 2 * predicted[f"uncertainty of {name}"]).mean() > 0.88
