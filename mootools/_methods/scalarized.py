"""What the scalarisations share: the normalisation, and the solving."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array, count, one_of
from .._core.designs import Designs, join
from .._core.result import Result
from .._gradient.anchors import Ends
from .._gradient.basin_hopping import basin_hop
from .._gradient.dominance import dominator, improve
from .._gradient.local_search import change_choices, confirmed, is_gain, roughly, solve
from .._gradient.nadir import find_nadir
from .._gradient.sampling import first_look
from .._gradient.scales import MOST_FOCUSES, focus, unfocus
from .._gradient.subproblem import Subproblem
from .._papers.augusto2012.scalarizations import ideal_divisor, range_divisor
from .plan import follow

ZERO = 1e-8  # A value under this share of an objective's range is 0 but for rounding.
# A sum with at least this weight on every objective has no weakly optimal minima.
COUNTS = 1e-3
FEW = 3  # Up to so many rows each get a population of their own, if the run widens.
WORST_STARTS = 4  # Even a convex objective has several local maxima.

# Gives the subproblem of one of the user's rows, at the landscape's present scales.
Pose = Callable[[int], Subproblem]


class Scalarized:
    """One run of a scalarisation, as a task of the plan.

    `normalization` and `starts` are the user's. With `pareto`, a weakly optimal design
    gives way to one that dominates it.
    """

    def __init__(
        self,
        ev: Evaluator,
        normalization: str,
        starts: int | None,
        pareto: bool = True,
        given: Designs | None = None,
    ) -> None:
        one_of("normalization", normalization, ["nadir", "range", "ideal", "none"])
        self.normalization = normalization
        self.starts = None if starts is None else count("starts", starts)
        self.pareto = pareto
        self.land = first_look(ev, given=given)

    def solve(self, pose: Pose, rows: int, limits: Array | None = None) -> Result:
        """The result with a design for each row. `limits` are as for a result."""
        self.pose = pose
        self.rows = rows
        land = self.land
        designs = follow(land, self)
        info = {
            "ideal": land.offset * land.ev.problem.signs,
            "divisor": self.divisor(),
            "noise": land.noise_by_name(),
        }
        return land.ev.result(designs, limits, info=info)

    # The scales

    def divisor(self) -> Array:
        """What each objective is divided by, to make them comparable."""
        land = self.land
        ideal = land.offset
        if self.normalization == "nadir":
            return land.ranges
        if self.normalization == "none":
            return np.ones(land.m)
        if self.normalization == "range":
            return range_divisor(ideal, self._worst)
        is_zero = np.abs(ideal) < ZERO * land.ranges
        if is_zero.any():
            name = land.ev.problem.objectives[is_zero.argmax()]
            raise ValueError(
                f"normalization='ideal' divides by the best value of {name}, "
                "which is 0. Use 'nadir' or 'range'."
            )
        return ideal_divisor(ideal)

    @cached_property
    def _worst(self) -> Array:
        """The worst feasible value of each objective."""
        land = self.land
        worst = np.empty(land.m)
        for i, own in enumerate(np.eye(land.m)):
            highest = Subproblem(-own)
            design = solve(land, highest, land.best(highest, land.seen))
            worst[i] = confirmed(land, highest, design, WORST_STARTS).f[0, i]
        return worst

    def scaled(self, f: Array) -> Array:
        """Minimised objectives as F."""
        return (f - self.land.offset) / self.land.scale

    def on_scaled(self, weights: Array) -> Array:
        """Weights on the normalised objectives, restated as weights on F."""
        restated = weights * self.land.scale / self.divisor()
        return restated / restated.max()

    # The task

    def answer(self, ends: Ends) -> Designs:
        land = self.land
        designs: list[Designs] = []
        for row in range(self.rows):
            subproblem = roughly(self.pose(row))
            start = land.best(subproblem, join([land.between(ends.anchors), *designs]))
            design = solve(land, subproblem, start)
            designs.append(change_choices(land, subproblem, design))
        return self.bettered(join(designs))

    def checked(self, ends: Ends) -> Designs:
        find_nadir(self.land, ends.designs)
        return join([self._minimum(row, ends) for row in range(self.rows)])

    def bettered(self, answer: Designs) -> Designs:
        land = self.land
        designs = []
        for row, design in enumerate(answer):
            subproblem = self.pose(row)
            best = land.best(subproblem, land.seen)
            # A hair's gain must not bring back a design that is only weakly optimal.
            is_better = is_gain(land, subproblem, best, design)
            designs.append(best if is_better else design)
        return join(designs)

    def aims(self) -> list[Subproblem]:
        return [self.pose(row) for row in range(self.rows)] if self.rows <= FEW else []

    def _minimum(self, row: int, ends: Ends) -> Designs:
        land = self.land
        subproblem = self.pose(row)
        design = solve(land, subproblem, land.best(subproblem, land.seen))
        if self.starts is None:
            for middle in ends.middle:
                design = land.best(subproblem, design + solve(land, subproblem, middle))
            design = basin_hop(land, subproblem, design)
        if self.starts or land.has_barriers:
            design = confirmed(land, subproblem, design, self.starts)
        for _ in range(MOST_FOCUSES):
            if not focus(land, design):
                break
            subproblem = self.pose(row)
            design = solve(land, subproblem, design)
        design = change_choices(land, subproblem, land.best(subproblem, land.seen))
        if self.pareto and subproblem.weights.min() < COUNTS:
            better = improve(land, dominator(land, design, land.seen) or design)
            if np.isfinite(land.merit(subproblem, better)[0]):
                design = better
        unfocus(land)
        return design
