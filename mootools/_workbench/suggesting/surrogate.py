"""Gaussian processes for all the outputs that are used, offered as a `Problem`."""

from collections.abc import Callable, Collection
from copy import copy
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._calls.formulas import Formulas
from ..._core.checks import Array
from ..._core.problem import Problem
from .gaussian_process.ensemble import SAMPLES, Fitter
from .gaussian_process.features import Features
from .gaussian_process.predictor import Mixture, Predictor
from .gaussian_process.process import Process

RISK = "risk of failure"  # One more output: 1 where the model failed, and else 0.
MOST_RISK = 0.4  # A little on the safe side of halfway to a failure.

FEWEST_SOUND = 3  # The model must have worked this often before a fit chooses a run.

TUNE = 1.15  # The hyperparameters are kept until the runs have grown by this factor.

BLOCK = 1000  # Designs at a time, which bounds the memory.
FINE = 50  # The quantiles of each process from which an uncertainty is stated.
TWO_DEVIATIONS = 0.9545  # The share of a normal distribution within them.


class Observations(NamedTuple):
    """What is fitted: rows of `x`, whether each run `failed`, and its outputs `y`.

    An output is NaN where it is not known.
    """

    x: Array
    y: Array
    failed: Array

    def at(self, rows: Array | slice) -> "Observations":
        return Observations(self.x[rows], self.y[rows], self.failed[rows])

    def can_be_fitted(self) -> bool:
        return bool(np.isfinite(self.y).sum(axis=0).min() >= FEWEST_SOUND)

    def joined(self, other: "Observations") -> "Observations":
        return Observations(*(np.concatenate(pair) for pair in zip(self, other)))


class Fit(NamedTuple):
    """One output's runs, its likeliest process, and samples of the others."""

    x: Array
    y: Array
    likeliest: Process
    samples: list[Process]


def normal_scores(size: int) -> Array:
    """The middles of `size` equally likely slices of the standard normal."""
    from scipy.special import ndtri

    return ndtri((np.arange(size) + 0.5) / size)


def _in_blocks(of: Callable[[Array], dict[str, Array]], x: Array) -> dict[str, Array]:
    blocks = [of(x[i : i + BLOCK]) for i in range(0, len(x), BLOCK)]
    return {name: np.hstack([block[name] for block in blocks]) for name in blocks[0]}


class Surrogate:
    """Predicts the `outputs` of a problem at rows of `x`. The `formulas` are exact.

    Runs that were made elsewhere may well be measurements, and then it `is_rig`. Its
    fit then follows from the runs and the seed alone.
    """

    def __init__(
        self,
        problem: Problem,
        outputs: list[str],
        formulas: Formulas | None,
        is_rig: bool,
    ) -> None:
        self.is_rig = is_rig
        self.space = problem.space
        self.outputs = outputs
        self.formulas = formulas
        self.fits: dict[str, Fit] = {}
        self.known: dict[bytes, Array] = {}  # Outputs in place of predictions.
        self._original = problem
        self._tuned_on = 0

    # Fitting

    def fit(self, runs: Observations, seed: int) -> None:
        is_same = partial(np.array_equal, equal_nan=True)
        if self.fits and all(map(is_same, runs, self.runs)):
            return
        rng = np.random.default_rng([seed, len(runs.x)])
        tune = self.is_rig or len(runs.x) >= TUNE * self._tuned_on
        if tune:
            self._tuned_on = len(runs.x)
        self.runs: Observations = runs
        self.features = Features(self.space, runs.x)

        columns = dict(zip(self.outputs, runs.y.T))
        if runs.failed.any():
            columns[RISK] = runs.failed.astype(float)
        fits = {}
        for name, column in columns.items():
            known = np.isfinite(column)
            fitter = Fitter(self.features, runs.x[known], column[known], self.is_rig)
            last = self.fits.get(name)
            if last is not None and not tune:
                likeliest = fitter.again(last.likeliest)
                samples = [fitter.again(sample, rng) for sample in last.samples]
            else:
                modes = fitter.modes()
                likeliest = modes[0]
                samples = fitter.samples(modes, rng)
            fits[name] = Fit(runs.x[known], column[known], likeliest, samples)

        self.fits = fits
        self.problem = self._as_problem()
        self._means = Predictor([fit.likeliest for fit in fits.values()], self.features)
        self.ensembles = {
            name: Predictor(fit.samples, self.features) for name, fit in fits.items()
        }

    def believing(self, x: Array) -> "Surrogate":
        """The surrogate as if these designs had given just what it predicts.

        This is the kriging believer (Ginsbourger, Le Riche and Carraro 2010).
        """
        other = copy(self)
        for row in x:
            features = self.features(row[None])
            other.ensembles = {
                name: ensemble.believing(features)
                for name, ensemble in other.ensembles.items()
            }
        return other

    def knowing(self, runs: Observations) -> "Surrogate":
        """The surrogate with these runs' own outputs in place of its predictions."""
        values = runs.y
        if RISK in self.fits:
            values = np.column_stack([values, runs.failed])
        failed_first = np.argsort(~runs.failed, kind="stable")  # A success counts more.
        other = copy(self)
        other.known = {runs.x[i].tobytes(): values[i] for i in failed_first}
        other.problem = self.problem.replace(model=other.model, version="surrogate")
        return other

    # Predicting

    def predict(self, x: Array) -> dict[str, Array]:
        """What each output is expected to be."""
        if len(x) > BLOCK:
            return _in_blocks(self.predict, x)
        values = self._means.predict(self.features(x))
        if self.known:
            rows = zip(x, np.transpose(values))
            table = [self.known.get(row.tobytes(), own) for row, own in rows]
            values = list(np.reshape(table, (len(x), len(self.fits))).T)
        return dict(zip(self.fits, values)) | self._exact(x)

    def mixtures(self, x: Array, averaged: Collection[str] = ()) -> dict[str, Mixture]:
        """What one run may return; for the `averaged` outputs, the mean of many."""
        features = self.features(x)
        fitted = {}
        for name, ensemble in self.ensembles.items():
            mixture = ensemble.mixture(features)
            fitted[name] = mixture if name in averaged else mixture.of_one_run()
        return fitted | {n: Mixture.exactly(y) for n, y in self._exact(x).items()}

    def uncertainty(self, x: Array, averaged: Collection[str] = ()) -> dict[str, Array]:
        """Half the distance from the prediction within which 95 % of runs should lie.

        For a normal distribution that is its standard deviation.
        """
        if len(x) > BLOCK:
            return _in_blocks(partial(self.uncertainty, averaged=averaged), x)
        scores = np.tile(normal_scores(FINE), SAMPLES)
        expected = self.predict(x)
        found = {}
        for name, mixture in self.mixtures(x, averaged).items():
            misses = np.abs(mixture.values(scores) - expected[name][:, None])
            found[name] = np.quantile(misses, TWO_DEVIATIONS, axis=1) / 2
        return found

    def _exact(self, x: Array) -> dict[str, Array]:
        return {} if self.formulas is None else self.formulas(x)

    def model(self, /, **arguments: Any) -> dict[str, Array]:
        return self.predict(self.space.from_arguments(arguments))

    def _as_problem(self) -> Problem:
        """The user's problem with this for its model, and a constraint on the risk."""
        constraints = dict(self._original.constraints)
        if RISK in self.fits:
            constraints[RISK] = (None, MOST_RISK)
        return self._original.replace(
            model=self.model,
            constraints=constraints,
            vectorized=True,
            step=None,
            timeout=None,
            version="surrogate",
        )
