"""The ways to rank non-dominated rows by weights. explore.js repeats them for the page."""

import moocore
import numpy as np

from .._core.checks import Array
from .._core.stress import stress_imbalance, stresses

METHODS = ["balanced", "wsfm", "weighted_metric", "min_max", "weighted_sum", "reference_point", "control"]
# A row is a poor trade if it is dominated once this share of its weighted sum is added to each objective:
# it then gives up much in some objectives for very little in the others.
TRADE = 0.25
# On a dense front a steep trade-off is the front's own shape, not a gap between rows, and the weights may
# point there. Dense is this many rows along each of its dimensions, and at least FEW in all.
DENSE, FEW = 20, 100


class Scores:
    """`values` holds m minimised objectives, and then any control. `d` scales those that vary to [0, 1]."""

    def __init__(self, values: Array, m: int, method: str, p: float, point: Array | None) -> None:
        low, span = values[:, :m].min(axis=0), np.ptp(values[:, :m], axis=0)
        # An objective that is the same in all rows says nothing, and would unbalance the stresses.
        self.varies = varies = span > 0
        self.d = (values[:, :m][:, varies] - low[varies]) / span[varies]
        self.point = (np.zeros(m) if point is None else point - low)[varies] / span[varies]
        self.method, self.control = method, values[:, -1]
        self.trade = TRADE * (len(values) < max(FEW, DENSE ** (int(varies.sum()) - 1)))
        self.p = {"weighted_sum": 1, "min_max": np.inf}.get(method, p)

    def rank(self, weights: Array, rows: Array | slice = slice(None)) -> tuple[Array, Array]:
        """The order of these rows, best first, and the score of each."""
        d, w = self.d[rows], weights[self.varies]
        if self.method == "control":
            score = self.control[rows]
        elif not w.any():
            score = np.zeros(len(d))
        elif self.method == "balanced":
            return _balanced(d, w / w.sum(), self.trade)
        else:
            score = self._distance(d, w / w.sum())
        return score.argsort(kind="stable"), score

    def _distance(self, d: Array, w: Array) -> Array:
        if self.method == "wsfm":
            return stress_imbalance(d, np.zeros(len(w)), np.ones(len(w)), w)
        if self.method == "reference_point":
            return np.sqrt((d - self.point) ** 2 @ w)
        largest = (w * d).max(axis=1)
        return largest * np.linalg.norm(w * d / np.where(largest > 0, largest, 1)[:, None], self.p, axis=1)


def _balanced(d: Array, w: Array, trade: float) -> tuple[Array, Array]:
    """The largest stress s as s / (1 + s), plus 1 for a poor trade. The weighted sum breaks ties."""
    total, largest = d @ w, stresses(d, np.zeros(len(w)), np.ones(len(w)), w).max(axis=0)
    score = largest / (1 + largest)
    if trade:
        score += ~moocore.is_nondominated(d + trade * total[:, None], keep_weakly=True)
    order = score.argsort()
    tied = np.diff(score[order]) == 0
    if (at := np.flatnonzero(np.append(tied, False) | np.append(False, tied))).size:
        order[at] = order[at][np.lexsort((order[at], total[order[at]], score[order[at]]))]
    return order, score
