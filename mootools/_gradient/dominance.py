"""Searching for a design that dominates a given one."""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .humps import hop
from .landscape import Landscape
from .lines import along
from .search import change_choices, path, solve
from .subproblem import ACCURACY, Subproblem

# Scaled gains, and distances to a constraint in the unit box, below this are not told from zero. It lets
# a design through that was rounded to five digits.
TOLERANCE = 1e-5
POLL = 0.02  # How far the derivative-free probes go from the design, in the unit box.
GLANCE, LOOK = 8, 40  # SLSQP's iterations on Benson's problem, before and after it has shown a gain.


def changes(land: Landscape, design: Designs, others: Designs) -> tuple[Designs, Array]:
    """The feasible ones among `others`, and their scaled objectives less those of the design."""
    others = others[land.feasible(others)]
    return others, (others.f - design.f) / land.scale


def dominator(
    land: Landscape, design: Designs, others: Designs, tolerance: float = TOLERANCE
) -> Designs | None:
    """The feasible design among `others` that dominates `design` by most, if any does beyond the noise."""
    others, change = changes(land, design, others)
    noise = land.noise_near(design)
    loss, gain = np.maximum(change.max(axis=1), 0), -change.sum(axis=1)
    # A loss the size of rounding is no loss. But where a front is as flat as a fourth power, it buys a
    # gain of its fourth root by fair trade, so the gain must then be larger than that.
    proven = (loss <= ACCURACY) & (gain > np.maximum(tolerance, 4 * loss**0.25))
    if noise.any():  # So with a loss that the noise may hide, on a front as flat as a square.
        hidden = np.maximum(change + 3 * noise, 0).max(axis=1)
        proven = (change <= 2 * noise).all(axis=1) & (gain > np.maximum(tolerance, 2 * np.sqrt(hidden)))
        proven &= gain > 4 * noise.sum()
    if (exact := proven & (loss == 0)).any():
        proven = exact
    return others[np.where(proven, gain, -np.inf).argmax()] if proven.any() else None


def improve(land: Landscape, design: Designs, tolerance: float = TOLERANCE) -> Designs:
    """Benson's problem: gain the most in the objectives while losing in none. May return `design` itself."""
    benson = Subproblem(np.ones(land.m), limits=land.scaled(design)[0] + land.noise_near(design))
    # At an optimal design its feasible set is one point, on which SLSQP would idle for long.
    visited = path(land, benson, design, GLANCE)[0]
    if (better := dominator(land, design, visited, tolerance)) is None:
        change = land.scaled(better := visited[~visited.failed][-1])[0] - land.scaled(design)[0]
        if change.max() > 1e-3 * -change.sum() or -change.sum() < 100 * max(tolerance, land.blur):
            return design  # It is not on its way to a large gain for next to no loss.
    return dominator(land, design, visited + path(land, benson, better, LOOK)[0], tolerance) or design


def examine(land: Landscape, design: Designs, tolerance: float = TOLERANCE) -> Designs | None:
    """Look hard for a design that dominates this one: near it, beyond humps, and among all seen."""
    everywhere = along(land, land.scaled(design)[0], np.ones(land.m))
    around = poll(land, design, POLL)
    change_choices(land, everywhere, solve(land, everywhere, design))
    # KKT can hold at a saddle, where a search stands still.
    if len(apart := around[~around.failed & (around.x != design.x).any(axis=1)]):
        solve(land, everywhere, land.best(everywhere, apart))
    # Another choice may tie in one objective and win in the others.
    change_choices(land, Subproblem(np.ones(land.m), limits=land.scaled(design)[0]), design)
    if not dominator(land, design, land.ev.seen(), tolerance):
        hop(land, everywhere, design)
    better = improve(land, dominator(land, design, land.ev.seen(), tolerance) or design, tolerance)
    return dominator(land, design, land.ev.seen(), tolerance) or (None if better is design else better)


def poll(land: Landscape, design: Designs, distance: float) -> Designs:
    """The neighbours of a design along each continuous axis, and along one direction that favours none."""
    skew = np.cos(np.arange(1, land.n + 1) ** 2) * land.smooth
    steps = distance * np.vstack([np.eye(land.n)[land.smooth], skew])
    return land.at(land.unit(design) + np.vstack([steps, -steps]))
