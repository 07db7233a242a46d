"""The right answer, however the model is written."""

import numpy as np
import pytest
from every_method import BEAM, METHODS
from pytest import approx
from rewritten import JUDGES, REWRITES, RIGHT, Case

import mootools as mt


@pytest.mark.parametrize("judge", JUDGES)
@pytest.mark.parametrize("seed", range(500, 510))
def test_random_rewrites_leave_the_answer_alone(seed, judge):
    error, _ = judge(Case(seed))
    assert error <= RIGHT


@pytest.mark.parametrize("rewrite", REWRITES)
@pytest.mark.parametrize("seed", [520, 522, 524])
def test_each_rewrite_gives_the_design_of_the_plain_model(seed, rewrite):
    plain, rewritten = Case(seed, []), Case(seed, [rewrite])
    found = [
        case.found(mt.control_function(case.problem, minimize="c"))
        for case in (plain, rewritten)
    ]
    assert found[1] == approx(found[0], abs=RIGHT)


@pytest.mark.parametrize(
    "bounds",
    [
        {"L": (200, 1e9)},
        {"d": (1e-5, 50)},
        {"d": (10, 5e7)},
        {"d": (1e-5, 5e7), "L": (200, 1e9)},
    ],
    ids=str,
)
def test_a_bound_that_the_answer_does_not_touch_may_be_a_million_times_too_wide(bounds):
    # With d up to 5e7 the front itself reaches the bound, and spans twelve decades.
    problem = BEAM.replace(variables=BEAM.variables | bounds)
    best = mt.control_function(problem, minimize="cost")
    assert best.x[0] == approx([35, 200], rel=0.01) and best.certificate.pareto
    assert best.table["cost"][0] == approx(BEAM.model(35, 200)["cost"], rel=1e-4)
    stiffest = mt.epsilon_constraint(problem, {"mass": BEAM.model(30, 200)["mass"]})
    assert stiffest.x[0] == approx([30, 200], rel=1e-4)
    assert mt.certify(problem, [35, 205]).dominated_by is not None


def test_a_whole_number_may_have_generous_bounds():
    def stack(plates, gap):
        return {"mass": plates + gap, "give": (plates - 700) ** 2 + (gap - 2) ** 2}

    bounds = {"plates": (600, 10**8), "gap": (2, 1e6)}
    problem = mt.Problem(stack, bounds, ["mass", "give"], integers=["plates"])
    assert mt.anchors(problem).x == approx(np.array([[600, 2], [700, 2]]), abs=1e-3)


@pytest.mark.parametrize("mark", [999, 12345.6, 1e6, 1e30])
def test_the_front_may_end_where_a_large_number_marks_failure(mark):
    def strut(d, L):
        if d < 0.6 * L:
            return {"mass": mark, "sag": 2 * mark}
        return {"mass": d * d * L, "sag": L**3 / d**4}

    problem = mt.Problem(strut, {"d": (0.2, 2), "L": (1, 3)}, ["mass", "sag"])
    assert mt.anchors(problem).x == approx(np.array([[0.6, 1], [2, 1]]), abs=1e-3)


def test_forty_variables_converge_though_some_hardly_matter():
    weights = np.geomspace(1, 1e-5, 40)
    problem = mt.Problem(
        lambda h: {"volume": h.mean(), "sag": (weights / h**3).sum()},
        {"h": ([0.1] * 40, [2] * 40)},
        ["volume", "sag"],
    )
    volume, sag = mt.anchors(problem).f[1]  # Every h is 2 at the least sag.
    assert sag == approx(weights.sum() / 8, rel=1e-5) and volume == approx(2, rel=0.01)


def test_a_curved_valley_is_followed_in_single_precision():
    def valley(x):
        x = np.float32(x)
        rise = 100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2
        return {"f1": rise.sum(), "f2": (x**2).sum()}

    problem = mt.Problem(valley, {"x": ([-0.5] * 4, [3] * 4)}, ["f1", "f2"])
    assert mt.anchors(problem).x[0] == approx(1, abs=0.02)


@pytest.mark.parametrize("seed", [1, 6, 11, 16])
def test_the_nadir_of_three_objectives_is_the_fronts(seed):
    problem = Case(seed, []).problem  # Its front runs from 0 to 1.
    assert mt.min_max(problem).info["divisor"] == approx(1, abs=2e-3)


@pytest.mark.parametrize("high", [0.5, 3, 10])
def test_a_limit_holds_in_the_users_numbers_however_steep_the_model(high):
    def growth(rate):
        return {"size": np.exp(20 * rate), "wait": 1 / rate}

    problem = mt.Problem(growth, {"rate": (0.01, high)}, ["size", "wait"])
    size = mt.epsilon_constraint(problem, {"size": 50}).f[0, 0]
    assert 49.99 < size <= 50


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_no_method_returns_a_design_that_breaks_a_limit(method):
    table = method(BEAM.replace(constraints={"stress": (None, 100)})).table
    assert (table["stress"] <= 100).all()
