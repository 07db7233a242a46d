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

FEWEST_DESIGNS = 10  # Fewer say too little of each other,
FEWEST_OF_ALL = 5  # unless they are all the designs that there are.
ODD_DEVIATIONS = 2  # A run that is missed by less than both is not worth a new fit.
ODD_RATIO = 2
MOST_LEFT_OUT = 4  # At a time, since two slips would hide each other.
LEFT_OUT_SHARE = 0.2
UNLIKELY = 10  # Standard deviations from the new fit.
# In noise, a value that is ten times too small cannot be off by so many. So a run is
# also a suspect if it is off by the first of these, and within the second once its
# decimal point is moved.
AS_TYPED = 4
ONCE_SHIFTED = 3
SHIFTS = (0.1, 10)
# A fit to an exact model can be very sure, and wrong by a hair. So a suspect must also
# be off by this share of the value or of the output's spread.
MATERIAL = 0.2
# Far from the other runs, a sound model often surprises the fit. So a suspect must have
# a run within this share of each range,
NEAR = 0.2
GROSS = 5  # or else be this many times too large or too small.
CONFIRMS = 0.25  # A repeat bears a run out if they differ by this share of its miss.


class Suspect(NamedTuple):
    """One `output` of the run at `x`: what was `measured`, and what the others say."""

    x: Array
    output: str
    measured: float
    expected: float


Suspects = dict[Record, list[Suspect]]


def find_suspects(surrogate: Surrogate, fewest: int, seed: int) -> list[Suspect]:
    """The suspects of each output that is known at the `fewest` designs."""
    suspects = []
    for name in surrogate.outputs:
        fit = surrogate.fits[name]
        if len(np.unique(fit.x, axis=0)) >= fewest:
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
    second_largest, largest = np.sort(np.abs(fit.y))[-2:]
    if largest > GROSS * second_largest:  # It bends the fit so far that all seem odd.
        badness[np.abs(fit.y).argmax()] = np.inf
    most = min(MOST_LEFT_OUT, int(LEFT_OUT_SHARE * len(fit.y)))
    worst = np.argsort(-badness, kind="stable")[:most]
    return worst[badness[worst] > 1]


def _unlikely(surrogate: Surrogate, fit: Fit, seed: int) -> dict[int, float]:
    """The rows of one output that are suspect, with the value expected of each."""
    rows = _worst_fitted(fit)
    found: dict[int, float] = {}
    while len(rows):
        found = _judged(surrogate, fit, rows, seed)
        if len(found) == len(rows):
            break
        rows = np.array(list(found))  # Those that were cleared may clear others.
    return found


def _judged(surrogate: Surrogate, fit: Fit, rows: Array, seed: int) -> dict[int, float]:
    """The same among these rows, by a fit to all the others."""
    y = fit.y[rows]
    others = np.delete(fit.y, rows)
    elsewhere = np.delete(fit.x, rows, axis=0)
    fitter = Fitter(surrogate.features, elsewhere, others, surrogate.is_rig)
    if fitter.is_constant:
        return {}  # The first run in which something happens is a find, not a slip.
    modes = fitter.modes()
    features = surrogate.features(fit.x[rows])
    [expected] = Predictor(modes[:1], surrogate.features).predict(features)
    misses = np.abs(y - expected)
    is_material = misses > MATERIAL * np.minimum(np.abs(expected), np.ptp(others))
    with np.errstate(all="ignore"):
        is_gross = np.abs(np.log(y / expected)) > np.log(GROSS)
    is_gross |= misses > GROSS * np.abs(others).max()  # As -999 is, whatever its sign.
    gaps = surrogate.features.gaps(fit.x[rows], elsewhere)
    is_material &= is_gross | (gaps.min(axis=1) <= NEAR)
    if not is_material.any():
        return {}

    samples = fitter.samples(modes, np.random.default_rng(seed))
    mixture = Predictor(samples, surrogate.features).mixture(features).of_one_run()
    as_typed = mixture.scores(y)
    shifted = np.min([mixture.scores(shift * y) for shift in SHIFTS], axis=0)
    is_slip = is_gross & (as_typed > AS_TYPED) & (shifted < ONCE_SHIFTED)
    found = {}
    for k in np.flatnonzero(is_material & (is_slip | (as_typed > UNLIKELY))):
        repeats = fit.y[(fit.x == fit.x[rows[k]]).all(axis=1)]
        agreeing = np.abs(repeats - y[k]) <= CONFIRMS * misses[k]
        if agreeing.sum() == 1:
            found[rows[k]] = expected[k]
    return found
