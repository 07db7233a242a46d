"""A plain model resumes for nothing, and any other for a call that shows its edits."""

import hashlib
import importlib
import os
import sys
import textwrap
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import mootools as mt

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
    assert quick(problem(1), journal="j").new_calls <= 1
    with pytest.raises(ValueError, match="its model gave a = "):
        quick(problem(2), journal="j")


PLAIN = """
import enum, math
from dataclasses import dataclass, field
from typing import NamedTuple
import numpy as np
from scipy.integrate import quad
from scipy.special import erf
import rig

class Finish(enum.Enum):
    BARE = 1.0

@dataclass(frozen=True)
class Plate:
    sizes: list = field(default_factory=lambda: [1, 2])

class Outputs(NamedTuple):
    a: float
    b: float

def model(x):
    from math import cos
    if x < 0:
        raise ValueError(f"{x} is negative")
    v = np.array([x, rig.K], dtype=np.float64)
    a = np.linalg.norm(v) + np.sum(np.sqrt(v)) + math.pi * np.pi * erf(x) * cos(x)
    a += sum(s for s in Plate().sizes) * Finish.BARE.value + quad(abs, 0, x)[0]
    return Outputs(float(a), max(0, 1 - np.interp(x, [0, 1], np.ones(2).cumsum())))
"""


def test_a_plain_model_resumes_with_no_call(load):
    load("rig", "K = 1; unrelated = open(__file__); unrelated.close()")
    quick(line(load("mine", PLAIN).model), journal="j")
    again = quick(line(load("mine", PLAIN).model), journal="j")
    assert again.new_calls == 0 and not again.notices


@pytest.mark.parametrize("where", ["timeout", "pool"])
@pytest.mark.parametrize(
    "place", ['getattr(rig, "K")', 'importlib.import_module("other").K']
)
def test_another_process_has_the_values_that_the_digest_cannot_see(where, place, load):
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


def test_a_large_array_is_hashed_once_in_a_run_and_its_edits_are_seen(
    tmp_path, monkeypatch
):
    field = np.ones(100_000)
    lookup = {i: (i, 1.0) for i in range(5000)}
    problem = line(lambda x: {"a": field[7] * lookup[7][1] * x, "b": 1 - x})
    sizes = []
    sha256 = hashlib.sha256
    monkeypatch.setattr(
        hashlib, "sha256", lambda data=b"": sizes.append(len(data)) or sha256(data)
    )
    quick(problem.replace(timeout=60), journal=tmp_path / "j")
    assert sizes.count(field.nbytes) == 1
    assert quick(problem, journal=tmp_path / "j").new_calls == 0
    for container, right, wrong in ((field, 1, 2), (lookup, (7, 1.0), (7, 2.0))):
        container[7] = wrong
        with pytest.raises(ValueError, match="its model gave a = "):
            quick(problem, journal=tmp_path / "j")
        container[7] = right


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
    tables = [quick(of_version("1"), seed=seed).table for seed in (0, 1)]
    result = quick(of_version("2"), start=pd.concat(tables, ignore_index=True))
    assert "on your word as runs of version '2'" in repr(result)
    assert "8 rows (first at row 0)" in repr(result)


def test_a_journal_of_several_models_says_whose_each_row_is(tmp_path):
    quick(of_version("1"), journal=tmp_path / "j")
    assert "model" not in mt.read_journal(tmp_path / "j")
    quick(of_version("2"), journal=tmp_path / "j")
    rows = mt.read_journal(tmp_path / "j")
    assert rows["model"].tolist() == ["1"] * 4 + ["2"] * 4
    assert quick(of_version("2"), start=rows[rows["model"] == "2"]).calls == 0
