"""What holds for every method: honest counts, bounds, failures, executors."""

import os
import subprocess
import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from every_method import BEAM, METHODS, beam, fragile
from pymoo.problems import get_problem
from pytest import approx

import mootools as mt

every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


@every_method
def test_calls_are_counted_within_bounds_and_failures_stay_out(method):
    seen = []
    result = method(beam(lambda d, L: seen.append((d, L)) or fragile(d, L)))
    assert result.calls == result.new_calls == len(seen)
    assert (np.array(seen) >= BEAM.lower).all() and (np.array(seen) <= BEAM.upper).all()
    assert result.failures == sum(L > 600 for _, L in seen) > 0 and result.first_error
    again = mt.evaluate(BEAM, result.x)
    assert again["feasible"].all() and result.table.to_numpy() == approx(
        again[result.table.columns].to_numpy()
    )
    assert (result.f == result.table[["mass", "deflection"]]).all(axis=None)


@every_method
def test_a_thread_pool_gives_the_same_result(method):
    with ThreadPoolExecutor(4) as pool:
        alone, together = method(beam(fragile)), method(beam(fragile), executor=pool)
    assert together.table.equals(alone.table)
    assert (together.calls, together.first_error) == (alone.calls, alone.first_error)


def test_the_first_error_is_reported(caplog):
    def model(d, L):
        if L > 900:
            raise RuntimeError("the mesh broke")
        return BEAM.model(d, L)

    result = mt.nsga2(beam(model), generations=2)
    assert "RuntimeError: the mesh broke (at d = " in result.first_error
    assert result.first_error in caplog.text and result.first_error in repr(result)


def test_one_bad_design_does_not_spoil_a_vectorised_batch():
    seen = []

    def model(d, L):
        seen.extend(L)
        if (L > 950).any():
            raise RuntimeError
        return BEAM.model(d, L)

    result = mt.nsga2(BEAM.replace(model=model), form="published", generations=1)
    assert result.failures == sum(
        L > 950 for L in seen[:100]
    ) > 0 and result.calls == len(seen)


@every_method
def test_a_typo_stops_the_run_early_with_its_own_traceback(method):
    seen = []

    def misspelt(d, L):
        seen.append(d)
        return {"mass": lenght}  # noqa: F821

    with pytest.raises(NameError, match="lenght") as caught:
        method(beam(misspelt))
    assert len(seen) <= 10 and "in misspelt" in "".join(
        traceback.format_exception(caught.value)
    )


def test_finite_differences_go_out_as_one_batch():
    sizes, ship = [], mt.problems.bulk_carrier()
    mt.control_function(
        ship.replace(model=lambda **x: sizes.append(len(x["L"])) or ship.model(**x)),
        minimize="voyage_cost",
    )
    assert (
        sum(sizes) / sum(-(-size // 8) for size in sizes) > 3.5
    )  # Calls per round of eight workers.


def test_a_process_pool_takes_a_lambda_and_an_odd_exception():
    class Odd(Exception):
        def __init__(self, a, b):
            super().__init__(a)

    def model(x):
        if x > 0.9:
            raise Odd(1, 2)
        return {"f1": x, "f2": 1 - x}

    problem = mt.Problem(lambda x: model(x), {"x": (0, 1)}, ["f1", "f2"])
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        result = mt.nsga2(problem, pop_size=20, generations=3, executor=pool)
        vectorised = mt.nsga2(
            mt.problems.zdt1(), pop_size=3, generations=20, executor=pool
        )
    assert result.failures and result.table.equals(
        mt.nsga2(problem, pop_size=20, generations=3).table
    )
    assert vectorised.table.equals(
        mt.nsga2(mt.problems.zdt1(), pop_size=3, generations=20).table
    )


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_result(tmp_path):
    from distributed import Client, LocalCluster

    def model(x, deadly=True):
        if deadly and x < 0.2 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return {"f1": x, "f2": (1 - x) ** 2}

    problem = mt.Problem(model, {"x": (0, 1)}, ["f1", "f2"])
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        result = mt.nsga2(problem, pop_size=12, generations=5, executor=client)
    expected = mt.nsga2(
        problem.replace(model=lambda x: model(x, False)), pop_size=12, generations=5
    )
    assert (
        (tmp_path / "died").exists()
        and result.failures == 0
        and result.table.equals(expected.table)
    )


@pytest.mark.parametrize("name", ["bnh", "zdt1", "welded_beam", "g3"])
def test_a_pymoo_problem_converts(name):
    theirs = get_problem(name)
    x = np.random.default_rng(0).uniform(theirs.xl, theirs.xu, (20, theirs.n_var))
    problem = mt.from_pymoo(theirs)
    expected = np.hstack(theirs.evaluate(x, return_values_of=["F", "G", "H"]))
    assert mt.evaluate(problem, x)[
        [*problem.objectives, *problem.constraints]
    ].to_numpy() == approx(expected)


def test_vector_text_and_complex_outputs():
    def model(x):
        return {
            "f": np.array([x, 1 - x]),
            "status": "fine",
            "root": (x - 0.2) ** 0.5,
            "x": x,
        }

    problem = mt.Problem(
        model, {"x": (0, 1)}, ["f[0]", "f[1]"], constraints={"root": (0, None)}
    )
    result = mt.nsga2(problem, generations=3)
    assert list(result.table) == ["x", "f[0]", "f[1]", "root"] and result.x.min() >= 0.2


@pytest.mark.parametrize("m", [2, 3, 5])
def test_a_result_plots_itself(m):
    ax = mt.nsga2(mt.problems.dtlz2(6, m), pop_size=10, generations=2).plot()
    ax.figure.canvas.draw()
    assert ax.has_data()


def test_importing_loads_neither_matplotlib_nor_jupyter():
    code = (
        "import sys, mootools; sys.exit(bool({'matplotlib', 'IPython', "
        "'papermill'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_dask_blames_only_the_design_that_kills_its_worker():
    from distributed import Client, LocalCluster

    def model(x):
        time.sleep(0.05 if x > 0.9 else 0.3)
        return os._exit(1) if x > 0.9 else {"f": x}

    options = {
        "n_workers": 1,
        "threads_per_worker": 3,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(**options, scheduler_kwargs={"allowed_failures": 0}) as cluster,
        Client(cluster) as client,
    ):
        table = mt.evaluate(
            mt.Problem(model, {"x": (0, 1)}, ["f"]),
            [[0.1], [0.95], [0.3]],
            executor=client,
        )
        client.wait_for_workers(1)
        sizes = mt.Problem(
            lambda x: {"f": x, "size": len(x)}, {"x": (0, 1)}, ["f"], vectorized=True
        )
        split = mt.evaluate(
            sizes, np.linspace(0, 1, 12)[:, None], executor=client.get_executor()
        )
    assert table["feasible"].tolist() == [True, False, True] and set(split["size"]) == {
        4
    }
