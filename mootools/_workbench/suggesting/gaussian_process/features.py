"""Designs as a process sees them: coordinates that span 1, and basis functions."""

import numpy as np

from ...._core.checks import Array
from ...._core.space import Space

# Of its range. A variable from 0 is moved by this, to have a logarithm.
ZERO_SHIFT = 0.01
FEW_LEVELS = 3
TREND = 0  # The two groups of basis functions.
CURVES = 1


class Features:
    """Maps rows of `x` to features, over the bounds and the runs `seen` beyond them.

    The first features are coordinates: one for each number, and one for each value of
    a named choice. With a constant they make a linear trend. Then come the Legendre
    polynomials of degree 2 and 3 in each number. Together these are an additive model,
    which carries what one run shows of a variable over to all other designs.

    Attributes
    ----------
    forms
        In form 0 the numbers are as the problem declares them. In form 1, if there is
        one, all that are positive enter by their logarithm.
    owners
        For each coordinate, its variable, counted among the `variables` that vary.
    is_named
        For each of those, whether it is a list of names.
    groups
        For each feature, TREND or CURVES.
    """

    def __init__(self, space: Space, seen: Array) -> None:
        every = np.vstack([space.low, space.high, seen])
        bounds = np.array([every.min(axis=0), every.max(axis=0)])
        low, high = bounds
        varies = high > low
        self._numeric = varies & ~space.unordered
        self._shift = np.where(low > 0, 0, ZERO_SHIFT * (high - low))
        self._logs = [space.log]
        positive = self._numeric & (low >= 0)
        if (positive & ~space.log).any():
            self._logs.append(space.log | positive)
        self.forms = range(len(self._logs))
        self._bounds = [self._numbers(bounds, form) for form in self.forms]

        named = np.flatnonzero(varies & space.unordered)
        levels = [(j, level) for j in named for level in range(int(high[j]) + 1)]
        self._named, self._levels = np.array(levels, dtype=int).reshape(-1, 2).T
        columns = np.append(np.flatnonzero(self._numeric), self._named)
        self.variables, self.owners = np.unique(columns, return_inverse=True)
        self.is_named = space.unordered[self.variables]
        sizes = [len(self.owners) + 1, 2 * self._numeric.sum()]
        self.groups = np.repeat([TREND, CURVES], sizes)

    def _numbers(self, x: Array, form: int) -> Array:
        numbers = np.log(x + self._shift, out=x.copy(), where=self._logs[form])
        return numbers[:, self._numeric]

    def is_factorial(self, x: Array) -> bool:
        """Whether these rows have only a few levels of each numeric variable."""
        levels = [len(np.unique(column)) for column in x[:, self._numeric].T]
        return max(levels, default=0) <= FEW_LEVELS

    def gaps(self, x: Array, others: Array) -> Array:
        """Between the rows of two arrays, their largest gap as a share of its range."""
        from scipy.spatial.distance import cdist

        size = len(self.owners)
        return cdist(self(x)[0, :, :size], self(others)[0, :, :size], "chebyshev")

    def __call__(self, x: Array) -> Array:
        """For each form, a row of features for each row of `x`."""
        one_hot = (x[:, self._named] == self._levels) / 2
        constant = np.ones((len(x), 1))
        blocks = []
        for form, (low, high) in zip(self.forms, self._bounds):
            u = (self._numbers(x, form) - low) / (high - low) - 0.5
            square = u * u
            quadratic = 3 * square - 0.25
            cubic = u * (5 * square - 0.75)
            blocks.append(np.concatenate([u, one_hot, constant, quadratic, cubic], 1))
        return np.array(blocks)
