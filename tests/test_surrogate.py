from concurrent.futures import ThreadPoolExecutor

import moocore
import numpy as np
import pytest
from methods import BEAM, beam, fragile
from pymoo.problems import get_problem
from pytest import approx
from test_simulators import PLATE, SPOILERS, plate_truth, spoilt

import mootools as mt

OPTIONS = {
    mt.control_function: {"minimize": "cost"},
    mt.nsga2: {},
    mt.wsfm: {"weights": [2, 1]},
    mt.nnc: {"divisions": 6},
    mt.epsilon_moga: {"n_box": 10},
    mt.min_max: {"weights": [[1, 2], [2, 1]]},
    mt.epsilon_constraint: {"limits": {"mass": 1}},
}


@pytest.mark.parametrize("method", OPTIONS, ids=lambda method: method.__name__)
def test_only_real_feasible_undominated_designs_come_back(method):
    seen = []
    problem = beam(lambda d, L: seen.append([d, L]) or fragile(d, L))
    result = mt.with_surrogate(method, problem, max_calls=36, **OPTIONS[method])
    everything = mt.evaluate(beam(fragile), seen).query("feasible")
    front = everything[
        moocore.is_nondominated(everything[BEAM.objectives], keep_weakly=True)
    ]
    assert result.calls == len(seen) == 36 and result.failures < 12
    assert len(result.table.merge(front)) == len(result) and result.x[0, 1] == approx(
        200, abs=2
    )
    if method in (mt.min_max, mt.epsilon_constraint):
        assert result.x == approx(method(BEAM, **OPTIONS[method]).x, rel=0.01)
    assert method is not mt.epsilon_constraint or result.f[0, 0] <= 1


@pytest.mark.parametrize(
    "problem", [BEAM, spoilt(SPOILERS["5 digits"])], ids=["exact", "rounded"]
)
def test_the_cantilever_in_40_calls(problem):
    result = mt.with_surrogate(
        mt.control_function, problem, max_calls=40, minimize="cost"
    )
    assert (
        result.x[0] == approx([35, 200], abs=0.1)
        and result.info["settled"]
        and result.complete
    )
    assert result.certificate.pareto and "stand-in" in result.certificate.evidence
    assert (
        result.info["trust"]["share of spread"].max() < 0.02
        and result.plot_progress().has_data()
    )


def test_choices():
    result, truth = (
        mt.with_surrogate(mt.control_function, PLATE, max_calls=50, minimize="cost"),
        plate_truth(),
    )
    assert result.table["material"][0] == truth["material"]
    assert result.table["cost"][0] == approx(truth["cost"], abs=0.02)


def test_a_model_that_cannot_be_learnt_is_called_so():
    result = mt.with_surrogate(
        mt.nsga2, mt.from_pymoo(get_problem("zdt4", n_var=6)), max_calls=50
    )
    assert "could not learn" in repr(result) and not result.complete


def test_workers_change_nothing_and_a_larger_budget_pays_only_for_the_added_calls(
    tmp_path,
):
    mt.with_surrogate(mt.nsga2, BEAM, max_calls=15, journal=tmp_path / "j")
    with ThreadPoolExecutor(3) as pool:
        longer = mt.with_surrogate(
            mt.nsga2, BEAM, max_calls=24, journal=tmp_path / "j", executor=pool
        )
    assert longer.new_calls == 9 and longer.table.equals(
        mt.with_surrogate(mt.nsga2, BEAM, max_calls=24).table
    )


@pytest.mark.parametrize(
    "form", ["result", "table", "journal rows", "journal of looser limits"]
)
def test_known_designs_cost_nothing(form, tmp_path):
    earlier = mt.nsga2(
        BEAM, pop_size=10, generations=4, journal=(path := tmp_path / "j")
    )
    known = {
        "result": earlier,
        "table": earlier.table.rename(columns={"mass": "Mass [kg]"}),
    }
    given = (
        {"known": known.get(form, mt.read_journal(path))}
        if "looser" not in form
        else {"journal": path}
    )
    result = mt.with_surrogate(
        mt.nsga2,
        BEAM.replace(constraints={"stress": (None, 290)}),
        max_calls=8,
        **given,
    )
    checks = 1 if form == "table" else 0  # Its column was renamed.
    assert result.new_calls == 8
    assert len(result.info["evaluated"]) >= 8 - checks + len(earlier)


def test_a_small_discrete_problem_runs_out_of_designs():
    problem = mt.Problem(
        lambda n: {"a": n, "b": (n - 3) ** 2}, {"n": (0, 5)}, ["a", "b"], integers=["n"]
    )
    result = mt.with_surrogate(mt.nsga2, problem, max_calls=50)
    assert result.calls == 6 and result.x[:, 0].tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    "method, options, message",
    [
        (mt.wsfm, {"weights": [1, 2, 3]}, "3 values"),
        (mt.control_function, {}, "Name one output"),
        (mt.nsga2, {"max_calls": 5000}, "up to 500 calls"),
        (mt.nsga2, {"known": np.ones((3, 2))}, "table or a Result"),
        (mt.nsga2, {"popsize": 3}, "popsize"),
    ],
)
def test_a_mistake_costs_no_call(method, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        mt.with_surrogate(
            method, beam(lambda d, L: pytest.fail("the model was called")), **options
        )
