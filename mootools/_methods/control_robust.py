"""Our robust form of the control function. It never leaves the Pareto front, so it cannot end off it."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, islice

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import simplex_lattice, spread_evenly
from .._gradient.anchors import find_anchors
from .._gradient.certificate import touched
from .._gradient.dominance import examine
from .._gradient.frontier import TIE, Frontier
from .._gradient.kkt import minimize_over_kkt_points
from .._gradient.landscape import Landscape
from .._gradient.search import solve
from .._gradient.subproblem import Subproblem

GAIN = 1e-6  # A smaller gain in the scaled control is not worth another search.
VALLEYS, HOPE = 4, 0.2  # This many more local minima are followed, if within this of the best scaled control.
NLP_VARIABLES = 6  # Per objective. The paper's NLP costs n² calls a step, so with more it is the dearer way.
NLP_NOISE = 1e-9  # It also needs second derivatives, which more noise than this drowns.
NLP_ITERATIONS = 30  # From a design on the front it needs few; more mean that it has lost its way.
FREE_ITERATIONS = 10  # Towards the control's own minimum, which only has to point to a part of the front.
NUDGE = 1e-3  # A step away from a corner of the front, in scaled objectives.
# Shares of the way from the far side of a gap. That side may be an anchor, whose slope hides the way up.
TOWARDS = np.geomspace(0.01, 0.6, 8)
FINEST = 2e-4  # The last radius of a descent over positions, in scaled objectives.
RESTARTS = 6  # Of that descent. Beyond the front's edge the control is flat, and it can stall there.
WINDOW = 0.12  # On a noisy model the control is averaged over positions this near the best.
QUIET = 2.3e-5  # Less noise than this moves the best position by under half a per cent, its square root.
FRONT_DESIGNS = 200  # Of a given front, this many evenly spread designs serve as starts and guesses.


def search(land: Landscape, sample: Designs, known: Designs | None, probes: int | None) -> Designs | None:
    """The Pareto design with the least control; None if the calls ran out before the front was probed.

    `known` is a front found earlier, if there is one.
    """
    divisions = _divisions(land.m, probes)
    front = Frontier(land, find_anchors(land, sample, known), 1 / divisions)  # 1. The front's ends.
    known = sample[:0] if known is None else known[spread_evenly(land.scaled(known), FRONT_DESIGNS)]
    probe(front, known, divisions)  # 2. Designs spread over the front.
    if land.ev.spent:
        return None
    for valley in valleys(front, known):  # 3. Where the control is low among them.
        downhill(front, valley)  # 4. From there to the bottom, without leaving the front.
    across_gap(front)  # 5. The bottom may be the edge of a gap, whose other edge is lower.
    return survivor(front)  # 6. The best design that nothing is found to dominate.


def _divisions(m: int, probes: int | None) -> int:
    if probes is None:
        return 4 if m == 2 else 3 if m <= 5 else 2
    return next(d for d in range(1, probes + 1) if m == 1 or len(simplex_lattice(m, d)) >= probes)


def probe(front: Frontier, known: Designs, divisions: int) -> None:
    """A lattice of positions, from the front's middle outwards, and the one below the free minimum."""
    land, m = front.land, front.land.m
    front.line.add_front(known)
    if m > 1:
        lattice = simplex_lattice(m, divisions) / divisions
        # A concave front hangs below the corners e_k, a convex one below the corners 1 - e_k. With two
        # objectives those are the anchors.
        points = lattice[1:-1] if m == 2 else np.vstack([lattice, 1 - lattice])
        positions = np.unique((points @ front.basis.T).round(12), axis=0)
        for position in positions[np.linalg.norm(positions, axis=1).round(9).argsort(kind="stable")]:
            front.at(position)
    front.below(solve(land, Subproblem(np.zeros(m), control=1), front.best(), FREE_ITERATIONS))
    land.scale_control(front.designs)
    front.look_for_ties()


def valleys(front: Frontier, known: Designs) -> Iterator[Designs]:
    """The most promising local minima of the control over the front, as far as cheap guesses show them.

    A design between two neighbours on the front is nearly on it, and costs one call.
    """
    land = front.land
    designs = front.designs[spread_evenly(land.scaled(front.designs), len(front.designs), gap=1e-3)]
    u, shares = land.unit(designs), [0.25, 0.5, 0.75] if land.m == 2 else [0.5]
    pairs = [(i, j) for i in range(len(u)) for j in _neighbours(land.scaled(designs), i) if j > i]
    guesses = np.array([u[i] + share * (u[j] - u[i]) for i, j in pairs for share in shares])
    designs += land.at(guesses.reshape(-1, land.n)) + known if len(guesses) else known
    designs = designs[land.feasible(designs)]
    control, places = front.control(designs), front.position(designs)
    yield (first := front.best())
    hopeful = (i for i in control.argsort(kind="stable") if control[i] < control.min() + HOPE)
    for i in islice((i for i in hopeful if (control[i] <= control[_neighbours(places, i)]).all()), VALLEYS):
        apart = np.linalg.norm(front.position(first + front.best()) - places[i], axis=1).min()
        if apart > front.spacing / 4 or control[i] < front.control(front.best()) - TIE and len(known):
            yield front.below(designs[i])


def _neighbours(points: Array, i: int) -> Array:
    """The points that have no third one between them and point i (Gabriel's rule)."""
    offsets = points - points[i]
    products = offsets @ offsets.T
    blocked = (products > np.diag(products) + 1e-12).any(axis=1)
    return np.flatnonzero(~blocked & offsets.any(axis=1))


def downhill(front: Frontier, design: Designs) -> None:
    """By the paper's NLP, which is cheap and exact once it starts on the front, or else over positions."""
    if (start := off_corner(front, design)) is None:
        return
    end = slide(front, start)
    if end is None or off_corner(front, end) not in (None, end):
        descend(front, end or start, front.spacing / 2)


def off_corner(front: Frontier, design: Designs) -> Designs | None:
    """The design itself, unless it is a corner of the front: then a better neighbour, or None if it has none.

    At a corner more constraints meet than the multipliers need. To leave it the NLP would first have to
    change them for no gain, so it stops there.
    """
    land = front.land
    if land.m == 1 or not land.smooth.all():
        return design
    active, _ = touched(land, design, land.jacobian(design))
    if len(active) + land.m <= land.n + 1:
        return design
    nudged = land.scaled(design)[0] - max(NUDGE, 2 * np.sqrt(land.blur)) * np.eye(land.m)
    near = (front.at(position) for position in nudged @ front.basis.T)
    return next((one for one in near if front.control(one) < front.control(design) - GAIN), None)


def slide(front: Frontier, design: Designs) -> Designs | None:
    """The end of the paper's NLP, if that is on the front too, and no higher."""
    land = front.land
    if land.blur > NLP_NOISE or not land.smooth.all() or land.n > NLP_VARIABLES * land.m:
        return None
    if (end := minimize_over_kkt_points(land, design, NLP_ITERATIONS)) is None:
        return None
    if (better := examine(land, end)) is not None:
        front.below(better)
        return None
    end = front.keep(end)
    return end if front.control(end) <= front.control(design) + TIE else None


def descend(front: Frontier, design: Designs, radius: float) -> None:
    """A derivative-free descent over positions, started afresh for as long as that pays."""
    from scipy.optimize import minimize

    land, reached = front.land, [design]
    finest = min(max(FINEST, np.sqrt(land.blur) / 2), radius / 2)

    def control(position: Array) -> float:
        reached.append(front.at(position))
        return float(front.control(reached[-1])[0] - front.control(design)[0])

    for _ in range(RESTARTS if land.m > 1 and not land.ev.spent else 0):
        options = {"initial_tr_radius": radius, "final_tr_radius": finest, "maxfev": 60 * (land.m - 1)}
        minimize(control, front.position(design)[0], method="COBYQA", options=options)
        best = min(reached, key=lambda one: front.control(one)[0])
        if land.m == 2 or front.control(design) - front.control(best) <= max(GAIN, 3 * land.blur):
            break
        design, radius = best, max(radius / 4, 10 * FINEST, 2 * finest)


def across_gap(front: Frontier) -> None:
    """On a broken front of two objectives, come up to the best design's level from either side."""
    land = front.land
    for own in np.eye(2) if land.m == 2 and front.line.missed else []:
        best, levels = front.best(), land.scaled(front.designs) @ own
        level = land.scaled(best)[0] @ own - max(NUDGE, 4 * land.blur)
        if (levels < level).any():
            up = Subproblem(1 - own, limits=np.where(own, level, np.inf))
            far = land.unit(front.designs)[np.where(levels < level, levels, -np.inf).argmax()]
            land.at(far + TOWARDS[:, None] * (land.unit(best) - far))
            edge = solve(land, up, land.best(up, land.ev.seen()))
            if front.control(edge) < front.control(best) - max(GAIN, 3 * land.blur):
                downhill(front, front.keep(edge))


def average(front: Frontier) -> Designs:
    """In noise the best design seen is only the luckiest. A parabola through its neighbours does better."""
    land, best = front.land, front.best()
    if land.m == 1 or land.blur < QUIET or not land.smooth.all() or off_corner(front, best) is None:
        return best
    k, centre = land.m - 1, front.position(best)[0]
    pairs = list(combinations_with_replacement(range(k), 2))
    window = min(WINDOW, 6 * np.sqrt(land.blur))
    for offset in land.ev.rng.permutation(np.linspace(-1, 1, 8 * k * k)).reshape(-1, k):
        front.at(centre + window * offset)
    offsets = (front.position(front.designs) - centre) / window
    near = np.abs(offsets).max(axis=1) < 1.1
    designs, offsets = front.designs[near], offsets[near]

    def powers(p: Array) -> Array:
        return np.column_stack([np.ones(len(p)), p, *(p[:, i] * p[:, j] for i, j in pairs)])

    parabola = np.linalg.lstsq(powers(offsets), control := front.control(designs))[0]
    # Blends of two designs stay within the front's edge, where the parabola has data.
    first, second = land.ev.rng.integers(len(offsets), size=(2, 2000))
    shares = land.ev.rng.random((2000, 1))
    blends = np.vstack([offsets, offsets[first] * shares + offsets[second] * (1 - shares)])
    found = front.at(centre + window * blends[(powers(blends) @ parabola).argmin()])
    scatter = np.std(control - powers(offsets) @ parabola)
    return found if front.control(found) < front.control(best) + 5 * scatter + 3 * land.blur else best


def survivor(front: Frontier) -> Designs:
    """The best design that stands examination. One that falls gives way to what dominates it."""
    land, best = front.land, average(front)
    for _ in range(RESTARTS):
        if (better := examine(land, best)) is None:
            return best
        gain, best = (land.scaled(best) - land.scaled(better)).max(), front.keep(better)
        if gain > 3 * np.sqrt(land.blur):  # A smaller one says nothing new of where the control is low.
            descend(front, front.best(), front.spacing / 4)
            best = average(front)
    return best
