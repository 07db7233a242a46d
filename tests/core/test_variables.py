"""Choices, whole numbers and logarithms, and problems that are pickled or converted."""

import pickle

import numpy as np
import pytest
from every_method import (
    BEAM,
    CHOICES,
    METHODS,
    PLATE,
    beam,
    checks_on,
    plate_truth,
)
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pytest import approx

import mootools as mt


def test_a_result_whose_model_is_a_lambda_can_be_pickled():
    result = pickle.loads(
        pickle.dumps(METHODS["nsga2"](beam(lambda d, L: BEAM.model(d, L))))
    )
    assert (
        mt.evaluate(result.problem, result.x)["mass"].tolist()
        == result.f[:, 0].tolist()
    )


@pytest.mark.parametrize(
    "name", ["nsga2", "wsfm", "rnsga2", "epsilon_moga", "metaheuristic", "nnc by ga"]
)
def test_choices_reach_the_model_the_table_and_the_journal(name, tmp_path):
    result = METHODS[name](PLATE, journal=tmp_path / "j")
    assert result.failures == 0 and (result.x[:, 1] == result.table["thickness"]).all()
    assert [CHOICES["material"].values[int(i)] for i in result.x[:, 2]] == result.table[
        "material"
    ].tolist()
    assert set(mt.read_journal(tmp_path / "j")["material"]) == {
        "lead",
        "steel",
        "alloy",
    }
    again = METHODS[name](PLATE, journal=tmp_path / "j")
    choices = sum(len(one.values) for one in PLATE.space.choices.values())
    assert again.new_calls <= choices + checks_on(again.calls)
    for given in (result.x, result.table):
        assert mt.evaluate(PLATE, given)["mass"].tolist() == result.f[:, 0].tolist()


@pytest.mark.parametrize("seed", range(3))
def test_the_control_function_takes_choices(seed):
    result, truth = (
        mt.control_function(PLATE, minimize="cost", seed=seed),
        plate_truth(),
    )
    assert (
        result.table["cost"][0] == approx(truth["cost"], abs=5e-3)
        and result.certificate.pareto
    )
    assert (
        result.table["material"][0] == truth["material"]
        and "choices" in result.certificate.evidence
    )


def test_a_certificate_covers_the_neighbouring_choices():
    assert (
        mt.certify(
            PLATE, {"width": 10, "thickness": 8, "material": "lead"}
        ).dominated_by
        is not None
    )


def test_a_logarithmic_variable_gives_the_whole_front_and_keeps_its_values():
    def rc(R, C):
        return {
            "delay": R * C,
            "ripple": 1 / (1 + 1e3 * R * C),
            "miss": np.log10(R * C / 1e-3) ** 2,
        }

    problem = mt.Problem(
        rc, {"R": (1, 1e7), "C": (1e-12, 1e-3)}, ["delay", "ripple"], log=["R", "C"]
    )
    assert (
        np.histogram(mt.nsga2(problem, generations=30).f[:, 1], 5, (0, 1))[0].min() > 3
    )
    assert mt.evaluate(problem, [4700, 2.2e-6])[["R", "C"]].to_numpy().tolist() == [
        [4700, 2.2e-6]
    ]


def test_pymoo_problems_with_booleans_and_mixed_variables():
    class Knapsack(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = [np.array([1, 2, 4])[x].sum(), (~x).sum()]

    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = [x["r"] + x["i"], len(x["c"]) + 10 * x["b"]]

    knapsack = mt.from_pymoo(Knapsack(n_var=3, n_obj=2, xl=0, xu=1, vtype=bool))
    assert mt.evaluate(knapsack, [1, 0, 1]).loc[0, ["f1", "f2"]].tolist() == [5, 1]
    kinds = {
        "r": Real(bounds=(0, 1)),
        "i": Integer(bounds=(0, 5)),
        "c": Choice(options=["a", "bb"]),
        "b": Binary(),
    }
    table = mt.evaluate(
        mt.from_pymoo(Mixed(vars=kinds, n_obj=2)),
        {"r": 0.5, "i": 2, "c": "bb", "b": True},
    )
    assert table.loc[0, ["f1", "f2"]].tolist() == [2.5, 12]
