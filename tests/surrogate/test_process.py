"""The Gaussian process."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import approx_fprime

from mootools._surrogate.process import Process


@pytest.mark.parametrize("seed", range(5))
def test_the_gradient_of_the_likelihood(seed):
    rng = np.random.default_rng(seed)
    inputs = rng.uniform(-0.5, 0.5, (15, 3))
    process = Process(inputs, np.sin(4 * inputs).sum(axis=1), None, 0)
    process._gaps = (inputs[:, None] - inputs) ** 2
    process._trend = inputs @ inputs.T + 1
    theta = rng.uniform(-2, 0.5, 5)
    expected = approx_fprime(theta, lambda theta: process._cost(theta)[0], 1e-7)
    assert process._cost(theta)[1] == approx(expected, rel=1e-4, abs=1e-4)
