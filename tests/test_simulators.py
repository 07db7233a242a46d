"""Engineers' models: rounded, noisy, stepped, with catalogues, and apt to hang."""

import pickle
import subprocess
import sys
import time
import zlib
from collections import namedtuple
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import make_dataclass
from multiprocessing import get_context

import numpy as np
import psutil
import pytest
from methods import BEAM, METHODS, beam, fragile
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems import get_problem
from pytest import approx

import mootools as mt


def spoilt(change):
    return beam(
        lambda d, L: {k: change(v, (d, L, k)) for k, v in BEAM.model(d, L).items()}
    )


def noisy(size):
    return lambda v, key: (
        v * (1 + size * np.random.default_rng(zlib.crc32(repr(key).encode())).normal())
    )


SPOILERS = {
    "5 digits": lambda v, key: float(f"{v:.4e}"),
    "4 digits as text": lambda v, key: f"{v:.3E}",
    "4 decimals": lambda v, key: round(v, 4),
    "single precision": lambda v, key: np.float32(v),
    "noise 1e-6": noisy(1e-6),
    "noise 1e-3": noisy(1e-3),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("how", SPOILERS)
def test_the_beam_is_right_whatever_its_resolution(how, seed):
    result = mt.control_function(spoilt(SPOILERS[how]), minimize="cost", seed=seed)
    assert result.x[0] == approx([35, 200], rel=0.015) and result.calls < 1000
    assert "rounded or noisy" in repr(result) and result.info["noise"]["mass"] > 0


def test_the_noise_is_measured_for_each_output():
    rough = noisy(1e-4)
    noise = mt.anchors(
        spoilt(lambda v, key: rough(v, key) if key[2] == "mass" else v)
    ).info["noise"]
    assert (
        noise["deflection"] == 0 and 3e-5 < noise["mass"] < 6e-4
    )  # The anchors weigh 0.4 and 3.1 kg.


@pytest.mark.parametrize("how", SPOILERS)
def test_other_gradient_methods_see_through_rounding(how):
    problem = spoilt(SPOILERS[how])
    assert mt.min_max(problem).x[0] == approx(mt.min_max(BEAM).x[0], rel=0.01)
    assert mt.nnc(problem, divisions=5).x[:, 1] == approx(200, rel=0.015)
    assert mt.certify(problem, [35, 260]).dominated_by is not None


@pytest.mark.parametrize("size", [2, 10, 60])
def test_a_stepped_model_is_never_certified_off_its_front(size):
    problem = beam(
        lambda d, L: BEAM.model(
            size * (d // size + 0.5), 20 * size * (L // (20 * size) + 0.5) + 200
        )
    )
    assert not mt.certify(problem, [45, 700]).pareto
    result = mt.control_function(problem.replace(constraints={}), minimize="cost")
    assert not result.certificate.pareto and result.certificate.dominated_by is None
    assert (
        "steps" in result.certificate.evidence or "flat" in result.certificate.evidence
    )


def test_local_fronts_are_reported_and_a_given_front_gets_past_them():
    base = mt.from_pymoo(get_problem("zdt4", n_var=4))
    problem = base.replace(model=lambda x: base.model(x=x) | {"c": (x[0] - 0.3) ** 2})
    alone = mt.control_function(problem, minimize="c")
    assert "front=" in repr(alone) and not alone.certificate.pareto
    helped = mt.control_function(problem, minimize="c", front=mt.nsga2(problem))
    assert (
        helped.f[0] == approx([0.3, 1 - 0.3**0.5], abs=1e-3)
        and helped.certificate.pareto
    )


def osy(aim):
    """One piece of its front is x = (5, 1, t, 0, 1, 0), with local fronts behind."""
    base = mt.from_pymoo(get_problem("osy"))

    def model(x):
        y = base.model(x=x)
        return y | {"c": ((y["f1"] - aim[0]) / 232 - (y["f2"] - aim[1]) / 72) ** 2}

    return base.replace(model=model)


@pytest.mark.parametrize(
    "t, seed", [(1.5, 0), (2, 1), (2.5, 2), (3, 150), (3.5, 450), (4, 3)]
)
def test_a_lower_valley_beyond_a_hump_is_found(t, seed):
    aim = -242 - (t - 1) ** 2, 27 + t**2
    assert mt.control_function(osy(aim), minimize="c", seed=seed).f[0] == approx(
        aim, abs=0.05
    )


@pytest.mark.parametrize(
    "x", [[0, 2, 4.8, 0, 1, 0], [0, 2, 1.55, 0, 5, 0], [4.94, 0.98, 1, 0, 4.631, 1.34]]
)
def test_certify_sees_past_one_hump_or_two(x):
    assert mt.certify(osy((0, 0)), x).dominated_by is not None


@pytest.mark.parametrize("seed", range(4))
def test_tied_anchors_stay_apart_on_a_rounded_model(seed):
    base = mt.from_pymoo(get_problem("convex_dtlz2", n_var=4, n_obj=3))
    rounded = np.vectorize(lambda v: float(f"{v:.6g}"))
    problem = base.replace(
        model=lambda x: {k: rounded(v) for k, v in base.model(x=x).items()}
    )
    assert np.ptp(mt.anchors(problem, seed=seed).f, axis=0) == approx(1, abs=0.15)


def test_nnc_sees_past_a_local_front():
    f = mt.nnc(osy((0, 0)), divisions=15).f
    assert (
        f[f[:, 0] > -242, 1] <= 28.01
    ).all()  # Or (5, 1, 1, 0, 1, 0) would dominate it.


@pytest.mark.parametrize("seed", range(4))
def test_searches_end_inside_limits_that_are_finer_than_the_objectives(seed):
    base = mt.from_pymoo(
        get_problem("welded_beam")
    )  # Its limits are differences, so exact near 0.
    rounded = np.vectorize(lambda v: float(f"{v:.4g}"))
    problem = base.replace(
        model=lambda x: {k: rounded(v) for k, v in base.model(x=x).items()}
    )
    result = mt.anchors(problem, seed=seed)
    assert result.f[0, 0] == approx(2.381, abs=5e-3) and "front=" not in repr(result)


@pytest.mark.parametrize("copies", [2, 3])
def test_dependent_equalities(copies):
    problem = mt.Problem(
        lambda x, y: (
            {"a": x, "b": y, "c": (x - 0.2) ** 2}
            | {f"h{k}": k * (x + y) for k in (1, 2, 3)}
        ),
        {"x": (0, 1), "y": (0, 1)},
        ["a", "b"],
        constraints={f"h{k}": (k, k) for k in range(1, copies + 1)},
    )
    assert mt.min_max(problem, [1, 2]).x[0] == approx([2 / 3, 1 / 3], abs=1e-6)
    assert mt.control_function(problem, minimize="c").x[0] == approx(
        [0.2, 0.8], abs=1e-3
    )


@pytest.mark.parametrize(
    "spare", [np.inf, np.nan, None, "n/a", [[1], [2, 3]]], ids=repr
)
def test_an_unused_output_cannot_fail_a_design(spare):
    problem = beam(lambda d, L: BEAM.model(d, L) | {"life": spare if d > 30 else 1.0})
    result = mt.control_function(problem, minimize="cost")
    assert result.failures == 0 and result.x[0] == approx([35, 200], rel=1e-3)


@pytest.mark.parametrize("kind", [namedtuple, make_dataclass])
def test_a_model_may_return_a_record(kind):
    record = kind("Outputs", ["mass", "deflection", "stress", "cost"])
    table = mt.evaluate(beam(lambda d, L: record(**BEAM.model(d, L))), [35, 200])
    assert table["mass"][0] == approx(1.51052, rel=1e-5)


def test_a_script_that_exits_fails_one_design():
    result = METHODS["nsga2"](
        beam(lambda d, L: sys.exit(0) if L > 800 else BEAM.model(d, L))
    )
    assert result.failures and "SystemExit" in result.first_error


def test_a_result_whose_model_is_a_lambda_can_be_pickled():
    result = pickle.loads(
        pickle.dumps(METHODS["nsga2"](beam(lambda d, L: BEAM.model(d, L))))
    )
    assert (
        mt.evaluate(result.problem, result.x)["mass"].tolist()
        == result.f[:, 0].tolist()
    )


def plate(width, thickness, material):
    """Lead is beaten by steel in both objectives, and is the cheapest."""
    density, modulus, price = {
        "steel": (8, 200, 1),
        "alloy": (3, 70, 3),
        "lead": (11, 15, 0.1),
    }[material]
    if type(thickness) is not int:
        raise TypeError("A size must arrive as it was listed.")
    mass = density * width * thickness
    return {
        "mass": mass,
        "sag": 1e6 / (modulus * width * thickness**3),
        "cost": price + (mass / 400 - 1) ** 2,
    }


CHOICES = {
    "width": (5, 20),
    "thickness": mt.OneOf(8, 2, 3, 5),
    "material": mt.OneOf("lead", "steel", "alloy"),
}
PLATE = mt.Problem(plate, CHOICES, ["mass", "sag"])


def plate_truth():
    grid = [
        (w, t, m)
        for w in np.linspace(5, 20, 1501)
        for t in (2, 3, 5, 8)
        for m in ("lead", "steel", "alloy")
    ]
    return mt.choose(
        mt.evaluate(PLATE, grid), {"mass": 1, "sag": 1}, control="cost"
    ).iloc[0]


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
    assert METHODS[name](PLATE, journal=tmp_path / "j").new_calls == 0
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


@pytest.mark.parametrize("cap", [7, 25, 60])
@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_max_calls_is_never_exceeded_and_the_best_so_far_comes_back(method, cap):
    seen = []
    problem = beam(lambda d, L: seen.append(d) or fragile(d, L)).replace(constraints={})
    try:
        with ThreadPoolExecutor(2) as pool:
            result = method(problem, max_calls=cap, executor=pool)
    except mt.InfeasibleError as error:
        assert "max_calls" in str(error) and len(seen) == cap
        return
    assert (
        result.calls == len(seen) <= cap and len(result) and np.isfinite(result.f).all()
    )
    assert result.complete == (method(problem).calls <= cap)
    assert result.complete or not (result.certificate and result.certificate.pareto)


@pytest.mark.parametrize(
    "name", ["nsga2", "wsfm", "rnsga2", "epsilon_moga", "metaheuristic", "nnc by ga"]
)
def test_a_population_goes_on_from_a_result_at_no_cost_or_from_a_table(name):
    earlier, seen = mt.nsga2(BEAM, pop_size=12, generations=60), set()
    result = METHODS[name](BEAM, start=earlier)
    assert (
        result.x[:, 1].min() == approx(200, abs=1)
        and result.calls < METHODS[name](BEAM).calls
    )
    watched = beam(lambda d, L: seen.add((d, L)) or BEAM.model(d, L))
    METHODS[name](watched, start=earlier.table[["d", "L"]])
    assert set(map(tuple, earlier.x.tolist())) <= seen


@pytest.mark.parametrize("pool", [None, ThreadPoolExecutor, ProcessPoolExecutor])
def test_a_hung_call_is_ended_with_the_program_that_it_started(pool, tmp_path):
    def model(x):
        if x > 0.8:
            child = subprocess.Popen(
                [sys.executable, "-c", "import time; time.sleep(300)"]
            )
            (tmp_path / str(child.pid)).touch()
            child.wait()
        print("solved")
        return {"f1": x, "f2": 1 - x}

    problem = mt.Problem(model, {"x": (0, 1)}, ["f1", "f2"], timeout=2)
    executor = pool and pool(
        2,
        **({"mp_context": get_context("spawn")} if pool is ProcessPoolExecutor else {}),
    )
    table = mt.evaluate(
        problem,
        [[0.1], [0.9], [0.2]],
        executor=executor,
        journal=(path := tmp_path / "j"),
    )
    if executor:
        executor.shutdown()
    assert table["feasible"].tolist() == [True, False, True]
    assert mt.read_journal(path)["error"].dropna().str.contains("timeout").tolist() == [
        True
    ]
    (pid,) = [int(file.name) for file in tmp_path.glob("[0-9]*")]
    time.sleep(0.2)
    assert (
        not psutil.pid_exists(pid)
        or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    )


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    (script := tmp_path / "unguarded.py").write_text(
        "import concurrent.futures as f, multiprocessing as m, mootools as mt\n"
        "mt.nsga2(mt.problems.zdt1(), executor=f.ProcessPoolExecutor(1, "
        "m.get_context('spawn')))\n"
    )
    last = subprocess.run(
        [sys.executable, script], capture_output=True, text=True
    ).stderr
    assert "before any model call" in last and "resumes" not in last


def test_a_model_may_use_the_solver_that_we_use():
    script = """
from scipy.optimize import minimize
import mootools as mt

def model(x):
    minimize(lambda y: y[0] ** 2, [1.0], method="COBYQA", options={"maxfev": 4})
    exact = {"a": x**2, "b": (1 - x) ** 2, "c": (x - 0.3) ** 2}
    return {name: round(value, 4) for name, value in exact.items()}

problem = mt.Problem(model, {"x": (0, 1)}, ["a", "b"])
print(mt.control_function(problem, minimize="c").x[0, 0])
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, timeout=200
    )
    assert float(done.stdout) == approx(0.3, abs=0.02)


def test_a_model_with_a_timeout_may_print_any_letter(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    talking = beam(lambda d, L: print("σ") or BEAM.model(d, L)).replace(timeout=60)
    assert mt.evaluate(talking, [35, 200])["feasible"].all()


def test_a_solver_whose_launcher_has_exited_is_ended_too(tmp_path):
    note = tmp_path / "pid"
    solver = [sys.executable, "-c", "import time; time.sleep(100)"]
    launcher = f"import subprocess; print(subprocess.Popen({solver!r}).pid)"

    def model(d, L):
        if d < 20:
            with note.open("w") as out:
                subprocess.run([sys.executable, "-c", launcher], stdout=out)
            time.sleep(100)
        return BEAM.model(d, L)

    table = mt.evaluate(beam(model).replace(timeout=4), [[35, 200], [15, 200]])
    assert table["feasible"].tolist() == [True, False]
    with suppress(psutil.NoSuchProcess):
        orphan = psutil.Process(int(note.read_text()))
        psutil.wait_procs([orphan], timeout=2)
        assert orphan.status() == psutil.STATUS_ZOMBIE
