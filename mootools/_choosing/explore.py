"""A self-contained page on which the reader moves the weights and sees the pick move."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import PerObjective, one_weight_row
from .._core.result import Result
from .._files.columns import labels, title
from .._files.write import drafted
from .candidates import Candidates, candidates

MOST_ROWS, BEST_ROWS = (
    5000,
    1000,
)  # Of a longer front the page holds the best, and an even share of the rest.


@dataclass(frozen=True, repr=False)
class Page:
    """Shows itself in a notebook. `html` is the whole page."""

    html: str

    def save(self, path: str | os.PathLike[str]) -> None:
        with drafted(Path(path).expanduser()) as draft:
            draft.write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        frame = 'title="Weight explorer" sandbox="allow-scripts" style="width:100%;height:860px;border:0"'
        return f'<div><iframe {frame} srcdoc="{escape(self.html)}"></iframe></div>'

    def __repr__(self) -> str:
        return "A page to explore the trade-off: view it in a notebook, or save it as HTML."


def explore(
    table: pd.DataFrame | Result, weights: PerObjective | None = None, **options: Any
) -> Page:
    """Make a page with a slider for each weight, plots and the ranking.

    Parameters
    ----------
    table : DataFrame or Result
        One design in each row. For a result, the objectives are its problem's.
    weights : dict, optional
        As for `choose`. For a result they are equal unless given, and may be a list.
    **options
        The other arguments of `choose`.

    Returns
    -------
    Page
        It shows itself in a notebook, and ``save(path)`` writes it as one HTML file.

    Examples
    --------
    >>> front = mt.nsga2(mt.problems.i_beam(), form="robust", generations=20)
    >>> mt.explore(front).save("beams.html")
    """
    named: Any = weights
    if isinstance(table, Result):
        problem, table = table.problem, table.table
        column = table.attrs["outputs"]
        if not isinstance(weights, Mapping):
            named = dict(
                zip(problem.objectives, one_weight_row(weights, problem.objectives))
            )
        options.setdefault(
            "maximize", [column[name] for name in problem.maximize if name in named]
        )
        named = {column.get(name, name): weight for name, weight in named.items()}
    return page(candidates(table, named, **options))


def page(found: Candidates) -> Page:
    table, scores, kept = found.table, found.scores, np.arange(len(found.rows))
    note = f"{len(kept):,} of {len(table):,} designs are not dominated."
    if len(kept) > MOST_ROWS:
        order = scores.rank(found.weights)[0]
        rest = order[
            np.linspace(BEST_ROWS, len(order) - 1, MOST_ROWS - BEST_ROWS).astype(int)
        ]
        kept = np.sort(np.concatenate([order[:BEST_ROWS], rest]))
        note += (
            f" This page holds {MOST_ROWS:,} of them: the best {BEST_ROWS:,} at the starting weights, and an "
            "even sample of the rest. At other weights the whole table may have a slightly better pick."
        )
    rows, m = found.rows[kept], len(found.objectives)
    columns = found.objectives + [c for c in table.columns if c not in found.objectives]
    data = {
        "note": note,
        "names": labels(table, rows, found.objectives),
        "columns": [title(table, c) for c in columns],
        "cells": [
            [_shown(cell) for cell in row]
            for row in table.iloc[rows][columns].itertuples(index=False)
        ],
        "values": (found.values[kept] * found.signs)[:, :m].tolist(),
        "signs": found.signs[:m].tolist(),
        "weights": found.weights.tolist(),
        "varies": scores.varies.tolist(),
        "d": scores.d[kept].tolist(),
        "point": scores.point.tolist(),
        "control": scores.control[kept].tolist() if scores.method == "control" else [],
        "method": scores.method,
        "p": None if np.isinf(scores.p) else scores.p,
        "trade": scores.trade,
    }
    # With no < in it, no label can end the script or start a comment.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    html, script = (
        files(__package__).joinpath(f"explore.{end}").read_text("utf-8")
        for end in ("html", "js")
    )
    return Page(html.replace("/* SCRIPT */", script).replace("/* DATA */", text))


def _shown(cell: Any) -> str:
    return (
        ""
        if pd.isna(cell) is True
        else f"{cell:.10g}"
        if isinstance(cell, float)
        else str(cell)
    )
