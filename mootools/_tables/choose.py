"""Choosing among the rows of a table of designs."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import Array
from .candidates import Candidates, candidates
from .columns import free_name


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
) -> pd.DataFrame:
    """The rows that no other row dominates, best first, with their index and a "score" (lower is better).

    The keys of `weights` are the objectives: minimised, unless `maximize` names them. Rows that break
    `constraints`, ``{column: (low, high)}``, are set aside first, and the objectives are scaled to the range
    of the non-dominated rest. `method` is "balanced" (the default), "wsfm", "weighted_metric" with its `p`,
    "min_max", "weighted_sum", "reference_point" with its `reference` (by default the ideal point), or
    "control", which ranks by the column `control`. Giving `reference` or `control` selects its method.

    A row whose objective is empty or no number is an error. With `skip_invalid` it is a warning.
    """
    how: dict[str, Any] = {"method": method, "p": p, "reference": reference, "control": control}
    found = candidates(
        table, weights, maximize=maximize, constraints=constraints, skip_invalid=skip_invalid, **how
    )
    return ranking(found, *found.scores.rank(found.weights))


def ranking(found: Candidates, order: Array, score: Array) -> pd.DataFrame:
    return found.table.iloc[found.rows[order]].assign(**{free_name(found.table, "score"): score[order]})


def sweep_weights(table: pd.DataFrame, weights: Mapping[str, float], **options: Any) -> pd.DataFrame:
    """How the pick of `choose` changes as one weight goes from 0 to 1 and the others keep their ratios.

    Each row is a stretch of one objective's weight, in steps of 0.02, with the index of the row picked.
    """
    stretches = sweep(candidates(table, weights, **options))
    return stretches.assign(pick=list(table.index[stretches["pick"].to_numpy(int)]))


def sweep(found: Candidates) -> pd.DataFrame:
    """The same, with the position of each row picked."""
    stretches: list[list[Any]] = []
    for i, name in enumerate(found.objectives if len(found.weights) > 1 else []):
        for share in np.arange(51) / 50:
            pick = found.rows[found.scores.rank(moved(found.weights, i, share))[0][0]]
            if share and stretches[-1][3] == pick:
                stretches[-1][2] = share
            else:
                stretches.append([name, share, share, pick])
    return pd.DataFrame(stretches, columns=["objective", "from", "to", "pick"])


def moved(weights: Array, i: int, share: float) -> Array:
    """Weight i set to `share`, and the others in their old ratios."""
    own = np.arange(len(weights)) == i
    others = weights * ~own if weights[~own].any() else 1.0 * ~own
    return share * own + (1 - share) * others / others.sum()
