"""Jacobians by finite differences, with a row for each term.

In noise the step of each variable is chosen after Moré and Wild (2012).
"""

from collections.abc import Callable

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .box import Box, screened

# Gives the terms of a design's neighbours, with NaN for those that are of no use.
Near = Callable[[Designs, Designs], Array]

# Where the model fails a step ahead, a step back is tried, and then a longer one.
STEP_FACTORS = (1, -1, 3)
# We take a step whose second difference is this many times the noise. Moré and Wild
# (2012) use that test only for the step that estimates a second derivative. A step that
# is over TOO_LONG times as long is cut, by at most DEEPEST_CUT.
BEND = 100
TOO_LONG = 2
DEEPEST_CUT = 10
ONE_SIDED_SHARE = 0.25  # A one-sided difference is more biased, so its step is shorter.
# A constraint within this many steps of its bound has a say in a step.
NEARLY_ACTIVE = 2


def stepped(box: Box, x: Array, axes: Array, steps: Array, factor: float = 1) -> Array:
    """A step from x along each of these axes, turned back at an upper bound."""
    lengths = steps * box.window.stretch(x)
    is_beyond = x[box.free] + lengths > box.ev.space.upper[box.free]
    return box.moved(x, axes, factor * np.where(is_beyond, -lengths, lengths)[axes])


def forward(box: Box, near: Near, design: Designs, axes: Array, steps: Array) -> Array:
    """One-sided differences along these axes, and 0 along the others."""
    x = design.x[0]
    here = box.terms(design)
    jacobian = np.zeros((box.n, here.size))
    for factor in STEP_FACTORS:
        if not len(axes):
            break
        points = stepped(box, x, axes, steps, factor)
        rises = near(design, screened(box.ev(points))) - here
        moved = (points - x).sum(axis=1) / box.window.stretch(x)[axes]
        good = np.isfinite(rises).all(axis=1) & (moved != 0)
        jacobian[axes[good]] = rises[good] / moved[good, None]
        axes = axes[~good]
    return jacobian.T


def central(
    box: Box, near: Near, design: Designs, steps: Array, noise: Array, attempts: int
) -> Array:
    """The derivatives of a parabola through three calls along each continuous axis.

    Where a term bends so sharply that a shorter step would still stand out from its
    `noise`, that axis is tried again, up to `attempts` times in all.
    """
    here = box.terms(design)
    jacobian = np.zeros((box.n, here.size))
    axes = np.flatnonzero(box.smooth)
    one_sided = steps * ONE_SIDED_SHARE
    steps = steps[axes]
    for attempt in range(attempts):
        fitted, second_difference, rise = _parabolas(box, near, design, axes, steps)
        sound = np.isfinite(fitted).all(axis=1)
        jacobian[axes[sound]] = fitted[sound]
        if attempt == 0:
            jacobian += forward(box, near, design, axes[~sound], one_sided).T

        has_a_say = here > -NEARLY_ACTIVE * rise
        has_a_say[:, : box.m + 1] = True  # The objectives and the control always do.
        has_a_say[~sound] = False
        sharpness = np.where(has_a_say, second_difference / (BEND * noise), 0)
        excess = np.sqrt(sharpness.max(axis=1))  # The step over the best step.
        again = excess > TOO_LONG
        if not again.any():
            break
        axes = axes[again]
        steps = steps[again] / np.minimum(excess[again], DEEPEST_CUT)
    return jacobian.T


def _parabolas(
    box: Box, near: Near, design: Designs, axes: Array, steps: Array
) -> tuple[Array, Array, Array]:
    """By axis and term: the derivative, the second difference, and the larger rise."""
    u = box.unit(design)[0]
    # The first step goes towards the middle of the box. The second goes the other
    # way if there is room, and else twice as far.
    a = (box.window.inwards(u)[axes] * steps)[:, None]
    has_room = np.abs(box.window.bounds - u).min(axis=0)[axes] >= steps
    b = np.where(has_room[:, None], -a, 2 * a)

    x = design.x[0]
    lengths = np.vstack([a, b])[:, 0] * np.tile(box.window.stretch(x)[axes], 2)
    neighbours = box.run(box.moved(x, np.tile(axes, 2), lengths))
    rise_a, rise_b = np.split(near(design, neighbours) - box.terms(design), 2)
    bend = (rise_b / b - rise_a / a) / (b - a)
    derivative = rise_a / a - bend * a
    return derivative, np.abs(2 * bend * a**2), np.maximum(abs(rise_a), abs(rise_b))
