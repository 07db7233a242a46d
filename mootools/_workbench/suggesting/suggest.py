"""What to run next, for a model that is run elsewhere. It is in none of the papers."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._calls.formulas import Formulas
from ..._calls.given import Given, as_x
from ..._core import checks
from ..._core.checks import Array
from ..._core.notices import counted
from ..._core.problem import Problem, require_problem
from ..._core.result import Result
from .campaign import Campaign, Round, next_round
from .known import as_table
from .laboratory.effects import effects, validations
from .step import quietly
from .surrogate import Observations, Surrogate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Suggestions:
    """The designs to run next, and the best so far.

    Attributes
    ----------
    table : DataFrame
        The variables by name. Then, for each output that is used, "expected NAME" and
        "uncertainty of NAME", of which twice should hold 95 % of runs. They are empty
        until there is enough to fit.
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

    # What was fitted, in plain values, so that a pickle names no class of the fit.
    _fitted: dict[str, Any] = field(default_factory=dict)

    def predict(self, designs: Given) -> pd.DataFrame:
        """Say what a run of each of these designs is expected to give.

        Parameters
        ----------
        designs : DataFrame, dict or array_like
            As for `evaluate`, but they may lie beyond the bounds.

        Returns
        -------
        DataFrame
            The columns "expected NAME" and "uncertainty of NAME", as in `table`, under
            the index of the designs.
        """
        problem = self._remembered()["problem"]
        x = as_x(problem.space, designs)
        for i, j in np.argwhere(np.isnan(x)):
            raise ValueError(f"Design {i} has no valid value for {problem.names[j]!r}.")
        with quietly(), np.errstate(invalid="ignore", divide="ignore"):
            table = _expectations(
                x, self._fitted["used"], self._surrogate, self._formulas
            )
        if isinstance(designs, pd.DataFrame):
            table.index = designs.index
        return table

    def plot(self) -> "Figure":
        """Draw what the runs have taught, and return the figure.

        Each output has a panel for each variable's effect, and one with each run as the
        others predict it.
        """
        from .fit_plots import only_words, overview

        titles = self._remembered()["titles"]
        surrogate = self._surrogate
        checked = validations(surrogate, titles)
        if surrogate is None or not checked:
            return only_words("There are too few runs to show anything yet.")
        with quietly():
            return overview(effects(surrogate, surrogate.space, titles), checked)

    def _remembered(self) -> dict[str, Any]:
        if not self._fitted:
            raise ValueError(
                "These suggestions are from an earlier release, which kept no fit. "
                "Call suggest again."
            )
        return self._fitted

    @cached_property
    def _formulas(self) -> Formulas | None:
        problem = self._fitted["problem"]
        return None if problem.model is None else Formulas(problem.model, problem)

    @cached_property
    def _surrogate(self) -> Surrogate | None:
        """The same fit again, since it follows from the runs and the seed."""
        fitted = self._fitted
        if fitted["runs"] is None:
            return None
        surrogate = Surrogate(
            fitted["problem"], fitted["outputs"], self._formulas, is_rig=True
        )
        with quietly():
            surrogate.fit(Observations(*fitted["runs"]), fitted["seed"])
        return surrogate

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Those that an earlier release pickled lack the later fields."""
        vars(self).update({"suspects": pd.DataFrame(), "_fitted": {}} | state)

    def __repr__(self) -> str:
        table = self.table.to_string(float_format="{:.6g}".format, na_rep="")
        heading = f"{counted(len(self.table), 'design')} to run next:"
        return "\n".join([heading, table, *self.notices])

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
        ``info["settled"]`` says when to stop, and ``info["evidence"]`` why. `suspects`
        has the rows to check. `predict` and `plot` show what the runs have taught.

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
    count = checks.count("count", count)
    found = next_round(campaign, count, seed)

    ev = found.ev
    fitted = {
        "problem": ev.problem.replace(model=formulas),
        "used": ev.used,
        "outputs": ev.measured,
        "runs": None if found.surrogate is None else tuple(found.surrogate.runs),
        "titles": found.titles,
        "seed": seed,
    }
    suspects = campaign.known.iloc[sorted(record.row for record in found.suspects)]
    return Suggestions(next_table(found), found.best, ev.notices(), suspects, fitted)


def next_table(found: Round) -> pd.DataFrame:
    """The suggested designs, and what is expected of each."""
    ev = found.ev
    expectations = _expectations(found.x, ev.used, found.surrogate, ev.formulas)
    return pd.concat([pd.DataFrame(ev.space.columns(found.x)), expectations], axis=1)


def _expectations(
    x: Array, used: list[str], surrogate: Surrogate | None, formulas: Formulas | None
) -> pd.DataFrame:
    expected = {}
    uncertainty = {}
    if surrogate is not None and len(x):
        expected = surrogate.predict(x)
        uncertainty = surrogate.uncertainty(x)
    elif formulas is not None:
        expected = formulas(x)
        uncertainty = dict.fromkeys(expected, np.zeros(len(x)))

    table = pd.DataFrame(index=range(len(x)))
    for name in used:
        table[f"expected {name}"] = expected.get(name, np.nan)
        table[f"uncertainty of {name}"] = uncertainty.get(name, np.nan)
    return table
