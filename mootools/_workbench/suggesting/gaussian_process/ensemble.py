"""The hyperparameters of one output: the likeliest, and samples of their posterior.

A few runs leave the lengths, the noise and the warp wide open. One fit would be much
too sure of itself, so predictions are averaged over an ensemble (Snoek, Larochelle and
Adams 2012).
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...._core.checks import Array
from .features import Features
from .process import Likelihood, Process, choose
from .warps import Warps

# The priors of θ are normal, and cut off: mean, deviation, least and most. Coordinates
# span 1, so a hundred runs cannot resolve a shorter length, and a longer one is flat.
LENGTH_PRIOR = (0, 1.8, np.log(0.03), np.log(100))
TREND_PRIOR = (0, 3, np.log(1e-4), np.log(1e4))
CURVES_PRIOR = (-1, 3, np.log(1e-4), np.log(1e4))
NOISE_PRIOR = (-8, 5, np.log(1e-10), 0)  # From the least that can be factored.

TOLERANCE = 1e-4  # Of the posterior's cost. Predictions hardly depend on its last bit.
FROM_NOTHING = 20  # Evaluations of the gradient for a fit that starts afresh,
FROM_LAST = 8  # and for one that goes on from the last fit.
SAMPLES = 6
THINNING = 2  # Steps of the Markov chain from one sample to the next.
SMALLEST_ARC = 1e-3  # In radians. A slice that has shrunk to this stays where it is.


class Prior(NamedTuple):
    """The prior of θ."""

    mean: Array
    deviation: Array
    low: Array
    high: Array

    def cost(self, theta: Array) -> float:
        return np.square((theta - self.mean) / self.deviation).sum() / 2


class Fitter:
    """Finds the processes that could have given the values `y` at the rows `x`."""

    def __init__(self, features: Features, x: Array, y: Array) -> None:
        warps = Warps(y)
        self.likelihoods = [
            Likelihood(features, form, x, y, warps) for form in features.forms
        ]
        rows = [LENGTH_PRIOR] * len(features.variables)
        self.prior = Prior(*np.array([*rows, TREND_PRIOR, CURVES_PRIOR, NOISE_PRIOR]).T)
        self.is_constant = np.ptp(y) == 0

    def likeliest(self, last: Process | None = None, afresh: bool = True) -> Process:
        """The mode of the posterior, sought from the `last` one, `afresh` or both."""
        found = []
        if last is not None:
            found.append(self._tuned(self.again(last), FROM_LAST))
        if afresh:
            for likelihood in self.likelihoods:
                # Twice, since the first warp is chosen with lengths that are a guess.
                first = self._tuned(likelihood.process(self.prior.mean), FROM_NOTHING)
                found.append(self._tuned(first, FROM_NOTHING))
        costs = [process.cost + self.prior.cost(process.theta) for process in found]
        return found[choose(costs, [process.miss for process in found], None)]

    def again(self, last: Process, rng: Generator | None = None) -> Process:
        """The process with the θ of one that was fitted to fewer runs."""
        return self.likelihoods[last.form].process(last.theta, rng)

    def _tuned(self, start: Process, evaluations: int) -> Process:
        from scipy.optimize import minimize

        if self.is_constant:
            return start
        likelihood = self.likelihoods[start.form]
        prior = self.prior

        def posterior(theta: Array) -> tuple[float, Array]:
            cost, gradient = likelihood.cost_and_gradient(theta, start.z)
            pull = (theta - prior.mean) / prior.deviation**2
            return cost + prior.cost(theta), gradient + pull

        found = minimize(
            posterior,
            start.theta,
            jac=True,
            bounds=np.column_stack([prior.low, prior.high]),
            options={"maxfun": evaluations, "ftol": TOLERANCE},
        )
        return likelihood.process(found.x)

    def samples(self, start: Process, rng: Generator) -> list[Process]:
        """Processes from the posterior, by drawing θ, the warp and the form in turn."""
        chain = [start]
        for _ in range(SAMPLES):
            last = chain[-1]
            cost = partial(self.likelihoods[last.form].cost, z=last.z)
            theta = last.theta
            value = cost(theta)
            for _ in range(THINNING):
                theta, value = elliptical_slice(theta, value, cost, self.prior, rng)
            forms = [likelihood.process(theta, rng) for likelihood in self.likelihoods]
            costs = [process.cost for process in forms]
            chain.append(forms[choose(costs, [p.miss for p in forms], rng)])
        return chain[1:]


def elliptical_slice(
    theta: Array,
    value: float,
    cost: Callable[[Array], float],
    prior: Prior,
    rng: Generator,
) -> tuple[Array, float]:
    """One step from θ, whose `cost` is `value`: the next θ, and its cost.

    This is elliptical slice sampling (Murray, Adams and MacKay 2010, figure 2).
    """
    axis = prior.deviation * rng.normal(size=len(theta))
    level = value + rng.exponential()
    angle = rng.uniform(0, 2 * np.pi)
    bracket = [angle - 2 * np.pi, angle]
    while bracket[1] - bracket[0] > SMALLEST_ARC:
        new = prior.mean + (theta - prior.mean) * np.cos(angle) + axis * np.sin(angle)
        if (new >= prior.low).all() and (new <= prior.high).all():
            new_value = cost(new)
            if new_value <= level:
                return new, new_value
        bracket[int(angle > 0)] = angle
        angle = rng.uniform(bracket[0], bracket[1])
    return theta, value
