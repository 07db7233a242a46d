import numpy as np
import pytest
from pytest import approx

import mootools as mt

W1 = np.array([0.98, 0.8, 0.5, 0.2, 0.02])
WEIGHTS = np.column_stack([W1, 1 - W1])


def test_weighted_sum_gives_the_closed_form():
    result = mt.weighted_sum(mt.problems.quadratics(), WEIGHTS, normalization="none")
    assert result.x == approx(
        np.column_stack([1 - 7 * W1, (6.5 * W1 - 2) / (2 - W1)]), abs=1e-3
    )


def test_weighted_sum_reaches_only_the_ends_of_a_concave_front():
    assert mt.weighted_sum(mt.problems.zdt2(3), [[0.7, 0.3], [0.3, 0.7]]).f == approx(
        np.array([[0, 1], [1, 0]]), abs=1e-6
    )


@pytest.mark.parametrize(
    "name, expected",
    [
        ("zdt1", [0.0177, 0.1524, 0.3820, 0.6863, 0.9612]),
        ("zdt2", [0.0204, 0.2361, 0.6180, 0.8828, 0.9898]),
    ],
)
def test_min_max_gives_the_tchebycheff_picks(name, expected):
    assert mt.min_max(getattr(mt.problems, name)(), WEIGHTS).f[:, 0] == approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize("seed", range(6))
def test_min_max_on_the_sphere(seed):
    result = mt.min_max(
        mt.problems.dtlz2(), [[0.07, 0.8, 0.13], [0.5, 0.3, 0.2]], seed=seed
    )
    assert result.f == approx(
        np.array([[0.8779, 0.0768, 0.4727], [0.3158, 0.5263, 0.7895]]), abs=2e-4
    )


def test_the_compromise_is_nearest_the_ideal_point():
    assert mt.weighted_metric(mt.problems.zdt1(3)).f[0, 0] == approx(0.3478, abs=2e-4)


def test_the_normalisations_divide_by_what_the_paper_says():
    beam = mt.problems.cantilever()
    longest = 1000 * (5 / beam.model(50, 1000)["deflection"]) ** (1 / 3)
    heaviest, lightest = (
        beam.model(50, longest)["mass"],
        beam.model((32 * 2e5 / (300 * np.pi)) ** (1 / 3), 200)["mass"],
    )
    assert mt.weighted_sum(beam, normalization="ideal").info["divisor"][0] == approx(
        lightest
    )
    assert mt.weighted_sum(beam, normalization="range").info["divisor"][0] == approx(
        heaviest - lightest
    )


def test_goals():
    problem = mt.problems.zdt1(2)
    assert mt.goal_programming(problem, [0.6, 0.6], two_sided=True).f[0] == approx(
        [0.6, 0.6], abs=1e-6
    )
    f1, f2 = mt.goal_programming(problem, {"f1": 0.6, "f2": 0.6}).f[0]
    assert max(f1, f2) <= 0.6 + 1e-8 and f2 == approx(1 - np.sqrt(f1), abs=1e-6)


def test_epsilon_constraint_with_a_maximised_objective():
    problem = mt.Problem(
        lambda x: {"cost": x**2, "gain": x}, {"x": (0, 4)}, ["cost"], ["gain"]
    )
    assert mt.epsilon_constraint(problem, {"gain": [1, 3, 4]}).f == approx(
        np.array([[1, 1], [9, 3], [16, 4]])
    )
    with pytest.raises(mt.InfeasibleError, match="gain >= 5"):
        mt.epsilon_constraint(problem, {"gain": 5})


def test_a_zero_weight_still_gives_a_pareto_design():
    assert mt.weighted_sum(mt.problems.zdt1(3), [1, 0]).f[0] == approx([0, 1], abs=1e-4)
