"""The mode of validation that stands for another processor."""

import numpy as np
from last_bit import moved


def test_each_pattern_moves_most_values_by_one_bit_and_always_alike():
    values = np.random.default_rng(0).normal(size=(1000, 3))
    first = moved(values, 1)
    assert (np.abs(first - values) <= np.abs(np.spacing(values))).all()
    assert 0.6 < (first != values).mean() < 0.73
    assert (first != moved(values, 2)).mean() > 0.6
    assert (moved(values[::-1], 1) == first[::-1]).all()
