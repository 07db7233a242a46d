"""No edit of a model is replayed, and no outage either."""

import importlib
import os
import sys
import textwrap
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import pandas as pd
import pytest
from every_method import checks_on

import mootools as mt
from mootools._calls.module_values import ModuleValues

quick = partial(mt.nsga2, pop_size=4, generations=1)


def line(model, **options):
    return mt.Problem(model, {"x": (0, 1)}, ["a", "b"], **options)


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Writes a user's module, and imports it afresh."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    names = []

    def write_and_import(name, source):
        (tmp_path / f"{name}.py").write_text(textwrap.dedent(source))
        names.append(name)
        sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module(name)

    yield write_and_import
    for name in names:
        sys.modules.pop(name, None)


HEAD = """
import importlib, math, operator, os, sys
from pathlib import Path
import numpy as np, pandas as pd
import pipes, rig
from rig import K
table = pd.DataFrame({"k": [1, 2]})
table.attrs["K"] = K
hidden = np.frompyfunc(lambda v: rig.K * v, 1, 1)
deck = Path("deck.txt")
"""
HIDING_PLACES = [
    'getattr(rig, "K")',
    'vars(rig)["K"]',
    'rig.__dict__["K"]',
    'importlib.import_module("rig").K',
    '__import__("rig").K',
    'sys.modules["rig"].K',
    'globals()["K"]',
    'eval("K")',
    'model.__globals__["K"]',
    'getattr(model, "__globals__")["K"]',
    'operator.attrgetter("K")(rig)',
    'float("{0.K}".format(rig))',
    "(rig if x < 2 else math).K",
    "pipes.factor()",
    'float(os.getenv("RIG_K"))',
    "hidden(1.0)",
    'table.attrs["K"]',
    'table.eval("@K + 0 * k")[0]',
    "float(deck.read_text())",
    'float(open("deck.txt").read())',
    'np.loadtxt("deck.txt")',
    'pd.read_csv("deck.txt", header=None)[0][0]',
]


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_no_edit_is_replayed_wherever_it_hides(place, load, tmp_path, monkeypatch):
    def problem(k):
        load("rig", f"K = {k}")
        load("pipes", f"def factor(): return {k}")  # As a standard module is called.
        monkeypatch.setenv("RIG_K", str(k))
        (tmp_path / "deck.txt").write_text(str(k))
        source = f"{HEAD}def model(x): return {{'a': {place} * x, 'b': 1 - x}}"
        return line(load("mine", source).model)

    first = quick(problem(1), journal="j")
    assert first.table["a"].equals(first.table["x"].rename("a"))
    assert quick(problem(1), journal="j").new_calls <= checks_on(4)
    with pytest.raises(ValueError, match="its model gave a = "):
        quick(problem(2), journal="j")


@pytest.mark.parametrize("where", ["timeout", "pool"])
@pytest.mark.parametrize(
    "place", ['getattr(rig, "K")', 'importlib.import_module("other").K']
)
def test_another_process_has_the_values_however_they_are_reached(where, place, load):
    load("rig", "K = 1").K = 2
    load("other", "K = 1").K = 2
    load("unneeded", "import os; open(f'loaded in {os.getpid()}', 'w').close(); K = 1")
    source = f"import importlib, rig\ndef model(x): return {{'a': {place}, 'b': x}}"
    model = load("mine", source).model
    if where == "timeout":
        table = mt.evaluate(line(model, timeout=60), [0.5])
    else:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            table = mt.evaluate(line(model), [0.5], executor=pool)
    assert table["a"][0] == 2
    assert sum(name.startswith("loaded in") for name in os.listdir()) == 1


@pytest.mark.parametrize(
    "held, place",
    [
        ("K = np.ones(200_000)", "K[0]"),
        ("K = {'lock': threading.Lock(), 'k': 1}", "K['k']"),
        ("class Rig: pass\nK = Rig(); K.lock = threading.Lock(); K.k = 1", "K.k"),
        ("def K(): pass\nK.k = 1", "K.k"),
    ],
)
def test_a_time_out_changes_no_value_however_large_or_entangled(held, place, load):
    other = load("other", f"import threading, numpy as np\n{held}")
    exec(f"{place} = 2", vars(other))
    reached = f"importlib.import_module('other').{place}"
    source = f"import importlib\ndef model(x): return {{'a': {reached}, 'b': x}}"
    assert mt.evaluate(line(load("mine", source).model, timeout=60), [0.5])["a"][0] == 2


def test_a_library_outside_site_packages_is_not_sent(load, tmp_path):
    (tmp_path / "vendored-1.0.dist-info").mkdir()
    (tmp_path / "vendored-1.0.dist-info/RECORD").write_text("vendored.py,,\n")
    load("vendored", "K = 1")
    load("mine", "K = 1")
    assert {"mine", "vendored"} & ModuleValues.now().values.keys() == {"mine"}


def test_a_lock_as_a_key_does_not_keep_a_model_at_home(load):
    source = """
    import threading
    K = {threading.Lock(): 0, "k": 1}
    def model(x): return {"a": K["k"], "b": x}
    """
    rig = load("rig", source)
    rig.K["k"] = 2
    assert mt.evaluate(line(rig.model, timeout=60), [0.5])["a"][0] == 2


def notched(notch, **options):
    """An edit of `notch` matters only at one end of the front."""
    return line(
        lambda x: {"a": x + (1 / notch if x < 0.1 else 1), "b": 1 - x}, **options
    )


def test_an_edit_that_only_the_answers_show_stops_the_run(tmp_path):
    search = partial(mt.nsga2, pop_size=20, generations=5, form="published")
    old = search(notched(1), journal=tmp_path / "j")
    before = (tmp_path / "j").read_bytes()
    with pytest.raises(ValueError, match="its model gave a = "):
        search(notched(2), journal=tmp_path / "j")
    assert (tmp_path / "j").read_bytes() == before
    with pytest.raises(ValueError, match="its model gave a = "):
        search(notched(2), start=old, generations=1)


def test_a_surrogate_goes_on_without_records_that_turn_out_stale():
    old = mt.nsga2(notched(2), pop_size=20, generations=2, form="published")
    new = mt.with_surrogate(mt.nsga2, notched(1), known=old, max_calls=30)
    assert new.table["a"].equals(mt.evaluate(notched(1), new.x)["a"])
    assert "left out" in repr(new) and new.calls <= 30


def test_another_model_does_not_inherit_a_built_in_version():
    beam = mt.problems.cantilever()
    assert beam.version and beam.replace(minimize=["mass"]).version == beam.version
    assert beam.replace(model=lambda d, L: {}).version is None


@pytest.mark.parametrize("version", [None, "1"])
def test_an_outage_stops_the_run_and_is_not_replayed(version, tmp_path):
    calls = []

    def model(x):
        calls.append(x)
        if is_down and len(calls) > 25:
            raise RuntimeError("the licence server is down")
        return {"a": x, "b": 1 - x}

    search = partial(mt.nsga2, line(model, version=version), pop_size=10, generations=9)
    is_down = True
    with pytest.raises(RuntimeError, match=r"stopped working.*licence server"):
        search(journal=tmp_path / "j")
    is_down = False
    resumed, again = (search(journal=tmp_path / "j") for _ in range(2))
    assert resumed.table.equals(search().table) and not resumed.failures
    assert again.new_calls <= (0 if version else checks_on(90))


def test_failed_calls_are_among_the_notices():
    half = line(lambda x: {"a": x, "b": 1 - x} if x < 0.5 else None)
    result = mt.nsga2(half, pop_size=10, generations=3)
    assert f"failed on {result.failures} of 30" in " ".join(result.notices)


def of_version(version):
    k = float(version)
    return line(lambda x: {"a": k * x, "b": 1 - x, "unused": x}, version=version)


def test_a_stamp_survives_the_selection_of_columns_and_rows(tmp_path):
    table = quick(of_version("1"), journal=tmp_path / "j").table
    rows = mt.read_journal(tmp_path / "j")
    for start in (table[["b", "x", "a"]][::-1], rows.drop(columns="error")):
        result = quick(of_version("2"), start=start)
        assert (result.table["a"] == 2 * result.table["x"]).all()
        assert "their model's version is '1'" in repr(result)
        same = quick(of_version("1"), start=start)
        assert (same.calls, same.notices) == (0, ())


def test_rows_without_a_stamp_are_taken_on_the_users_word_and_it_is_said():
    typed = pd.DataFrame(quick(of_version("1"), pop_size=8).table.to_dict("list"))
    result = quick(of_version("2"), start=typed)
    assert "on your word as runs of version '2'" in repr(result)
    assert "8 rows (first at row 0)" in repr(result)


def test_a_journal_of_several_models_says_whose_each_row_is(tmp_path):
    quick(of_version("1"), journal=tmp_path / "j")
    assert "model" not in mt.read_journal(tmp_path / "j")
    quick(of_version("2"), journal=tmp_path / "j")
    rows = mt.read_journal(tmp_path / "j")
    assert rows["model"].tolist() == ["1"] * 4 + ["2"] * 4
    assert quick(of_version("2"), start=rows[rows["model"] == "2"]).calls == 0
