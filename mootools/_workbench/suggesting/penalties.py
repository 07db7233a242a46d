"""Values that are no measurements: a solver's penalty for failing, and round-off."""

from collections.abc import Mapping

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import SIGN, Array
from ..._core.designs import Designs
from ..._core.fronts import spread_evenly
from ..._core.notices import counted
from ..stand_ins import ABSURD, UNPHYSICAL, outlying

# An output's usual size is judged from this many designs that lie far apart, since
# those that have gathered at an answer hardly differ.
SAMPLE = 16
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
    is_penalty = np.column_stack([outlying(y, far_apart) for y in values.T])
    for j, name in enumerate(names):
        y = values[:, j].clip(-ABSURD, ABSURD)
        if is_penalty[:, j].any() and not is_penalty[:, j].all():
            excess = y - np.median(y[~is_penalty[:, j]])
            is_better = _sign(ev, control, name) * excess < 0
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
    designs.fail(hit)
    return designs


def _sign(ev: Evaluator, control: Mapping[str, str], name: str) -> float:
    """1 if less of this output is better, -1 if more is, and 0 if neither."""
    problem = ev.problem
    if name in problem.objectives:
        return problem.signs[problem.objectives.index(name)]
    if name in control:
        return SIGN[control[name]]
    return ev.constraints.signs[np.array(ev.constraints.outputs) == name].mean()
