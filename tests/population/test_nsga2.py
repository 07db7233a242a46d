"""NSGA-II, its stop rule, and the other metaheuristics."""

from functools import cache, partial

import moocore
import numpy as np
import pytest

import mootools as mt


@cache
def first_phase(name, seed):
    sizes = {"pop_size": 200, "generations": 500} if name == "dtlz2" else {}
    return mt.nsga2(getattr(mt.problems, name)(), form="published", seed=seed, **sizes)


@pytest.mark.parametrize(
    "name, limit", [("zdt1", 0.004), ("zdt2", 0.004), ("dtlz2", 0.03)]
)
def test_nsga2_reaches_the_front(name, limit):
    assert (
        moocore.igd_plus(first_phase(name, 0).f, mt.problems.exact_front(name)) < limit
    )


def test_nsga2_finds_the_whole_front_of_an_integer_problem():
    def model(n, k):
        assert type(n) is int and type(k) is int
        return {"count": n + k, "gain": n, "odd": n % 2}

    problem = mt.Problem(
        model,
        {"n": (0, 20), "k": (0, 5)},
        ["count"],
        ["gain"],
        {"odd": (1, 1)},
        integers=["n", "k"],
    )
    result = mt.nsga2(problem, pop_size=30, generations=40)
    assert result.x.tolist() == [[n, 0] for n in range(1, 20, 2)]
    assert result.calls <= 21 * 6


def test_the_rms_rule_stops_a_run():
    result = partial(mt.nsga2, form="published")(
        mt.problems.quadratics(), pop_size=50, generations=2000, rms_tolerance=0.01
    )
    assert (
        3 < result.info["generations"] < 200
        and result.calls == 50 * result.info["generations"]
    )


@pytest.mark.parametrize(
    "method",
    ["vega", "particle_swarm", "simulated_annealing", "ant_colony", "immune_system"],
)
def test_each_metaheuristic_beats_random_search_on_its_budget(method):
    problem, exact = mt.problems.zdt1(10), mt.problems.exact_front("zdt1")
    result = mt.metaheuristic(problem, method, pop_size=40, generations=60)
    luck = mt.evaluate(problem, np.random.default_rng(0).random((2400, 10)))[
        ["f1", "f2"]
    ].to_numpy()
    assert (
        result.calls == 2400
        and moocore.igd_plus(result.f, exact) < moocore.igd_plus(luck, exact) / 2
    )
