"""The ends of a front, which give every method its ideal and nadir points.

An anchor is a Pareto-optimal design that minimises one objective. The anchors are the
rows of the payoff table. Each comes from a multistart of SQP, and ties are broken by a
slight weight on the other objectives, as in lexicographic optimisation. Where they may
not span the front, the corners of `corners.py` join them.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .._core.fronts import tie_break
from .basin_hopping import basin_hop
from .corners import find_corners
from .dominance import dominator, improve
from .landscape import Landscape
from .local_search import MOST_STARTS, ROUGH, change_choices, multistart, solve
from .rays import AUGMENT
from .subproblem import Subproblem

# The initial sample has this many designs for each variable, within these bounds.
SAMPLE_PER_VARIABLE = 4
SMALLEST_SAMPLE = 8
LARGEST_SAMPLE = 128
FEWEST_SOUND = 6  # It draws on until the model has worked this often, for quartiles.
REDRAW = 16  # It does so this many designs at a time.
MOST_DRAWN = 500  # A model that works less often than that needs other bounds.
FEWEST_FEASIBLE = 2  # So that a search can be confirmed from a second start.
MOST_REPAIRS = 4 * MOST_STARTS  # On a thin feasible set, half of them can fail.
REPAIR_ITERATIONS = 30  # A search that is still infeasible by then seldom gets there.

# The designs tried between two anchors. With more objectives there are more pairs.
BETWEEN_TWO = 7
BETWEEN_MORE = 2

FINEST = 1e-13  # A search must be this accurate to feel a slight pull.
MOVED = 0.01  # If breaking a tie moves an anchor this far in F, others may be far off.
TIE = 1e-9  # Two minima of an exact model that differ by less in F are equal.
WORTHWHILE = 1e-3  # The least gain in the other objectives that replaces an anchor.


class Ends(NamedTuple):
    """The anchors in the objectives' order, and the corners if they were needed.

    With the corners comes the front's `middle`. It is a safer start than any end, at
    which a gradient may vanish.
    """

    anchors: Designs
    corners: Designs
    middle: Designs

    @property
    def designs(self) -> Designs:
        return self.anchors + self.corners


def initial_sample(land: Landscape, known: Designs | None = None) -> Designs:
    """A Sobol sample of the box with the `known` designs, and some that are feasible.

    It also sets the landscape's scales and estimates its noise.
    """
    ev = land.ev
    size = int(np.clip(SAMPLE_PER_VARIABLE * land.n, SMALLEST_SAMPLE, LARGEST_SAMPLE))
    sample = ev.sample(size, sobol=True)
    while len(sample.sound()) < FEWEST_SOUND and len(sample) < MOST_DRAWN:
        if ev.spent:
            break
        sample += ev.sample(REDRAW, sobol=True)
    if known is not None:
        sample += known
    sample = sample.sound()
    land.calibrate(sample)

    by_violation = sample.violation.argsort(kind="stable")
    land.estimate_noise(sample[by_violation[0]])
    repair = Subproblem(np.zeros(land.m))
    for start in sample[by_violation[:MOST_REPAIRS]]:
        if land.feasible(sample).sum() >= FEWEST_FEASIBLE:
            break
        if not land.feasible(start)[0]:
            sample += solve(land, repair, start, REPAIR_ITERATIONS)

    feasible = land.feasible(sample)
    if not feasible.any():
        raise ev.infeasible(sample)
    if land.noise_level and not feasible[by_violation[0]]:
        # Far from the feasible set, the noise has another size.
        land.estimate_noise_afresh(sample[feasible][0])
    return sample


def find_ends(land: Landscape, sample: Designs, front: Designs | None = None) -> Ends:
    """The front's ends, by searches that start from a `front` if one is known.

    Afterwards the landscape scales the ideal point to 0 and the nadir to 1.
    """
    minima = _minima(land, sample, front)
    land.normalize(minima)
    anchors = join([_clean(land, design, i) for i, design in enumerate(minima)])
    moved = np.abs(land.scaled(anchors) - land.scaled(minima)).max()
    has_ties = moved > max(MOVED, 10 * np.sqrt(land.noise_level))
    has_ties |= not land.has_range.all()

    # Two anchors always span their front. Three seldom fall far short unless they tie.
    corners = middle = anchors.none()
    if land.m > 3 or (land.m == 3 and has_ties):
        corners, middle = find_corners(land, sample)
        land.normalize(anchors + corners)
        anchors = join(
            [_widen(land, anchors[i], i, corners[i - 1]) for i in range(land.m)]
        )
    land.normalize(anchors + corners)
    return Ends(anchors, corners, middle)


def _minima(land: Landscape, sample: Designs, front: Designs | None) -> Designs:
    """For each objective, a design that minimises it, whatever the others are there."""
    subproblems = [Subproblem(row) for row in np.eye(land.m)]
    minima = []
    for subproblem in subproblems:
        if front is None:
            minima.append(multistart(land, subproblem, sample))
        else:
            end = solve(land, subproblem, land.best(subproblem, front + sample))
            minima.append(change_choices(land, subproblem, end))

    between = BETWEEN_TWO if land.m == 2 else BETWEEN_MORE
    for a, b in combinations(land.unit(join(minima)), 2):
        land.at(np.linspace(a, b, between + 2)[1:-1])
    if land.noise_level:
        land.estimate_noise_afresh(join(minima))

    for i, subproblem in enumerate(subproblems):
        # A better design may have turned up between them, or in another search.
        seen = land.best(subproblem, land.ev.seen())
        to_beat = land.merit(subproblem, minima[i]) - max(ROUGH, 3 * land.noise_level)
        if land.merit(subproblem, seen) < to_beat:
            minima[i] = solve(land, subproblem, seen)
        minima[i] = basin_hop(land, subproblem, minima[i])
    return join(minima)


def _pulled_weights(m: int, i: int, pull: float) -> Array:
    """A weight of 1 on objective i, and this much on the others, to break its ties."""
    weights = pull * tie_break(m, i)
    weights[i] = 1
    return weights


def _clean(land: Landscape, anchor: Designs, i: int) -> Designs:
    """Among the nearby equal minima of objective i, one that is Pareto-optimal."""
    # A slight pull by the others slides along a set of equal minima. Benson's method
    # lets no objective worsen, which leaves SLSQP no interior to slide in.
    pull = max(AUGMENT, np.sqrt(land.sigma_at(anchor)[i]))
    slide = Subproblem(_pulled_weights(land.m, i, pull), accuracy=FINEST)
    pulled = solve(land, slide, anchor)
    # A last descent takes back what the pull cost.
    rival = solve(land, Subproblem(np.eye(land.m)[i]), pulled)
    anchor = improve(land, _tie_winner(land, anchor, rival, i))
    return dominator(land, anchor, land.ev.seen()) or anchor


def _widen(land: Landscape, anchor: Designs, i: int, corner: Designs) -> Designs:
    """The anchor, or an equal minimum near the corner that its tie-break aims at."""
    rival = _clean(land, solve(land, Subproblem(np.eye(land.m)[i]), corner), i)
    return _tie_winner(land, anchor, rival, i, slack=10 * land.noise_level)


def _tie_winner(
    land: Landscape, anchor: Designs, rival: Designs, i: int, slack: float = 0
) -> Designs:
    """The rival, if it ties in objective i and wins in the others; else the anchor."""
    change = land.scaled(rival)[0] - land.scaled(anchor)[0]
    sigma = land.sigma_at(anchor)
    ties = change[i] <= max(TIE, 2 * sigma[i], slack)
    gain = -(change @ tie_break(land.m, i))
    wins = gain > max(WORTHWHILE, 10 * sigma.max())
    if land.feasible(rival)[0] and ties and wins:
        return rival
    return anchor
