"""Jacobians by finite differences, with a row for each term.

In noise the step of each variable is chosen after Moré and Wild (2012).
"""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .box import UnitBox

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


def stepped(box: UnitBox, x: Array, step: float, factor: float = 1) -> Array:
    """A step from x along each free variable, turned back at an upper bound."""
    steps = step * box.axes
    return x + factor * np.where(x + steps > box.ev.space.upper, -steps, steps)


def forward(box: UnitBox, design: Designs, axes: Array, step: float) -> Array:
    """One-sided differences along these axes, and 0 along the others."""
    x = design.x[0]
    here = box.terms(design)
    jacobian = np.zeros((box.n, here.size))
    for factor in STEP_FACTORS:
        if not len(axes):
            break
        points = box.ev.space.snap(stepped(box, x, step, factor)[axes])
        near = box.ev(points)
        moved = (points - x).sum(axis=1) / box.span[axes]
        good = ~near.failed & (moved != 0)
        jacobian[axes[good]] = (box.terms(near)[good] - here) / moved[good, None]
        axes = axes[~good]
    return jacobian.T


def central(
    box: UnitBox, design: Designs, step: float, noise: Array, attempts: int
) -> Array:
    """The derivatives of a parabola through three calls along each continuous axis.

    Where a term bends so sharply that a shorter step would still stand out from its
    `noise`, that axis is tried again, up to `attempts` times in all.
    """
    here = box.terms(design)
    jacobian = np.zeros((box.n, here.size))
    axes = np.flatnonzero(box.smooth)
    steps = np.full(len(axes), step)
    for attempt in range(attempts):
        fitted, second_difference, rise = _parabolas(box, design, axes, steps)
        sound = np.isfinite(fitted).all(axis=1)
        jacobian[axes[sound]] = fitted[sound]
        if attempt == 0:
            jacobian += forward(box, design, axes[~sound], step * ONE_SIDED_SHARE).T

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
    box: UnitBox, design: Designs, axes: Array, steps: Array
) -> tuple[Array, Array, Array]:
    """By axis and term: the derivative, the second difference, and the larger rise."""
    u = box.unit(design)[0]
    # The first step goes towards the middle of the box. The second goes the other
    # way if there is room, and else twice as far.
    a = np.where(u[axes] < 0.5, steps, -steps)[:, None]
    has_room = np.minimum(u, 1 - u)[axes] >= steps
    b = np.where(has_room[:, None], -a, 2 * a)

    directions = np.eye(box.n)[axes]
    near = box.at(u + np.vstack([a * directions, b * directions]))
    rise_a, rise_b = np.split(box.terms(near) - box.terms(design), 2)
    with np.errstate(invalid="ignore"):  # A failed call has infinite objectives.
        bend = (rise_b / b - rise_a / a) / (b - a)
        derivative = rise_a / a - bend * a
    return derivative, np.abs(2 * bend * a**2), np.maximum(abs(rise_a), abs(rise_b))
