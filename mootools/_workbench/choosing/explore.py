"""A self-contained page on which the reader answers, weighs, limits and picks."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from ..._core.checks import PerObjective, one_weight_row
from ..._core.result import Result
from .candidates import Candidates, candidates, with_directions
from .page_data import page_data

FRAME = (
    'title="Which design?" sandbox="allow-scripts allow-downloads" '
    'allow="clipboard-write" style="width:100%;height:1000px;border:0"'
)


@dataclass(frozen=True, repr=False)
class Page:
    """Shows itself in a notebook. `html` is the whole page."""

    html: str

    def save(self, path: str | os.PathLike[str]) -> None:
        file = Path(path).expanduser()
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(self.html.encode())

    def _repr_html_(self) -> str:
        return f'<div><iframe {FRAME} srcdoc="{escape(self.html)}"></iframe></div>'

    def __repr__(self) -> str:
        return "A page to explore the trade-off: view it in a notebook, or save it."


def explore(
    table: pd.DataFrame | Result, weights: PerObjective | None = None, **options: Any
) -> Page:
    """Make a page on which to choose: by answering questions, or by moving weights.

    Parameters
    ----------
    table : DataFrame or Result
        One design in each row. For a result, the objectives are its problem's, and
        keep their directions.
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
    >>> front = mt.nsga2(mt.problems.i_beam(), generations=20)
    >>> mt.explore(front).save("beams.html")
    """
    named: Any = weights
    if isinstance(table, Result):
        objectives = table.problem.objectives
        if not isinstance(weights, Mapping):
            named = dict(zip(objectives, one_weight_row(weights, objectives)))
        labels = table.table.attrs["outputs"]
        named = {labels.get(name, name): weight for name, weight in named.items()}
        larger = options.get("maximize", ())
        table, options["maximize"] = with_directions(table, list(named), larger)
    return page(candidates(table, named, **options))


def page(found: Candidates, source: dict[str, Any] | None = None) -> Page:
    """The page for these candidates. `source` has the "file" and its "layout"."""
    data = json.dumps(page_data(found, source), separators=(",", ":"), allow_nan=False)
    mark = hashlib.sha256(data.encode()).hexdigest()
    # With no < in it, no label can end the script or start a comment.
    return rendered("page.html", data=data.replace("<", "\\u003c"), mark=mark)


def rendered(template: str, **values: Any) -> Page:
    """A template of the folder `page`, filled in. Text in the values stays text."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
    )
    return Page(templates.get_template(template).render(values))
