"""The built-in models against independently computed values, and against pymoo."""

import numpy as np
import pytest
from pymoo.problems import get_problem
from pytest import approx

import mootools as mt
from mootools.report.collection import published

SHIP = ["ship_cost", "transport_cost", "annual_cargo"]


@pytest.mark.parametrize(
    "design, expected",
    [
        ([98.78, 12.76, 6.59, 5.22, 0.63, 14], [3_106_483, 22.759, 58_645]),
        ([86, 14.2, 6.8, 5.44, 0.63, 14], [3_039_218, 21.943, 61_543]),
    ],
)
def test_ship_values(design, expected):
    assert mt.evaluate(mt.problems.bulk_carrier(), design).loc[
        0, SHIP
    ].tolist() == approx(expected, rel=2e-5)


def test_ship_anchors():
    result = mt.anchors(mt.problems.bulk_carrier())
    assert np.diag(result.f) == approx([2_947_066.1, 7.972, 1_270_900.5], rel=5e-5)
    expected = [
        [83.870, 13.978, 6.6917, 5.3842, 0.63, 14],
        [221.84, 36.973, 19.822, 14.575, 0.7201, 14],
        [499.63, 70.024, 36.566, 26.296, 0.63, 18],
    ]
    assert result.x == approx(np.array(expected), rel=1e-3)


def test_the_papers_ship_is_the_plain_minimum_of_voyage_cost():
    result = mt.anchors(
        mt.problems.bulk_carrier().replace(minimize=["voyage_cost"], maximize=[])
    )
    assert result.x[0, :4] == approx([98.945, 12.775, 6.596, 5.208], rel=2e-4)
    assert result.f[0, 0] == approx(271_377.7, rel=1e-6)


def test_share_of_the_ships_box_that_is_feasible_or_fails():
    problem = mt.problems.bulk_carrier()
    table = mt.evaluate(
        problem,
        np.random.default_rng(0).uniform(problem.lower, problem.upper, (400_000, 6)),
    )
    assert table["feasible"].mean() == approx(0.00083, rel=0.15)
    assert table["ship_cost"].isna().mean() == approx(0.014, rel=0.1)


@pytest.mark.parametrize("variant", ["parsons_scott", "panamax"])
def test_ship_variants_keep_their_limits(variant):
    table = mt.anchors(mt.problems.bulk_carrier(variant)).table
    assert table["deadweight"].min() == approx(25_000, rel=1e-6)
    assert table["L"].max() <= 274.32
    assert (table["B"].max() <= 32.31) == (variant == "panamax")


@pytest.mark.parametrize(
    "name, n", [("zdt1", 30), ("zdt2", 30), ("zdt3", 30), ("dtlz2", 12)]
)
def test_test_problems_match_pymoo(name, n):
    x, problem = np.random.default_rng(0).random((50, n)), getattr(mt.problems, name)()
    ours = mt.evaluate(problem, x)[problem.objectives].to_numpy()
    assert ours == approx(get_problem(name, n_var=n).evaluate(x))


def test_i_beam_reproduces_table_1():
    for name in ("fmo", "wnnc"):
        printed = published(f"martinez2009_table1_{name}")
        ours = mt.evaluate(mt.problems.i_beam(), printed)
        assert ours["area"].to_numpy() == approx(printed["area"].to_numpy(), abs=0.005)
        assert ours["deflection"].to_numpy() == approx(
            printed["deflection"].to_numpy(), abs=1e-4
        )


@pytest.mark.parametrize("solver, tolerance", [("sqp", 1e-4), ("ga", 5e-3)])
@pytest.mark.parametrize("seed", range(3))
def test_i_beam_and_gearbox_anchors(solver, tolerance, seed):
    beam = mt.anchors(mt.problems.i_beam(), solver=solver, seed=seed).f
    assert beam == approx(
        np.array([[127.4124, 0.061459], [850, 0.0059026]]), rel=tolerance
    )
    box = mt.anchors(mt.problems.gearbox(), solver=solver, seed=seed).f
    assert [*box[0], box[1, 1], box[2, 2]] == approx(
        [2950.687, 1300, 850, 694.7057, 754.5207], rel=tolerance
    )


def test_least_gearbox_volumes_at_the_stresses_of_table_3():
    rows = published("martinez2009_table3_wnnc").loc[[1, 2, 3, 6, 8]]
    result = mt.epsilon_constraint(
        mt.problems.gearbox(), {name: rows[name] for name in ("stress1", "stress2")}
    )
    assert result.f[:, 0] == approx([4005.4, 4467.7, 3573.3, 3527.4, 3655.3], abs=0.1)
