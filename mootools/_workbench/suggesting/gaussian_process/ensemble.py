"""The hyperparameters of one output: the likeliest, and samples of their posterior.

A few runs leave the lengths, the noise and the warp wide open. One fit would be much
too sure of itself, so predictions are averaged over an ensemble (Snoek, Larochelle and
Adams 2012).

A simulation has next to no noise, and a measurement much. The posterior often has a
mode for each, and a Markov chain would not get from one to the other. So each has its
own prior and chain, and the data say how many of the samples it gives.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...._core.checks import Array
from .features import Features
from .process import NOISE, Likelihood, Process, choose
from .warps import Warps

# The priors of θ are normal, and cut off: mean, deviation, least and most.
TREND_PRIOR = (0, 3, np.log(1e-4), np.log(1e4))
CURVES_PRIOR = (-1, 3, np.log(1e-4), np.log(1e4))
# Coordinates span 1, so a hundred runs cannot resolve a shorter length, and a longer
# one is flat. In measurements, what changes faster than a tenth of a range is noise.
LENGTH = (0, 1.8, np.log(0.03), np.log(100))
SMOOTH_LENGTH = (0.5, 1.2, np.log(0.1), np.log(100))
DIVIDE = -6  # A simulation's noise lies below this, and a measurement's above.
FAINT_NOISE = (-10, 5, np.log(1e-10), DIVIDE)  # From the least that can be factored.
LOUD_NOISE = (-2, 1.5, DIVIDE + 1e-9, 3)
SIMULATED = (LENGTH, FAINT_NOISE)
MEASURED = (SMOOTH_LENGTH, LOUD_NOISE)

# The odds of noise, before any run. A Python model seldom has any. In a rig's runs, a
# process with short lengths can pass for noise, so they must clearly favour that one
# before it is believed, as exact runs soon do. A factorial has no short distances.
ODDS_FOR_PYTHON = 0.01
ODDS_FOR_RIG = 300
ODDS_FOR_FACTORIAL = 1
DECISIVE = 20  # A log likelihood ratio that none of these odds can overturn.

TOLERANCE = 1e-4  # Of the posterior's cost. Predictions hardly depend on its last bit.
EVALUATIONS = 20  # Of its gradient, in one search.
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
    """Finds the processes that could have given the values `y` at the rows `x`.

    Noise is thought likely if they come from a rig, and not from a Python model.
    """

    def __init__(self, features: Features, x: Array, y: Array, is_rig: bool) -> None:
        odds = ODDS_FOR_PYTHON
        if is_rig:
            odds = ODDS_FOR_FACTORIAL if features.is_factorial(x) else ODDS_FOR_RIG
        self._log_odds = np.log(odds)
        warps = Warps(y)
        self.likelihoods = [
            Likelihood(features, form, x, y, warps) for form in features.forms
        ]
        self.priors = []
        for length, noise in (SIMULATED, MEASURED):
            lengths = [LENGTH if named else length for named in features.is_named]
            rows = [*lengths, TREND_PRIOR, CURVES_PRIOR, noise]
            self.priors.append(Prior(*np.array(rows).T))
        self.is_constant = np.ptp(y) == 0

    def modes(self) -> list[Process]:
        """The posterior's mode under each prior, the likeliest first."""
        simulated, measured = self.priors
        exact = self._mode(simulated)
        if self._rules_out_noise(exact):
            return [exact]
        noisy = self._mode(measured)
        return [exact, noisy] if self._best([exact, noisy]) is exact else [noisy, exact]

    def _mode(self, prior: Prior) -> Process:
        """The mode under this prior, in the best of the forms."""
        starts = [likelihood.process(prior.mean) for likelihood in self.likelihoods]
        # Twice, since the first warp is chosen with lengths that are a guess.
        return self._best([self._tuned(self._tuned(start)) for start in starts])

    def _rules_out_noise(self, exact: Process) -> bool:
        """Whether even a measurement's least noise would spoil this fit decisively."""
        noisy = exact.theta.copy()
        noisy[NOISE] = DIVIDE
        cost = partial(self.likelihoods[exact.form].cost, z=exact.z)
        return cost(noisy) > cost(exact.theta) + DECISIVE

    def _best(self, processes: list[Process], rng: Generator | None = None) -> Process:
        costs = [
            one.cost
            + self._prior_of(one).cost(one.theta)
            - is_measured(one) * self._log_odds
            for one in processes
        ]
        return processes[choose(costs, [one.miss for one in processes], rng)]

    def _prior_of(self, process: Process) -> Prior:
        return self.priors[is_measured(process)]

    def again(self, last: Process, rng: Generator | None = None) -> Process:
        """The process with the θ of one that was fitted to fewer runs."""
        return self.likelihoods[last.form].process(last.theta, rng)

    def _tuned(self, start: Process) -> Process:
        from scipy.optimize import minimize

        if self.is_constant:
            return start
        likelihood = self.likelihoods[start.form]
        prior = self._prior_of(start)

        def posterior(theta: Array) -> tuple[float, Array]:
            cost, gradient = likelihood.cost_and_gradient(theta, start.z)
            pull = (theta - prior.mean) / prior.deviation**2
            return cost + prior.cost(theta), gradient + pull

        found = minimize(
            posterior,
            start.theta,
            jac=True,
            bounds=np.column_stack([prior.low, prior.high]),
            options={"maxfun": EVALUATIONS, "ftol": TOLERANCE},
        )
        return likelihood.process(found.x)

    def samples(self, modes: list[Process], rng: Generator) -> list[Process]:
        """Processes from the posterior, each from the chain of a mode that is drawn."""
        chains = {is_measured(mode): mode for mode in modes}
        samples = []
        for _ in range(SAMPLES):
            chain = is_measured(self._best(modes, rng))
            chains[chain] = self._next(chains[chain], rng)
            samples.append(chains[chain])
        return samples

    def _next(self, last: Process, rng: Generator) -> Process:
        """The next sample of a chain, by drawing θ, the warp and the form in turn."""
        cost = partial(self.likelihoods[last.form].cost, z=last.z)
        prior = self._prior_of(last)
        theta = last.theta
        value = cost(theta)
        for _ in range(THINNING):
            theta, value = elliptical_slice(theta, value, cost, prior, rng)
        forms = [likelihood.process(theta, rng) for likelihood in self.likelihoods]
        return self._best(forms, rng)


def is_measured(process: Process) -> bool:
    """Whether the process has the noise of a measurement."""
    return bool(process.theta[NOISE] > DIVIDE)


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
