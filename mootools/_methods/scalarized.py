"""What the scalarisations share: the anchors, the normalisation, and the solving."""

from collections.abc import Sequence

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array, count, one_of
from .._core.designs import Designs, join
from .._core.result import InfeasibleError, Result
from .._gradient.anchors import find_ends, initial_sample
from .._gradient.basin_hopping import basin_hop
from .._gradient.dominance import improve
from .._gradient.landscape import Landscape
from .._gradient.local_search import multistart, solve
from .._gradient.subproblem import Subproblem
from .._papers.augusto2012.scalarizations import ideal_divisor, range_divisor

ZERO = 1e-8  # A value under this share of an objective's range is 0 but for rounding.
# A sum with at least this weight on every objective has no weakly optimal minima.
COUNTS = 1e-3


class Scalarized:
    """One run of a scalarisation. `normalization` and `starts` are the user's."""

    def __init__(
        self, ev: Evaluator, method: str, normalization: str, starts: int | None
    ) -> None:
        one_of("normalization", normalization, ["nadir", "range", "ideal", "none"])
        self.starts = None if starts is None else count("starts", starts)
        self.land = Landscape(ev, method)
        sample = initial_sample(self.land)
        ends = find_ends(self.land, sample)
        self.pool = sample + ends.designs
        self.middle = ends.middle
        self.divisor = self._divisor(normalization, sample)

    def _divisor(self, normalization: str, sample: Designs) -> Array:
        """What each objective is divided by, to make them comparable."""
        land = self.land
        ideal = land.offset
        if normalization == "nadir":
            return land.scale
        if normalization == "none":
            return np.ones(land.m)
        if normalization == "range":
            worst = np.empty(land.m)
            for i, own in enumerate(np.eye(land.m)):
                highest = multistart(land, Subproblem(-own), sample, wary=False)
                worst[i] = highest.f[0, i]
            return range_divisor(ideal, worst)
        is_zero = np.abs(ideal) < ZERO * land.scale
        if is_zero.any():
            name = land.ev.problem.objectives[is_zero.argmax()]
            raise ValueError(
                f"normalization='ideal' divides by the best value of {name}, "
                "which is 0. Use 'nadir' or 'range'."
            )
        return ideal_divisor(ideal)

    def scaled(self, f: Array) -> Array:
        """Minimised objectives as F."""
        return (f - self.land.offset) / self.land.scale

    def on_scaled(self, weights: Array) -> Array:
        """Weights on the normalised objectives, restated as weights on F."""
        restated = weights * self.land.scale / self.divisor
        return restated / restated.max()

    def solve(
        self,
        subproblems: Sequence[Subproblem],
        pareto: bool = True,
        limits_in_words: Sequence[str] = (),
    ) -> Result:
        """The result with one design for each subproblem.

        With `pareto`, a weakly optimal design gives way to one that dominates it.
        `limits_in_words` serve the error for a subproblem whose limits cannot be met.
        """
        land = self.land
        designs = []
        for i, subproblem in enumerate(subproblems):
            design = self._minimum(subproblem)
            if np.isinf(land.merit(subproblem, design)[0]):
                limits = limits_in_words[i] if limits_in_words else "these limits"
                advice = "Raise max_calls" if land.ev.spent else "Relax that limit"
                raise InfeasibleError(
                    f"No feasible design was found with {limits}. {advice}."
                )
            if pareto and subproblem.weights.min() < COUNTS:
                design = improve(land, design)
            designs.append(design)
            self.pool += design
        info = {
            "ideal": land.offset * land.ev.problem.signs,
            "divisor": self.divisor,
            "noise": land.noise_by_name(),
        }
        return land.ev.result(join(designs), info=info)

    def _minimum(self, subproblem: Subproblem) -> Designs:
        land = self.land
        design = multistart(land, subproblem, self.pool, self.starts)
        if self.starts is None:
            for middle in self.middle:
                design = land.best(subproblem, design + solve(land, subproblem, middle))
            design = basin_hop(land, subproblem, design)
        if land.ev.spent:
            return land.best(subproblem, land.ev.seen())
        return design
