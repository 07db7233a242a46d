"""Values that are no measurements: a solver's penalty for failing, and round-off."""

from collections.abc import Mapping

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import SIGN, Array
from ..._core.designs import Designs
from ..._core.fronts import spread_evenly
from ..._core.notices import counted
from ..._core.problem import Problem

# An output's usual size is judged from this many designs that lie far apart, since
# those that have gathered at an answer hardly differ.
SAMPLE = 16
FEWEST_LEVELS = 3  # With fewer different values, none is unusual.
# Real outputs may span many decades. But they leave no gap between them that is this
# many times wider than all that they span below it.
GAP = 1e4
# A smaller gap will do below one value, such as 9999, that several designs share while
# the others' values differ.
GAP_BELOW_CODE = 30
# A value that is better than all others is a penalty only from this size on.
UNPHYSICAL = 1e30
ABSURD = 1e100  # No quantity is this large, and its square could overflow.
ROUND_OFF = 1e-12  # Of the largest value, or of 1 if that is larger.


def without_round_off(y: Array) -> Array:
    """The columns of `y`, with 0 for what is round-off beside their real values."""
    largest = np.nan_to_num(np.abs(y)).max(axis=0, initial=0)
    return np.where(np.abs(y) < ROUND_OFF * np.minimum(largest, 1), 0, y)


def without_penalties(
    ev: Evaluator, designs: Designs, control: Mapping[str, str]
) -> Designs:
    """The designs, with those that got a penalty value marked as failed."""
    rows = np.flatnonzero(~designs.failed)
    if not len(rows):
        return designs
    far_apart = spread_evenly(designs.x[rows] / ev.space.scale, SAMPLE)
    names = ev.measured
    values = without_round_off(ev.named(designs.outputs[rows], names))
    is_penalty = np.column_stack([_outlying(y, far_apart) for y in values.T])
    for j, name in enumerate(names):
        y = values[:, j].clip(-ABSURD, ABSURD)
        if is_penalty[:, j].any() and not is_penalty[:, j].all():
            excess = y - np.median(y[~is_penalty[:, j]])
            is_better = _sign(ev.problem, control, name) * excess < 0
            is_penalty[is_better & (np.abs(y) < UNPHYSICAL), j] = False
    if not is_penalty.any():
        ev.notice("penalties", "")  # More runs may have filled an earlier gap.
        return designs

    hit = rows[is_penalty.any(axis=1)]
    i, j = np.argwhere(is_penalty)[0]
    ev.notice(
        "penalties",
        f"Values such as {names[j]} = {values[i, j]:.3g} lie far beyond all others. "
        f"They were taken for a mark of failure, in {counted(len(hit), 'run')}.",
    )
    designs = designs.copy()
    designs.f[hit] = np.inf
    designs.violation[hit] = np.inf
    return designs


def _sign(problem: Problem, control: Mapping[str, str], name: str) -> float:
    """1 if less of this output is better, -1 if more is, and 0 if neither."""
    if name in problem.objectives:
        return problem.signs[problem.objectives.index(name)]
    if name in control:
        return SIGN[control[name]]
    constraints = problem.parsed_constraints
    return constraints.signs[np.array(constraints.outputs) == name].mean()


def _outlying(y: Array, far_apart: Array) -> Array:
    """For each value of one output, whether it lies beyond a wide gap."""
    absurd = np.abs(y) > ABSURD
    levels = np.unique(y[far_apart][~absurd[far_apart]])
    if len(levels) < FEWEST_LEVELS:
        return absurd
    # Many runs may have diverged, so the usual values are the smaller half.
    by_size = levels[np.abs(levels).argsort()]
    usual = by_size[: max(len(levels) // 2 + 1, FEWEST_LEVELS - 1)]
    apart = np.abs(y.clip(-ABSURD, ABSURD) - np.median(usual))

    size = max(np.ptp(usual), np.abs(usual).max())
    below = size
    for distance in np.unique(apart[apart > below]):
        beyond = apart >= distance
        gap = GAP_BELOW_CODE if _is_code(y, beyond) else GAP * below / size
        # A gap says nothing if the values beyond it span as many decades themselves.
        further = np.unique(apart[beyond & (apart < UNPHYSICAL)])
        goes_on = len(further) >= FEWEST_LEVELS and further[-1] > GAP * distance
        if distance > gap * below and not goes_on:
            return beyond | absurd
        below = distance
    return absurd


def _is_code(y: Array, beyond: Array) -> bool:
    shared = beyond.sum() > 1 and len(np.unique(y[beyond])) == 1
    return bool(shared and len(np.unique(y[~beyond])) > (~beyond).sum() / 2)
