"""The control function of Augusto, Bennis and Caro (2012), section 4."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array, count, one_of
from .._core.designs import Designs, join
from .._core.evaluator import Evaluator, JournalPath
from .._core.points import as_points
from .._core.problem import Problem
from .._core.result import InfeasibleError, Result
from .._parts.anchors import find_anchors, survey
from .._parts.dominance import certificate, dominator, examine
from .._parts.kkt import minimize_over_kkt_points
from .._parts.lines import LineSearch, simplex_lattice
from .._parts.ranking import spread_evenly
from .._parts.solver import Solver, Subproblem

GAIN = 1e-6  # A smaller gain in the scaled control is not worth another search.
TIE = 1e-3  # A larger gain at equal objectives shows that designs tie; rounding alone can buy less.
NUDGE = 1e-3  # A step along the front, in scaled objectives.
VALLEYS, HOPE = 4, 0.2  # This many more local minima are followed, if within this of the best control.


def control_function(
    problem: Problem,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    form: str = "robust",
    start: ArrayLike | Mapping[str, Any] | None = None,
    probes: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """The Pareto-optimal design with the best value of one more output, the control, and its certificate.

    The "robust" form moves over the Pareto front itself. It first tries about `probes` designs spread over
    the front; ask for more if the control has many local minima there. The "published" form is the paper's
    single NLP over the KKT conditions, from `start` or a random design. It can end on a dominated design,
    and then its certificate says so.
    """
    one_of("form", form, ["robust", "published"])
    argument, name = ("minimize", minimize) if maximize is None else ("maximize", maximize)
    if not isinstance(name, str) or None not in (minimize, maximize):
        raise ValueError("Name one output as the control: either minimize='cost' or maximize='profit'.")
    probes = None if probes is None else count("probes", probes)
    with Evaluator(problem, seed, executor, journal, cache=True, also=(argument, name)) as ev:
        solver = Solver(ev, "control_function", control=(name, 1 if maximize is None else -1))
        given = None if start is None else as_points(problem, start)[:1]
        if form == "published":
            sample = ev.sample(8, sobol=True)
            solver.calibrate(sample)
            design = minimize_over_kkt_points(
                solver, sample[~sample.failed][0] if given is None else ev(given)
            )
            if design is None and not solver.feasible(ev.seen()).any():
                raise ev.infeasible(ev.seen())
            if design is None:
                raise InfeasibleError(
                    "From this start the published form reached no feasible design at which the KKT "
                    "conditions hold. Try another start or seed, or form='robust'."
                )
            better = examine(solver, design)
        else:
            sample = survey(solver)
            if given is not None and not (extra := ev(given)).failed[0]:
                sample += extra
            design, better = _Search(solver, sample, probes).run(), None
        return ev.result(design, certificate=certificate(solver, design, better))


class _Search:
    """Minimises the control over the front. A position on the front is a line's offset from the diagonal."""

    def __init__(self, solver: Solver, sample: Designs, probes: int | None) -> None:
        from scipy.linalg import helmert

        m = solver.m
        self.solver, self.sample, self.basis = solver, sample, helmert(m)
        self.steps = 1 if probes else 4 if m == 2 else 3 if m <= 5 else 2
        while m > 1 and probes and len(simplex_lattice(m, self.steps)) < probes:
            self.steps += 1
        self.spacing = 1 / self.steps
        self.candidates = find_anchors(solver, sample)
        self.line = LineSearch(solver, self.candidates, np.ones(m), self.spacing)
        self.ties = 0  # How many more times a tie-break may fail before it is given up.

    def run(self) -> Designs:
        self.probe()
        self.look_for_ties()
        for design in self.valleys():
            for _ in range(10):
                if (end := self.slide(design)) is None:
                    self.descend(design, self.spacing / 2)
                    break
                if (design := self.round_corner(end)) is end:
                    break
        return self.winner()

    def look_for_ties(self) -> None:
        """Some variables may move the control and not the objectives. The best and worst designs tell."""
        self.ties = 2
        self.best()  # Drops dominated designs from the top.
        standing = self.standing()
        order = dict.fromkeys([0, len(standing) - 1, *range(len(standing))])
        self.candidates = join([self.break_tie(standing[i]) for i in order])

    def winner(self) -> Designs:
        """The best candidate that stands examination. One that falls gives way to what dominates it."""
        solver = self.solver
        for attempt in range(20):
            best = self.best()
            if (better := examine(solver, best)) is None:
                return best
            self.keep(better)
            if attempt < 3:
                self.descend(self.best(), self.spacing / 4)
        while (better := examine(solver, best)) is not None:
            best = better
        return best

    def probe(self) -> None:
        """Designs spread over the front, from its middle outwards, and the one below the free minimum."""
        solver, m = self.solver, self.solver.m
        if m > 1:
            self.line.centre(self.sample)
            lattice = simplex_lattice(m, self.steps) / self.steps
            # A concave front hangs below the corners e_k, a convex one below the corners 1 - e_k.
            points = lattice if m == 2 else np.vstack([lattice, 1 - lattice])
            positions = np.unique((points @ self.basis.T).round(12), axis=0)
            for position in positions[np.linalg.norm(positions, axis=1).round(9).argsort(kind="stable")]:
                self.line(position @ self.basis)
            self.candidates = self.line.found
        self.project(solver.solve(Subproblem(np.zeros(m), control=1), self.best(), iterations=10))
        solver.control_scale = np.ptp(solver.control(self.candidates)) or solver.control_scale

    def project(self, design: Designs) -> Designs:
        """A Pareto design that is no worse than this one."""
        return self.keep(self.line(self.solver.scaled(design)[0], design))

    def keep(self, design: Designs) -> Designs:
        self.line.add(design)
        design = self.break_tie(design)
        self.candidates += design
        return design

    def break_tie(self, design: Designs) -> Designs:
        """The design with the best control among those that are as good as this one in every objective."""
        if not self.ties:
            return design
        solver = self.solver
        tie = Subproblem(np.zeros(solver.m), control=1, limits=solver.scaled(design)[0])
        other = solver.solve(tie, design, iterations=12)
        gain = (solver.control(design) - solver.control(other))[0] / solver.control_scale
        self.ties = 5 if gain > TIE else self.ties - 1
        return other if gain > TIE else design

    def standing(self) -> Designs:
        """The candidates in order of their control."""
        return self.candidates[self.solver.control(self.candidates).argsort(kind="stable")]

    def best(self) -> Designs:
        """The candidate with the best control that nothing seen so far dominates."""
        seen = self.solver.ev.seen()
        while (better := dominator(self.solver, best := self.standing()[0], seen)) is not None:
            self.candidates = self.candidates[(self.candidates.data != best.data)[:, : best.n].any(axis=1)]
            self.project(better)
        return best

    def valleys(self) -> Iterator[Designs]:
        """The most promising local minima of the control over the front, as far as cheap guesses show them.

        A design between two neighbours on the front is nearly on it, and costs one call.
        """
        solver, m = self.solver, self.solver.m
        known = self.candidates[spread_evenly(solver.scaled(self.candidates), 1000, gap=1e-3)]
        u, shares = solver.unit(known), [0.25, 0.5, 0.75] if m == 2 else [0.5]
        pairs = [(i, j) for i in range(len(u)) for j in _neighbours(solver.scaled(known), i) if j > i]
        guesses = [u[i] + share * (u[j] - u[i]) for i, j in pairs for share in shares]
        designs = known + solver.at(np.array(guesses)) if guesses else known
        designs = designs[solver.feasible(designs)]
        control, places = (
            solver.control(designs) / solver.control_scale,
            solver.scaled(designs) @ self.basis.T,
        )
        yield (best := self.best())
        hopeful = (i for i in control.argsort(kind="stable") if control[i] < control.min() + HOPE)
        lowest = (i for i in hopeful if (control[i] <= control[_neighbours(places, i)]).all())
        for i in islice(lowest, VALLEYS):
            reached = solver.scaled(best + self.best()) @ self.basis.T
            if np.linalg.norm(reached - places[i], axis=1).min() > self.spacing / 4:
                yield self.project(designs[i])

    def slide(self, design: Designs) -> Designs | None:
        """The published NLP, started on the front. None unless it ends on the front too, and no higher."""
        solver = self.solver
        # Its second derivatives cost n² calls a step, which many variables make the dearer way.
        end = minimize_over_kkt_points(solver, design, iterations=30) if solver.n <= 6 * solver.m else None
        if end is None:
            return None
        if (better := examine(solver, end)) is not None:
            self.project(better)
            return None
        end = self.keep(end)
        return end if solver.control(end) <= solver.control(design) + TIE * solver.control_scale else None

    def round_corner(self, design: Designs) -> Designs:
        """A neighbour on the front with a better control, if this design is a corner; else the design.

        At a corner more constraints meet than the multipliers need. To leave it the NLP would first have to
        change them for no gain, so it stops there.
        """
        solver, m = self.solver, self.solver.m
        if m == 1 or len(certificate(solver, design, None).active) + m <= solver.n + 1:
            return design
        for step in NUDGE * -np.eye(m):
            near = self.keep(self.line(solver.scaled(design)[0] + step))
            if solver.control(near) < solver.control(design) - GAIN * solver.control_scale:
                return near
        return design

    def descend(self, design: Designs, radius: float) -> None:
        """A derivative-free descent over positions, started afresh for as long as that pays.

        Beyond the front's edge the control is flat, and a descent can lose its way there. Each fresh
        start is back on the front.
        """
        from scipy.optimize import minimize

        solver, reached = self.solver, [design]

        def control(position: Array) -> float:
            reached.append(self.keep(self.line(position @ self.basis)))
            return float(solver.control(reached[-1])[0] - solver.control(design)[0]) / solver.control_scale

        for _ in range(6 if solver.m > 1 else 0):
            options = {"initial_tr_radius": radius, "final_tr_radius": 2e-4, "maxfev": 60 * (solver.m - 1)}
            minimize(control, self.basis @ solver.scaled(design)[0], method="COBYQA", options=options)
            best = min(reached, key=lambda one: solver.control(one)[0])
            if solver.m == 2 or solver.control(design) - solver.control(best) <= GAIN * solver.control_scale:
                break
            design, radius = best, max(radius / 4, 2e-3)


def _neighbours(points: Array, i: int) -> Array:
    """The points that have no third one between them and point i (Gabriel's rule)."""
    offsets = points - points[i]
    products = offsets @ offsets.T
    blocked = (products > np.diag(products) + 1e-12).any(axis=1)
    return np.flatnonzero(~blocked & offsets.any(axis=1))
