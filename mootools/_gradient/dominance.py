"""Searching for a design that dominates a given one.

It uses Benson's (1978) test of efficiency, the poll step of a pattern search, and basin
hopping. The rule for what counts as dominating in noise is ours.
"""

import moocore
import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .basin_hopping import basin_hop
from .landscape import Landscape
from .local_search import change_choices, path, solve
from .rays import along
from .scales import POLL
from .subproblem import ACCURACY, Subproblem

# Smaller gains in F, and distances to a constraint in u, are not told from
# zero. That lets a design through which was rounded to five digits.
TOLERANCE = 1e-5
DECADES = 1e6  # An objective spans decades if its range is this many times a value.
# SLSQP's iterations on Benson's problem. At an optimal design its feasible set is one
# point, on which SLSQP would idle, so it gets a glance until it has shown a gain.
GLANCE = 8
LOOK = 40
# A glance is followed up if it gains this many tolerances, at a loss of at most this
# share of the gain.
PROMISING_GAIN = 100
PROMISING_LOSS = 1e-3


def changes(land: Landscape, design: Designs, others: Designs) -> tuple[Designs, Array]:
    """The feasible ones among `others`, and their F less that of the design.

    Where an objective spans decades, a loss that is nothing beside its range may be
    many times the design's own value. So a loss is measured against that.
    """
    others = others[land.feasible(others)]
    change = others.f - design.f
    height = np.minimum(np.abs(design.f), np.abs(design.f - land.offset))
    own_scale = np.minimum(land.scale, DECADES * (land.finest + height))
    return others, change / np.where(change > 0, own_scale, land.scale)


def dominator(
    land: Landscape, design: Designs, others: Designs, tolerance: float = TOLERANCE
) -> Designs | None:
    """The feasible one of `others` that dominates `design` by most, beyond any noise.

    None if there is no such design.
    """
    others, change = changes(land, design, others)
    loss = np.maximum(change.max(axis=1), 0)
    gain = -change.sum(axis=1)
    sigma = land.sigma_at(design)
    # A loss the size of rounding or noise is no loss. But where the front is flat, even
    # that buys a gain by fair trade, so the gain must be larger than it could buy.
    if sigma.any():
        hidden_loss = np.maximum(change + 3 * sigma, 0).max(axis=1)
        bought = 2 * np.sqrt(hidden_loss)  # On a front as flat as a square.
        no_loss = (change <= 2 * sigma).all(axis=1)
        proven = no_loss & (gain > np.maximum(tolerance, bought))
        proven &= gain > 4 * sigma.sum()
    else:
        bought = 4 * loss**0.25  # On a front as flat as a fourth power.
        proven = (loss <= ACCURACY) & (gain > np.maximum(tolerance, bought))
    if not proven.any():
        return None

    strictly = proven & (loss == 0)
    if strictly.any():
        proven = strictly
    return others[np.where(proven, gain, -np.inf).argmax()]


def undominated(land: Landscape, designs: Designs) -> Designs:
    """The designs, each replaced by any design seen that dominates it."""
    front = land.front()
    both = designs + front
    is_safe = moocore.is_nondominated(both.f, keep_weakly=True)[: len(designs)]
    designs = designs.copy()
    for i in np.flatnonzero(~is_safe):
        designs.data[i] = (dominator(land, designs[i], front) or designs[i]).data
    return designs


def improve(land: Landscape, design: Designs, tolerance: float = TOLERANCE) -> Designs:
    """A design that dominates this one, by Benson's problem; or else the design itself.

    That problem is to gain the most in all objectives together while losing in none.
    """
    ceiling = land.scaled(design)[0] + land.sigma_at(design)
    benson = Subproblem(np.ones(land.m), ceilings=ceiling)
    glanced = path(land, benson, design, GLANCE)
    lead = dominator(land, design, glanced, tolerance)
    if lead is None:
        lead = glanced.sound()[-1]
        change = land.scaled(lead)[0] - land.scaled(design)[0]
        gain = -change.sum()
        too_small = gain < PROMISING_GAIN * max(tolerance, land.noise_level)
        if too_small or change.max() > PROMISING_LOSS * gain:
            return design
    looked = path(land, benson, lead, LOOK)
    return dominator(land, design, glanced + looked, tolerance) or design


def examine(
    land: Landscape, design: Designs, tolerance: float = TOLERANCE
) -> Designs | None:
    """A design that dominates this one, or None if a hard look finds none.

    It looks nearby, among other choices, in other basins, and among all designs seen.
    """

    def best_seen() -> Designs | None:
        return dominator(land, design, land.seen, tolerance)

    gain_in_all = along(land, land.scaled(design)[0], np.ones(land.m))
    around = poll(land, design, POLL)
    change_choices(land, gain_in_all, solve(land, gain_in_all, design))

    # The KKT conditions can hold at a saddle, where a search stands still.
    aside = around[~around.failed & (around.x != design.x).any(axis=1)]
    if len(aside):
        solve(land, gain_in_all, land.best(gain_in_all, aside))

    # Another choice may tie in one objective and win in the others.
    gain_in_any = Subproblem(np.ones(land.m), ceilings=land.scaled(design)[0])
    change_choices(land, gain_in_any, design)

    if best_seen() is None:
        basin_hop(land, gain_in_all, design)
    improved = improve(land, best_seen() or design, tolerance)
    better = best_seen()
    if better is None and improved is not design:
        return improved
    return better


def poll(land: Landscape, design: Designs, distance: float) -> Designs:
    """A design's neighbours along each continuous axis, and along one skew line."""
    axes = np.eye(land.n)[land.smooth]
    steps = distance * np.vstack([axes, land.irregular() * land.smooth])
    return land.at(land.unit(design) + np.vstack([steps, -steps]))
