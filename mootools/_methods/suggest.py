"""What to run next, for a model that is run elsewhere. It is in none of the papers."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from .._core import checks
from .._core.notices import counted
from .._core.problem import Problem, require_problem
from .._core.result import Result
from .._surrogate.known import as_table
from .campaign import Campaign, Round, next_round

MOST_SUGGESTIONS = 500  # As many as a surrogate is fitted to.


@dataclass(frozen=True, eq=False, repr=False)
class Suggestions:
    """The designs to run next, and the best so far.

    Attributes
    ----------
    table : DataFrame
        The variables by name. Then, for each output that is used, "expected NAME" and
        its standard deviation, "uncertainty of NAME". They are empty until there is
        enough to fit.
    best : Result or None
        As `with_surrogate` would give it, or None while no run meets the limits.
    notices : tuple of str
        What there is to tell of the runs and of `best`.
    suspects : DataFrame
        The rows of `known` that the others make very unlikely, under its index.
    """

    table: pd.DataFrame
    best: Result | None
    notices: tuple[str, ...]
    suspects: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Those that an earlier release pickled lack the later fields."""
        vars(self).update({"suspects": pd.DataFrame()} | state)

    def __repr__(self) -> str:
        table = self.table.to_string(float_format="{:.6g}".format, na_rep="")
        return "\n".join(
            [f"{counted(len(self.table), 'design')} to run next:", table, *self.notices]
        )

    def _repr_html_(self) -> str:
        table = self.table.to_html(float_format="{:.6g}".format, na_rep="")
        return f"{table}<p>{escape(' '.join(self.notices))}</p>"


def suggest(
    method: Callable[..., Result],
    problem: Problem,
    *,
    known: pd.DataFrame | Result | None = None,
    count: int = 4,
    formulas: Callable[..., Any] | None = None,
    candidates: pd.DataFrame | None = None,
    resolution: Mapping[str, float] | None = None,
    seed: int | None = 0,
    **options: Any,
) -> Suggestions:
    """Say which designs to run next, to find what ``method(problem, **options)`` would.

    This is one step of `with_surrogate`, with the running left to you. The table of
    runs is its only state, and the order of the rows does not matter.

    Parameters
    ----------
    method : callable
        A search such as `control_function`, `wsfm` or `nsga2`.
    problem : Problem
        The variables, objectives and constraints. Its model may be None, and is not
        called. A constraint may name a variable, and then holds for every suggestion.
    known : DataFrame or Result, optional
        The runs so far, with a column for each variable and each output that is used.
        A row with an output that is empty or "pending" is under way. One with other
        text for an output, or with an entry in a column "error", has failed.
    count : int, optional
        How many designs to suggest. There are fewer only if no more exist.
    formulas : callable, optional
        A function like a model, for outputs that cost nothing. They need no column in
        `known`, and no design that breaks a limit on them is suggested.
    candidates : DataFrame, optional
        The designs that can be run. Only its rows are suggested.
    resolution : dict, optional
        ``{variable: step}``. Suggestions lie on this grid, which begins at the lower
        bound. Runs off the grid are fitted as they are.
    seed : int, optional
        The random seed. Keep it the same from round to round.
    **options
        The method's own arguments.

    Returns
    -------
    Suggestions
        It has the `table` of designs to run, and the `best` so far, whose
        ``info["settled"]`` says when to stop, and ``info["evidence"]`` why.

    Examples
    --------
    >>> rig = mt.Problem(None, {"gap": (1, 5)}, minimize=["leak", "drag"])
    >>> runs = mt.suggest(mt.nsga2, rig).table[["gap"]]
    >>> runs = runs.assign(leak=runs["gap"] ** 2, drag=1 / runs["gap"])
    >>> step = mt.suggest(mt.nsga2, rig, known=runs, count=2)
    >>> len(step.table), len(step.best)
    (2, 4)
    """
    require_problem(problem, needs_model=False)
    campaign = Campaign(
        method, options, problem, as_table(known), formulas, candidates, resolution
    )
    if seed is None:
        seed = secrets.randbits(32)
    return suggestions(campaign, checks.count("count", count), seed)


def suggestions(campaign: Campaign, count: int, seed: int) -> Suggestions:
    checks.between("count", count, 1, MOST_SUGGESTIONS)
    found = next_round(campaign, count, seed)
    suspects = campaign.known.iloc[sorted(record.row for record in found.suspects)]
    return Suggestions(_table(found), found.best, found.ev.notices(), suspects)


def _table(found: Round) -> pd.DataFrame:
    """The suggested designs, and what is expected of each."""
    ev = found.ev
    x = found.x
    expected = {}
    spread = {}
    if found.surrogate is not None and len(x):
        expected = found.surrogate.predict(x)
        spread = found.surrogate.uncertainty(x)
    elif ev.formulas is not None:
        expected = ev.formulas(x)
        spread = dict.fromkeys(expected, np.zeros(len(x)))

    table = pd.DataFrame(ev.space.columns(x))
    for name in ev.used:
        table[f"expected {name}"] = expected.get(name, np.nan)
        table[f"uncertainty of {name}"] = spread.get(name, np.nan)
    return table
