"""Ranking the rows of a table by weights, and seeing how the pick depends on them."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from ..._core.checks import Array
from ..._core.notices import notify
from ..._tables.columns import free_name, labels, time_kind, title
from ..reading.digits import to_digits
from .candidates import Candidates, candidates

# A range below this share of its size is likelier noise than a trade-off.
HARDLY = 0.01
MUCH = 0.1  # So a pick that gives up this share of another objective for it is named.
SWEEP_STEPS = 50  # From a weight of 0 to 1. Each step ranks the whole table.


def choose(
    table: pd.DataFrame,
    weights: Mapping[str, float],
    *,
    maximize: Iterable[str] = (),
    constraints: Mapping[str, Any] | None = None,
    method: str | None = None,
    p: float = 2,
    reference: Mapping[str, float] | None = None,
    control: str | None = None,
    skip_invalid: bool = False,
    group: Iterable[str] | None = None,
) -> pd.DataFrame:
    """Rank the rows of a table that no other row dominates.

    Parameters
    ----------
    table : DataFrame
        One design in each row.
    weights : dict
        How much each objective matters, by the name of its column. Each is scaled to
        its range over the non-dominated rows.
    maximize : list of str, optional
        The objectives to make large. The others are made small.
    constraints : dict, optional
        ``{column: (low, high)}``, or ``{column: text}`` for the rows with that text.
        Rows that break one are set aside first.
    method : str, optional
        "balanced" (the default), "wsfm", "weighted_metric", "min_max",
        "weighted_sum", "reference_point" or "control".
    p : float, optional
        The norm of "weighted_metric".
    reference : dict, optional
        The objectives to get near. Giving them selects "reference_point", which
        otherwise aims at the ideal point.
    control : str, optional
        The column to rank by. Giving it selects "control".
    skip_invalid : bool, optional
        Whether to leave out, with a warning, rows whose objective is empty or no
        number, or a stand-in such as 1e30. Otherwise such a row is an error.
    group : list of str, optional
        The columns that name a design. Rows that agree in them are replicates, and are
        ranked by their means. With ``[]``, each row is a design. By default evident
        replicates are averaged, and doubtful ones are an error.

    Returns
    -------
    DataFrame
        Those rows with their index, best first, and a "score" in which lower is better.

    Examples
    --------
    >>> import pandas as pd
    >>> drones = pd.DataFrame({"cost": [1, 3, 4, 9], "range": [14, 39, 20, 61]})
    >>> ranking = mt.choose(drones, {"cost": 0.6, "range": 0.4}, maximize=["range"])
    >>> ranking.index.tolist()
    [1, 0, 3]
    """
    found = candidates(
        table,
        weights,
        maximize=maximize,
        constraints=constraints,
        method=method,
        p=p,
        reference=reference,
        control=control,
        skip_invalid=skip_invalid,
        group=group,
    )
    order, score = found.scores.rank(found.weights)
    if trade := steep_trade(found, order[0]):
        notify(trade)
    return ranking(found, order, score)


def steep_trade(found: Candidates, pick: int) -> str:
    """A sentence if the pick pays much for what hardly varies, and else "".

    Scaling makes each objective's range count in full, however small it is.
    """
    f = found.values[:, : len(found.objectives)]
    with np.errstate(all="ignore"):
        spreads = np.ptp(f, axis=0) / np.abs(f).max(axis=0)
        changes = np.nan_to_num((f[pick] - f) / np.abs(f), posinf=0, neginf=0)
    # The size of a date means nothing.
    is_amount = [not time_kind(found.table[name]) for name in found.objectives]
    is_slight = (spreads < HARDLY) & is_amount
    gains_only_there = ((f[pick] >= f) | is_slight).all(axis=1)
    prices = np.where(gains_only_there[:, None] & is_amount, changes, 0)
    rival, paid = np.unravel_index(prices.argmax(), prices.shape)
    if prices[rival, paid] < MUCH:
        return ""

    def in_words(j: Any) -> str:
        share = to_digits(100 * abs(changes[rival, j]), 2)
        way = "more" if changes[rival, j] * found.signs[j] > 0 else "less"
        return f"{share} % {way} {title(found.table, found.objectives[j])}"

    [name] = labels(found.table, found.rows[[rival]], found.objectives)
    return (
        f"Against {name}, the pick has {in_words(paid)} for "
        f"{in_words(changes[rival].argmin())}. That objective hardly varies, yet "
        "scaling makes it count in full. Leave it out if it does not matter."
    )


def ranking(found: Candidates, order: Array, score: Array) -> pd.DataFrame:
    """The candidates' rows of the table in this order, with a column of scores."""
    rows = found.table.iloc[found.rows[order]]
    return rows.assign(**{free_name(found.table, "score"): score[order]})


def sweep_weights(
    table: pd.DataFrame, weights: Mapping[str, float], **options: Any
) -> pd.DataFrame:
    """Show how the pick of `choose` changes as each weight goes from 0 to 1.

    Parameters
    ----------
    table, weights, **options
        As for `choose`. While one weight moves, the others keep their ratios.

    Returns
    -------
    DataFrame
        A row for each stretch of one "objective"'s weight, "from" and "to" in steps of
        0.02, with the index of the "pick" there.

    Examples
    --------
    >>> import pandas as pd
    >>> drones = pd.DataFrame({"cost": [1, 3, 9], "noise": [80, 70, 65]})
    >>> stretches = mt.sweep_weights(drones, {"cost": 1, "noise": 1})
    >>> stretches.query("objective == 'cost'")["pick"].tolist()
    [2, 1, 0]
    """
    found = candidates(table, weights, **options)
    stretches = sweep(found)
    picks = found.table.index[stretches["pick"].to_numpy(int)]
    return stretches.assign(pick=list(picks))


def sweep(found: Candidates) -> pd.DataFrame:
    """The table of `sweep_weights`, with the position of each pick for its index."""
    stretches = []
    shares = np.arange(SWEEP_STEPS + 1) / SWEEP_STEPS
    movable = found.objectives if len(found.objectives) > 1 else []
    for i, name in enumerate(movable):
        picks = {s: found.scores.pick(moved(found.weights, i, s)) for s in shares}
        for pick, group in groupby(shares, key=picks.__getitem__):
            stretch = list(group)
            stretches.append([name, stretch[0], stretch[-1], found.rows[pick]])
    return pd.DataFrame(stretches, columns=["objective", "from", "to", "pick"])


def moved(weights: Array, i: int, share: float) -> Array:
    """The weights with weight i set to `share`, and the others in their old ratios."""
    is_other = np.arange(len(weights)) != i
    others = np.where(is_other, weights, 0)
    if not others.any():
        others = np.where(is_other, 1.0, 0)
    changed = (1 - share) * others / others.sum()
    changed[i] = share
    return changed
