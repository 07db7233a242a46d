import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import moocore
import numpy as np
import pytest
from every_method import BEAM, PLATE, SPOILERS, beam, fragile, plate_truth, spoilt
from pymoo.problems import get_problem
from pytest import approx
from threadpoolctl import threadpool_info, threadpool_limits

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
    assert result.certificate.pareto and "surrogate" in result.certificate.evidence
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
    assert "not settled" in repr(result) and not result.complete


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
    checks = 4 if form in ("table", "journal rows") else 0  # A table can be edited.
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


def bowl(x, y):
    return (x - 0.3) ** 2 + (y - 0.5) ** 2


def on_the_square(model, **options):
    return mt.Problem(model, {"x": (-1, 2), "y": (-1, 1)}, ["f"], **options)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("penalty", [1e30, sys.float_info.max, -1e30, 9999])
def test_a_penalty_value_counts_as_a_failure(penalty, seed):
    problem = on_the_square(lambda x, y: {"f": penalty if x + y > 1.6 else bowl(x, y)})
    result = mt.with_surrogate(mt.nsga2, problem, max_calls=40, seed=seed)
    assert result.f[0, 0] == approx(0, abs=1e-3)


def test_an_output_that_spans_many_decades_holds_no_penalty():
    problem = on_the_square(lambda x, y: {"f": 10 ** (4 * bowl(x, y))})
    assert "failure" not in repr(mt.with_surrogate(mt.nsga2, problem, max_calls=24))


@pytest.mark.parametrize("seed", range(3))
def test_with_noise_the_design_is_chosen_by_the_fit_and_truly_feasible(seed):
    rng = np.random.default_rng(seed)

    def noisy(x, y):
        return {"f": bowl(x, y) + rng.normal(0, 0.1), "g": x + rng.normal(0, 0.1)}

    problem = on_the_square(noisy, constraints={"g": (None, 0)}, version="rig")
    result = mt.with_surrogate(mt.nsga2, problem, max_calls=60, seed=seed)
    x, y = result.x[0]
    assert x <= 0 and bowl(x, y) < 0.25
    assert result.info["noise"] == approx({"f": 0.1, "g": 0.1}, rel=0.5)
    assert result.info["estimates"]["f"][0] == approx(bowl(x, y), abs=0.1)
    assert "the run gave" in repr(result)


@pytest.mark.parametrize("aim, sign", [("minimize", 1), ("maximize", -1)])
def test_a_noisy_control_is_found(aim, sign):
    rng = np.random.default_rng(0)

    def noisy(x):
        return {"a": x, "b": 1 - x, "c": sign * 4 * (x - 0.4) ** 2 + rng.normal(0, 0.2)}

    problem = mt.Problem(noisy, {"x": (0, 1)}, ["a", "b"], version="rig")
    best = mt.with_surrogate(mt.control_function, problem, max_calls=80, **{aim: "c"})
    assert best.x[0, 0] == approx(0.4, abs=0.1)


def test_a_rugged_model_is_not_taken_for_a_noisy_one():
    problem = on_the_square(lambda x, y: {"f": bowl(x, y) + 0.1 * np.sin(25 * x * y)})
    result = mt.with_surrogate(mt.nsga2, problem, max_calls=40)
    assert result.f[0, 0] == result.info["evaluated"]["f"].min()


@pytest.mark.parametrize(
    "method", [mt.nsga2, partial(mt.control_function, minimize="c")]
)
def test_when_every_design_has_been_run_the_answer_is_exact(method):
    def model(t, metal):
        k = {"tin": 1, "iron": 5, "lead": 2}[metal]
        return {"a": t * k**0.5, "b": 1 / (t * k), "c": abs(t * k - 10)}

    variables = {"t": mt.OneOf(1, 2, 4), "metal": mt.OneOf("tin", "iron", "lead")}
    problem = mt.Problem(model, variables, ["a", "b"])
    result = mt.with_surrogate(method, problem, max_calls=50)
    assert result.calls == 9 and result.complete and "exact" in repr(result)
    assert result.table.equals(method(problem).table)


def test_known_designs_count_as_evidence():
    known = mt.evaluate(
        BEAM, np.random.default_rng(0).uniform(20, 50, (30, 2)) * [1, 10]
    )
    result = mt.with_surrogate(mt.nsga2, BEAM, known=known, max_calls=6)
    assert "too few" not in repr(result) and result.info["trust"].notna().all(axis=None)


def test_a_method_that_declares_nothing_works():
    def wrapped(problem, **options):
        return mt.nsga2(problem, generations=20, **options)

    result = mt.with_surrogate(wrapped, BEAM, max_calls=30)
    assert len(result) > 5 and result.x[:, 1] == approx(200, abs=20)


@pytest.mark.parametrize("method", [mt.certify, mt.evaluate, len, "nsga2"])
def test_what_is_no_search_is_refused(method):
    with pytest.raises(TypeError):
        mt.with_surrogate(method, beam(lambda d, L: pytest.fail("it was called")))


def test_a_doubt_is_printed_once():
    result = mt.with_surrogate(mt.control_function, BEAM, minimize="cost", max_calls=8)
    assert repr(result).count("too few") == 1 and "KKT" not in repr(result)


def test_the_fits_take_one_thread_and_leave_the_model_its_own():
    seen = {"method": set(), "model": set()}

    def note(who):
        seen[who] |= {pool["num_threads"] for pool in threadpool_info()}

    def method(problem):
        result = mt.anchors(problem)
        note("method")
        return result

    with threadpool_limits(2):
        mt.with_surrogate(
            method, beam(lambda d, L: note("model") or BEAM.model(d, L)), max_calls=10
        )
    assert seen["method"] == {1} and 2 in seen["model"]


def test_formulas_are_exact_and_keep_the_model_from_designs_that_break_them(tmp_path):
    seen = []

    def solver(d, L):
        seen.append(L / d)
        return {"deflection": BEAM.model(d, L)["deflection"]}

    def arithmetic(d, L):
        return {"mass": BEAM.model(d, L)["mass"], "slenderness": L / d}

    problem = beam(solver).replace(constraints={"slenderness": (None, 8)})
    options = {"formulas": arithmetic, "max_calls": 22, "journal": tmp_path / "j"}
    result = mt.with_surrogate(mt.nsga2, problem, **options)
    assert len(seen) == 22 and max(seen) <= 8
    assert result.x[0] == approx([25, 200], rel=0.02)
    assert result.table["mass"].equals(mt.evaluate(BEAM, result.x)["mass"])
    assert list(result.info["trust"].index) == ["deflection"]
    assert mt.with_surrogate(mt.nsga2, problem, **options).new_calls <= 4
