"""Whether the answer has settled: whether more runs are expected to gain little."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._core.checks import Array
from ..._core.fronts import ranges
from ..._core.notices import counted
from .acquisition import Acquisition
from .domain import Domain
from .fit_summary import FitSummary
from .maximize import maximize, starting_points
from .noise import FEWEST_RUNS

# With fewer designs, even the uncertainty of the hyperparameters says too little.
RUNS_PER_VARIABLE = 5
SMALL_FOR_FRONT = 0.0007  # Of its hypervolume, so that ten more runs add under 1 %.
SMALL_FOR_DESIGN = 0.002  # Of the front's range.
SMALL_IN_NOISE = 0.15  # Of the scatter of a single objective.
# A fit that misses by this share of an output's spread has not learnt it. On measured
# data such fits have overlooked a narrow peak, and expected nothing of it.
POOR = 0.1
QUANTILE = 0.75  # A fit's error is the one that this share of the runs stay within.


class Verdict(NamedTuple):
    """Whether the answer has `settled`, and the `evidence` in words."""

    settled: bool
    evidence: str
    is_exact: bool = False


def verdict(summary: FitSummary, domain: Domain, seed: int) -> Verdict:
    is_exhausted = domain.is_exhausted_by(summary.designs.x)
    if is_exhausted and not summary.noise:
        if domain.is_exhausted_by(summary.designs.sound().x):
            return Verdict(True, "every design was run", is_exact=True)
        return Verdict(False, "every design has been tried, but some gave no result")
    unlearnt = _unlearnt(summary, is_exhausted)
    if unlearnt:
        return Verdict(False, unlearnt)
    if not summary.setup.gives_set and summary.answer is None:
        return Verdict(False, "the method finds no answer on the surrogate")

    if not summary.is_sure:
        return Verdict(
            False, "the noise leaves it in doubt whether any run is feasible"
        )

    # Runs under way have gained nothing yet, so they are not allowed for here.
    rng = np.random.default_rng(seed)
    domain.reset(summary.designs, summary.designs.x[:0], repeats=bool(summary.noise))
    starts = starting_points(summary, domain, rng)
    acquisition = Acquisition(summary, rng, to_learn=False)
    _, log_gain = maximize(acquisition, domain, starts, rng) or (None, -np.inf)
    state = _by_gain(summary, float(np.exp(log_gain)))
    found = maximize(acquisition.is_unexplored, domain, starts, rng)
    if found is None or not found[1]:
        return state
    space = domain.space
    point = found[0][None]
    j = acquisition.is_new(point).argmax()
    if not (state.settled or space.unordered[j]):
        return state
    value = space.written(space.to_x(point)[0])[space.names[j]]
    untried = f"= {value}" if space.whole[j] else f"near {value:.4g}"
    return Verdict(False, f"no run has had {space.names[j]} {untried}")


def _by_gain(summary: FitSummary, gain: float) -> Verdict:
    """The verdict if the best next run is expected to gain this much."""
    objectives = summary.ev.problem.objectives
    if summary.setup.gives_set and len(objectives) == 1:
        [name] = objectives
        [scale] = summary.scale()
        scatter = summary.noise.get(name, 0)
        small = max(SMALL_FOR_FRONT * scale, SMALL_IN_NOISE * scatter)
        return Verdict(
            bool(gain * scale <= small),
            f"the best next run is expected to improve {name} by {gain * scale:.2g}, "
            f"and under {small:.2g} is not worth a run",
        )
    if summary.setup.gives_set:
        return Verdict(
            gain <= SMALL_FOR_FRONT,
            f"the best next run is expected to add {_percent(gain)} to the front's "
            "hypervolume",
        )
    return Verdict(
        gain <= SMALL_FOR_DESIGN,
        f"the best next run is expected to improve it by {_percent(gain)} of the "
        "front's range",
    )


def _percent(share: float) -> str:
    return "under 0.01%" if share < 1e-4 else f"{share:.2%}"


def _unlearnt(summary: FitSummary, is_exhausted: bool) -> str:
    """Why no fit can be trusted to know how unsure it is, or ""."""
    surrogate = summary.surrogate
    variables = len(surrogate.features.variables)
    aimed_at = [*summary.ev.problem.objectives, *summary.setup.use.control]
    for name in surrogate.outputs:
        fit = surrogate.fits[name]
        designs = len(np.unique(fit.x, axis=0))
        if designs < RUNS_PER_VARIABLE * variables and not is_exhausted:
            return (
                f"the surrogate could not learn the model from "
                f"{counted(designs, 'design')} that worked, which is too few for "
                f"{counted(variables, 'variable')}"
            )
        if name in aimed_at and not np.ptp(fit.y):
            return f"every run gave the same {name}, so nothing has been learnt of it"
    if is_exhausted and len(summary.designs) < FEWEST_RUNS:
        return (
            "the outputs scatter, and the repeats are too few to tell the designs apart"
        )
    for name, (error, share) in fit_errors(summary).iterrows():
        # No fit can predict a run better than it repeats.
        is_noise = error < 2 * summary.noise.get(str(name), 0)
        if name in aimed_at and share > POOR and not is_noise:
            return (
                f"the surrogate could not learn the model: it mispredicts {name} by "
                f"{share:.0%} of its spread"
            )
    return ""


def fit_errors(summary: FitSummary) -> pd.DataFrame:
    """For each output, its leave-one-out error, also as a share of its spread."""
    fits = [summary.surrogate.fits[name] for name in summary.surrogate.outputs]
    rows = [fit_error(fit.y, fit.likeliest.left_out) for fit in fits]
    return pd.DataFrame(rows, summary.surrogate.outputs, ["error", "share of spread"])


def fit_error(measured: Array, predicted: Array) -> tuple[float, float]:
    error = np.quantile(np.abs(predicted - measured), QUANTILE)
    low, high = np.quantile(measured, [0.05, 0.95])
    return float(error), float(error / ranges(low, high, np.inf))
