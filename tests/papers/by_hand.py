"""Designs and random numbers that are written out, for rules worked out by hand."""

import numpy as np

from mootools._core.designs import Designs


def designs(f, violation=0, x=None):
    f = np.array(f, dtype=float, ndmin=2)
    x = np.empty((len(f), 0)) if x is None else np.array(x, dtype=float, ndmin=2)
    data = np.column_stack([x, f, np.broadcast_to(violation, len(f))])
    return Designs(data, x.shape[1], f.shape[1])


def rows(found):
    return sorted(map(tuple, found.f.tolist()))


class Dice:
    """A generator whose uniform numbers are given, and whose noise is always +1 σ."""

    def __init__(self, *numbers):
        self.numbers = list(numbers)

    def random(self, size=None):
        drawn = self.numbers.pop(0)
        return drawn if size is None else np.broadcast_to(drawn, size).copy()

    def uniform(self, low, high, size):
        return low + (high - low) * self.random(size)

    def normal(self, mean, sigma, size):
        return np.full(size, mean + sigma)

    def exponential(self, mean, size):
        return np.full(size, mean)

    def integers(self, high, size):
        return self.random(size)

    def permuted(self, values, axis):
        return values

    def permutation(self, count):
        return np.arange(count)
