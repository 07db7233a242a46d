"""Models that return odd things, hang or print, and caps on their calls."""

import subprocess
import sys
import time
from collections import namedtuple
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import make_dataclass
from functools import partial
from multiprocessing import get_context

import numpy as np
import psutil
import pytest
from every_method import BEAM, METHODS, beam, fragile
from pytest import approx

import mootools as mt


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


@pytest.mark.parametrize(
    "method", [partial(mt.nnc, divisions=3), partial(mt.wsfm, weights=[1, 1])]
)
def test_a_start_on_which_the_model_fails_is_no_obstacle(method):
    def model(x):
        return None if x == 0.5 else {"a": x, "b": 1 - x}

    problem = mt.Problem(model, {"x": (0, 1)}, ["a", "b"])
    assert method(problem, start=[0.5]).failures >= 1
