"""The upper level: moving along the Pareto front to where a control is least.

Two objectives are the business of `curve.py`. With more, it uses the paper's NLP where
that applies, and otherwise the derivative-free trust-region method COBYQA (Ragonneau
2022). In noise, a quadratic response surface has the last word.
"""

from itertools import combinations_with_replacement

import numpy as np

from ..._core.checks import Array
from ..._core.designs import Designs
from ..._gradient.dominance import dominator
from ..._gradient.landscape import FAINT
from ..._gradient.multipliers import active_set
from ..._papers.augusto2012.control_function import minimize_over_kkt_points
from .curve import along_curve
from .frontier import TIE, Frontier

GAIN = 1e-6  # A smaller gain in the scaled control is not worth another search.
NUDGE = 1e-3  # A step away from a corner of the front, in F.
STRIDE = 0.01  # Elsewhere a step is longer,
CLEAR_GAIN = 1e-4  # since its gain must stand out from the errors of the rays.

# The paper's NLP costs n² calls a step. With more variables than this for each
# objective, a descent over positions is cheaper.
NLP_VARIABLES = 6
NLP_ITERATIONS = 30  # From the front it needs few; more mean that it has lost its way.
UNRELAXED = [0]  # A relaxed search leaves the front, and may return in another basin.

FINEST = 2e-4  # The last radius of the descent over positions, in F.
CALLS_PER_DIMENSION = 60  # The most positions that it may try.

# Averaging in noise, which moves the best position by about its own square root.
QUIET = 2.3e-5  # Less noise moves it by under half a per cent, and needs no averaging.
WINDOW = 6  # The positions that are averaged lie within so many such roots,
WIDEST_WINDOW = 0.12  # but no further than a parabola fits the control.
WINDOW_SLACK = 1.1  # Noise can put a design just outside the window it was aimed into.
SAMPLES = 8  # Designs in the window, for each of its dimensions.
BLENDS = 2000  # The places at which the parabola is searched. They cost no calls.


def least_gain(front: Frontier) -> float:
    """The least gain in the scaled control that is real and worth having."""
    return max(GAIN, 3 * front.land.noise_level)


def downhill(front: Frontier, design: Designs) -> None:
    """Add the bottom of this design's basin to the front.

    The paper's NLP is cheap and exact once it starts on the front. Where it does not
    apply, or stops on a corner that is no bottom, a descent over positions takes over.
    """
    if front.land.m < 3:
        descend(front, design, front.spacing / 2)
        return
    if _is_corner(front, design):
        lower = _lower_neighbour(front, design, NUDGE, GAIN)
        if lower is None:
            return
        design = lower
    end = _slide(front, design)
    if end is not None:
        # The NLP also stops at a corner, or where a multiplier has all but vanished.
        distances = (NUDGE, GAIN) if _is_corner(front, end) else (STRIDE, CLEAR_GAIN)
        if _lower_neighbour(front, end, *distances) is None:
            return
    descend(front, end or design, front.spacing / 2)


def _is_corner(front: Frontier, design: Designs) -> bool:
    """Whether more constraints meet here than the multipliers need.

    To leave such a corner, the NLP would first have to change them for no gain.
    """
    land = front.land
    if land.m == 1 or not land.smooth.all():
        return False
    active, _ = active_set(land, design, land.jacobian(design))
    return len(active) + land.m > land.n + 1


def _lower_neighbour(
    front: Frontier, design: Designs, distance: float, gain: float
) -> Designs | None:
    """A Pareto design about this far away whose control is so much lower, if any."""
    land = front.land
    distance = max(distance, 2 * np.sqrt(land.noise_level))
    points = land.scaled(design)[0] - distance * np.eye(land.m)
    for position in front.position_of(points):
        neighbour = front.at(position)
        if front.control(neighbour) < front.control(design) - gain:
            return neighbour
    return None


def _slide(front: Frontier, design: Designs) -> Designs | None:
    """The end of the paper's NLP, if that is on the front too and no higher."""
    land = front.land
    # It needs second derivatives, which any noise drowns.
    if (
        land.noise_level > FAINT
        or land.has_steps[land.m]
        or not land.smooth.all()
        or land.n > NLP_VARIABLES * land.m
    ):
        return None
    end = minimize_over_kkt_points(land, design, UNRELAXED, NLP_ITERATIONS)
    if end is None:
        return None
    below = front.below(end)
    if dominator(land, end, below) is not None:
        return None
    end = front.keep(end)
    return end if front.control(end) <= front.control(design) + TIE else None


def descend(front: Frontier, design: Designs, radius: float) -> None:
    """Descend over positions without derivatives. The front keeps what is found."""
    from cobyqa import minimize

    land = front.land
    if land.m == 2:
        along_curve(front, design)
    if land.m < 3 or land.ev.spent:
        return
    finest = min(max(FINEST, np.sqrt(land.noise_level) / 2), radius / 2)

    def rise(position: Array) -> float:
        return float(front.control(front.at(position))[0] - front.control(design)[0])

    options = {
        "radius_init": radius,
        "radius_final": finest,
        "maxfev": CALLS_PER_DIMENSION * (land.m - 1),
    }
    minimize(rise, front.position(design)[0], options=options)


def averaged_best(front: Frontier) -> Designs:
    """The best design, judged in noise by a parabola through its neighbours.

    The best design seen is then only the luckiest.
    """
    land = front.land
    best = front.best()
    if land.m == 1 or land.noise_level < QUIET or not land.smooth.all():
        return best
    if land.has_steps[land.m]:  # A low step is no luck.
        return best
    if _is_corner(front, best) and not _lower_neighbour(front, best, NUDGE, GAIN):
        return best  # A corner stands out from the noise.

    rng = land.ev.rng
    k = land.m - 1
    centre = front.position(best)[0]
    window = min(WIDEST_WINDOW, WINDOW * np.sqrt(land.noise_level))
    coordinates = rng.permutation(np.linspace(-1, 1, SAMPLES * k * k))
    for offset in coordinates.reshape(-1, k):
        front.at(centre + window * offset)

    offsets = (front.position(front.designs) - centre) / window
    near = np.abs(offsets).max(axis=1) < WINDOW_SLACK
    offsets = offsets[near]
    control = front.control(front.designs[near])
    parabola = np.linalg.lstsq(_quadratic_terms(offsets), control)[0]
    scatter = np.std(control - _quadratic_terms(offsets) @ parabola)

    # Blends of two designs stay within the front's edge, where the parabola has data.
    first, second = rng.integers(len(offsets), size=(2, BLENDS))
    shares = rng.random((BLENDS, 1))
    blends = offsets[first] * shares + offsets[second] * (1 - shares)
    places = np.vstack([offsets, blends])
    lowest = places[(_quadratic_terms(places) @ parabola).argmin()]
    found = front.at(centre + window * lowest)
    if front.control(found) < front.control(best) + 5 * scatter + 3 * land.noise_level:
        return found
    return best


def _quadratic_terms(points: Array) -> Array:
    """For each point: 1, its coordinates, and the products of each two of them."""
    pairs = combinations_with_replacement(range(points.shape[1]), 2)
    products = [points[:, i] * points[:, j] for i, j in pairs]
    return np.column_stack([np.ones(len(points)), points, *products])
