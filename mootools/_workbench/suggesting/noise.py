"""Outputs that differ from run to run, and judging designs in spite of that.

Among many noisy runs, the best is a lucky one. So where an output scatters, a design
is judged by the fit, which averages over its neighbours, and not by what was drawn.
"""

from collections.abc import Collection

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.designs import Designs
from .gaussian_process.ensemble import is_measured
from .surrogate import Surrogate

MATTERS = 0.003  # Noise below this share of an output's spread changes no choice.
REPLICATE = 0.01  # Two runs this close in the unit box would agree, but for noise.
FEWEST_REPLICATES = 2
# A fit also calls noise what is only too rugged for it. But then replicates miss the
# fit alike, where with true noise their misses differ by about its size.
CONFIRMS = 0.4
FEWEST_RUNS = 20  # With fewer, a fit calls noise whatever it has not yet learnt.
SURE = 2  # A noisy constraint must hold by this many uncertainties of the fit.


def find_noise(surrogate: Surrogate, is_exhausted: bool) -> dict[str, float]:
    """The standard deviation of each output that scatters from run to run.

    Replicates tell. Without them a Python model is taken to repeat itself, and for a
    rig the fit decides. But in a factorial it calls noise whatever the designs do not
    share, so there the runs are taken at their word while any design is left to run.
    """
    sizes = {}
    for name in surrogate.outputs:
        x, y, likeliest, _ = surrogate.fits[name]
        size = likeliest.noise()
        low, high = np.quantile(y, [0.05, 0.95])
        if size <= MATTERS * (high - low) or high == low:
            continue
        gaps = surrogate.features.gaps(x, x)
        misses = y - surrogate.predict(x)[name]
        differences = np.abs(misses - misses[:, None])
        of_repeats = differences[np.triu(gaps == 0, k=1)]
        of_near_runs = differences[np.triu(gaps <= REPLICATE, k=1)]
        if len(of_repeats):
            scatters = of_repeats.max() > MATTERS * (high - low)
        elif len(of_near_runs) >= FEWEST_REPLICATES:
            scatters = np.median(of_near_runs) > CONFIRMS * size
        else:
            by_fit = is_exhausted or not surrogate.features.is_factorial(x)
            fit_decides = surrogate.is_rig and by_fit and len(y) >= FEWEST_RUNS
            scatters = fit_decides and is_measured(likeliest)
        if scatters:
            sizes[name] = size
    return sizes


def without_noise(
    ev: Evaluator, surrogate: Surrogate, designs: Designs, noise: Collection[str]
) -> tuple[Designs, bool]:
    """The designs with the fit's value for each noisy output, and whether it is sure.

    One counts as feasible only if it was so as run, and the fit is sure of it too. If
    it is sure of none, the likeliest will have to do.
    """
    if not noise or designs.failed.all():
        return designs, True
    x = ev.space.to_x(designs.x)
    fitted = surrogate.predict(x)
    denoised = designs.copy()
    for name in noise:
        denoised.outputs[:, ev.columns.index(name)] = fitted[name]

    sound = ~designs.failed
    objectives = ev.named(denoised.outputs, ev.problem.objectives)
    denoised.f[sound] = objectives[sound] * ev.problem.signs

    constraints = ev.constraints
    constrained = ev.named(denoised.outputs, constraints.outputs)
    uncertainty = surrogate.uncertainty(x, averaged=noise)
    for j, name in enumerate(constraints.outputs):
        if name in noise and not constraints.equal[j]:
            constrained[:, j] += SURE * constraints.signs[j] * uncertainty[name]
    denoised.violation[sound] += constraints.excess(constrained[sound]).sum(axis=1)
    as_run = np.flatnonzero(designs.violation == 0)
    if len(denoised.feasible()) or not len(as_run):
        return denoised, True
    denoised.violation[as_run[denoised.violation[as_run].argmin()]] = 0
    return denoised, False
