"""Taking every scale from the front's ends, and from the design in hand.

The front's ranges scale the objectives. A variable's window is about as wide as it
takes to move an objective over its range. The other terms get the sizes that they have
across that window. So nothing depends on bounds or outputs far from the front.
"""

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .landscape import Landscape
from .window import Window

POLL = 0.02  # A short step in u, which is still far longer than a finite difference.
STEEP = 0.5  # A window is too wide if such a step moves an objective this far in F.
GRADUAL = 1e-4  # If a tenth of that step moves it less than this, it met a cliff.
SPANNED = 0.1  # Ends that lie this share of the bounds apart show that those are tight.
DECADES = 100  # Ends whose values differ by this factor are searched by the logarithm.
RUNGS = 10  # The most decades by which a window is narrower than its bounds.
# Designs are the same if they agree to this share of each value, or of its bounds.
SAME_VALUE = 1e-5
SAME_IN_BOUNDS = 1e-12
ROUNDING = 1e-12  # A range under this share of an objective's value is none.

SIMILAR = 3  # Scales within this factor of each other serve alike,
DIFFERENT = 30  # and beyond this one a search at the old scale is not to be trusted.
FOCUS = 1e-3  # The design in hand sets an objective's scale if it is this much finer.
MOST_FOCUSES = 5  # Each shrinks a scale at least a hundredfold.
ROOM = 10  # That scale is this many times the objective's size there.


def rescale(land: Landscape, ends: Designs) -> bool:
    """Take the scales from these ends, and say whether to search for them again."""
    if land.ev.spent:
        return False
    before = land.ranges
    window = land.window
    offset = land.offset
    if land.noise_level and _is_news(land, _ranges(land, ends)):
        land.estimate_noise_afresh(ends)
    land.window = _fitted_window(land, ends, _ranges(land, ends))
    if land.window is not window:
        # In a wider window, the old sizes would make every slope look like a cliff.
        growth = max((land.window.span / window.span).max(), 1)
        land.resize(growth * land.term_sizes, ends)
        normalize(land, ends)
        land.estimate_noise_afresh(ends if land.noise_level else land.between(ends))
    # Where the cost has fallen into the rounding of its offset, a search stopped blind.
    lowest = np.abs(ends.f.min(axis=0))
    was_blind = ((lowest > 0) & (lowest < ROUNDING * np.abs(offset))).any()
    normalize(land, ends)
    is_unlike = land.window is not window or _differ(land.ranges, before, DIFFERENT)
    return is_unlike or bool(was_blind)


def _is_news(land: Landscape, ranges: Array) -> bool:
    """Whether these ranges are the first, or unlike the last."""
    return not land.has_range.any() or _differ(ranges, land.ranges, SIMILAR)


def normalize(land: Landscape, ends: Designs) -> None:
    """Scale each objective from 0 to 1 between these ends, if they differ in it."""
    ranges = _ranges(land, ends)
    sizes = np.max([sizes_at(land, end) for end in ends], axis=0)
    sizes = np.where(sizes > 0, sizes, land.term_sizes)
    land.has_range = ranges > 0
    land.offset = ends.f.min(axis=0)
    sizes[: land.m] = land.ranges = np.where(land.has_range, ranges, sizes[: land.m])
    land.of_front = sizes, ends
    unfocus(land)


def focus(land: Landscape, design: Designs) -> bool:
    """Shrink the scales that are far too coarse for this design; say if any was.

    On a front that spans decades, the design may lie where an objective changes by a
    millionth of its range.
    """
    if land.ev.spent or design.failed[0]:
        return False
    sizes = land.term_sizes
    slopes = np.linalg.norm(land.jacobian(design), axis=1)
    if not ((slopes > 0) & (slopes < FOCUS * sizes)).any():
        return False
    local = sizes_at(land, design, max(POLL / 10, land.step))
    is_coarse = (local > 0) & (local < FOCUS * sizes)
    if is_coarse.any():
        land.resize(np.where(is_coarse, ROOM * local, sizes), design)
    return bool(is_coarse.any())


def scale_control(land: Landscape, front: Designs) -> None:
    """Scale the control by its range over the front, unless that is only noise."""
    spread = np.ptp(land.control(front))
    if spread > 5 * land.sigma[land.m]:
        land.control_scale = min(spread, DIFFERENT * land.control_scale)


def unfocus(land: Landscape) -> None:
    """Go back to the scales of the whole front."""
    land.resize(*land.of_front)


def _differ(new: Array, old: Array, factor: float) -> bool:
    return bool(((new > factor * old) | ((new > 0) & (factor * new < old))).any())


def sizes_at(land: Landscape, design: Designs, step: float = POLL) -> Array:
    """How much each term changes across the window, to judge by this design.

    At a term's own minimum the gradient says nothing, but a short step does.
    """
    slopes = np.linalg.norm(land.jacobian(design), axis=1)
    neighbour = land.at(land.unit(design)[0] + step * land.skew(design))
    change = np.abs(land.near(design, neighbour) - land.terms(design))[0]
    return np.fmax(slopes, change / step)


def _resolution(land: Landscape, ends: Designs) -> Array:
    """For each end and variable, the least change that we try to tell."""
    width = land.ev.space.width
    return (SAME_VALUE * np.abs(ends.x) + SAME_IN_BOUNDS * width)[:, land.free]


def _ranges(land: Landscape, ends: Designs) -> Array:
    """Each objective's range over the ends; 0 if noise or their errors explain it."""
    ranges = np.ptp(ends.f, axis=0)
    sigma = np.where(land.has_steps, 0, land.sigma)  # A step is no error.
    errors = [5 * sigma[: land.m], ROUNDING * np.abs(ends.f).max(axis=0)]
    for end, resolution in zip(ends, _resolution(land, ends)):
        in_u = resolution / land.window.stretch(end.x[0])
        errors.append(np.abs(land.jacobian(end)[: land.m]) @ in_u)
    are_feasible = (land.feasible(ends) | (ends.violation == 0)).all()
    return np.where((ranges > np.max(errors, axis=0)) & are_feasible, ranges, 0)


def _fitted_window(land: Landscape, ends: Designs, ranges: Array) -> Window:
    """The window for these ends, which is the present one unless they differ much."""
    space = land.ev.space
    x = ends.x[:, land.free]
    width = space.width[land.free]
    apart = np.ptp(x, axis=0)
    axes = np.flatnonzero((apart < SPANNED * width) & ~space.unordered[land.free])
    span = width.copy()
    for end in ends:
        own = _spans_at(land, end, axes, ranges, 2 * apart[axes])
        span[axes] = np.minimum(span[axes], own)
    centre = x.min(axis=0) + apart / 2

    for j, nearest in enumerate(np.abs(x).argmin(axis=0)):
        if _spans_decades(land, ends[nearest], j, np.abs(x[:, j]).max(), ranges):
            centre[j] = 2 * x[nearest, j]
            span[j] = 2 * abs(centre[j])

    old = land.window
    offset = np.abs(centre - old.origin - old.span / 2)
    if _differ(span, old.span, SIMILAR) or (offset > old.span).any():
        return Window.around(space, centre, span)
    return old


def _spans_at(
    land: Landscape, end: Designs, axes: Array, ranges: Array, least: Array
) -> Array:
    """The span of these variables' windows: steps shrink by tens until they are short.

    A step is short if it moves no objective far. For a variable that none depends on,
    the other terms decide: it must not move them further than the rest do. Where no
    other variable moves them, it must not double both them and itself.
    """
    space = land.ev.space
    x = end.x[0]
    here = land.terms(end)[0]
    has_range = np.zeros(len(here), dtype=bool)
    has_range[: land.m] = ranges > 0
    slopes = np.abs(land.jacobian(end))
    by_others = slopes[:, slopes[has_range].any(axis=0)].sum(axis=1)
    allowed = np.max([land.outputs(here), np.abs(here), STEEP * by_others], axis=0)
    allowed[has_range] = STEEP * ranges[ranges > 0]
    counts = allowed > 0
    here, allowed, has_range = here[counts], allowed[counts], has_range[counts]

    spans = space.width[land.free][axes]
    is_low = x < space.lower + space.width / 2
    steps = POLL * spans * np.where(is_low, 1, -1)[land.free][axes]
    finest = np.where(land.smooth, _resolution(land, end)[0], 1)[axes]
    left = np.flatnonzero(np.abs(steps) > finest)
    for rung in range(RUNGS):
        if not len(left):
            break
        probes = land.run(land.moved(x, axes[left], steps[left]))
        change = np.nan_to_num(np.abs(land.terms(probes)[:, counts] - here), nan=np.inf)
        change[probes.failed] = np.inf
        shares = np.minimum(change, 2 * allowed) / allowed
        of_front = shares[:, has_range].max(axis=1, initial=0)
        largest = shares.max(axis=1, initial=0)
        is_beyond = np.abs(steps[left]) > np.abs(x[land.free][axes[left]])
        of_others = shares[:, by_others[counts] > 0].max(axis=1, initial=0)
        of_others = np.where(is_beyond, largest, of_others) * (of_front < GRADUAL)
        is_long = np.maximum(of_front, of_others) > 1

        span = np.abs(steps[left]) * 10
        is_least = span <= least[left]
        is_found = is_least | (~is_long & (largest > GRADUAL))
        if rung:
            spans[left[is_found]] = np.maximum(span, least[left])[is_found]
        steps /= 10
        left = left[is_long & ~is_least & (np.abs(steps[left]) > finest[left])]
    return spans


def _spans_decades(
    land: Landscape, end: Designs, axis: int, largest: float, ranges: Array
) -> bool:
    """Whether a variable is tiny at this end, yet doubling it moves an objective."""
    value = end.x[0, land.free][axis]
    if not land.smooth[axis] or not 0 < DECADES * abs(value) < largest:
        return False
    doubled = land.run(land.moved(end.x[0], np.array([axis]), np.array([value])))
    change = np.abs(doubled.f - end.f)[0]
    is_moved = (change > SPANNED * ranges) & (ranges > 0) & np.isfinite(change)
    return bool(is_moved.any())
