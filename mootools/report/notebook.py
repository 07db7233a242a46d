"""A notebook's report: it shows and saves figures, tables and verdicts."""

import hashlib
import logging
import os
import tomllib
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from .._drawing.style import STYLE
from .._files.write import write_table
from . import figures
from .collection import ROOT, parameters_of, parse_parameter
from .text import cell, escaped, markdown_table, unmark

PREFIXES = {
    "control_function": "augusto2012",
    "wsfm": "ferreira2007",
    "wnnc": "martinez2009",
}
SAVED_DIGITS = 7  # More would differ between processors.
PIXELS_PER_INCH = 115  # A figure two columns wide then fills a notebook's page.

PerColumn = float | Mapping[str, float]


class Report:
    """The report of the notebook with this `name`, whose globals are `namespace`.

    The verdicts apply at the defaults of the committed notebook. Files go where the
    runner says in MOOTOOLS_OUTPUT. Run any other way, a notebook writes under ./reruns,
    in a folder named after it and its parameters, and never over the committed results.
    """

    def __init__(
        self,
        name: str,
        namespace: dict[str, Any],
        *,
        quiet: bool = True,
        **defaults: Any,
    ) -> None:
        self.name = name
        self.namespace = namespace
        part = name.split("/")[0]
        self.prefix = PREFIXES.get(part, part)
        self.claims: list[dict[str, str]] = []
        self.tolerances = _tolerances(name)

        self.changed = {}
        for key, default in (defaults or _defaults(name, namespace)).items():
            namespace[key] = parse_parameter(key, namespace[key], default)
            if namespace[key] != default:
                self.changed[key] = namespace[key]
        self.folder = _output_folder(name, self.changed)

        plt.style.use(["default", STYLE])
        level = logging.ERROR if quiet else logging.WARNING
        logging.getLogger("mootools").setLevel(level)
        if quiet:
            os.environ["MOOTOOLS_PROGRESS"] = "0"

    def require(self, parameter: str, holds: Any, expected: str) -> None:
        """Refuse a parameter by name unless this holds, and say what was `expected`."""
        if not holds:
            raise ValueError(
                f"The parameter {parameter} is {self.namespace[parameter]!r}, "
                f"but must be {expected}."
            )

    def say(self, text: str) -> None:
        """Show Markdown. Computed numbers in it come from `about`."""
        shown, tolerances = unmark(text)
        content = {"text/markdown": shown, "text/plain": shown}
        display(content, raw=True, metadata={"tolerances": tolerances})

    def table(
        self,
        table: pd.DataFrame,
        name: str,
        caption: str,
        *,
        digits: int = 4,
        rel: PerColumn = 0,
        tol: PerColumn = 0,
    ) -> None:
        """Show a table whole, and save it.

        `rel` and `tol` are as for `about`, overall or by column. Those that
        notebooks/tolerances.toml gives for this name take their place.
        """
        allowed = self.tolerances.get(f"table {name}", {})
        columns = {}
        for column in table:
            own_rel = _of_column(allowed.get("rel", rel), column)
            own_tol = _of_column(allowed.get("tol", tol), column)
            values = table[column].tolist()
            columns[escaped(column)] = [
                cell(v, digits, own_rel, own_tol) for v in values
            ]
        heading = table.index.name or ""
        index = pd.Index(map(escaped, table.index), name=escaped(heading))
        self.say(f"{caption}\n\n{markdown_table(pd.DataFrame(columns, index))}")

        saved = table.map(_rounded, digits=max(digits, SAVED_DIGITS))
        saved.insert(0, heading, table.index, allow_duplicates=True)
        self._save(saved, name)

    def figure(
        self, figure: Figure, name: str, caption: str, *, tol: float = 0.01
    ) -> None:
        """Show a figure, and save it as PNG and PDF.

        Validation checks where the data of each series lie, to `tol` times the span of
        the axis, or to what notebooks/tolerances.toml gives for this name.
        """
        metadata = {
            "image/png": {"width": round(PIXELS_PER_INCH * figure.get_figwidth())},
            "plotted": figures.summary(figure),
            "tolerance": self.tolerances.get(f"figure {name}", {}).get("tol", tol),
        }
        path = self.folder / "figures" / f"{self.prefix}_{name}.png"
        figures.save(figure, path)
        content = {
            "image/png": b64encode(path.read_bytes()).decode(),
            "text/plain": f"figures/{path.name}",
        }
        display(content, raw=True, metadata=metadata)
        self.say(caption)

    def claim(
        self,
        claim: str,
        paper: str,
        ours: str,
        holds: Any,
        *,
        why: str = "",
        rebuilt: str = "",
    ) -> None:
        """Judge one of the paper's claims. `why` explains a difference.

        `rebuilt` names a part that we supplied. A test that rests on one neither
        confirms nor refutes the paper, whichever way it falls.
        """
        if self.changed:
            verdict = "does not apply"
            note = "The parameters are not the paper's."
        elif rebuilt:
            verdict = "reconstructed"
            note = f"Agrees. {rebuilt}" if holds else f"Does not agree. {rebuilt} {why}"
        else:
            verdict = "reproduced" if holds else "differs"
            note = "" if holds else why
        row = {"claim": claim, "paper": paper, "ours": ours, "verdict": verdict}
        self.claims.append(row | {"note": note.strip()})

    def verdicts(self) -> None:
        """Show and save the claims judged so far."""
        claims = pd.DataFrame(self.claims).drop_duplicates("claim", keep="last")
        bold = "**" + claims["verdict"] + "**"
        self.say(markdown_table(claims.assign(verdict=bold), index=False))
        saved = claims.map(lambda text: unmark(text)[0]).assign(notebook=self.name)
        self._save(saved, f"{Path(self.name).name}_claims")

    def _save(self, table: pd.DataFrame, name: str) -> None:
        write_table(table, self.folder / "data/results" / f"{self.prefix}_{name}.csv")


def _defaults(name: str, namespace: dict[str, Any]) -> dict[str, Any]:
    """The committed notebook's defaults, for those parameters that this copy has."""
    source = ROOT / "notebooks" / f"{name}.ipynb"
    if not source.is_file():
        return {}
    parameters = parameters_of(source)
    return {key: parameters[key].default for key in parameters if key in namespace}


def _tolerances(name: str) -> dict[str, Any]:
    file = ROOT / "notebooks" / "tolerances.toml"
    if not file.is_file():
        return {}
    return tomllib.loads(file.read_text("utf-8")).get(name, {})


def _output_folder(name: str, changed: dict[str, Any]) -> Path:
    if os.environ.get("MOOTOOLS_OUTPUT"):
        return Path(os.environ["MOOTOOLS_OUTPUT"])
    label = "defaults"
    if changed:
        label = hashlib.sha256(repr(changed).encode()).hexdigest()[:6]
    return Path("reruns", f"{name.replace('/', '-')}-{label}")


def _of_column(setting: PerColumn, column: str) -> float:
    return setting.get(column, 0) if isinstance(setting, Mapping) else setting


def _rounded(value: Any, digits: int) -> Any:
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value
