"""The robust forms of WSFM and NSGA-II, and their fronts' ends."""

from functools import cache

import numpy as np
import pytest
from pymoo.problems import get_problem
from pytest import approx

import mootools as mt

# Each problem, its weights, the right design, and the ranges of its true front.
RIGHT = {
    "ship": (
        mt.problems.bulk_carrier(),
        [0.6, 0.2, 0.2],
        [7.22e6, 10.78, 262.8e3],  # The least T of data/inputs/true_ship.csv.
        [7.81e7, 14.6, 1.21e6],
    ),
    "I-beam": (mt.problems.i_beam(), [0.7, 0.3], [182.96, 0.0237], [722, 0.055]),
    "OSY": (mt.from_pymoo(get_problem("osy")), [0.7, 0.3], [-245.86, 35.79], [232, 72]),
    "welded beam": (
        mt.from_pymoo(get_problem("welded_beam")),
        [0.3, 0.7],
        [11.968, 0.001436],
        [34, 0.015],
    ),
}
SHIP, SHIP_WEIGHTS, _, _ = RIGHT["ship"]
BEAM = mt.problems.i_beam()
SMALL = {"pop_size": 20, "generations": 20, "decision_generations": 5}


def error(name, result):
    _, _, right, spans = RIGHT[name]
    return (np.abs(result.f[0] - right) / spans).max()


@cache
def half_of_the_ships_front():
    return mt.nsga2(SHIP, form="published")


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("solver", ["sqp", "ga"])
@pytest.mark.parametrize("name", RIGHT)
def test_wsfm_prefers_the_right_design_where_limits_bind(name, solver, seed):
    problem, weights, _, _ = RIGHT[name]
    result = mt.wsfm(problem, weights, solver=solver, seed=seed)
    assert error(name, result) < 0.02
    size = 100 if len(weights) == 2 else 200
    assert result.calls <= 1.05 * size * 330


def test_the_published_form_misses_the_ship():
    result = mt.wsfm(SHIP, SHIP_WEIGHTS, form="published")
    assert error("ship", result) > 0.2
    assert result.calls == 200 * 330


def test_a_front_that_lacks_an_end_is_completed():
    front = half_of_the_ships_front()
    assert front.f[:, 0].min() > 4e6
    assert error("ship", mt.wsfm(SHIP, SHIP_WEIGHTS, front=front)) < 0.03


def test_robust_nsga2_reaches_the_ends_that_the_paper_prints_for_the_i_beam():
    front = mt.nsga2(BEAM, pop_size=40, generations=60)
    assert front.f.min(axis=0) == approx([127.4124, 0.0059], rel=2e-3)


def test_rounded_outputs_do_not_move_the_pick():
    def printed(**design):
        return {k: float(f"{v:.4g}") for k, v in BEAM.model(**design).items()}

    rounded = BEAM.replace(model=printed, vectorized=False)
    result = mt.wsfm(rounded, [0.7, 0.3], pop_size=40, generations=100)
    assert error("I-beam", result) < 0.02


def test_the_ends_are_found_among_whole_numbers_and_choices():
    def rod(length, bars, metal):
        density, stiffness = {"steel": (8, 200), "aluminium": (3, 70)}[metal]
        return {"mass": density * bars * length, "give": 1 / (stiffness * bars)}

    variables = {
        "length": (1, 2),
        "bars": (1, 9),
        "metal": mt.OneOf("steel", "aluminium"),
    }
    problem = mt.Problem(rod, variables, ["mass", "give"], integers=["bars"])
    result = mt.wsfm(problem, [1, 1], **SMALL)
    assert result.info["ideal"] == approx([3, 1 / 1800], rel=1e-3)
    assert (result.table["bars"] % 1 == 0).all()


@pytest.mark.parametrize("budget", [600, 2000])
def test_the_ends_leave_most_of_a_tight_budget_to_the_search(budget):
    batches = []

    def counting(**design):
        batches.append(len(design["x1"]))
        return BEAM.model(**design)

    problem = BEAM.replace(model=counting)
    result = mt.wsfm(problem, [0.7, 0.3], pop_size=40, max_calls=budget)
    assert sum(batches) <= budget
    assert sum(size for size in batches if size > 20) >= 0.55 * budget
    assert error("I-beam", result) < 0.05


def test_a_published_run_replays_in_its_own_form(tmp_path):
    options = SMALL | {"journal": tmp_path / "calls.jsonl"}
    first = mt.wsfm(BEAM, [1, 1], form="published", **options)
    again = mt.wsfm(BEAM, [1, 1], form="published", **options)
    assert again.new_calls == 0 and again.table.equals(first.table)


def test_on_a_surrogate_the_ends_get_real_calls():
    result = mt.with_surrogate(mt.wsfm, BEAM, weights=[0.7, 0.3], max_calls=60)
    assert error("I-beam", result) < 0.05


@pytest.mark.parametrize("method", [mt.nsga2, lambda p, **o: mt.wsfm(p, [1, 1], **o)])
def test_an_unknown_form_is_refused_by_name(method):
    with pytest.raises(ValueError, match="form"):
        method(BEAM, form="sturdy")
