"""Runs that the others make very unlikely, such as one with a slipped decimal point.

A fit bends towards such a run, and calls the rest of it noise. So the runs that it fits
worst are left out, and are then judged by a new fit to the others.
"""

from typing import NamedTuple

import numpy as np

from ...._calls.records import Record
from ...._core.checks import Array
from ..gaussian_process.ensemble import Fitter
from ..gaussian_process.predictor import Predictor
from ..surrogate import Fit, Surrogate

FEWEST_DESIGNS = 10  # Fewer say too little of each other.
ODD_DEVIATIONS = 2  # A run that is missed by less than both is not worth a new fit.
ODD_RATIO = 2
MOST_LEFT_OUT = 4  # At a time, since two slips would hide each other.
LEFT_OUT_SHARE = 0.2
UNLIKELY = 10  # Standard deviations from the new fit.
# A fit to an exact model can be very sure, and wrong by a hair. So a suspect must also
# be off by this share of the value or of the output's spread.
MATERIAL = 0.2
# Far from the other runs, a sound model often surprises the fit. So a suspect must have
# a run within this share of each range,
NEAR = 0.2
SLIP = 6  # or else be off by this factor, as a slipped decimal point is.
CONFIRMS = 0.25  # A repeat bears a run out if they differ by this share of its miss.


class Suspect(NamedTuple):
    """One `output` of the run at `x`: what was `measured`, and what the others say."""

    x: Array
    output: str
    measured: float
    expected: float


Suspects = dict[Record, list[Suspect]]


def find_suspects(surrogate: Surrogate, seed: int) -> list[Suspect]:
    suspects = []
    for name in surrogate.outputs:
        fit = surrogate.fits[name]
        if len(np.unique(fit.x, axis=0)) >= FEWEST_DESIGNS:
            for row, expected in _unlikely(surrogate, fit, seed).items():
                suspects.append(Suspect(fit.x[row], name, fit.y[row], expected))
    return suspects


def _worst_fitted(fit: Fit) -> Array:
    """The rows with the largest leave-one-out errors, in deviations or by ratio."""
    deviations = np.abs(fit.likeliest.residuals())
    with np.errstate(all="ignore"):
        ratios = np.abs(np.log(fit.likeliest.left_out / fit.y))
    ratios[~np.isfinite(ratios)] = 0
    badness = np.maximum(deviations / ODD_DEVIATIONS, ratios / np.log(ODD_RATIO))
    most = min(MOST_LEFT_OUT, int(LEFT_OUT_SHARE * len(fit.y)))
    worst = np.argsort(-badness, kind="stable")[:most]
    return worst[badness[worst] > 1]


def _unlikely(surrogate: Surrogate, fit: Fit, seed: int) -> dict[int, float]:
    """The rows of one output that are suspect, with the value expected of each."""
    rows = _worst_fitted(fit)
    if not len(rows):
        return {}

    others = np.delete(fit.y, rows)
    fitter = Fitter(surrogate.features, np.delete(fit.x, rows, axis=0), others)
    if fitter.is_constant:
        return {}  # The first run in which something happens is a find, not a slip.
    likeliest = fitter.likeliest()
    features = surrogate.features(fit.x[rows])
    [expected] = Predictor([likeliest], surrogate.features).predict(features)
    misses = np.abs(fit.y[rows] - expected)
    is_material = misses > MATERIAL * np.minimum(np.abs(expected), np.ptp(others))
    with np.errstate(all="ignore"):
        is_slip = np.abs(np.log(fit.y[rows] / expected)) > np.log(SLIP)
    gaps = surrogate.features.gaps(fit.x[rows], np.delete(fit.x, rows, axis=0))
    is_material &= is_slip | (gaps.min(axis=1) <= NEAR)
    if not is_material.any():
        return {}

    samples = fitter.samples(likeliest, np.random.default_rng(seed))
    mixture = Predictor(samples, surrogate.features).mixture(features).of_one_run()
    is_unlikely = mixture.scores(fit.y[rows]) > UNLIKELY
    found = {}
    for k in np.flatnonzero(is_material & is_unlikely):
        row = rows[k]
        repeats = fit.y[(fit.x == fit.x[row]).all(axis=1)]
        agreeing = np.abs(repeats - fit.y[row]) <= CONFIRMS * misses[k]
        if agreeing.sum() == 1:
            found[row] = expected[k]
    return found
