"""The hand-written derivatives of equation 14, against finite differences."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import approx_fprime

import mootools as mt
from mootools._calls.evaluator import Evaluator
from mootools._gradient.landscape import Landscape
from mootools._papers.augusto2012.control_function import KktProgram


def model(x, y, z):
    return {
        "f1": x**2 + y * z,
        "f2": np.exp(y - x) + z**2,
        "c": np.sin(x + 2 * y) + z,
        "g": x * y + z**2,
        "h": x**2 + y**2 + x * z,
    }


@pytest.mark.parametrize("seed", range(5))
def test_the_jacobians_of_the_kkt_program(seed):
    bounds = dict.fromkeys("xyz", (0, 2))
    constraints = {"g": (None, 3), "h": (2, 2)}
    problem = mt.Problem(model, bounds, ["f1", "f2"], constraints=constraints)
    with Evaluator(problem, seed, cache=True, also={"c": "minimize"}) as ev:
        sample = ev.sample(16)
        land = Landscape(ev, sample, control=("c", 1))
        kkt = KktProgram(land, sample[0])
        z = ev.rng.uniform(0.1, 0.9, len(kkt.bounds()))

        def central_differences(function):
            ahead, behind = (approx_fprime(z, function, h) for h in (1e-3, -1e-3))
            return approx((ahead + behind) / 2, rel=2e-3, abs=2e-3)

        assert kkt.control(z)[1] == central_differences(lambda z: kkt.control(z)[0])
        assert kkt.equalities_jacobian(z) == central_differences(kkt.equalities)
        assert kkt.inequalities_jacobian(z) == central_differences(kkt.inequalities)
