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
    seen = [(0.1, 0), (0.5, 0), (0.9, 0)]
    for returns, error in [
        (None, 0),
        ({"x": 0.9, "y": 0}, 0.4),
        ([0.3, 0], 0.2),  # It was never run.
        ([0.5, 0.9], np.inf),
    ]:
        found = scores_of(visiting(*seen, returns=returns), weights=[1, 1])
        assert (found["calls"], found["error"]) == (3, pytest.approx(error))


def test_a_run_picks_by_its_own_ranges_and_not_by_the_true_ones():
    # It has seen the true pick, at 0.5, but takes that for an end of the front.
    found = scores_of(visiting((0.5, 0), (0.7, 0), (0.9, 0)), weights=[1, 1])
    assert found["error"] == pytest.approx(0.2)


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


def test_checkpoints_score_one_run_along_its_way():
    made = []

    def method(problem, *, max_calls, seed):
        for x in (0.1, 0.4, 0.5):
            made.append(problem.model(x=x, y=0))
        return {"x": 0.4, "y": 0}

    options = {"front": FRONT, "control": "price", "seeds": 1, "budgets": [9]}
    found = mt.compare({"it": method}, line(), checkpoints=[5, 1, 2, 50], **options)
    assert len(made) == 3
    assert found["checkpoint"].tolist() == [1, 2, 5, 9]
    assert found["calls"].tolist() == [1, 2, 3, 3]
    # Once it has ended, it is judged by the design that it returned.
    assert found["error"].tolist() == pytest.approx([0.4, 0.1, 0.1, 0.1])
    plain = mt.compare({"it": method}, line(), **options)
    last = found.drop(columns="checkpoint")[-1:].reset_index(drop=True)
    pd.testing.assert_frame_equal(plain, last)


def test_a_checkpoint_inside_a_batch_equals_a_run_with_that_budget():
    def method(problem, *, max_calls, seed):
        mt.nsga2(problem, pop_size=10, seed=seed)

    run = partial(mt.compare, {"it": method}, line(vectorized=True), front=FRONT)
    along = run(budgets=[60], checkpoints=[7, 25], seeds=2, weights=[1, 1])
    apart = run(budgets=[7, 25, 60], seeds=2, weights=[1, 1])
    scores = ["calls", "hypervolume", "igd_plus", "error"]
    pd.testing.assert_frame_equal(along[scores], apart[scores])


def test_keep_saves_the_calls_in_order_and_what_was_returned(tmp_path, caplog):
    def fragile(x, y):
        return None if x == 1 else model(x, y)

    def method(problem, *, max_calls, seed):
        return mt.evaluate(problem, [(0.2, 0), (1, 0), (0.4, 0.9), (0.6, 0)])[::3]

    methods = {"a/b": method, "A b": visiting((0.5, 0))}
    options = {"budgets": [9], "seeds": 1, "front": FRONT, "keep": tmp_path}
    mt.compare(methods, line(model=fragile), **options)
    calls = pd.read_csv(tmp_path / "a_b_1_seed0_budget9_calls.csv")
    assert calls["x"].tolist() == [0.2, 1, 0.4, 0.6]
    assert calls["feasible"].tolist() == [True, False, False, True]
    assert calls["cost"].isna().tolist() == [False, True, False, False]
    returned = pd.read_csv(tmp_path / "a_b_1_seed0_budget9_returned.csv")
    assert returned[["x", "cost"]].values.tolist() == [[0.2, 2], [0.6, 6]]
    assert pd.read_csv(tmp_path / "A_b_2_seed0_budget9_returned.csv").empty

    mt.compare(methods, line(model=fragile), **options)
    assert len(list(tmp_path.glob("replaced/*/*.csv"))) == 4 and "aside" in caplog.text


def test_among_equal_designs_the_best_control_is_the_truth():
    tied = pd.DataFrame({"cost": [0, 10, 10], "gain": [0, 2, 2], "price": [1, 2, 0]})
    found = scores_of(visiting((1, 0)), front=tied, control="price")
    assert found["error"] == 0


@pytest.mark.parametrize(
    "method, front, words",
    [
        (mt.nsga2, FRONT * [1, -1, 1], "dominate this front"),
        (mt.nsga2, FRONT.assign(feasible=[True, False, True]), "1 row with feasible"),
        (lambda _, **options: mt.nsga2(line(), **options), FRONT, "made no calls"),
        (partial(mt.nsga2, journal="unwritten.jsonl"), FRONT, "keep="),
    ],
)
def test_a_broken_run_or_truth_gets_a_notice(method, front, words, caplog):
    scores_of(method, front=front, budget=200)
    assert words in caplog.text


def by_pymoo(problem, *, max_calls, seed):
    minimize(mt.to_pymoo(problem), NSGA2(20), ("n_gen", max_calls), seed=seed)


def test_under_pymoo_a_broken_model_is_named(caplog):
    def broken(x, y):
        raise RuntimeError("no licence")

    assert np.isnan(scores_of(by_pymoo, line(model=broken), budget=40)["hypervolume"])
    assert "no licence" in caplog.text
    caplog.clear()
    minimize(mt.to_pymoo(line(model=broken)), NSGA2(20), ("n_gen", 1))
    assert "no licence" in caplog.text


def test_pymoo_gets_its_whole_budget_on_whole_numbers():
    def counts(a, b, c):
        return {"f1": a + b + c, "f2": (9 - a) ** 2 + (b - 3) ** 2 + (c - 6) ** 2}

    box = dict.fromkeys("abc", (0, 9))
    problem = mt.Problem(counts, box, ["f1", "f2"], integers=list("abc"))
    every = mt.evaluate(problem, np.indices((10, 10, 10)).reshape(3, -1).T)
    found = scores_of(by_pymoo, problem, budget=200, front=every)
    assert found["calls"] == 200 and found["hypervolume"] > 0.99


def test_pymoo_searches_logarithms_within_compare_and_values_outside_it():
    def decades(a, b):
        f1 = -np.log10(a) / 6
        return {"f1": f1, "f2": 1 - f1 + (np.log10(b) + 5) ** 2}

    box = dict.fromkeys("ab", (1e-6, 1))
    problem = mt.Problem(decades, box, ["f1", "f2"], log=["a", "b"])
    front = np.linspace([0, 1], [1, 0], 200)
    assert scores_of(by_pymoo, problem, budget=400, front=front)["hypervolume"] > 0.95
    assert mt.to_pymoo(problem).xl.tolist() == [1e-6, 1e-6]


def test_with_many_objectives_the_hypervolume_is_approximate(caplog):
    front = np.abs(np.random.default_rng(0).normal(size=(1000, 9)))
    front /= np.linalg.norm(front, axis=1, keepdims=True)
    found = scores_of(mt.nsga2, mt.problems.dtlz2(12, 9), budget=200, front=front)
    assert 0 < found["hypervolume"] < 1 and "approximate" in caplog.text
