"""Outputs that differ from run to run, and judging designs in spite of that.

Among many noisy runs, the best is a lucky one. So where an output scatters, a design
is judged by the fit, which averages over its neighbours, and not by what was drawn.
"""

from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .stand_in import StandIn

MATTERS = 0.003  # Scatter below this share of an output's spread changes no choice.
TWINS = 0.01  # Two runs this close in the unit box would agree, but for noise.
FEWEST_TWINS = 2
# A fit also calls noise what is only too rugged for it. But then twins miss the fit
# alike, where with true noise their misses differ by about its size.
CONFIRMS = 0.4
SURE = 2  # A noisy limit must hold by this many standard deviations of the fit.


class Scatter(NamedTuple):
    """The standard deviation of each output that is known to scatter.

    If a fit suspects noise that too few twin runs have tested, it `wants_twins`.
    """

    sizes: dict[str, float]
    wants_twins: bool


def find_scatter(stand_in: StandIn) -> Scatter:
    runs = stand_in.runs
    space = stand_in.space
    width = np.where(space.free & ~space.whole, space.width, 1)
    gaps = np.abs((runs.x[:, None] - runs.x) / width).max(axis=2)
    first, second = np.nonzero(np.triu(gaps <= TWINS, k=1))

    fitted = stand_in.predict(runs.x)
    sizes = {}
    wants_twins = False
    for name in stand_in.outputs:
        process = stand_in.fits[name].process
        size = process.scatter()
        low, high = np.quantile(process.y, [0.05, 0.95])
        if size <= MATTERS * (high - low) or high == low:
            continue
        misses = process.y - fitted[name]
        if len(first) < FEWEST_TWINS:
            wants_twins = True
        elif np.median(np.abs(misses[first] - misses[second])) > CONFIRMS * size:
            sizes[name] = size
    return Scatter(sizes, wants_twins)


def as_believed(stand_in: StandIn, designs: Designs, scatter: Scatter) -> Designs:
    """The designs, with the fit's value for each output that scatters.

    One counts as feasible only if it was so as run, and the fit is sure of it too.
    """
    if not scatter.sizes:
        return designs
    ev = stand_in.ev
    fitted = stand_in.predict(designs.x)
    believed = designs.copy()
    for name in scatter.sizes:
        believed.outputs[:, ev.columns.index(name)] = fitted[name]

    sound = ~designs.failed
    objectives = ev.named(believed.outputs, ev.problem.objectives)
    believed.f[sound] = objectives[sound] * ev.problem.signs
    limited = ev.named(believed.outputs, ev.constraints.outputs)
    limited = limited + SURE * ev.constraints.signs * _doubts(
        stand_in, designs.x, scatter
    )
    believed.violation[sound] += ev.constraints.excess(limited[sound]).sum(axis=1)
    if len(designs.feasible()) and not len(believed.feasible()):
        believed.violation[:] = designs.violation  # An unsure design beats none.
    return believed


def _doubts(stand_in: StandIn, points: Array, scatter: Scatter) -> Array:
    """For each point and limit, the fit's own error if the output scatters, else 0."""
    limits = stand_in.ev.constraints
    spread = stand_in.spread(points, with_noise=False)
    doubts = np.zeros((len(points), len(limits.outputs)))
    for j, name in enumerate(limits.outputs):
        if name in scatter.sizes and not limits.equal[j]:
            doubts[:, j] = spread[name]
    return doubts
