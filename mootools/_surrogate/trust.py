"""How far a stand-in can be trusted, and whether its answer has settled.

A table of runs keeps no history, so the evidence comes from leaving runs out.
"""

from typing import NamedTuple

import moocore
import numpy as np
import pandas as pd

from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import extent, ranges, spread_evenly
from .._core.notices import counted
from .._core.ranking import by_crowding
from .step import quietly
from .survey import survey
from .view import View

JUDGED = 25  # So many predictions are judged,
QUANTILE = 0.75  # by the error that this share of them stayed within.
FEWEST_FORECASTS = 8  # With fewer made before their runs, left-out runs serve instead.
POOR = 0.1  # An error above this share of an output's spread: it was not learnt.
# With fewer runs, good predictions near the answer say nothing of the rest of the box.
RUNS_PER_VARIABLE = 5

SETTLED = 0.01  # Of the front's range, or of its hypervolume.
NOISY_SETTLED = 0.02  # The same where outputs scatter, which no budget would average.
LEFT_OUT = 4  # Every fourth run is left out, to see whether the answer moves.
NEXT_RUNS = 12  # A front has settled if so many more runs would add little.
REFERENCE = 1.1  # Of the hypervolume, a little beyond the nadir.
EXACT_VOLUME_UP_TO = 6  # With more objectives it is estimated.


class Forecasts:
    """What was predicted of each run before it was made, and what came of it."""

    def __init__(self, outputs: list[str]) -> None:
        self.outputs = outputs
        self.expected = np.empty((0, len(outputs)))
        self.points: list[bytes] = []

    def note(self, predicted: dict[str, Array], points: Array) -> None:
        expected = np.column_stack([predicted[name] for name in self.outputs])
        self.expected = np.vstack([self.expected, expected])
        self.points += [point.tobytes() for point in points]

    def beside(self, view: View) -> tuple[Array, Array]:
        """The predictions and the outputs of the runs that worked, oldest first."""
        runs = view.designs.sound()
        found = view.stand_in.ev.named(runs.outputs, self.outputs)
        by_point = {point.tobytes(): row for point, row in zip(runs.x, found)}
        worked = [i for i, point in enumerate(self.points) if point in by_point]
        return self.expected[worked], np.array(
            [by_point[self.points[i]] for i in worked]
        )


class Trust(NamedTuple):
    """The evidence for an answer.

    `errors` has a row for each fitted output. `quality` and `evidence` put into words
    how well it predicts, and why it has `settled` or not. `doubt` is why the answer
    should not be relied on, or "".
    """

    errors: pd.DataFrame
    quality: str
    settled: bool
    evidence: str
    doubt: str


def judge(view: View, chosen: Designs, forecasts: Forecasts | None, seed: int) -> Trust:
    """The evidence for the `chosen` designs, as they are believed to be."""
    expected, found = _left_out(view)
    how = "in runs that were left out of the fit"
    if forecasts is not None and len(forecasts.beside(view)[1]) >= FEWEST_FORECASTS:
        expected, found = forecasts.beside(view)
        how = "before seeing it"
    errors = _errors(view, expected, found)
    worst = errors["share of spread"].max()
    quality = f"it predicted every output to {worst:.1%} of its spread {how}"

    unlearnt = _unlearnt(view, errors)
    if unlearnt:
        return Trust(errors, quality, False, unlearnt, unlearnt)
    with quietly():
        if view.task.gives_set:
            settled, evidence = _has_little_to_add(view, chosen)
        else:
            settled, evidence = _stands_still(view, chosen, seed)
    doubt = "" if settled else f"it has not settled, since {evidence}"
    return Trust(errors, quality, settled, evidence, doubt)


def _left_out(view: View) -> tuple[Array, Array]:
    """What the fit predicts of some runs when each is left out, and their outputs.

    The runs are of the better half, since the fit need be good only there. The last
    ones lie far apart, since a run with a twin is easy to predict.
    """
    stand_in = view.stand_in
    runs = stand_in.runs
    better = by_crowding(runs, max(len(runs) // 2, min(len(runs), JUDGED)))
    width = np.where(stand_in.space.free, stand_in.space.width, 1)
    rows = better[spread_evenly(runs.x[better] / width, len(better))][::-1]
    processes = [stand_in.fits[name].process for name in stand_in.outputs]
    expected = np.column_stack([process.left_out for process in processes])
    found = np.column_stack([process.y for process in processes])
    return expected[rows], found[rows]


def _errors(view: View, expected: Array, found: Array) -> pd.DataFrame:
    """For each output, the error of the last predictions, also against its spread."""
    error = np.quantile(np.abs(expected - found)[-JUDGED:], QUANTILE, axis=0)
    low, high = np.quantile(found[-2 * JUDGED :], [0.05, 0.95], axis=0)
    share = error / ranges(low, high, np.inf)
    return pd.DataFrame(
        {"error": error, "share of spread": share}, view.stand_in.outputs
    )


def _unlearnt(view: View, errors: pd.DataFrame) -> str:
    """Why the stand-in cannot be said to have learnt the model, or ""."""
    runs = len(view.stand_in.runs)
    variables = int(view.stand_in.space.free.sum())
    if runs < RUNS_PER_VARIABLE * variables:
        return (
            f"the surrogate could not learn the model from {counted(runs, 'run')} that "
            f"worked, which is too few for {counted(variables, 'variable')}"
        )
    poor = []
    for name, (error, share) in errors.iterrows():
        # No fit can predict a run better than it repeats.
        is_noise = error < 2 * view.scatter.sizes.get(str(name), 0) and share < 3 * POOR
        if share > POOR and not is_noise:
            poor.append(f"{name} ({share:.0%} of its spread)")
    if poor:
        return (
            f"the surrogate could not learn the model: it mispredicts {', '.join(poor)}"
        )
    return ""


def _stands_still(view: View, chosen: Designs, seed: int) -> tuple[bool, str]:
    """Whether the answer is at the chosen designs, with all runs and with fewer."""
    allowed = NOISY_SETTLED if view.scatter.sizes else SETTLED
    if view.answer is None:
        return False, "the method finds no answer on the stand-in"
    gap = _farthest(view.aims, chosen.f, view.scale())
    if gap > allowed:
        return False, (
            f"the surrogate's own answer is {gap:.1%} of the front's range from the "
            "nearest run"
        )

    # With noise, any one quarter may leave the answer in place by luck.
    quarters = range(LEFT_OUT) if view.scatter.sizes else [LEFT_OUT - 1]
    for quarter in quarters:
        aims = _aims_without(view, quarter, seed)
        if aims is None:
            return False, "the answer is lost when a quarter of the runs are left out"
        gap = max(gap, _farthest(aims, chosen.f, view.scale()))
        if gap > allowed:
            break
    return bool(gap <= allowed), (
        "the surrogate's answer, with all runs and with a quarter left out, is up to "
        f"{gap:.1%} of the front's range from the best run"
    )


def _aims_without(view: View, quarter: int, seed: int) -> Array | None:
    """The answer's objectives on a fit without this quarter of the runs, or None."""
    kept = view.designs[np.arange(len(view.designs)) % LEFT_OUT != quarter]
    if kept.failed.all():
        return None
    other = view.stand_in.refitted(kept)
    surveyed = survey(other, view.survey.points, view.task, seed)
    answer = view.task.run(other.problem, surveyed.front, seed)
    if answer is None:
        return None
    return (answer.f * answer.problem.signs)[: len(view.aims)]


def _farthest(aims: Array, reached: Array, scale: Array) -> float:
    gaps = np.abs((aims[:, None] - reached) / scale).max(axis=2)
    return float(gaps.min(axis=1).max())


def _has_little_to_add(view: View, chosen: Designs) -> tuple[bool, str]:
    """Whether the next few designs of the answer would hardly enlarge the front."""
    if view.answer is None:
        return False, "the method finds no answer on the stand-in"
    both = np.vstack([chosen.f, view.aims])
    scaled = both / view.scale()
    rows = spread_evenly(scaled, len(chosen) + NEXT_RUNS, fixed=len(chosen))
    now, then = volumes([chosen.f, both[rows]], view.scale())
    gain = then / now - 1 if now else np.inf
    return bool(gain <= SETTLED), (
        f"the surrogate expects {NEXT_RUNS} more runs to add {gain:.1%} to the front's "
        "hypervolume"
    )


def volumes(fronts: list[Array], otherwise: Array) -> Array:
    """The hypervolume of each front, scaled by the last or, if flat, `otherwise`."""
    low, high = extent(moocore.filter_dominated(fronts[-1]))
    scale = ranges(low, high, otherwise)
    exact = len(low) <= EXACT_VOLUME_UP_TO
    measure = moocore.hypervolume if exact else moocore.hv_approx
    return np.array([measure((f - low) / scale, ref=REFERENCE) for f in fronts])
