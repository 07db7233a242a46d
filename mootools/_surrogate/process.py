"""A Gaussian process for one output, and predictions from several at once.

Its covariance is Matérn 5/2 with a length for each input, plus a linear trend, plus
noise. The parameters θ are the logarithms of the lengths, and then those of the
trend's and the noise's variance as shares of the process's own. The fit also chooses
a warp of the output. The libraries that do all this need PyTorch.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array
from .warps import Warp, warps_for

LENGTHS = slice(None, -2)  # The places in θ.
TREND = -2
NOISE = -1

# Inputs span 1. A hundred designs cannot resolve a shorter length than these bounds,
# and a longer one is a straight line.
LENGTH_BOUNDS = np.log([0.03, 100])
TREND_BOUNDS = np.log([1e-4, 1e4])  # From no trend to speak of, to nothing else.
NOISE_BOUNDS = np.log([1e-10, 1])  # From the least that can be factored, to half.
FIRST_NOISE = -10  # A fit starts from a nearly exact model.
PRIOR = 0.15  # The pull of each log length to 0, for what few designs leave open.
FIT_TOLERANCE = 1e-4  # Of the likelihood. Predictions hardly depend on its last bit.

ROUNDING = 1e-14  # Of each entry of the trend's matrix, which the diagonal must cover.
JITTER_GROWTH = 10  # The factor on that diagonal, each time that factoring fails.
TINY = 1e-300  # Keeps logarithms and divisions finite for a constant output.

SLACK = 2  # A fit is out if it predicts left-out designs this much worse than the best.
LEAST_ALLOWANCE = 1e-3  # Of the mean deviation, for outputs that mostly share a value.
WORST_MISS = 2  # In allowances, so that one wild prediction does not decide alone.
BEYOND = 3  # A warped prediction stays this near the data, as exp of it may be taken.


def likeliest(costs: ArrayLike, misses: ArrayLike) -> int:
    """The index of the fit of least cost, among those that predict about the best.

    Likelihood alone would favour a logarithm wherever many designs share a value at
    the edge of the range, such as 0.
    """
    in_the_running = np.asarray(misses) <= SLACK * np.min(misses)
    return int(np.where(in_the_running, costs, np.inf).argmin())


def _matern(squared: Array) -> tuple[Array, Array]:
    """The correlation at these squared distances, and its slope in them."""
    r = np.sqrt(5 * squared)
    decay = np.exp(-r)
    return (1 + r + r * r / 3) * decay, -5 / 6 * (1 + r) * decay


def _penalty(theta: Array) -> float:
    return PRIOR * (theta[LENGTHS] ** 2).sum()


class Process:
    """A process fitted to values `y` at rows of `inputs` that lie in [-1/2, 1/2].

    The fit takes up to `iterations` steps from the parameters `theta`, or starts
    afresh if they are None.

    Attributes
    ----------
    warp, z
        The warp that was chosen, and the values under it.
    root
        The inverse of the Cholesky factor of the designs' correlations.
    weights, variance
        The factors of a prediction's correlations, and the process's own variance.
    cost, miss
        The negative log likelihood, and how badly left-out designs are predicted.
    left_out
        What is predicted of each design when it is left out.
    """

    def __init__(
        self, inputs: Array, y: Array, theta: Array | None, iterations: int
    ) -> None:
        self.inputs = inputs
        self.y = y
        self._gaps = (inputs[:, None] - inputs) ** 2
        self._trend = inputs @ inputs.T + 1
        rounds = 1
        if theta is None:
            theta = np.zeros(inputs.shape[1] + 2)
            theta[NOISE] = FIRST_NOISE
            rounds = 2  # The first warp is chosen with lengths that are only a guess.
        self.theta = theta
        if iterations and np.ptp(y) > 0:
            for _ in range(rounds):
                self._choose_warp()
                self._tune(iterations)
        self._choose_warp()
        del self._gaps, self._trend  # They are large, and only the fit needs them.

    def _tune(self, iterations: int) -> None:
        from scipy.optimize import minimize

        bounds = [LENGTH_BOUNDS] * self.inputs.shape[1] + [TREND_BOUNDS, NOISE_BOUNDS]
        options = {"maxfun": iterations, "ftol": FIT_TOLERANCE}
        found = minimize(
            self._cost, self.theta, jac=True, bounds=bounds, options=options
        )
        self.theta = found.x

    def _factor(self, theta: Array) -> tuple[Array, Array]:
        """`root` at these parameters, and the slopes of the Matérn correlations."""
        from scipy.linalg.lapack import dpotrf, dtrtri

        size = len(self.y)
        correlation, slope = _matern(self._gaps @ np.exp(-2 * theta[LENGTHS]))
        correlation += np.exp(theta[TREND]) * self._trend
        jitter = np.exp(theta[NOISE]) + ROUNDING * np.exp(theta[TREND]) * size
        while True:
            factor, failed = dpotrf(correlation + jitter * np.eye(size), lower=1)
            if not failed:
                break
            jitter *= JITTER_GROWTH
        root, _ = dtrtri(factor, lower=1)
        return root, slope

    def _choose_warp(self) -> None:
        """Take the best warp for the present θ. Each array here has a row per warp."""
        self.root, _ = self._factor(self.theta)
        size = len(self.y)
        warps = warps_for(self.y)
        warped = [warp.forward(self.y) for warp in warps]
        z = np.array([values for values, _ in warped])
        log_slopes = np.array([log_slope for _, log_slope in warped])

        whitened = (z - z.mean(axis=1, keepdims=True)) @ self.root.T
        variances = np.square(whitened).mean(axis=1) + TINY
        weights = whitened @ self.root
        # A fitted pole is one more parameter, and must earn its place.
        for_poles = np.where([warp.pole for warp in warps], np.log(size), 0)
        costs = size / 2 * np.log(variances) - log_slopes + for_poles

        left_out = z - weights / np.square(self.root).sum(axis=0)
        with np.errstate(over="ignore"):
            predicted = np.array([w.back(row) for w, row in zip(warps, left_out)])
        misses = self._misses(predicted)

        best = likeliest(costs, misses)
        self.warp = warps[best]
        self.z = z[best]
        self.weights = weights[best]
        self.variance = variances[best]
        self.cost = (
            costs[best] - np.log(np.diag(self.root)).sum() + _penalty(self.theta)
        )
        self.miss = misses[best]
        self.left_out = predicted[best]

    def scatter(self) -> float:
        """The standard deviation of the noise that the fit sees, at a typical value."""
        deviation = np.sqrt(self.variance * np.exp(self.theta[NOISE]))
        low, high = self.warp.back(
            np.median(self.z) + np.array([-deviation, deviation])
        )
        return float(high - low) / 2

    def _misses(self, predicted: Array) -> Array:
        """The mean error of each row of predictions, in allowances.

        An outlying value is allowed more, so that an output which spans many decades
        is judged by ratio.
        """
        apart = np.abs(self.y - np.median(self.y))
        allowed = apart + np.median(apart) + LEAST_ALLOWANCE * apart.mean() + TINY
        return np.minimum(np.abs(predicted - self.y) / allowed, WORST_MISS).mean(axis=1)

    def _cost(self, theta: Array) -> tuple[float, Array]:
        """The negative log likelihood, at the best variance, and its gradient in θ."""
        root, slope = self._factor(theta)
        whitened = root @ (self.z - self.z.mean())
        variance = np.square(whitened).mean() + TINY
        weights = root.T @ whitened
        cost = len(self.y) / 2 * np.log(variance) - np.log(np.diag(root)).sum()

        # The cost's slope with respect to each correlation, and from that, to θ.
        by_entry = (root.T @ root - np.outer(weights, weights) / variance) / 2
        by_gap = np.tensordot(by_entry * slope, self._gaps)
        lengths = theta[LENGTHS]
        by_length = -2 * by_gap * np.exp(-2 * lengths) + 2 * PRIOR * lengths
        by_variance = [(by_entry * self._trend).sum(), np.trace(by_entry)]
        gradient = np.append(by_length, np.exp(theta[[TREND, NOISE]]) * by_variance)
        return cost + _penalty(theta), gradient


class Predictor:
    """Predicts from several processes that were fitted to the same designs.

    A search asks for one design at a time, so the processes are stacked along the
    first axis of every array, to be worked out in one go. The methods take a block of
    inputs for each process, and return a row of values for each.
    """

    def __init__(self, processes: Sequence[Process]) -> None:
        self.processes = processes
        thetas = np.array([process.theta for process in processes])
        self.inputs = np.array([process.inputs for process in processes])
        self.weights = np.array([process.weights for process in processes])[:, :, None]
        self.trend = np.exp(thetas[:, [TREND]])
        self.noise = np.exp(thetas[:, [NOISE]])

        # Stretched by these factors, the distance between inputs is Matérn's r.
        self.stretch = np.sqrt(5) * np.exp(-thetas[:, None, LENGTHS])
        self.centres = (self.inputs * self.stretch).transpose(0, 2, 1).copy()
        self.norms = np.square(self.centres).sum(axis=1, keepdims=True)

        # The linear trend is a plane, whose slopes and level can be summed up now.
        moments = self.inputs.transpose(0, 2, 1) @ self.weights
        self.slopes = moments * self.trend[:, None]
        means = np.array([[process.z.mean()] for process in processes])
        self.level = means + self.trend * self.weights.sum(axis=1)

        warped = np.array([[process.warp != Warp()] for process in processes])
        room = np.where(warped, BEYOND, np.inf)
        self.low = np.array([[process.z.min()] for process in processes]) - room
        self.high = np.array([[process.z.max()] for process in processes]) + room

    def predict(self, inputs: Array) -> list[Array]:
        """What the model is expected to return."""
        return self._unwarped(self._warped(inputs, self._correlations(inputs)))

    def spread(self, inputs: Array, with_noise: bool) -> list[Array]:
        """The standard deviation of what one run would return, or else of its mean."""
        correlations = self._correlations(inputs)
        z = self._warped(inputs, correlations).clip(self.low, self.high)
        products = inputs @ self.inputs.transpose(0, 2, 1) + 1
        correlations += self.trend[:, None] * products
        explained = [
            np.square(block @ process.root.T).sum(axis=1)
            for block, process in zip(correlations, self.processes)
        ]
        before_data = 1 + self.trend * (np.square(inputs).sum(axis=2) + 1)
        left = (before_data - explained).clip(0)
        if with_noise:
            left += self.noise
        variances = np.array([[process.variance] for process in self.processes])
        deviation = np.sqrt(variances * left)
        lows = self._unwarped(z - deviation)
        highs = self._unwarped(z + deviation)
        return [(high - low) / 2 for low, high in zip(lows, highs)]

    def _correlations(self, inputs: Array) -> Array:
        """The Matérn correlation of each input with each design of the fit."""
        points = inputs * self.stretch
        norms = np.square(points).sum(axis=2, keepdims=True)
        # Rounding can take a distance of 0 just below it.
        squared = np.abs(norms + self.norms - 2 * points @ self.centres)
        r = np.sqrt(squared)
        return (1 + r + squared / 3) * np.exp(-r)

    def _warped(self, inputs: Array, correlations: Array) -> Array:
        return self.level + (correlations @ self.weights + inputs @ self.slopes)[..., 0]

    def _unwarped(self, z: Array) -> list[Array]:
        z = np.minimum(np.maximum(z, self.low), self.high)
        return [process.warp.back(row) for process, row in zip(self.processes, z)]
