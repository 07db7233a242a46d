"""Choosing by answers to "which of these two?"."""

import numpy as np
import pandas as pd
import pytest

import mootools as mt

DRONES = pd.DataFrame(
    {"cost": [1200, 2700, 3000, 5000, 8800], "range": [14, 39, 20, 40, 61]},
    index=list("ABCDE"),
)
AIMS = {"minimize": ["cost"], "maximize": ["range"]}


def front(rows, m, rng):
    f = np.abs(rng.normal(size=(rows, m)))
    return pd.DataFrame(f / np.linalg.norm(f, axis=1, keepdims=True)).add_prefix("f")


def interview(table, loss, most=10):
    answers = []
    while True:
        talk = mt.pairwise(table, minimize=list(table), answers=answers)
        if talk.question is None or len(answers) == most:
            return talk, answers
        answers.append(tuple(sorted(talk.question.index, key=loss.get)))


@pytest.mark.parametrize("m", [2, 3])
def test_ten_answers_find_the_design_of_a_person_unlike_the_particles(m):
    regrets = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        table = front(200, m, rng)
        loss = np.exp(3 * table) @ rng.dirichlet(np.full(m, 2))
        talk, answers = interview(table, loss)
        assert len({frozenset(pair) for pair in answers}) == len(answers)
        regrets.append((loss[talk.ranking.index[0]] - loss.min()) / np.ptp(loss))
    assert sorted(regrets)[-2] < 0.05


def test_the_questions_end():
    table = front(30, 2, np.random.default_rng(0))
    talk, _ = interview(table, table["f0"], most=30)
    assert talk.question is None
    assert talk.ranking.index[0] == table["f0"].idxmin()
    assert "hardly help" in repr(talk)


@pytest.mark.parametrize("seed", range(5))
def test_the_weights_make_choose_pick_the_same(seed):
    rng = np.random.default_rng(seed)
    table = front(100, 3, rng)
    talk, _ = interview(table, (table**2) @ rng.dirichlet(np.ones(3)), most=seed)
    ranking = mt.choose(table, talk.weights)
    assert ranking.index[0] == talk.ranking.index[0]
    assert ranking.columns.equals(talk.ranking.columns)
    assert set(ranking.index) == set(talk.ranking.index)


def test_a_poor_trade_can_be_preferred_though_no_weights_choose_it():
    table = pd.DataFrame({"a": [0, 0.4, 0.8, 1], "b": [1, 0.4, 0.39, 0]})
    answers = [(2, 0), (2, 1), (2, 3)] * 4
    talk = mt.pairwise(table, minimize=["a", "b"], answers=answers)
    assert talk.ranking.index[0] == 2
    assert talk.weights is None
    for share in np.linspace(0, 1, 101):
        assert mt.choose(table, {"a": share, "b": 1 - share}).index[0] != 2


def test_units_and_directions_change_nothing():
    answers = [("E", "B")]
    flipped = DRONES.assign(cost=DRONES["cost"] / 1000 + 7, range=-DRONES["range"])
    one = mt.pairwise(DRONES, **AIMS, answers=answers)
    other = mt.pairwise(flipped, minimize=["cost", "range"], answers=answers)
    assert one.ranking["score"].to_dict() == pytest.approx(
        other.ranking["score"].to_dict()
    )
    assert one.ranking.index[0] == "E"


def test_contradictory_answers_are_no_error_and_the_majority_wins():
    answers = [("A", "E"), ("E", "A"), ("E", "A"), ("B", "A"), ("E", "B"), ("C", "B")]
    ranking = mt.pairwise(DRONES, **AIMS, answers=answers).ranking
    assert ranking.index[0] == "E"
    assert ranking["score"].between(0, 1).all()


def test_dominated_and_excluded_rows_are_neither_asked_about_nor_ranked():
    limits = {"cost": (None, 6000)}
    talk = mt.pairwise(DRONES, **AIMS, constraints=limits, answers=[("E", "C")])
    assert set(talk.ranking.index) == {"A", "B", "D"}
    assert set(talk.question.index) <= {"A", "B", "D"}


def test_equal_rows_leave_nothing_to_ask():
    talk = mt.pairwise(DRONES.loc[["B", "B", "C"]].reset_index(), **AIMS)
    assert talk.question is None
    assert talk.ranking.index.tolist() == [0, 1]


def test_a_result_brings_its_objectives():
    problem = mt.Problem(
        lambda size: {"cost": size**2, "range": size},
        {"size": (0, 1)},
        minimize=["cost"],
        maximize=["range"],
    )
    result = mt.nsga2(problem, pop_size=20, generations=5)
    expected = mt.pairwise(result.table, **AIMS)
    assert mt.pairwise(result).ranking.index.equals(expected.ranking.index)


@pytest.mark.parametrize(
    "options, cause",
    [
        ({}, "Name the objectives"),
        ({"minimize": ["cost"], "maximize": ["cost"]}, "named twice"),
        ({"minimize": ["price", "range"]}, "price"),
        (AIMS | {"answers": [("A", "Z")]}, "'Z'"),
        (AIMS | {"answers": ["A", "B"]}, "must be pairs"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        mt.pairwise(DRONES, **options)
