"""The ends of a front, which give every method its scales.

An anchor is a Pareto-optimal design that minimises one objective. The anchors are the
rows of the payoff table. `locate` finds them roughly, which is enough for an answer,
and `confirm` makes sure of them. Ties are broken by a slight weight on the other
objectives, as in lexicographic optimisation.
"""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .basin_hopping import BARRIER, COARSE, FINE, basin_hop
from .dominance import changes, dominator, improve
from .landscape import Landscape
from .local_search import (
    FIRST_STEP,
    MOST_STARTS,
    ROUGH,
    SEVERAL_FRONTS,
    agreement,
    change_choices,
    confirmed,
    converge,
    is_stalled,
    roughly,
    solve,
)
from .nadir import find_corners
from .rays import AUGMENT
from .scales import normalize, rescale, sizes_at
from .subproblem import Subproblem

MOST_ROUNDS = 12  # Of searches at new scales. In noise, a round may gain one decade.
MOST_REPAIRS = 4 * MOST_STARTS  # On a thin feasible set, half of them can fail.
REPAIR_ITERATIONS = 30  # A search that is still infeasible by then seldom gets there.

BEATEN = 1e-4  # An end yields to a design that is this much lower in F,
MUCH = 0.1  # or that ties with it and is this much better in the other objectives.
BEYOND = 6  # Halves of the distance between the ends, by which a start lies past one.
BETWEEN = 2  # The designs that are tried between two anchors.
FALLEN = 0.02  # An end that falls this far in F, once confirmed, has changed its basin.

# The weight of an objective that an anchor gives up: small, yet enough to break ties.
GIVEN_UP = 0.01
STRONG_PULLS = (0.1, 0.01)
MOVED = 0.01  # A weak pull that moves an anchor this far in F has found a tie.
TIE = 1e-7  # Two minima of an exact model that differ by less in F are equal.
WORTHWHILE = 1e-3  # The least gain in the other objectives that replaces an anchor.


class Ends(NamedTuple):
    """The anchors in the objectives' order, and the designs that reach further.

    With those comes the front's `middle`. It is a safer start than any end, at which a
    gradient may vanish.
    """

    anchors: Designs
    corners: Designs
    middle: Designs

    @property
    def designs(self) -> Designs:
        return self.anchors + self.corners


def locate(land: Landscape) -> Ends:
    """The ends from one search for each, which is repeated while the scales change."""
    anchors = _first_starts(land)
    for _ in range(MOST_ROUNDS):
        found = join([_rough_end(land, i, anchors[i]) for i in range(land.m)])
        is_rescaled = rescale(land, found)
        if not is_rescaled and not land.feasible(land.seen).any():
            land.sample += land.at(land.ev.rng.random((MOST_REPAIRS, land.n))).sound()
            _repair(land)
        anchors = unbeaten(land, found, ROUGH)
        if not is_rescaled and (anchors.x == found.x).all():
            break
    front = land.front()
    if not len(front):
        raise land.ev.infeasible(land.seen)
    if land.ev.spent:
        anchors = front[front.f.argmin(axis=0)]
        normalize(land, anchors)
    return Ends(anchors, anchors.none(), anchors.none())


def tie_break(m: int, i: int) -> Array:
    """Weights on the m objectives that choose among equal minima of objective i.

    With three or more, each anchor gives up the objective before its own, which
    keeps the anchors apart.
    """
    weights = np.ones(m)
    if m > 2:
        weights[i - 1] = GIVEN_UP
    return weights


def own_objective(land: Landscape, i: int, pull: float = 0) -> Subproblem:
    """A weight of 1 on objective i, and this much on the others, to break its ties."""
    weights = pull * tie_break(land.m, i)
    weights[i] = 1
    return Subproblem(weights)


def _rough_end(land: Landscape, i: int, start: Designs) -> Designs:
    """A design that about minimises objective i, with any plain ties broken."""
    own = replace(own_objective(land, i), accuracy=ROUGH, first_step=FIRST_STEP)
    end = change_choices(land, own, solve(land, own, start))
    others = _among_ties(land, end, i)
    if others is None:
        return end
    rough = replace(others, accuracy=ROUGH, first_step=FIRST_STEP)
    return _tie_winner(land, end, solve(land, rough, end), i, slack=ROUGH)


def _among_ties(land: Landscape, end: Designs, i: int) -> Subproblem | None:
    """The other objectives, over any variables on which objective i does not depend."""
    depends = land.jacobian(end) != 0
    held = depends[i]
    if not (depends[: land.m].any(axis=0) & ~held).any():
        return None
    return Subproblem(tie_break(land.m, i), held=held)


def unbeaten(land: Landscape, anchors: Designs, tie: float = 0) -> Designs:
    """The anchors, each replaced by any design seen that beats it."""
    return join([_unbeaten_end(land, anchors[i], i, tie) for i in range(land.m)])


def _unbeaten_end(land: Landscape, end: Designs, i: int, tie: float) -> Designs:
    """The end, or a design seen that is lower, or within `tie` and much better else."""
    own = own_objective(land, i)
    lowest = land.best(own, end + land.seen)
    least = agreement(land) if land.doubt else max(BEATEN, 3 * land.noise_level)
    if land.has_steps[i]:
        least = BEATEN
    if land.merit(own, lowest) + least <= land.merit(own, end):
        end = lowest
    seen, change = changes(land, end, land.seen)
    gains = np.where(change[:, i] <= tie, -change @ tie_break(land.m, i), 0)
    return seen[gains.argmax()] if gains.max(initial=0) > MUCH else end


def _first_starts(land: Landscape) -> Designs:
    """For each objective, the best design of the sample, made feasible if none is."""
    starts = land.seen if land.is_widened else land.sample
    if not land.feasible(starts).any():
        starts += _repair(land)
    return join([land.best(own_objective(land, i), starts) for i in range(land.m)])


def _repair(land: Landscape) -> Designs:
    """The nearest to feasible that searches from one start after another come."""
    repair = Subproblem(np.zeros(land.m))
    starts = land.sample[land.sample.violation.argsort(kind="stable")]
    for start in starts[:MOST_REPAIRS]:
        if land.feasible(land.seen).any():
            break
        solve(land, repair, start, REPAIR_ITERATIONS)
    return land.best(repair, land.seen)


def confirm(land: Landscape, ends: Ends) -> Ends:
    """The ends after further starts, scans and tie-breaks, with the front's nadir.

    If the calls run out, the ends and the scales stay as they were.
    """
    if not land.smooth.all():
        land.distrust("some variables are whole numbers or choices")
    if not land.readings:
        land.estimate_noise_afresh(land.between(ends.anchors))
    land.look_for_steps(ends.anchors[land.control(ends.anchors).argmin()])
    anchors = minima = _lowest(land, ends.anchors)
    land.is_central = True
    for _ in range(MOST_ROUNDS):
        settled = join([_settled(land, anchors[i], i) for i in range(land.m)])
        if land.ev.spent:
            return ends
        is_rescaled = rescale(land, settled)
        anchors = unbeaten(land, settled)
        if not is_rescaled and (land.doubt or (anchors.x == settled.x).all()):
            break
    fallen = (minima.f - anchors.f).diagonal() / land.scale
    if fallen.max() > max(FALLEN, agreement(land)):  # Starts had agreed on a wrong end.
        land.distrust(SEVERAL_FRONTS)

    # Two anchors always span their front. Three fall far short only if they tie.
    has_ties = any(_among_ties(land, anchors[i], i) for i in range(land.m))
    if land.m < 3 or (land.m == 3 and land.has_range.all() and not has_ties):
        return Ends(anchors, anchors.none(), anchors.none())

    corners, middle = find_corners(land, anchors)
    anchors = join([_widen(land, anchors[i], i, corners[i - 1]) for i in range(land.m)])
    normalize(land, anchors + corners)
    return Ends(anchors, corners, middle)


def _lowest(land: Landscape, anchors: Designs) -> Designs:
    """For each objective, the anchor or a lower design from anywhere else."""
    for a, b in combinations(land.unit(anchors), 2):
        chord = land.at(np.linspace(a, b, BETWEEN + 2)[1:-1])
        # Between two feasible designs, only a constraint that is not convex is broken.
        if (land.excess(chord.sound())[:, ~land.equal] > BARRIER).any():
            land.has_barriers = True
    owns = [own_objective(land, i) for i in range(land.m)]
    if land.window.is_narrow.any():  # So small a front may be a piece of a larger one.
        u = land.unit(anchors)
        starts = u + BEYOND * (u - u.mean(axis=0))
        for own, anchor, beyond in zip(owns, anchors, starts):
            end = solve(land, roughly(own), land.at(beyond), REPAIR_ITERATIONS)
            merits = land.merit(own, anchor + end)
            land.has_barriers |= bool(agreement(land) < np.ptp(merits) < np.inf)
    minima = []
    # A better design may have turned up between them, or in another search.
    for i, seen in enumerate(unbeaten(land, anchors)):
        if (seen.x != anchors[i].x).any():
            seen = converge(land, owns[i], seen)
        end = basin_hop(land, owns[i], seen, FINE if land.has_barriers else COARSE)
        others = _among_ties(land, end, i) if land.has_barriers else None
        if others is not None:
            rival = basin_hop(land, others, solve(land, others, end))
            end = _tie_winner(land, end, rival, i, slack=ROUGH)
        minima.append(end)
    return join([confirmed(land, own, one) for own, one in zip(owns, minima)])


def _settled(land: Landscape, anchor: Designs, i: int) -> Designs:
    """The exact minimum of objective i near this design, and a Pareto-optimal one."""
    own = own_objective(land, i)
    anchor = change_choices(land, own, converge(land, own, anchor))
    if land.m == 1:
        return anchor
    land.finest[i] = sizes_at(land, anchor)[i] or np.inf
    # A slight pull by the others slides along a set of equal minima. Benson's method
    # lets no objective worsen, which leaves SLSQP no interior to slide in.
    pull = max(AUGMENT, np.sqrt(land.sigma_at(anchor)[i]))
    pulled = converge(land, own_objective(land, i, pull), anchor)
    if np.abs(land.scaled(pulled) - land.scaled(anchor)).max() > WORTHWHILE:
        # A last descent takes back what the pull cost.
        rival = converge(land, own, pulled)
        anchor = _tie_winner(land, anchor, rival, i)
    if is_stalled(land, own, anchor):
        anchor = _off_kink(land, anchor, i)
    if land.m > 2 and _among_ties(land, anchor, i):
        # The pull of the objective that is given up may be too weak.
        anchor = improve(land, anchor)
    return dominator(land, anchor, land.seen) or anchor


def _off_kink(land: Landscape, anchor: Designs, i: int) -> Designs:
    """The anchor, or an equal minimum that stronger pulls lead to.

    On a kink, as of the largest of many values, a weak pull moves nothing. To find such
    a tie raises doubt, since these searches stall too.
    """
    others = land.best(Subproblem(1 - np.eye(land.m)[i]), land.seen)
    rival = land.between(anchor + others)
    for pull in (*STRONG_PULLS, 0):
        rival = converge(land, own_objective(land, i, pull), rival)
    winner = _tie_winner(land, anchor, rival, i, slack=agreement(land))
    if np.abs(land.scaled(winner) - land.scaled(anchor)).max() > MOVED:
        land.distrust("the local searches stall on a kink")
    return winner


def _widen(land: Landscape, anchor: Designs, i: int, corner: Designs) -> Designs:
    """The anchor, or an equal minimum near the corner that its tie-break aims at."""
    if land.scaled(corner)[0, i] > MOVED:
        return anchor
    rival = _settled(land, corner, i)
    return _tie_winner(land, anchor, rival, i, slack=10 * land.noise_level)


def _tie_winner(
    land: Landscape, anchor: Designs, rival: Designs, i: int, slack: float = 0
) -> Designs:
    """The rival, if it ties in objective i and wins in the others; else the anchor."""
    if not land.feasible(rival)[0]:
        return anchor
    _, [change] = changes(land, anchor, rival)
    sigma = land.sigma_at(anchor)
    ties = change[i] <= max(TIE, 2 * sigma[i], slack)
    gain = -(change @ tie_break(land.m, i))
    if change.max() <= TIE:  # Then even the objective that is given up counts in full.
        gain = -change.sum()
    wins = gain > max(WORTHWHILE, 10 * sigma.max())
    return rival if ties and wins else anchor
