"""The first look at a model: a sample of its box, and a reading of its noise."""

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .box import Control, screened
from .landscape import Landscape

SAMPLE = 8  # The searches need only starts and rough sizes from it.
FEWEST_DIFFERENT = 4  # It grows until the model has given so many different answers,
MOST_DRAWN = 500  # or is this large.
DECADES = 7  # A bound may be a million times too wide.


def first_look(
    ev: Evaluator, control: Control | None = None, given: Designs | None = None
) -> Landscape:
    """The landscape of a Sobol sample, and of any designs that the user has `given`."""
    if not ev.space.free.any():
        raise ValueError(
            "Every variable has equal bounds, so there is nothing to search."
        )
    sample = screened(ev(ev.draw(SAMPLE, sobol=True)))
    if given is not None:
        sample += given
    while _different(sample) < FEWEST_DIFFERENT and len(sample) < MOST_DRAWN:
        if ev.spent:
            break
        points = ev.draw(2 * SAMPLE, sobol=True)
        points[SAMPLE:] = _towards_zero(ev, points[SAMPLE:])
        sample += screened(ev(points))
    if sample.failed.all():
        raise ev.broken()
    land = Landscape(ev, sample, control)
    if not land.seems_exact(land.central):
        land.estimate_noise(land.central)
    return land


def require_gradients(ev: Evaluator, method: str) -> None:
    """Refuse whole numbers and choices, in the name of a method as it was published."""
    names = np.array(ev.space.names)[ev.space.free & ev.space.whole]
    if len(names):
        raise ValueError(
            f"{method} needs gradients, so it cannot take the choice or integer "
            f"{', '.join(names)}. Its robust form can."
        )


def _different(sample: Designs) -> int:
    return len(np.unique(sample.sound().outputs, axis=0))


def _towards_zero(ev: Evaluator, points: Array) -> Array:
    """The points, moved towards 0 by some decades.

    A model that overflows or is flat in most of its box usually has generous bounds.
    Half of the points shrink by a common factor, and half to a common size.
    """
    space = ev.space
    zero = np.clip(0, space.lower, space.upper)
    factors = 10 ** -ev.rng.uniform(0, DECADES, (len(points), 1))
    common_size = np.minimum(factors * space.width.max() / space.scale, 1)
    factors = np.where(np.arange(len(points))[:, None] % 2, factors, common_size)
    factors[:, space.log | space.unordered] = 1
    return zero + factors * (points - zero)
