"""Descending along a front of two objectives, which is a curve with one coordinate.

It is successive parabolic interpolation with golden sections as the safeguard (Brent
1973). Unlike SciPy's, it uses every design that the front already has.
"""

import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs
from .frontier import Frontier

# Distances along the front, in F.
FINEST = 2e-4  # The descent ends when the bottom is this near,
TRUSTED = 0.05  # by a parabola through places that are no further away than this.
BESIDE_END = 0.003  # A place this near an end shows whether the control falls from it.
PATIENCE = 5
MOST_PLACES = 30
GOLDEN = 0.38
WITHIN = 0.9  # A parabola's bottom must lie this far inside its neighbours,
LOPSIDED = 0.01  # and this share of the wider side from the lowest place.
CLOSING = 0.1  # Else the next place lies this share of the way up that side.


def along_curve(front: Frontier, design: Designs) -> None:
    """Add the bottom of this design's basin to the front."""
    finest = max(FINEST, np.sqrt(front.land.noise_level) / 2)
    place = front.position(design)[0, 0]
    tried: list[float] = []
    while len(tried) < MOST_PLACES and not front.land.ev.spent:
        places, designs = front.in_order()
        control = front.control(designs)
        i = _bottom(control, int(np.abs(places - place).argmin()))
        place = places[i]
        step = _step(places - place, control, i, np.array(tried) - place, finest)
        if step is None:
            return
        tried.append(place + step)
        front.at(np.array([place + step]))


def _bottom(control: Array, i: int) -> int:
    """The lowest place that is reached by going down from place i."""
    while True:
        first = max(i - 1, 0)
        lowest = first + int(control[first : i + 2].argmin())
        if control[lowest] >= control[i]:
            return i
        i = lowest


def _step(
    places: Array, control: Array, i: int, tried: Array, finest: float
) -> float | None:
    """How far from the lowest place i, which is 0, to look next; None at the bottom."""
    # A place that was tried in vain lies in a gap of the front, and bounds the search.
    bounds = np.concatenate([places, tried[np.abs(tried) > finest / 2]])
    left = bounds[bounds < 0].max(initial=places[0])
    right = bounds[bounds > 0].min(initial=places[-1])
    wider = right if right > -left else left
    if abs(wider) < 2 * finest:
        return None

    vertex = _vertex(places, control, i)
    if abs(vertex) < finest and abs(wider) < TRUSTED:
        return None
    # Where parabolas have not done it soon, as at a kink, they alternate with sections.
    if len(tried) >= PATIENCE and len(tried) % 2 and left and right:
        return GOLDEN * wider
    is_inside = WITHIN * left < vertex < WITHIN * right
    if is_inside and abs(vertex) > max(finest, LOPSIDED * abs(wider)):
        return vertex
    if left == 0 or right == 0:
        is_beside = abs(wider) < 2 * max(BESIDE_END, finest)
        return None if is_beside else np.copysign(max(BESIDE_END, finest), wider)
    return (GOLDEN if np.isinf(vertex) else CLOSING) * wider


def _vertex(places: Array, control: Array, i: int) -> float:
    """The bottom of the parabola through place i and two beside it, or infinity."""
    if len(places) < 3:
        return np.inf
    first = int(np.clip(i - 1, 0, len(places) - 3))
    three = slice(first, first + 3)
    slopes = np.diff(control[three]) / np.diff(places[three])
    if slopes[1] <= slopes[0]:
        return np.inf
    middles = (places[three][1:] + places[three][:-1]) / 2
    return float(middles[0] - slopes[0] * np.diff(middles)[0] / np.diff(slopes)[0])
