"""The ways to rank non-dominated rows by weights. The page's script repeats them."""

import numpy as np

from ..._core.checks import Array
from ..._core.fronts import alpha_nondominated
from ..._core.stress import stress_imbalance, stresses
from ..._papers.ferreira2007.weighted_metrics import weighted_distance

METHODS = [
    "balanced",
    "wsfm",
    "weighted_metric",
    "min_max",
    "weighted_sum",
    "reference_point",
    "control",
]
# The α of α-dominance, by which "balanced" bounds the trade-offs. That method is ours.
ALPHA = 0.25
# On a dense front a steep trade-off is the front's own shape, not a gap between rows,
# and the weights may point there. So there α is 0.
DENSE = 20  # It has this many rows along each of its dimensions,
FEWEST_DENSE = 100  # and at least this many in all.

DECIMALS = 11  # Scores that agree in so many are tied.
ALL = slice(None)


class Scores:
    """Scores rows whose `values` are m minimised objectives, and then any control.

    An objective that is the same in all rows says nothing, and would unbalance the
    stresses. So `d` has only those that `varies` marks, each from 0 at its best to 1
    at its worst. `point` is the reference point on that scale.
    """

    def __init__(
        self, values: Array, m: int, method: str, p: float, point: Array | None
    ) -> None:
        f = values[:, :m]
        low = f.min(axis=0)
        span = np.ptp(f, axis=0)
        self.varies = span > 0
        self.d = (f[:, self.varies] - low[self.varies]) / span[self.varies]
        if point is None:
            point = low
        self.point = (point - low)[self.varies] / span[self.varies]
        self.control = values[:, -1]
        self.method = method
        self.p = {"weighted_sum": 1, "min_max": np.inf}.get(method, p)
        dimensions = int(self.varies.sum()) - 1
        is_dense = len(values) >= max(FEWEST_DENSE, DENSE**dimensions)
        # α. Released pickles have it under this name.
        self.trade = 0.0 if is_dense else ALPHA

    def rank(self, weights: Array, rows: Array | slice = ALL) -> tuple[Array, Array]:
        """The order of these rows, best first, and the score of each."""
        d = self.d[rows]
        w = weights[self.varies]
        if self.method == "control":
            score = self.control[rows]
        elif not w.any():
            score = np.zeros(len(d))
        elif self.method == "balanced":
            return _balanced(d, w / w.sum(), self.trade)
        else:
            score = self._distance(d, w / w.sum()).round(DECIMALS)
        return score.argsort(kind="stable"), score

    def pick(self, weights: Array, rows: Array | slice = ALL) -> int:
        """The position of the best among these rows."""
        order, _ = self.rank(weights, rows)
        return int(order[0])

    def _distance(self, d: Array, w: Array) -> Array:
        if self.method == "wsfm":
            return stress_imbalance(d, np.zeros(len(w)), np.ones(len(w)), w)
        if self.method == "reference_point":
            return np.sqrt((d - self.point) ** 2 @ w)
        return weighted_distance(d, w, self.p)


def _balanced(d: Array, w: Array, alpha: float) -> tuple[Array, Array]:
    """The order, and the scores: s/(1+s) of the largest stress, + 1 if α-dominated."""
    total = d @ w
    largest = stresses(d, np.zeros(len(w)), np.ones(len(w)), w).max(axis=0)
    score = (largest / (1 + largest)).round(DECIMALS)
    if alpha:
        score[~alpha_nondominated(d, alpha, total)] += 1

    # Ties go by the weighted sum, and then by position. Sorting all rows by three keys
    # would be slow, so only the tied ones are sorted again.
    order = score.argsort()
    same_as_next = np.diff(score[order]) == 0
    is_tied = np.append(same_as_next, False) | np.append(False, same_as_next)
    tied = order[is_tied]
    order[is_tied] = tied[np.lexsort((tied, total[tied].round(DECIMALS), score[tied]))]
    return order, score
