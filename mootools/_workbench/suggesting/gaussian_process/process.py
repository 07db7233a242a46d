"""The covariance of a Gaussian process, and the likelihood of its hyperparameters.

The covariance is Matérn 5/2 with a length for each variable, plus the additive model
of `features.py`, plus noise. The hyperparameters θ are the logarithms of the lengths,
and then those of the variances of the trend, the curves and the noise, as shares of
the Matérn term's. That one variance is worked out in closed form.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...._core.checks import TINY, Array
from .features import CURVES, TREND, Features
from .warps import Warp, Warps

LENGTHS = slice(None, -3)  # The places in θ.
ADDITIVE = slice(-3, -1)
NOISE = -1

ROUNDING = 1e-14  # Of each entry of the trend's matrix, which the diagonal must cover.
JITTER_GROWTH = 10  # The factor on that diagonal, each time that factoring fails.

SLACK = 2  # A fit is out if it predicts left-out designs this much worse than the best.
LEAST_ALLOWANCE = 1e-3  # Of the mean deviation, for outputs that mostly share a value.
WORST_MISS = 2  # In allowances, so that one wild prediction does not decide alone.


class Process(NamedTuple):
    """A process with given hyperparameters, conditioned on the runs.

    The runs' covariance K, its `root` and its `nugget` are in units of the `variance`.
    """

    theta: Array
    form: int  # Of the features.
    features: Array  # A row for each run.
    warp: Warp
    z: Array  # The runs' values under the warp.
    root: Array  # The inverse of the Cholesky factor of K.
    nugget: float  # The noise on the diagonal of K.
    weights: Array  # K⁻¹ z, with z centred.
    variance: float
    cost: float  # The negative log likelihood.
    miss: float  # How badly left-out runs are predicted.
    left_out: Array  # What leave-one-out cross-validation predicts of each run.

    def noise(self) -> float:
        """The standard deviation of the noise, at a typical value of the output."""
        deviation = np.sqrt(self.variance * self.nugget)
        low, high = self.warp.back(np.median(self.z) + deviation * np.array([-1, 1]))
        return float(high - low) / 2

    def left_out_range(self) -> Array:
        """The leave-one-out predictions less two deviations, and plus two."""
        precision = np.square(self.root).sum(axis=0)
        mean = self.z - self.weights / precision
        reach = 2 * np.sqrt(self.variance / precision)
        with np.errstate(over="ignore"):
            return self.warp.back(np.array([mean - reach, mean + reach]))

    def residuals(self) -> Array:
        """Each run's leave-one-out error, in standard deviations."""
        return self.weights / np.sqrt(self.variance * np.square(self.root).sum(axis=0))


def choose(costs: ArrayLike, misses: ArrayLike, rng: np.random.Generator | None) -> int:
    """The index of the likeliest fit, or with `rng` of one drawn by its likelihood.

    Only those that predict about the best take part. Likelihood alone would favour a
    logarithm wherever many runs share a value at the edge of the range, such as 0.
    """
    in_the_running = np.asarray(misses) <= SLACK * np.min(misses)
    costs = np.where(in_the_running, costs, np.inf)
    if rng is not None:
        costs -= rng.gumbel(size=len(costs))  # The Gumbel-max trick.
    return int(costs.argmin())


class Likelihood:
    """The marginal likelihood of the values `y` at the rows `x`, in one form."""

    def __init__(
        self, features: Features, form: int, x: Array, y: Array, warps: Warps
    ) -> None:
        self.form = form
        self.y = y
        self.warps = warps
        self.features = features(x)[form]
        self._owners = features.owners
        self._coordinates = self.features[:, : len(self._owners)]
        bases = [self.features[:, features.groups == g] for g in (TREND, CURVES)]
        self._additive = [basis @ basis.T for basis in bases]
        # An outlying value is allowed a larger miss, so that an output which spans
        # many decades is judged by ratio.
        apart = np.abs(y - np.median(y))
        self._allowed = apart + np.median(apart) + LEAST_ALLOWANCE * apart.mean() + TINY

    def _factor(self, theta: Array) -> tuple[Array, float, Array]:
        """The Cholesky factor of K, its nugget, and Matérn's r between the runs."""
        from scipy.linalg.lapack import dpotrf
        from scipy.spatial.distance import cdist

        size = len(self.y)
        points = self._coordinates * stretch(theta, self._owners)
        r = cdist(points, points)
        covariance = matern(r)
        variances = np.exp(theta[ADDITIVE])
        for variance, matrix in zip(variances, self._additive):
            covariance += variance * matrix
        nugget = np.exp(theta[NOISE]) + ROUNDING * variances.sum() * size
        diagonal = covariance.diagonal().copy()
        while True:
            covariance.flat[:: size + 1] = diagonal + nugget
            factor, failed = dpotrf(covariance.T, lower=1)
            if not failed:
                return factor, nugget, r
            nugget *= JITTER_GROWTH

    def cost(self, theta: Array, z: Array) -> float:
        """The negative log likelihood of the warped values, at the best variance."""
        from scipy.linalg.lapack import dtrtrs

        factor, _, _ = self._factor(theta)
        whitened, _ = dtrtrs(factor, z - z.mean(), lower=1)
        variance = whitened @ whitened / len(z) + TINY
        return len(z) / 2 * np.log(variance) + np.log(factor.diagonal()).sum()

    def cost_and_gradient(self, theta: Array, z: Array) -> tuple[float, Array]:
        """That cost, and its gradient in θ (Rasmussen and Williams, equation 5.9)."""
        factor, _, r = self._factor(theta)
        root = _inverse(factor)
        whitened = root @ (z - z.mean())
        variance = whitened @ whitened / len(z) + TINY
        cost = len(z) / 2 * np.log(variance) + np.log(factor.diagonal()).sum()

        weights = root.T @ whitened
        by_entry = (root.T @ root - np.outer(weights, weights) / variance) / 2
        # An entry grows with a log length by (1 + r) exp(-r) / 3 times the squared gap
        # along that axis. The sum over all entries expands into two products.
        by_gap = by_entry * (1 + r) * np.exp(-r) / 3
        points = self._coordinates * stretch(theta, self._owners)
        by_axis = by_gap.sum(axis=0) @ points**2 - (by_gap @ points * points).sum(0)
        by_length = 2 * np.bincount(self._owners, by_axis)
        by_variance = [np.vdot(by_entry, matrix) for matrix in self._additive]
        by_variance.append(np.trace(by_entry))
        return cost, np.append(by_length, np.exp(theta[ADDITIVE.start :]) * by_variance)

    def process(self, theta: Array, rng: np.random.Generator | None = None) -> Process:
        """The process at θ with its likeliest warp, or with one that `rng` draws."""
        factor, nugget, _ = self._factor(theta)
        root = _inverse(factor)
        size = len(self.y)

        # Each of these arrays has a row for each warp.
        z = self.warps.z
        whitened = (z - z.mean(axis=1, keepdims=True)) @ root.T
        squares = np.square(whitened).sum(axis=1) + TINY
        costs = size / 2 * np.log(squares / size) + self.warps.costs
        weights = whitened @ root
        left_out = self.warps.back(z - weights / np.square(root).sum(axis=0))
        errors = np.minimum(np.abs(left_out - self.y), WORST_MISS * self._allowed)
        misses = (errors / self._allowed).mean(axis=1)

        best = choose(costs, misses, rng)
        return Process(
            theta=theta,
            form=self.form,
            features=self.features,
            warp=self.warps[best],
            z=z[best],
            root=root,
            nugget=nugget,
            weights=weights[best].copy(),
            # The variance's posterior mean, which is large while the runs are few.
            variance=squares[best] / max(size - 3, 1),
            cost=costs[best] + np.log(factor.diagonal()).sum(),
            miss=misses[best],
            left_out=left_out[best].copy(),
        )


def stretch(theta: Array, owners: Array) -> Array:
    """The factors on the coordinates that make their distance Matérn's r."""
    return np.sqrt(5) * np.exp(-theta[LENGTHS])[owners]


def matern(r: Array) -> Array:
    """The Matérn 5/2 correlation at the scaled distances r."""
    # (1 + r + r²/3) exp(-r), worked out in place, since most of the time goes here.
    value = r * (1 / 3)
    value += 1
    value *= r
    value += 1
    decay = np.negative(r)
    value *= np.exp(decay, out=decay)
    return value


def _inverse(factor: Array) -> Array:
    from scipy.linalg.lapack import dtrtri

    return dtrtri(factor, lower=1)[0]
