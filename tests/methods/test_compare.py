"""Comparing methods: honest counts, scores against closed forms, and pymoo."""

import copy
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import mootools as mt

# The front is y = 0, and scaled it is the line from (0, 1) to (1, 0).
FRONT = pd.DataFrame({"cost": [0, 5, 10], "gain": [0, 1, 2], "price": [1, 0, 1]})


def model(x, y):
    return {"cost": 10 * x + y, "gain": 2 * x - y, "price": abs(2 * x - 1) - y, "g": y}


def line(**changes):
    variables = {"x": (0, 1), "y": (0, 1)}
    problem = mt.Problem(model, variables, ["cost"], ["gain"], {"g": (None, 0.5)})
    return problem.replace(**changes)


def visiting(*designs, returns=None):
    def method(problem, *, max_calls, seed):
        for x, y in designs:
            problem.model(x=x, y=y)
        return returns

    return method


def scores_of(method, problem=None, budget=9, **options):
    options = {"budgets": [budget], "seeds": 1, "front": FRONT} | options
    return mt.compare({"it": method}, problem or line(), **options).iloc[0]


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_scores_are_those_of_the_closed_forms(vectorized):
    # The second is dominated, though lowest in price. The third is infeasible.
    method = visiting((0.25, 0), (0.25, 0.4), (0.5, 0.6))
    found = scores_of(method, line(vectorized=vectorized), control="price")
    whole = 1.1 * 0.1 + 0.6 * 0.5 + 0.1 * 0.5
    assert found["calls"] == 3
    assert found["hypervolume"] == pytest.approx(0.85 * 0.35 / whole)
    assert found["igd_plus"] == pytest.approx((0.25 + 0.25 + 0.75) / 3)
    assert found["error"] == pytest.approx(0.25)


def test_one_returned_design_is_the_pick_even_if_the_run_saw_a_better():
    seen = [(0.5, 0), (0.9, 0)]
    for returns, error in [
        (None, 0),
        ({"x": 0.9, "y": 0}, 0.4),
        ([0.3, 0], 0.2),  # It was never run.
        ([0.5, 0.9], np.inf),
    ]:
        found = scores_of(visiting(*seen, returns=returns), weights=[1, 1])
        assert (found["calls"], found["error"]) == (2, pytest.approx(error))


def test_a_control_may_be_maximised_and_the_true_pick_given():
    options = {"control": {"maximize": "price"}, "best": FRONT[2:]}
    found = scores_of(visiting((0.5, 0), (0.9, 0)), **options)
    assert found["error"] == pytest.approx(0.1)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_run_ends_at_its_budget_whatever_the_method_does(vectorized):
    made = []

    def counting(x, y):
        made.append(np.size(x))
        return model(x, y)

    def greedy(problem, *, max_calls, seed):
        with ThreadPoolExecutor(3) as threads:
            while True:
                try:
                    mt.nsga2(copy.deepcopy(problem), pop_size=10, executor=threads)
                except Exception:
                    continue

    found = scores_of(greedy, line(model=counting, vectorized=vectorized), budget=37)
    assert found["calls"] == sum(made) == 37 and found["hypervolume"] > 0.5


def test_a_method_that_raises_loses_its_runs_and_moves_no_other_score(caplog):
    methods = {"good": mt.nsga2, "outside": visiting((0.5, 0), (2, 0))}
    options = {"budgets": [200, 400], "seeds": [3, 4], "front": FRONT}
    found = mt.compare(methods, line(), **options)
    assert (
        "'outside' lost 4 of 4 runs" in caplog.text and "x lies outside" in caplog.text
    )
    assert found["hypervolume"].isna().tolist() == [False] * 4 + [True] * 4
    alone = mt.compare({"good": mt.nsga2}, line(), **options)
    pd.testing.assert_frame_equal(found[:4], alone)


def test_without_a_front_the_runs_are_pooled_and_a_notice_says_so(caplog):
    methods = {"both": visiting((0, 0), (1, 0)), "none": visiting((0, 0.9))}
    found = mt.compare(methods, line(), budgets=[5], seeds=1)
    assert "pooled" in caplog.text
    assert found[["hypervolume", "igd_plus"]].values.tolist() == [[1, 0], [0, np.inf]]


def test_runs_in_other_processes_give_the_same_scores():
    methods = {"mine": lambda problem, **options: mt.nsga2(problem, **options)}
    run = partial(mt.compare, methods, mt.problems.i_beam(), budgets=[300], seeds=2)
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        pd.testing.assert_frame_equal(run(executor=pool), run())


def test_a_call_that_hangs_is_ended_and_counted():
    def slow(x, y):
        time.sleep(60 * (x > 0.9))
        return {"cost": 10 * x, "gain": 2 * x, "g": y}

    def method(problem, *, max_calls, seed):
        mt.evaluate(problem, [[0.5, 0], [1, 0]])

    found = scores_of(method, line(model=slow, timeout=1))
    assert found["calls"] == 2 and found["igd_plus"] == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"control": "prize", "best": FRONT}, "Did you mean 'price'"),
        ({"control": "price", "weights": [1, 1]}, "not both"),
        ({"best": FRONT}, "needs control or weights"),
        ({"front": FRONT[["cost"]]}, "gain"),
        ({"budgets": []}, "budgets is empty"),
        ({"budgets": [0]}, "budgets"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        scores_of(mt.nsga2, **options)


@pytest.mark.parametrize("name", ["osy", "g5", "zdt1"])
def test_to_pymoo_undoes_from_pymoo(name):
    theirs = get_problem(name)
    back = mt.to_pymoo(mt.from_pymoo(theirs))
    x = np.random.default_rng(0).uniform(back.xl, back.xu, (5, back.n_var))
    values = [p.evaluate(x, return_values_of=["F", "G", "H"]) for p in (back, theirs)]
    for ours, original in zip(*values):
        np.testing.assert_allclose(ours, original)


def test_pymoo_takes_choices_failures_and_maximised_outputs_and_its_calls_count():
    def mixed(x, size, metal):
        if x > 0.9:
            raise RuntimeError("no mesh")
        return {"cost": 10 * x + size + (metal == "gold"), "gain": 2 * x}

    variables = {"x": (0, 1), "size": mt.OneOf(0, 4), "metal": mt.OneOf("tin", "gold")}
    problem = mt.Problem(mixed, variables, ["cost"], ["gain"])
    result = minimize(mt.to_pymoo(problem), NSGA2(20), ("n_gen", 15), seed=0)
    assert (result.X[:, 1:] == 0).all() and (result.X[:, 0] <= 0.9).all()
    np.testing.assert_allclose(result.F, result.X[:, :1] * [10, -2])

    def method(problem, *, max_calls, seed):
        options = {"seed": seed, "save_history": True}
        return minimize(mt.to_pymoo(problem), NSGA2(20), ("n_gen", 99), **options)

    found = scores_of(method, problem, budget=150)
    assert found["calls"] == 150 and found["hypervolume"] > 1


def test_to_pymoo_says_if_pymoo_is_missing(monkeypatch):
    monkeypatch.delitem(sys.modules, "mootools._methods.comparing.pymoo_problem", False)
    monkeypatch.setitem(sys.modules, "pymoo.core.problem", None)
    with pytest.raises(ModuleNotFoundError, match="pip install pymoo"):
        mt.to_pymoo(line())


@pytest.mark.parametrize("problem", [mt.problems.bulk_carrier(), mt.problems.gearbox()])
def test_the_default_wsfms_pick_is_certified(problem):
    region = mt.wsfm(problem, [5, 3, 2], generations=80, seed=1)
    assert mt.certify(problem, region.x[0]).pareto
