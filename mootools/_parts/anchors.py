"""Anchors: for each objective, a Pareto-optimal design that minimises it."""

from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from .._core.checks import Array
from .._core.designs import Designs, join
from .._core.evaluator import Evaluator
from . import ga
from .dominance import dominator, improve
from .lines import AUGMENT
from .ranking import nondominated, ranges, spread_evenly
from .solver import Solver, Subproblem

ROUGH = 1e-6  # The accuracy of a search that only has to confirm another.
AGREE = 1e-3  # Two searches that end this close in scaled value have found the same minimum.
MOST_STARTS = 8


def survey(solver: Solver) -> Designs:
    """A Sobol sample of the box that includes feasible designs. It also calibrates the solver."""
    ev = solver.ev
    sample = ev.sample(min(max(8, 4 * solver.n), 128), sobol=True)
    while (~sample.failed).sum() < 6 and len(sample) < 500:
        sample += ev.sample(16, sobol=True)
    sample = sample[~sample.failed]
    solver.calibrate(sample)
    nearest_feasible = Subproblem(np.zeros(solver.m))
    for i in sample.violation.argsort(kind="stable")[: 4 * MOST_STARTS]:
        if solver.feasible(sample).sum() >= 2:
            break
        if not solver.feasible(start := sample[i])[0]:
            sample += solver.solve(nearest_feasible, start, iterations=30)
    if not solver.feasible(sample).any():
        raise ev.infeasible(sample)
    return sample


def multistart(solver: Solver, subproblem: Subproblem, pool: Designs, starts: int | None = None) -> Designs:
    """The best end of searches from the pool's best design and then from designs far from those tried.

    With no number of `starts`, it stops when the best value has been found more often than it was missed.
    """
    merit = solver.merit(subproblem, pool)
    pool = pool[np.lexsort((pool.violation, merit))]
    most = starts or MOST_STARTS
    usable = int(solver.feasible(pool).sum())
    order = spread_evenly(solver.unit(pool[:usable]), most).tolist() if usable else []
    ends: list[Designs] = []
    for i in [*order, *range(usable, len(pool))][:most]:
        # A later search is made roughly, and finished only if it has found something better.
        end = solver.solve(replace(subproblem, accuracy=ROUGH) if ends else subproblem, pool[i])
        if ends and solver.merit(subproblem, end) < solver.merit(subproblem, join(ends)).min():
            end = solver.solve(subproblem, end)
        ends.append(end)
        values = solver.merit(subproblem, join(ends))
        found = np.count_nonzero(values <= values.min() + AGREE) if np.isfinite(values.min()) else 0
        if starts is None and found >= 2 and 2 * found > np.isfinite(values).sum():
            break
    return solver.best(subproblem, join(ends))


def tie_break(m: int, i: int) -> Array:
    """Among the minima of objective i, give up the objective before it: that keeps the anchors apart."""
    return np.where((np.arange(m) == (i - 1) % m) & (m > 2), 0.01, 1.0)


def find_anchors(solver: Solver, sample: Designs) -> Designs:
    """The anchors, in the objectives' order. Afterwards the solver scales utopia to 0 and nadir to 1."""
    m, typical = solver.m, solver.scale
    alone = [Subproblem(row) for row in np.eye(m)]
    anchors = [multistart(solver, subproblem, sample) for subproblem in alone]
    for a, b in combinations(solver.unit(join(anchors)), 2):
        solver.at(np.linspace(a, b, 9 if m == 2 else 4)[1:-1])
    for i, subproblem in enumerate(alone):
        # A better design may have turned up between the anchors, or in the search for another one.
        seen = solver.best(subproblem, solver.ev.seen())
        if solver.merit(subproblem, seen) < solver.merit(subproblem, anchors[i]) - ROUGH:
            anchors[i] = solver.solve(subproblem, seen)
    _normalize(solver, join(anchors), typical)
    found = join([_clean(solver, anchor, i) for i, anchor in enumerate(anchors)])
    if m > 2 and np.abs(solver.scaled(found) - solver.scaled(join(anchors))).max() > 0.01:
        # The minima are not unique, and a tie may have been broken only locally.
        solver.scale = typical
        found = join([_widen(solver, found[i], i, sample) for i in range(m)])
    _normalize(solver, found, typical)
    return found


def _normalize(solver: Solver, anchors: Designs, typical: Array) -> None:
    seen = solver.ev.seen()
    solver.offset, solver.varies = anchors.f.min(axis=0), np.ptp(seen.f, axis=0) > 0
    spread = anchors.f.max(axis=0) - solver.offset
    # Anchors that coincide give a range of zero; then the other designs seen must tell the size of the front.
    fallback = nondominated(seen[solver.feasible(seen)]).f.max(axis=0) - solver.offset
    scale = np.where(spread > 1e-4 * np.minimum(typical, fallback), spread, fallback)
    solver.scale = np.where(scale > 1e-6 * typical, scale, typical)


def _clean(solver: Solver, anchor: Designs, i: int) -> Designs:
    """Where the minimum of objective i is not unique, move to one that is also Pareto-optimal."""
    own, others = np.eye(solver.m)[i], tie_break(solver.m, i)
    # A slight pull by the others slides along a valley of equal minima, which Benson's problem, having no
    # room to move sideways, does badly. A last descent then takes back what the pull cost.
    pulled = solver.solve(Subproblem(own + AUGMENT * others * (1 - own), accuracy=1e-13), anchor)
    back = solver.solve(Subproblem(own), pulled)
    change = solver.scaled(back)[0] - solver.scaled(anchor)[0]
    if change[i] <= 1e-9 and change @ others < -1e-3:
        anchor = back
    anchor = improve(solver, anchor)
    return dominator(solver, anchor, solver.ev.seen()) or anchor


def _widen(solver: Solver, anchor: Designs, i: int, sample: Designs) -> Designs:
    """The anchor, or an equal minimum that a strong pull by the other objectives finds elsewhere."""
    own, others = np.eye(solver.m)[i], tie_break(solver.m, i)
    pulled = multistart(solver, Subproblem(own + 0.5 * others * (1 - own)), sample, starts=4)
    rival = _clean(solver, solver.solve(Subproblem(own), pulled), i)
    change = solver.scaled(rival)[0] - solver.scaled(anchor)[0]
    return rival if solver.feasible(rival)[0] and change[i] <= 1e-9 and change @ others < -1e-3 else anchor


def evolve_anchors(ev: Evaluator, pop_size: int = 150, generations: int = 1000) -> tuple[Designs, Array]:
    """The anchors by the GA, and the objectives' ranges between them.

    A short first run finds the ranges. The later ones have a slight pull by the other objectives, in
    proportion to them, to choose among equal minima.
    """
    m = len(ev.problem.objectives)
    sample = ev.sample(pop_size)
    sample = sample[~sample.failed]
    typical = ranges(*np.percentile(sample.f, [10, 90], axis=0))
    weights = np.eye(m) + AUGMENT / 10 * np.array([tie_break(m, i) for i in range(m)])
    found, scale = sample, typical
    for share, last_width in ((0.2, 1e-2), (0.4, 1e-4), (0.4, 1e-5)):
        cost = partial(_weighted, weights / scale)
        found = ga.evolve(ev, cost, found, pop_size, max(2, int(share * generations)), last_width)
        if not found.failed.any():
            scale = np.where(np.ptp(found.f, axis=0) > 1e-4 * typical, np.ptp(found.f, axis=0), typical)
    if found.violation.any():
        raise ev.infeasible(found)
    return found, scale


def _weighted(weights: Array, f: Array) -> Array:
    return (f @ weights[:, :, None])[..., 0]
