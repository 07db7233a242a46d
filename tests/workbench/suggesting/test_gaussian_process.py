"""The Gaussian process, against the textbook's formulas."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

import mootools as mt
from mootools._workbench.suggesting.gaussian_process.ensemble import (
    Fitter,
    Prior,
    elliptical_slice,
)
from mootools._workbench.suggesting.gaussian_process.features import Features
from mootools._workbench.suggesting.gaussian_process.predictor import Mixture, Predictor

VARIABLES = {"a": (-1, 1), "metal": mt.OneOf("tin", "iron", "lead"), "b": (-2, 2)}
SPACE = mt.Problem(None, VARIABLES, ["f"]).space


def designs(rng, size):
    return SPACE.snap(SPACE.spread(rng.random((size, 3))))


def fitted(seed):
    rng = np.random.default_rng(seed)
    x = designs(rng, 15)
    features = Features(SPACE, x)
    [likelihood] = Fitter(features, x, np.sin(2 * x).sum(axis=1), False).likelihoods
    return rng, features, likelihood, rng.uniform(-2, 0.5, 6)


@pytest.mark.parametrize("seed", range(5))
def test_the_gradient_of_the_likelihood(seed):
    _, _, likelihood, theta = fitted(seed)
    expected = approx_fprime(theta, likelihood.cost, 1e-7, likelihood.y)
    cost, gradient = likelihood.cost_and_gradient(theta, likelihood.y)
    assert gradient == approx(expected, rel=1e-4, abs=1e-4)
    assert cost == approx(likelihood.cost(theta, likelihood.y))


@pytest.mark.parametrize("seed", range(3))
def test_predictions_and_the_kriging_believer_follow_the_textbook(seed):
    rng, features, likelihood, theta = fitted(seed)
    process = likelihood.process(theta)

    def covariance(first, second):
        size = len(features.owners)
        gaps = (first[:, None, :size] - second[:, :size]) / np.exp(theta)[
            features.owners
        ]
        r = np.sqrt(5) * np.linalg.norm(gaps, axis=2)
        shares = np.exp(theta[3:5])[features.groups]
        return (1 + r + r**2 / 3) * np.exp(-r) + (first * shares) @ second.T

    def textbook(runs, new):
        K = covariance(runs, runs) + np.exp(theta[5]) * np.eye(len(runs))
        weights = np.linalg.solve(K, covariance(runs, new)).T
        left = covariance(new, new) - weights @ covariance(runs, new)
        return weights, np.sqrt(process.variance * left.diagonal())

    new, under_way = features(designs(rng, 6)), features(designs(rng, 1))
    predictor = Predictor([process], features)
    weights, deviation = textbook(process.features, new[0])
    mean = process.z.mean() + weights @ (process.z - process.z.mean())
    assert predictor.mixture(new).mean[0] == approx(mean)
    assert predictor.mixture(new).deviation[0] == approx(deviation)

    later = predictor.believing(under_way).mixture(new)
    _, deviation = textbook(np.vstack([process.features, under_way[0]]), new[0])
    assert later.mean[0] == approx(mean) and later.deviation[0] == approx(deviation)


@pytest.mark.parametrize("bound", [-3, -1, 0, 2])
@pytest.mark.parametrize("noise", [0.3, 2])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_noisy_limit_is_met_by_the_mean_and_the_run_jointly(bound, noise, sign):
    mixture = Mixture.exactly(np.zeros(1))
    mixture = mixture._replace(deviation=np.ones((1, 1)), noise=np.array([[noise]]))
    truth = multivariate_normal(cov=[[1, 1], [1, 1 + noise**2]]).cdf([bound, bound])
    bounds = sorted([-sign * np.inf, sign * bound])
    assert mixture.chance_between(*bounds)[0] == approx(truth, rel=0.03)


def test_slice_sampling_draws_from_a_posterior_that_is_known():
    """A standard normal prior, and a measurement of 2 ± 1, give 1 ± √½."""
    rng = np.random.default_rng(0)
    prior = Prior(*np.array([[0.0], [1], [-20], [20]]))
    theta, value, chain = np.zeros(1), 2.0, []
    for _ in range(4000):
        theta, value = elliptical_slice(
            theta, value, lambda theta: (theta[0] - 2) ** 2 / 2, prior, rng
        )
        chain.append(theta[0])
    assert (np.mean(chain), np.std(chain)) == approx((1, 0.5**0.5), abs=0.07)
