"""Past a stated limit of size, input is refused before anything is built."""

import numpy as np
import pandas as pd
import pytest
from every_method import BEAM
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.problems import get_problem

import mootools as mt
from mootools._command import main

RIG = mt.Problem(None, {"x": (0, 1)}, ["f"])
TOO_LARGE = {
    "variables": lambda: mt.Problem(
        None, {"x": (np.zeros(10**6), np.ones(10**6))}, ["f"]
    ),
    "objectives": lambda: RIG.replace(minimize=[f"f{i}" for i in range(31)]),
    "pop_size": lambda: mt.nsga2(BEAM, pop_size=10**9),
    "probes": lambda: mt.control_function(BEAM, minimize="cost", probes=10**5),
    "subproblems": lambda: mt.nnc(BEAM, divisions=150_000),
    "rows of runs": lambda: mt.suggest(
        mt.nsga2, RIG, known=pd.DataFrame({"x": np.zeros(10**6), "f": 0})
    ),
}


@pytest.mark.parametrize("what", TOO_LARGE)
def test_the_error_names_the_limit(what):
    with pytest.raises(ValueError, match=f"{what} is .* but the limit is"):
        TOO_LARGE[what]()


def test_a_sweep_of_a_million_runs_is_refused(tmp_path, capsys):
    values = list(map(str, range(1, 1001)))
    sweeps = ["--sweep", "seed", *values, "--sweep", "seeds", *values]
    assert main(["reproduce", str(tmp_path), "--only", "03_weights", *sweeps]) == 1
    assert "the limit is 2,000" in capsys.readouterr().err


def test_a_pymoo_problem_that_wraps_another_is_asked_as_pymoo_asks():
    wrapped = mt.from_pymoo(ConstraintsAsObjective(get_problem("g1")))
    assert mt.evaluate(wrapped, wrapped.lower)["f1"].tolist() == [0]
