"""Anchors: for each objective, a Pareto-optimal design that minimises it."""

from itertools import combinations

import numpy as np

from .._core.designs import Designs, join
from .._core.fronts import tie_break
from .dominance import dominator, improve
from .humps import hop
from .landscape import Landscape
from .lines import AUGMENT
from .search import MOST_STARTS, ROUGH, change_choices, multistart, solve
from .subproblem import Subproblem

SOUND, MOST_TRIES = 6, 500  # The survey draws until the model has worked this often, within this many calls.
MOVED = 0.01  # If breaking a tie moves an anchor this far in F, its minimum is far from unique.


def survey(land: Landscape, known: Designs | None = None) -> Designs:
    """A Sobol sample of the box that includes feasible designs. It sets the scales and measures the noise."""
    ev = land.ev
    sample = ev.sample(min(max(8, 4 * land.n), 128), sobol=True)
    while (~sample.failed).sum() < SOUND and len(sample) < MOST_TRIES and not ev.spent:
        sample += ev.sample(16, sobol=True)
    sample = sample if known is None else sample + known
    land.calibrate(sample := sample[~sample.failed])
    by_violation = sample.violation.argsort(kind="stable")
    land.listen(sample[by_violation[0]])
    for i in by_violation[: 4 * MOST_STARTS]:
        if land.feasible(sample).sum() >= 2:
            break
        if not land.feasible(start := sample[i])[0]:
            sample += solve(land, Subproblem(np.zeros(land.m)), start, iterations=30)
    if not (feasible := land.feasible(sample)).any():
        raise ev.infeasible(sample)
    if land.blur and not feasible[by_violation[0]]:  # Far from the feasible set, noise has another size.
        land.listen(sample[feasible][0], afresh=True)
    return sample


def find_anchors(land: Landscape, sample: Designs, front: Designs | None = None) -> Designs:
    """The anchors, in the objectives' order, starting from a `front` if one is known.

    Afterwards the landscape scales utopia to 0 and nadir to 1.
    """
    alone = [Subproblem(row) for row in np.eye(land.m)]
    if front is None:
        anchors = [multistart(land, subproblem, sample) for subproblem in alone]
    else:
        anchors = [
            change_choices(land, one, solve(land, one, land.best(one, front + sample))) for one in alone
        ]
    for a, b in combinations(land.unit(join(anchors)), 2):
        land.at(np.linspace(a, b, 9 if land.m == 2 else 4)[1:-1])
    if land.blur:
        land.listen(join(anchors), afresh=True)
    for i, subproblem in enumerate(alone):
        # A better design may have turned up between the anchors, or in the search for another one.
        seen = land.best(subproblem, land.ev.seen())
        if land.merit(subproblem, seen) < land.merit(subproblem, anchors[i]) - max(ROUGH, 3 * land.blur):
            anchors[i] = solve(land, subproblem, seen)
        anchors[i] = hop(land, subproblem, anchors[i])
    land.normalize(join(anchors))
    found = join([_clean(land, anchor, i) for i, anchor in enumerate(anchors)])
    moved = np.abs(land.scaled(found) - land.scaled(join(anchors))).max()
    if land.m > 2 and moved > max(MOVED, 10 * np.sqrt(land.blur)):
        found = join([_widen(land, found[i], i, sample) for i in range(land.m)])
    land.normalize(found)
    return found


def _clean(land: Landscape, anchor: Designs, i: int) -> Designs:
    """Where the minimum of objective i is not unique, move to one that is also Pareto-optimal."""
    own = np.eye(land.m)[i]
    # A slight pull by the others slides along a valley of equal minima, which Benson's problem, having no
    # room to move sideways, does badly. A last descent then takes back what the pull cost.
    pull = max(AUGMENT, np.sqrt(land.noise_near(anchor)[i])) * tie_break(land.m, i) * (1 - own)
    pulled = solve(land, Subproblem(own + pull, accuracy=1e-13), anchor)
    anchor = improve(land, _tie_winner(land, anchor, solve(land, Subproblem(own), pulled), i))
    return dominator(land, anchor, land.ev.seen()) or anchor


def _widen(land: Landscape, anchor: Designs, i: int, sample: Designs) -> Designs:
    """The anchor, or an equal minimum that a strong pull by the other objectives finds elsewhere."""
    own = np.eye(land.m)[i]
    strong = Subproblem(own + 0.5 * tie_break(land.m, i) * (1 - own))
    pulled = multistart(land, strong, sample, starts=4, wary=False)
    rival = _clean(land, solve(land, Subproblem(own), pulled), i)
    return _tie_winner(land, anchor, rival, i, slack=10 * land.blur)  # Two searches agree no better in noise.


def _tie_winner(land: Landscape, anchor: Designs, rival: Designs, i: int, slack: float = 0) -> Designs:
    """The rival if it is as good in objective i and clearly better in the others, else the anchor."""
    change, blur = land.scaled(rival)[0] - land.scaled(anchor)[0], land.noise_near(anchor)
    ties = change[i] <= max(1e-9, 2 * blur[i], slack)
    gains = change @ tie_break(land.m, i) < -max(1e-3, 10 * blur.max())
    return rival if land.feasible(rival)[0] and ties and gains else anchor
