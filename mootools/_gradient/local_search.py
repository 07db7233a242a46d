"""SLSQP with hidden constraints, feasibility restoration and multistart."""

from dataclasses import replace

import numpy as np

from .._core.designs import Designs, join
from .._core.fronts import spread_evenly
from .hidden_constraints import find_cut, with_cut
from .landscape import Landscape
from .program import Program
from .slsqp import descend
from .subproblem import Subproblem

ITERATIONS = 100  # SciPy's default for SLSQP.
FEW_ITERATIONS = 20  # For a search that starts near its end.
ROUGH = 1e-6  # The accuracy of a search that only has to confirm another.
AGREE = 1e-3  # Two searches that end this close in value have found the same minimum.
MOST_STARTS = 8  # If this many searches have not agreed, more seldom will.
FIRST_STEP = 0.5  # Of a search from far away, in u.
RESTART_STEP = 0.05  # The first step of a search that begins where another ended.
SETTLED = 1e-5  # It ends once its steps are this short,
STANDS_STILL = 1e-3  # and is the last if it has moved no further than this.
MOST_RESTARTS = 30  # Each can lower a steep cost by about five decades.
SEVERAL_FRONTS = "searches from different starts end on different local fronts"
FAR = 0.2  # A start that is nearer a minimum than this, in u, cannot confirm it.
DOWNHILL = 0.05  # A slope of the cost in u that no error of the gradients explains.
MOST_CUTS = 6  # Each costs about twenty batches of calls.
# In noise, a repair aims so many times the noise inside the constraints, and then
# further.
CAUTIONS = (2, 6)


def solve(
    land: Landscape,
    subproblem: Subproblem,
    start: Designs,
    iterations: int = ITERATIONS,
    known: Designs | None = None,
) -> Designs:
    """The best design on the way down from `start`, whatever SLSQP says of success."""
    return land.best(subproblem, path(land, subproblem, start, iterations, known))


def roughly(subproblem: Subproblem) -> Subproblem:
    """The same subproblem, to be solved just well enough to compare two minima."""
    if subproblem.ceilings is not None:  # It would end just beyond them.
        return subproblem
    return replace(subproblem, accuracy=ROUGH)


def agreement(land: Landscape) -> float:
    """How close in value two searches end if they have found the same minimum."""
    return max(AGREE, 10 * land.noise_level)


def path(
    land: Landscape,
    subproblem: Subproblem,
    start: Designs,
    iterations: int = ITERATIONS,
    known: Designs | None = None,
) -> Designs:
    """Every design that a search visits. It ends early near a `known` minimum."""
    if start.failed[0] or land.ev.spent or not land.smooth.any():
        return start
    cuts = np.empty((0, land.n + 1))
    leg = descend(land, subproblem, start, cuts, iterations, known=known)
    visited = leg.visited

    # Where the search ran into failed calls, fence those off and go on.
    for _ in range(min(land.n + 1, MOST_CUTS)):
        found = find_cut(land, subproblem, leg)
        if found is None:
            break
        cut, inside = found
        cuts = with_cut(cuts, cut)
        leg = descend(land, subproblem, inside, cuts, iterations, known=known)
        visited += leg.visited

    # SLSQP can stop just outside a constraint. Then go to the nearest design inside.
    repair = subproblem.without_cost()
    for caution in CAUTIONS if land.noise_level else [1]:
        outside = not land.feasible(leg.end)[0]
        # Noise can also carry it beyond the subproblem's ceilings.
        if land.noise_level:
            outside = np.isinf(land.merit(repair, leg.end)[0])
        if outside:
            leg = descend(land, repair, leg.end, cuts, FEW_ITERATIONS, caution)
            visited += leg.visited
    return visited


def converge(
    land: Landscape,
    subproblem: Subproblem,
    design: Designs,
    known: Designs | None = None,
) -> Designs:
    """The design after searches that go on until it stands still, or is a `known` one.

    SLSQP stops where the cost has become level, which on a steep or badly scaled model
    is far from its minimum. So each new search magnifies the slope that is left.
    """
    magnified = replace(subproblem, first_step=RESTART_STEP, accuracy=SETTLED**2)
    for _ in range(MOST_RESTARTS):
        end = solve(land, magnified, design, known=known)
        if known is not None and (end.x == known.x).all():
            return end
        moved = np.abs(land.unit(end) - land.unit(design)).max()
        design = end
        if moved < max(STANDS_STILL, land.step):
            break
    return design


def is_stalled(land: Landscape, subproblem: Subproblem, end: Designs) -> bool:
    """Whether a search has ended here though the gradients point further downhill."""
    if not land.smooth.any() or land.ev.spent:
        return False
    program = Program(land, subproblem, end, np.empty((0, land.n + 1)), 1)
    return program.slope() > max(DOWNHILL, 30 * np.sqrt(land.noise_level))


def change_choices(land: Landscape, subproblem: Subproblem, design: Designs) -> Designs:
    """The design after moves to neighbouring whole numbers and choices, while they pay.

    The continuous variables are refined after each move.
    """
    if land.smooth.all():
        return design
    whole = land.ev.space.whole
    tried: set[bytes] = set()
    while True:
        tried.add(design.x[0, whole].tobytes())
        neighbours = land.ev.space.neighbours(design.x[0])
        points = [point for point in neighbours if point[whole].tobytes() not in tried]
        if not points:
            return design
        tried.update(point[whole].tobytes() for point in points)
        ends = [
            solve(land, roughly(subproblem), start, FEW_ITERATIONS)
            for start in land.run(np.array(points))
        ]
        rival = land.best(subproblem, join([design, *ends]))
        if not is_gain(land, subproblem, rival, design):
            return design
        # A move that pays is doubled while it does, or wide bounds would take for ever.
        move = (rival.x - design.x) * (whole & ~land.ev.space.unordered)
        while is_gain(land, subproblem, rival, design):
            design = rival
            move *= 2
            further = land.run(design.x + move)
            rival = solve(land, roughly(subproblem), further, FEW_ITERATIONS)
        design = solve(land, subproblem, design)


def is_gain(
    land: Landscape, subproblem: Subproblem, rival: Designs, design: Designs
) -> bool:
    """Whether the rival is allowed, and beats the design by more than a hair."""
    new, old = land.merit(subproblem, rival + design)
    return bool(new < old - ROUGH)


def confirmed(
    land: Landscape, subproblem: Subproblem, design: Designs, starts: int | None = None
) -> Designs:
    """The design, or a better end of searches from other starts.

    With no number of `starts`, one search that agrees is enough, unless the model has
    shown barriers. Then all are made, and it is a doubt if they disagree.
    """
    if land.doubt and starts is None:  # The population search will see to it.
        return design
    agree = agreement(land)
    ends = design
    for start in _starts(land, design)[: (starts or MOST_STARTS) - 1]:
        best = land.best(subproblem, ends)
        rough = replace(roughly(subproblem), first_step=FIRST_STEP)
        end = solve(land, rough, start, known=best)
        if (end.x == start.x).all() or np.isinf(land.merit(subproblem, end)[0]):
            continue
        if abs(land.merit(subproblem, end) - land.merit(subproblem, best)) > agree:
            end = converge(land, subproblem, end, best)
        ends += end
        land.has_barriers |= not _agree(land, subproblem, ends)
        if starts is None and not land.has_barriers:
            break
    values = land.merit(subproblem, ends)
    was_wrong = values.min() < values[0] - agree
    is_disputed = len(ends) > 1 and not _agree(land, subproblem, ends)
    if starts is None and (was_wrong or is_disputed):
        land.distrust(SEVERAL_FRONTS)
    return ends[values.argmin()] if values.min() < values[0] - ROUGH else design


def _agree(land: Landscape, subproblem: Subproblem, ends: Designs) -> bool:
    """Whether the best value was found twice, and at most one other at all."""
    values = np.sort(land.merit(subproblem, ends))
    is_new = np.diff(values) > agreement(land)
    return len(values) > 1 and not is_new[0] and is_new.sum() <= 1


def _starts(land: Landscape, design: Designs) -> Designs:
    """The sample: feasible designs far from this one, then the least infeasible."""
    is_feasible = land.feasible(land.sample)
    feasible = design + land.sample[is_feasible]
    far_apart = feasible[spread_evenly(land.unit(feasible), MOST_STARTS)[1:]]
    others = land.sample[~is_feasible]
    others = others[others.violation.argsort(kind="stable")]
    hopeful = design + others[: MOST_STARTS // 2]
    hopeful = hopeful[spread_evenly(land.unit(hopeful), MOST_STARTS)[1:]]
    starts = far_apart + hopeful + others[MOST_STARTS // 2 :]
    return starts[np.abs(land.unit(starts) - land.unit(design)).max(axis=1) > FAR]
