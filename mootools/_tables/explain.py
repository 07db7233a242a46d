"""A pick in words: what it gains and gives up against the runner-up, and over which weights it holds."""

import datetime
from typing import Any

import numpy as np

from .._core.checks import Array
from .candidates import Candidates
from .cells import TIMES
from .choose import moved
from .columns import labels, title
from .units import split_name

RIVALS = 2000  # In a long table, a pick that loses to none of this many runners-up is then tried on all.


def explain(found: Candidates, order: Array) -> str:
    pick, *second = labels(found.table, found.rows[order[:2]], found.objectives)
    if not second:
        return f"The pick is {pick}, which dominates every other design."
    gains, losses = list[str](), list[str]()
    for name, sign, change in zip(found.objectives, found.signs, np.subtract(*found.values[order[:2]])):
        if change:
            (gains if change < 0 else losses).append(_difference(found, name, sign * change))
    if not gains:
        return f"The pick is {pick}. It ties with {second[0]} in every objective."
    trade = f"The pick is {pick}. Against the runner-up, {second[0]}, it has {_listed(gains)}"
    trade += f", but {_listed(losses)}."
    return trade if found.scores.method == "control" else f"{trade} {_holding(found, order)}"


def _difference(found: Candidates, column: Any, change: float) -> str:
    name, unit = split_name(title(found.table, column))
    size = np.format_float_positional(abs(change), 4, fractional=False, trim="-")
    size = size if 1e-4 <= abs(change) < 1e9 else f"{abs(change):.4g}"
    if isinstance(found.table[column].iloc[found.rows[0]], TIMES):
        size = str(datetime.timedelta(seconds=abs(change)))
    return " ".join(filter(None, [size, unit, "more" if change > 0 else "less", name]))


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _holding(found: Candidates, order: Array) -> str:
    rivals = np.sort(order[:RIVALS])

    def holds(weights: Array) -> bool:
        if rivals[found.scores.rank(weights, rivals)[0][0]] != order[0]:
            return False
        return len(order) <= RIVALS or found.scores.rank(weights)[0][0] == order[0]

    spans, shares = [], np.arange(101) / 100
    for i in range(1 if len(found.weights) == 2 else len(found.weights)):
        ends = [now := found.weights[i]] * 2
        for side, outwards in enumerate((shares[shares < now][::-1], shares[shares > now])):
            for share in outwards:
                if not holds(moved(found.weights, i, share)):
                    break
                ends[side] = share
        name = split_name(title(found.table, found.objectives[i]))[0]
        spans.append(f"{name} from {ends[0]:.2f} to {ends[1]:.2f}")
    return f"It stays the pick for a weight on {_listed(spans)}{', moving one at a time' * (len(spans) > 1)}."
