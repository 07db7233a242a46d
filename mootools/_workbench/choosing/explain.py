"""A pick in words: its trade against the runner-up, and over which weights it holds."""

import datetime
from typing import Any

import numpy as np

from ..._core.checks import Array
from ..._tables.columns import labels, time_kind, title
from ..._tables.units import split_name
from ..reading.amounts import PERCENT
from ..reading.digits import to_digits
from .candidates import Candidates
from .choose import moved

RIVALS = 2000  # In a long table, a pick is first tried on this many runners-up.
STEPS = 100  # From a weight of 0 to 1, since weights are shown to two decimals.
DIGITS = 4  # Of a difference.


def explain(found: Candidates, order: Array) -> str:
    """A few sentences on the first of the candidates in this order."""
    names = labels(found.table, found.rows[order[:2]], found.objectives)
    if len(order) == 1:
        return f"The pick is {names[0]}, which dominates every other design."
    pick, runner_up = names
    gains = []
    losses = []
    changes = found.values[order[0]] - found.values[order[1]]
    for column, sign, change in zip(found.objectives, found.signs, changes):
        if change < 0:
            gains.append(_difference(found, column, sign * change))
        elif change > 0:
            losses.append(_difference(found, column, sign * change))
    if not gains:
        return f"The pick is {pick}. It ties with {runner_up} in every objective."
    trade = (
        f"The pick is {pick}. Against the runner-up, {runner_up}, "
        f"it has {_listed(gains)}, but {_listed(losses)}."
    )
    if found.scores.method == "control":
        return trade
    return f"{trade} {_where_it_holds(found, order)}"


def _difference(found: Candidates, column: Any, change: float) -> str:
    """A change in one column, such as "1.5 kg less mass"."""
    size = abs(change)
    name, unit = split_name(title(found.table, column))
    kind = time_kind(found.table[column].iloc[found.rows[:1]])
    if kind:
        amount = str(datetime.timedelta(seconds=size)).removesuffix(", 0:00:00")
    elif found.table.attrs.get("signs", {}).get(column) == PERCENT:
        amount = f"{_rounded(100 * size)} percentage points"
    else:
        unit = "percentage points" if unit == "%" else unit
        amount = f"{_rounded(size)} {unit}".strip()
    more, less = ("later", "earlier") if kind == "date" else ("more", "less")
    return f"{amount} {more if change > 0 else less} {name}"


def _rounded(size: float) -> str:
    text = to_digits(size, DIGITS)
    return text if np.isclose(float(text), size, rtol=1e-9, atol=0) else f"about {text}"


def _listed(parts: list[str]) -> str:
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def _where_it_holds(found: Candidates, order: Array) -> str:
    """A sentence on how far each weight can move before the pick changes."""
    rivals = np.sort(order[:RIVALS])

    def holds(weights: Array) -> bool:
        if rivals[found.scores.pick(weights, rivals)] != order[0]:
            return False
        return len(order) <= RIVALS or found.scores.pick(weights) == order[0]

    def last_that_holds(i: int, outwards: Array) -> float:
        last = found.weights[i]
        for share in outwards:
            if not holds(moved(found.weights, i, share)):
                break
            last = share
        return last

    shares = np.arange(STEPS + 1) / STEPS
    # With two objectives, the second weight is the rest of the first.
    shown = found.objectives[:1] if len(found.objectives) == 2 else found.objectives
    spans = []
    for i, column in enumerate(shown):
        low = last_that_holds(i, shares[shares < found.weights[i]][::-1])
        high = last_that_holds(i, shares[shares > found.weights[i]])
        name, _ = split_name(title(found.table, column))
        spans.append(f"{name} from {low:.2f} to {high:.2f}")
    ending = ", moving one at a time." if len(spans) > 1 else "."
    return f"It stays the pick for a weight on {_listed(spans)}{ending}"
