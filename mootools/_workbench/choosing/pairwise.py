"""Choosing by answers to "which of these two?". It is ours, beyond the papers."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ..._core.checks import Array, as_names
from ..._core.result import Result
from ..._tables.columns import as_numbers
from .candidates import Candidates, candidates, with_directions
from .choose import ranking
from .particles import next_pair, posterior_of
from .weights_for import weights_for


class Interview:
    """What some answers say, and what to ask next.

    Attributes
    ----------
    question : DataFrame or None
        The two rows to ask about next, or None once more answers would hardly help.
    ranking : DataFrame
        As from `choose`. A row's "score" is its expected regret, from 0 if it is surely
        the decision maker's best to 1 if it is surely their worst. A design
        that has never lost goes before one that it has beaten for the pick.
    weights : dict or None
        Weights with which `choose` gives the same pick, or None if none are found.
    """

    def __init__(self, found: Candidates, names: list[Any], answers: Array) -> None:
        self._found = found
        self._names = names
        # Of rows that tie in every objective, the first stands for all.
        _, firsts, kinds = np.unique(
            found.values, axis=0, return_index=True, return_inverse=True
        )
        distinct = np.sort(firsts)
        place = np.searchsorted(distinct, firsts[kinds.ravel()])

        score = np.zeros(len(found.rows))
        pair = None
        if len(distinct) > 1:
            designs = _shortfalls(found, found.rows[distinct])
            preferred, other = (_shortfalls(found, rows) for rows in answers.T)
            posterior = posterior_of(designs, preferred, other)
            score = posterior.expected_regret()[place]
            place_of = dict(zip(found.rows.tolist(), place.tolist()))
            asked = {frozenset(place_of.get(row, -1) for row in two) for two in answers}
            pair = next_pair(posterior, asked)

        by_score = score.argsort(kind="stable")
        self._order = _undefeated_first(by_score, found.rows, answers)
        self.ranking = ranking(found, self._order, score)
        self.question = None
        if pair is not None:
            self.question = found.table.iloc[found.rows[distinct[list(pair)]]]

    @cached_property
    def weights(self) -> dict[Any, float] | None:
        found = weights_for(self._found.scores, int(self._order[0]))
        return None if found is None else dict(zip(self._names, found.tolist()))

    def _shown(self) -> tuple[str, pd.DataFrame]:
        if self.question is None:
            return "More answers would hardly help. The pick:", self.ranking[:1]
        return "Which of these two would you rather have?", self.question

    def __repr__(self) -> str:
        text, rows = self._shown()
        return f"{text}\n{rows.to_string()}"

    def _repr_html_(self) -> str:
        text, rows = self._shown()
        return f"<p>{escape(text)}</p>{rows.to_html()}"


def pairwise(
    table: pd.DataFrame | Result,
    *,
    minimize: Iterable[str] = (),
    maximize: Iterable[str] = (),
    constraints: Mapping[str, Any] | None = None,
    answers: Iterable[Sequence[Hashable]] = (),
    skip_invalid: bool = False,
    group: Iterable[str] | None = None,
) -> Interview:
    """Find the design that a decision maker prefers, from pairwise comparisons.

    Call it again after each answer, with all the answers so far.

    Parameters
    ----------
    table : DataFrame or Result
        One design in each row. For a result, the objectives are by default its
        problem's.
    minimize, maximize : list of str
        The objectives.
    constraints, skip_invalid, group : optional
        As for `choose`.
    answers : list of pairs, optional
        Each is (preferred, other), by index label. They may contradict each other, and
        may name rows that are dominated.

    Returns
    -------
    Interview
        It has the next `question`, the `ranking` so far, and `weights` for its pick.

    References
    ----------
    Viappiani and Boutilier (2010), Advances in Neural Information Processing Systems
    23; Astudillo, Lin, Bakshy and Frazier (2023), Proceedings of AISTATS 2023.

    Examples
    --------
    >>> import pandas as pd
    >>> drones = pd.DataFrame({"cost": [1, 3, 9], "range": [14, 39, 61]})
    >>> objectives = {"minimize": ["cost"], "maximize": ["range"]}
    >>> talk = mt.pairwise(drones, **objectives, answers=[(2, 1)])
    >>> talk.ranking.index.tolist()
    [2, 1, 0]
    """
    larger = list(as_names(maximize))
    names = [*as_names(minimize), *larger]
    if isinstance(table, Result):
        labels = table.table.attrs["outputs"]
        names = names or [labels[name] for name in table.problem.objectives]
        table, larger = with_directions(table, names, larger)
    if not names:
        raise ValueError("Name the objectives, as in minimize=['cost', 'noise'].")
    if len(set(names)) < len(names):
        raise ValueError("An objective is named twice in minimize and maximize.")
    found = candidates(
        table,
        dict.fromkeys(names, 1),
        maximize=larger,
        constraints=constraints,
        skip_invalid=skip_invalid,
        group=group,
    )
    return Interview(found, names, _positions(found.table, answers))


def _undefeated_first(order: Array, rows: Array, answers: Array) -> Array:
    """The order, but led by any design that has beaten its first and has never lost."""
    winners = answers[answers[:, 1] == rows[order[0]], 0]
    leads = np.isin(rows[order], np.setdiff1d(winners, answers[:, 1]))
    return np.concatenate([order[leads], order[~leads]])


def _positions(table: pd.DataFrame, answers: Iterable[Sequence[Hashable]]) -> Array:
    """The answers as pairs of positions in the table."""
    pairs = []
    for answer in answers:
        if isinstance(answer, str) or not np.iterable(answer) or len(answer) != 2:
            raise ValueError(
                f"answers has {answer!r}, but must be pairs (preferred, other), such "
                "as [(7, 2), (7, 11)]."
            )
        for label in answer:
            if label not in table.index:
                raise ValueError(f"An answer names {label!r}, which is no row's label.")
            position = table.index.get_loc(label)
            if not isinstance(position, int | np.integer):
                raise ValueError(
                    f"An answer names {label!r}, which labels several rows. "
                    "Give the table a unique index, as by reset_index()."
                )
            pairs.append(position)
    return np.array(pairs, dtype=int).reshape(-1, 2)


def _shortfalls(found: Candidates, rows: Array) -> Array:
    """These rows of the table on the candidates' scale, whether or not among them.

    The columns are in the table's order, so that it does not matter in which order the
    objectives were named.
    """
    columns = [as_numbers(found.table[name].iloc[rows]) for name in found.objectives]
    values = np.column_stack(columns) * found.signs
    if not np.isfinite(values).all():
        raise ValueError("An answer names a row that lacks a number for an objective.")
    order = np.argsort([list(found.table).index(name) for name in found.objectives])
    varying = order[found.scores.varies[order]]
    low = found.values.min(axis=0)[varying]
    span = np.ptp(found.values, axis=0)[varying]
    return ((values[:, varying] - low) / span).clip(0)
