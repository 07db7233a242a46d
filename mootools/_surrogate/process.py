"""A Gaussian process for one output: Matérn 5/2 with a length per input, a linear trend and a noise term.

Engineering formulas are close to power laws, so the fit also chooses between plain and logarithmic
inputs, and among logarithms of the output. The libraries that do this need PyTorch.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array

# Bounds on the logarithms of a length (inputs span 1), and of the trend's and the noise's variance as
# shares of the process's own.
LENGTH, TREND, NOISE = np.log([0.03, 100]), np.log([1e-4, 1e4]), np.log([1e-10, 1])
PRIOR = 0.15  # The pull of each log length towards 0. It settles what few designs leave open.
SLACK = 2  # A fit is out of the running if it predicts left-out designs this many times worse than the best.
BEYOND = 3  # A warped prediction stays within this of the data, since its exponential may be taken.


@dataclass(frozen=True)
class Warp:
    """z = side·log(side·(y - pole)); or with side 0, z = asinh(y / pole); or with no pole either, z = y."""

    side: int = 0
    pole: float = 0.0

    def forward(self, y: Array) -> tuple[Array, float]:
        """z, and the sum of log dz/dy, which makes the likelihoods of different warps comparable."""
        if self.side:
            z = np.log(self.side * (y - self.pole))
            return self.side * z, -z.sum()
        return (np.arcsinh(y / self.pole), -np.log(np.hypot(y, self.pole)).sum()) if self.pole else (y, 0.0)

    def back(self, z: Array) -> Array:
        if self.side:
            return self.pole + self.side * np.exp(self.side * z)
        return self.pole * np.sinh(z) if self.pole else z


def _warps(y: Array) -> list[Warp]:
    warps, levels = [Warp()], np.unique(y)
    if len(levels) < 5:
        return warps
    for side, edge in ((1, levels), (-1, levels[::-1])):
        least = max(abs(edge[len(edge) // 4] - edge[0]) / 30, 1e-9 * abs(edge[0]))
        warps += [Warp(side, edge[0] - side * gap) for gap in np.geomspace(least, 3 * np.ptp(y), 40)]
        warps += [Warp(side)] * bool(side * edge[0] > 1e-9 * abs(edge[-1]))
    return warps + [Warp(0, size) for size in np.quantile(np.abs(y), [0.05, 0.2, 0.5]) if size > 0]


def likeliest(costs: ArrayLike, misses: ArrayLike) -> int:
    """Likelihood alone would favour a logarithm wherever many designs share an edge value, such as 0."""
    return int(np.where(np.asarray(misses) <= SLACK * np.min(misses), costs, np.inf).argmin())


def _matern(squared: Array) -> tuple[Array, Array]:
    """The correlation at these squared distances, and its slope with respect to them."""
    r = np.sqrt(5 * squared)
    decay = np.exp(-r)
    return (1 + r + r * r / 3) * decay, -5 / 6 * (1 + r) * decay


class Process:
    """Fitted to rows of `inputs` in [-1/2, 1/2], by up to `iterations` steps from the parameters `theta`."""

    def __init__(self, inputs: Array, y: Array, theta: Array | None, iterations: int) -> None:
        from scipy.optimize import minimize

        n = inputs.shape[1]
        self.inputs, self.y = inputs, y
        self._gaps, self._trend = (inputs[:, None] - inputs) ** 2, inputs @ inputs.T + 1
        self.theta = np.append(np.zeros(n), [0, -10]) if theta is None else theta
        for _ in range(1 + (theta is None) if iterations and np.ptp(y) else 0):
            self._choose_warp()
            bounds, options = [LENGTH] * n + [TREND, NOISE], {"maxfun": iterations, "ftol": 1e-4}
            self.theta = minimize(self._cost, self.theta, jac=True, bounds=bounds, options=options).x
        self._choose_warp()
        del self._gaps, self._trend

    def _factor(self, theta: Array) -> tuple[Array, Array]:
        """The inverse of the correlations' Cholesky factor, and their slopes."""
        from scipy.linalg.lapack import dpotrf, dtrtri

        correlation, slope = _matern(self._gaps @ np.exp(-2 * theta[:-2]))
        correlation += np.exp(theta[-2]) * self._trend
        jitter = np.exp(theta[-1]) + 1e-14 * np.exp(theta[-2]) * len(self.y)
        while (factored := dpotrf(correlation + jitter * np.eye(len(self.y)), lower=1))[1]:
            jitter *= 10
        return dtrtri(factored[0], lower=1)[0], slope

    def _choose_warp(self) -> None:
        """With the correlations fixed, each warp costs one product."""
        self.root, size, warps = self._factor(self.theta)[0], len(self.y), _warps(self.y)
        z, slopes = (np.array(part) for part in zip(*(warp.forward(self.y) for warp in warps)))
        whitened = (z - z.mean(axis=1, keepdims=True)) @ self.root.T
        variances, weights = np.square(whitened).mean(axis=1) + 1e-300, whitened @ self.root
        # A fitted pole is one more parameter, and must earn its place.
        costs = size / 2 * np.log(variances) - slopes + np.log(size) * np.array([bool(w.pole) for w in warps])
        left_out = z - weights / np.square(self.root).sum(axis=0)
        with np.errstate(over="ignore"):
            misses = np.abs([warp.back(row) for warp, row in zip(warps, left_out)] - self.y)
        # An outlying value may be missed by more, so that outputs over many decades are judged by ratio.
        apart = np.abs(self.y - np.median(self.y))
        allowed = apart + np.median(apart) + 1e-3 * apart.mean() + 1e-300
        misses = np.minimum(misses / allowed, 2).mean(axis=1)
        best = likeliest(costs, misses)
        self.warp, self.z, self.weights, self.variance = warps[best], z[best], weights[best], variances[best]
        self.cost = costs[best] - np.log(np.diag(self.root)).sum() + PRIOR * (self.theta[:-2] ** 2).sum()
        self.miss = misses[best]

    def _cost(self, theta: Array) -> tuple[float, Array]:
        """The negative log likelihood, with the process's variance at its best, and its gradient."""
        root, slope = self._factor(theta)
        whitened = root @ (self.z - self.z.mean())
        variance, weights = np.square(whitened).mean() + 1e-300, root.T @ whitened
        cost = (
            len(self.y) / 2 * np.log(variance) - np.log(np.diag(root)).sum() + PRIOR * (theta[:-2] ** 2).sum()
        )
        inner = (root.T @ root - np.outer(weights, weights) / variance) / 2
        lengths = (
            -2 * np.tensordot(inner * slope, self._gaps) * np.exp(-2 * theta[:-2]) + 2 * PRIOR * theta[:-2]
        )
        return cost, np.append(lengths, np.exp(theta[-2:]) * [(inner * self._trend).sum(), np.trace(inner)])


class Predictor:
    """Processes that were fitted to the same designs, stacked, since searches ask for one at a time."""

    def __init__(self, processes: Sequence[Process]) -> None:
        self.processes = processes
        thetas, self.inputs = np.array([p.theta for p in processes]), np.array([p.inputs for p in processes])
        self.trend, self.noise = np.exp(thetas[:, -2:]).T[:, :, None]
        self.stretch = np.sqrt(5) * np.exp(-thetas[:, None, :-2])
        self.centres = (self.inputs * self.stretch).transpose(0, 2, 1).copy()
        self.norms = np.square(self.centres).sum(axis=1, keepdims=True)
        self.weights = np.array([p.weights for p in processes])[:, :, None]
        self.slopes = self.inputs.transpose(0, 2, 1) @ self.weights * self.trend[:, None]
        self.level = np.array([[p.z.mean()] for p in processes]) + self.trend * self.weights.sum(axis=1)
        room = np.array([[BEYOND if p.warp != Warp() else np.inf] for p in processes])
        self.low, self.high = [[p.z.min()] for p in processes] - room, [[p.z.max()] for p in processes] + room

    def _correlations(self, inputs: Array) -> Array:
        points = inputs * self.stretch
        squared = np.abs(
            np.square(points).sum(axis=2, keepdims=True) + self.norms - 2 * points @ self.centres
        )
        r = np.sqrt(squared)
        return (1 + r + squared / 3) * np.exp(-r)

    def _warped(self, inputs: Array, correlations: Array) -> Array:
        return self.level + (correlations @ self.weights + inputs @ self.slopes)[:, :, 0]

    def _back(self, z: Array) -> list[Array]:
        return [
            p.warp.back(row) for p, row in zip(self.processes, np.minimum(np.maximum(z, self.low), self.high))
        ]

    def predict(self, inputs: Array) -> list[Array]:
        """A row for each process, from a block of inputs for each."""
        return self._back(self._warped(inputs, self._correlations(inputs)))

    def spread(self, inputs: Array) -> list[Array]:
        """The standard deviation of what the model would return, noise included."""
        z = self._warped(inputs, correlations := self._correlations(inputs)).clip(self.low, self.high)
        correlations += self.trend[:, None] * (inputs @ self.inputs.transpose(0, 2, 1) + 1)
        explained = [np.square(c @ p.root.T).sum(axis=1) for c, p in zip(correlations, self.processes)]
        left = (1 + self.trend * (np.square(inputs).sum(axis=2) + 1) - explained).clip(0) + self.noise
        reach = np.sqrt([[p.variance] for p in self.processes] * left)
        return [(high - low) / 2 for low, high in zip(self._back(z - reach), self._back(z + reach))]
