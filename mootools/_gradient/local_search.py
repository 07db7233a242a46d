"""SLSQP with hidden constraints, feasibility restoration and multistart."""

from dataclasses import replace

import numpy as np

from .._core.designs import Designs, join
from .._core.fronts import spread_evenly
from .hidden_constraints import find_cut, with_cut
from .landscape import Landscape
from .slsqp import descend
from .subproblem import Subproblem

ITERATIONS = 100  # SciPy's default for SLSQP.
FEW_ITERATIONS = 20  # For a search that starts near its end.
ROUGH = 1e-6  # The accuracy of a search that only has to confirm another.
AGREE = 1e-3  # Two searches that end this close in value have found the same minimum.
MOST_STARTS = 8  # If this many searches have not agreed, more seldom will.
MOST_CUTS = 6  # Each costs about twenty batches of calls.
# In noise, a repair aims so many times the noise inside the constraints, and then
# further.
CAUTIONS = (2, 6)


def solve(
    land: Landscape,
    subproblem: Subproblem,
    start: Designs,
    iterations: int = ITERATIONS,
) -> Designs:
    """The best design on the way down from `start`, whatever SLSQP says of success."""
    visited, _ = path(land, subproblem, start, iterations)
    return land.best(subproblem, visited)


def roughly(subproblem: Subproblem) -> Subproblem:
    """The same subproblem, to be solved just well enough to compare two minima."""
    return replace(subproblem, accuracy=ROUGH)


def agreement(land: Landscape) -> float:
    """How close in value two searches end if they have found the same minimum."""
    return max(AGREE, 10 * land.noise_level)


def path(
    land: Landscape,
    subproblem: Subproblem,
    start: Designs,
    iterations: int = ITERATIONS,
) -> tuple[Designs, bool]:
    """Every design that a search visits, and whether it ended without breaking down."""
    if start.failed[0] or land.ev.spent or not land.smooth.any():
        return start, True
    cuts = np.empty((0, land.n + 1))
    leg, sound = descend(land, subproblem, start, cuts, iterations)
    visited = leg

    # Where the search ran into failed calls, fence those off and go on.
    for _ in range(min(land.n + 1, MOST_CUTS)):
        found = find_cut(land, leg)
        if found is None:
            break
        cut, inside = found
        cuts = with_cut(cuts, cut)
        leg, sound = descend(land, subproblem, inside, cuts, iterations)
        visited += leg

    # SLSQP can stop just outside a constraint. Then go to the nearest design inside.
    repair = subproblem.without_cost()
    for caution in CAUTIONS if land.noise_level else [1]:
        end = leg.sound()[-1]
        outside = not land.feasible(end)[0]
        # Noise can also carry it beyond the subproblem's ceilings.
        if land.noise_level:
            outside = np.isinf(land.merit(repair, end)[0])
        if outside:
            leg, _ = descend(land, repair, end, cuts, FEW_ITERATIONS, caution)
            visited += leg
    return visited, sound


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
            for start in land.ev(np.array(points))
        ]
        rival = land.best(subproblem, join([design, *ends]))
        if land.merit(subproblem, rival) >= land.merit(subproblem, design) - ROUGH:
            return design
        design = solve(land, subproblem, rival)


def multistart(
    land: Landscape,
    subproblem: Subproblem,
    pool: Designs,
    starts: int | None = None,
    wary: bool = True,
) -> Designs:
    """The best end of several searches that start from designs in the pool.

    With no number of `starts`, it stops once the best value has been found twice, and
    more often than it was missed. If it is `wary`, the user is told when that never
    happens, or when every search breaks down.
    """
    agree = agreement(land)
    ends = pool.none()
    sound = []  # For each end, whether its search ended without breaking down.
    for start in _starts(land, subproblem, pool, starts or MOST_STARTS):
        end, ended_well = _search_again(land, subproblem, start, ends)
        ends += end
        sound.append(ended_well)
        values = land.merit(subproblem, ends)
        counted = values[np.isfinite(values) & sound]
        hits = int((counted <= values.min() + agree).sum())
        misses = len(counted) - hits
        if starts is None and hits >= 2 and hits > misses:
            return land.best(subproblem, ends)

    if wary and np.isfinite(values).any() and not land.ev.spent:
        if misses and starts is None:
            _warn_of_disagreement(land, hits)
        elif not hits:
            land.ev.notice(
                "solver",
                "The solver broke down from every start. "
                "The answer is only the best seen.",
            )
            land.distrust("the solver broke down from every start")
    return land.best(subproblem, ends)


def _starts(
    land: Landscape, subproblem: Subproblem, pool: Designs, most: int
) -> Designs:
    """The pool's best design, feasible ones far apart, then the least infeasible."""
    pool = pool[land.best_first(subproblem, pool)]
    feasible = int(land.feasible(pool).sum())
    order = spread_evenly(land.unit(pool[:feasible]), most).tolist()
    order += range(feasible, len(pool))
    return pool[order[:most]]


def _search_again(
    land: Landscape, subproblem: Subproblem, start: Designs, earlier_ends: Designs
) -> tuple[Designs, bool]:
    """A search's end, and whether it ended without breaking down.

    Any search but the first is made roughly, and finished only if it beats the others.
    """
    if not len(earlier_ends):
        visited, sound = path(land, subproblem, start)
        return land.best(subproblem, visited), sound
    visited, sound = path(land, roughly(subproblem), start)
    end = land.best(subproblem, visited)
    to_beat = land.merit(subproblem, earlier_ends).min() - land.noise_level
    if land.merit(subproblem, end) < to_beat:
        end = solve(land, subproblem, end)
    return end, sound


def warn_of_several_fronts(land: Landscape) -> None:
    land.ev.notice(
        "starts",
        "Searches from different starts disagree, so the model has several local "
        "fronts and this answer may lie on a poor one. The best guard is a long nsga2 "
        "run, given to control_function as front=.",
    )


def _warn_of_disagreement(land: Landscape, hits: int) -> None:
    warn_of_several_fronts(land)
    if hits < 2:
        land.distrust("searches from different starts ended on different local fronts")
