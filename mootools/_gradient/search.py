"""Local searches: SLSQP, kept clear of where the model fails, brought back to feasibility, and repeated."""

from dataclasses import replace

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .._core.fronts import spread_evenly
from .landscape import Landscape
from .slsqp import descend
from .subproblem import Subproblem

ITERATIONS, REPAIR = 100, 20  # SLSQP's, for a search and for the way back into the feasible set.
ROUGH = 1e-6  # The accuracy of a search that only has to confirm another.
AGREE = 1e-3  # Two searches that end this close in scaled value have found the same minimum.
MOST_STARTS = 8
# A search that ends within half of REACH of failed calls has met the edge of a region where the model
# fails. BISECTIONS place that edge to 1e-7, and up to WALLS planes describe it.
REACH, BISECTIONS, WALLS = 0.02, 18, 6


def solve(land: Landscape, subproblem: Subproblem, start: Designs, iterations: int = ITERATIONS) -> Designs:
    """The best design on the way down from `start`. SLSQP's own word on success is never taken."""
    return land.best(subproblem, path(land, subproblem, start, iterations)[0])


def path(
    land: Landscape, subproblem: Subproblem, start: Designs, iterations: int = ITERATIONS
) -> tuple[Designs, bool]:
    """Every design that the search from `start` visits, and whether it ended without breaking down."""
    if start.failed[0] or land.ev.spent or not land.smooth.any():
        return start, True
    walls = np.empty((0, land.n + 1))
    leg, sound = descend(land, subproblem, start, walls, iterations)
    visited = leg
    for _ in range(min(land.n + 1, WALLS)):
        if (found := _wall(land, leg)) is None:
            break
        wall, inside = found
        walls = np.vstack([walls[walls[:, :-1] @ wall[:-1] < 0.9], wall])  # It replaces a parallel one.
        leg, sound = descend(land, subproblem, inside, walls, iterations)
        visited += leg
    # SLSQP can stop just outside: go to the nearest feasible design, further inside if noise spoils that.
    nearest = Subproblem(np.zeros(land.m), limits=subproblem.limits)
    for caution in (2, 6) if land.blur else (1,):
        end = leg[~leg.failed][-1]
        if not land.feasible(end)[0] or (land.blur and np.isinf(land.merit(nearest, end)[0])):
            visited += (leg := descend(land, nearest, end, walls, REPAIR, caution)[0])
    return visited, sound


def _wall(land: Landscape, leg: Designs) -> tuple[Array, Designs] | None:
    """The plane a·u <= b beyond which the model fails where this leg ended, and a design just inside it.

    Bisection finds how far the failing region is along each axis; the plane cuts the axes there.
    """
    if not leg.failed.any():
        return None
    offsets = (u := land.unit(leg[~leg.failed][-1])[0]) - land.unit(leg[leg.failed])
    if np.abs(away := offsets[np.abs(offsets).max(axis=1).argmin()]).max() > REACH / 2:
        return None
    inside = land.at(np.clip(u + REACH / 20 * away / (np.linalg.norm(away) or 1), 0, 1))
    u, axes = land.unit(inside)[0], np.vstack([np.eye(land.n)[land.smooth], -np.eye(land.n)[land.smooth]])
    if inside.failed[0] or not len(axes := axes[land.at(u + REACH * axes).failed]):
        return None
    near, far = np.zeros(len(axes)), np.full(len(axes), REACH)
    for _ in range(BISECTIONS):
        middle = (near + far) / 2
        failed = land.at(u + middle[:, None] * axes).failed
        near, far = np.where(failed, near, middle), np.where(failed, middle, far)
    normal = (axes / far[:, None]).sum(axis=0)
    # A failure that does not repeat was chance, not a wall.
    if not normal.any() or not land.at(u + far[:, None] * axes).failed.all() or far.min() == REACH:
        return None
    length = np.linalg.norm(normal)
    return np.append(normal / length, (normal @ u + 1) / length - 1e-6), inside


def change_choices(land: Landscape, subproblem: Subproblem, design: Designs) -> Designs:
    """Move to neighbouring whole numbers and choices, refining the rest each time, while that pays."""
    whole, tried, rough = land.ev.space.whole, set[bytes](), replace(subproblem, accuracy=ROUGH)
    while not land.smooth.all():
        tried.add(design.x[0, whole].tobytes())
        points = [p for p in land.ev.space.neighbours(design.x[0]) if p[whole].tobytes() not in tried]
        tried.update(p[whole].tobytes() for p in points)
        starts = land.ev(np.array(points)) if points else design[:0]
        rival = land.best(subproblem, join([design, *(solve(land, rough, s, REPAIR) for s in starts)]))
        if not land.merit(subproblem, rival) < land.merit(subproblem, design) - ROUGH:
            break
        design = solve(land, subproblem, rival)
    return design


def multistart(
    land: Landscape, subproblem: Subproblem, pool: Designs, starts: int | None = None, wary: bool = True
) -> Designs:
    """The best end of searches from the pool's best design and then from designs far from those tried.

    With no number of `starts`, it stops when the best value has been found more often than it was missed.
    If it is `wary` and that never happens, or every search breaks down, the user is told.
    """
    pool = pool[np.lexsort((pool.violation, land.merit(subproblem, pool)))]
    most, usable = starts or MOST_STARTS, int(land.feasible(pool).sum())
    order = spread_evenly(land.unit(pool[:usable]), most).tolist() if usable else []
    ends, sound, agree = pool[:0], list[bool](), max(AGREE, 10 * land.blur)
    for i in [*order, *range(usable, len(pool))][:most]:
        # A later search is made roughly, and finished only if it has found something better.
        visited, ended = path(land, replace(subproblem, accuracy=ROUGH) if sound else subproblem, pool[i])
        end = land.best(subproblem, visited)
        if sound and land.merit(subproblem, end) < land.merit(subproblem, ends).min() - land.blur:
            end = solve(land, subproblem, end)
        ends, sound = ends + end, [*sound, ended]
        values = land.merit(subproblem, ends)
        best, counted = values.min(), values[np.isfinite(values) & sound]
        found = int((counted <= best + agree).sum())
        if starts is None and found >= 2 and 2 * found > len(counted):
            break
    else:
        if wary and np.isfinite(best) and not land.ev.spent:
            _warn(land, found, len(counted) if starts is None else found)
    return land.best(subproblem, ends)


def several_fronts(land: Landscape) -> None:
    land.ev.notice(
        "starts",
        "Searches from different starts disagree, so the model has several local fronts and this answer "
        "may lie on a poor one. The best guard is a long nsga2 run, given to control_function as front=.",
    )


def _warn(land: Landscape, found: int, searches: int) -> None:
    if found < searches:
        several_fronts(land)
        if found < 2:
            land.distrust("searches from different starts ended on different local fronts")
    elif not found:
        land.ev.notice("solver", "The solver broke down from every start. The answer is only the best seen.")
        land.distrust("the solver broke down from every start")
