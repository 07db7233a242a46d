"""Bad input gets an error that names the cause."""

import numpy as np
import pytest
from every_method import BEAM, METHODS

import mootools as mt

WHOLE = BEAM.replace(integers=["d"])
CASES = {
    "'d' are reversed": lambda: BEAM.replace(variables={"d": (50, 10), "L": (1, 2)}),
    "'L' .* must be finite": lambda: BEAM.replace(
        variables={"d": (1, 2), "L": (0, np.inf)}
    ),
    "'d' .* two sequences of one length": lambda: BEAM.replace(
        variables={"d": ([0, 0], [1, 1, 1]), "L": (1, 2)}
    ),
    "model takes d, L": lambda: BEAM.replace(variables={"d": (1, 2), "length": (1, 2)}),
    "no objective": lambda: BEAM.replace(minimize=[]),
    "'mass' is named twice": lambda: BEAM.replace(maximize=["mass"]),
    "constraint on 'stress' is 300": lambda: BEAM.replace(constraints={"stress": 300}),
    "'stress' are reversed": lambda: BEAM.replace(constraints={"stress": (2, 1)}),
    "integers names 'D'": lambda: BEAM.replace(integers=["D"]),
    "minimize names 'mas'.*Did you mean 'mass'": lambda: mt.nsga2(
        BEAM.replace(minimize=["mas", "cost"])
    ),
    "constraints names 'stres'": lambda: mt.nnc(
        BEAM.replace(constraints={"stres": (0, 1)})
    ),
    "maximize names 'cots'": lambda: mt.control_function(BEAM, maximize="cots"),
    "Name one output": lambda: mt.control_function(BEAM),
    "weights has 3 values, but there are 2": lambda: mt.weighted_sum(BEAM, [1, 1, 1]),
    "must not be negative": lambda: mt.wsfm(BEAM, [-1, 2]),
    "all zero": lambda: mt.wsfm(BEAM, [0, 0]),
    "must be finite": lambda: mt.rnsga2(BEAM, [np.nan, 0]),
    "no value for deflection": lambda: mt.wsfm(BEAM, {"mass": 1}),
    "dispersion is 2": lambda: mt.wsfm(BEAM, [1, 1], dispersion=2),
    "pop_size is 0": lambda: mt.nsga2(BEAM, pop_size=0),
    "n_box is 0": lambda: mt.epsilon_moga(BEAM, n_box=0),
    "Did you mean 'wnnc'": lambda: mt.nnc(BEAM, variant="WNNC"),
    "cannot take the choice or integer d": lambda: mt.nnc(WHOLE, form="published"),
    "takes no pop_size": lambda: mt.wsfm(BEAM, [1, 1], solver="sqp", pop_size=20),
    "use solver='ga'": lambda: mt.wsfm(BEAM, [1, 1], solver="sqp", form="published"),
    "one by one": lambda: mt.OneOf([2, 3]),
    "bounds above 0": lambda: mt.problems.zdt1().replace(log=["x"]),
    "timeout is -1": lambda: BEAM.replace(timeout=-1),
    "max_calls is 0": lambda: mt.nsga2(BEAM, max_calls=0),
    "d = 5 is outside its bounds": lambda: mt.certify(BEAM, [5, 200]),
    "best value of f1, which is 0": lambda: mt.weighted_sum(
        mt.problems.zdt1(2), normalization="ideal"
    ),
    "must return a dict": lambda: mt.nsga2(
        BEAM.replace(model=lambda d, L: (d, L), vectorized=False)
    ),
    "returned None": lambda: mt.nsga2(BEAM.replace(model=lambda d, L: None)),
    "Is a call missing": lambda: mt.nsga2(mt.problems.zdt1),
}


@pytest.mark.parametrize("message", CASES)
def test_the_error_names_the_cause(message):
    with pytest.raises((ValueError, TypeError), match=message):
        CASES[message]()


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_nothing_feasible_names_the_constraint(method):
    with pytest.raises(mt.InfeasibleError, match="stress <= 1 ") as caught:
        method(BEAM.replace(constraints={"stress": (None, 1)}))
    assert caught.value.calls > 0
