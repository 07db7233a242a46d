"""A notebook's report: it shows and saves figures, tables and verdicts."""

import hashlib
import io
import logging
import os
import tomllib
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from PIL import Image

from .._drawing.style import STYLE, plain_log_ticks
from .._tables.write import write_table
from .collection import ROOT, parameters_of, parse_parameter
from .text import cell, escaped, markdown_table, unmark

PREFIXES = {"control_function": "augusto2012", "wsfm": "ferreira2007", "wnnc": "martinez2009"}
PerColumn = float | Mapping[str, float]


class Report:
    """`namespace` is the notebook's globals. The verdicts apply at the defaults of the committed notebook.

    Files go where the runner says in MOOTOOLS_OUTPUT. Run any other way, a notebook writes under
    ./reruns, in a folder named after it and its parameters, and so never over the committed results.
    """

    def __init__(self, name: str, namespace: dict[str, Any], *, quiet: bool = True, **settings: Any) -> None:
        self.name, folder = name, name.split("/")[0]
        self.prefix, self.claims = PREFIXES.get(folder, folder), list[dict[str, str]]()
        if (source := ROOT / "notebooks" / f"{name}.ipynb").is_file() and not settings:
            settings = {key: value for key, (value, _) in parameters_of(source).items() if key in namespace}
        self.namespace, allowed = namespace, ROOT / "notebooks" / "tolerances.toml"
        self.tolerances = tomllib.loads(allowed.read_text("utf-8")).get(name, {}) if allowed.is_file() else {}
        for key, default in settings.items():
            namespace[key] = parse_parameter(key, namespace[key], default)
        self.changed = {key: namespace[key] for key, default in settings.items() if namespace[key] != default}
        label = hashlib.sha256(repr(self.changed).encode()).hexdigest()[:6] if self.changed else "defaults"
        self.folder = Path(os.environ.get("MOOTOOLS_OUTPUT") or f"reruns/{name.replace('/', '-')}-{label}")
        plt.style.use(["default", STYLE])
        logging.getLogger("mootools").setLevel(logging.ERROR if quiet else logging.WARNING)
        if quiet:
            os.environ["MOOTOOLS_PROGRESS"] = "0"

    def require(self, parameter: str, holds: Any, expected: str) -> None:
        if not holds:
            raise ValueError(
                f"The parameter {parameter} is {self.namespace[parameter]!r}, but must be {expected}."
            )

    def say(self, text: str) -> None:
        """Show Markdown. Computed numbers in it come from `about`."""
        shown, tolerances = unmark(text)
        display({"text/markdown": shown, "text/plain": shown}, raw=True, metadata={"tolerances": tolerances})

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
        """Show a table whole and save it. `rel` and `tol` are as for `about`, overall or by column.

        Those that notebooks/tolerances.toml gives for this name count, and so they do for a figure.
        """
        allowed = self.tolerances.get(f"table {name}", {})
        rel, tol = allowed.get("rel", rel), allowed.get("tol", tol)

        def of(setting: PerColumn, column: str) -> float:
            return setting.get(column, 0) if isinstance(setting, Mapping) else setting

        shown = pd.DataFrame(
            {escaped(c): [cell(v, digits, of(rel, c), of(tol, c)) for v in table[c].tolist()] for c in table},
            index=pd.Index(map(escaped, table.index), name=escaped(table.index.name or "")),
        )
        self.say(f"{caption}\n\n{markdown_table(shown)}")
        saved = table.map(lambda v: float(f"{v:.{max(digits, 7)}g}") if isinstance(v, float) else v)
        saved.insert(0, table.index.name or "", table.index, allow_duplicates=True)
        write_table(saved, self.folder / "data" / "results" / f"{self.prefix}_{name}.csv")

    def figure(self, figure: Figure, name: str, caption: str, *, tol: float = 0.01) -> None:
        """Show a figure and save it as PNG and PDF.

        Validation checks where the data of each line, scatter and bar lie, to `tol` times the axis's span.
        """
        numbers, tol = _summary(figure), self.tolerances.get(f"figure {name}", {}).get("tol", tol)
        for points in figure.findobj(PathCollection):
            if len(np.asarray(points.get_offsets())) > 5000 and type(points) is PathCollection:
                points.set_rasterized(True)  # Keeps the PDF small.
        plain_log_ticks(figure)
        path = self.folder / "figures" / f"{self.prefix}_{name}"
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(drawn := io.BytesIO(), format="png", pil_kwargs={"compress_level": 0})
        figure.set_layout_engine("none")
        figure.savefig(path.with_suffix(".pdf"), metadata={"CreationDate": None})
        plt.close(figure)
        image = (
            Image.open(drawn)
            .convert("RGB")
            .quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        )
        image.save(path.with_suffix(".png"), dpi=(STYLE["savefig.dpi"],) * 2)
        png = b64encode(path.with_suffix(".png").read_bytes()).decode()
        metadata = {
            "image/png": {"width": round(115 * figure.get_figwidth())},
            "plotted": numbers,
            "tolerance": tol,
        }
        display({"image/png": png, "text/plain": f"figures/{path.name}.png"}, raw=True, metadata=metadata)
        self.say(caption)

    def claim(
        self, claim: str, paper: str, ours: str, holds: Any, *, why: str = "", rebuilt: str = ""
    ) -> None:
        """Judge one of the paper's claims. `why` explains a difference; `rebuilt` names what we supplied.

        A test that rests on a part of ours neither confirms nor refutes the paper, whichever way it falls.
        """
        verdict, note = ("reproduced", "") if holds else ("differs", why)
        if rebuilt:
            verdict, note = (
                "reconstructed",
                f"{'Agrees' if holds else 'Does not agree'}. {rebuilt} {note}".strip(),
            )
        if self.changed:
            verdict, note = "does not apply", "The parameters are not the paper's."
        self.claims.append({"claim": claim, "paper": paper, "ours": ours, "verdict": verdict, "note": note})

    def verdicts(self) -> None:
        """Show and save the claims judged so far."""
        claims = pd.DataFrame(self.claims).drop_duplicates("claim", keep="last")
        self.say(markdown_table(claims.assign(verdict="**" + claims["verdict"] + "**"), index=False))
        saved = claims.map(lambda text: unmark(text)[0]).assign(notebook=self.name)
        write_table(
            saved, self.folder / "data" / "results" / f"{self.prefix}_{self.name.split('/')[1]}_claims.csv"
        )


def _summary(figure: Figure) -> list[str]:
    """For each series and axis: its 10th percentile, mean and 90th percentile, and the axis's span."""
    rows = []
    panels: list[Any] = figure.axes
    for ax in panels:
        axes = [getattr(ax, f"{name}axis") for name in ("xyz" if ax.name == "3d" else "xy")]
        series: list[Any] = [
            line.get_data_3d() if ax.name == "3d" else line.get_xydata().T for line in ax.lines
        ]
        for item in ax.collections:
            if isinstance(item, PathCollection):
                series.append(getattr(item, "_offsets3d", None) or np.asarray(item.get_offsets()).T)
            elif ax.name != "3d" and item.get_paths():
                series.append(np.vstack([path.vertices for path in item.get_paths()]).T)
        series += [
            ax.transData.inverted().transform(patch.get_verts()).T for patch in ax.patches if ax.name != "3d"
        ]
        for coordinates in series:
            numbers = []
            for axis, values in zip(axes, coordinates):
                scale = axis.get_transform().transform
                values = scale(np.asarray(values, dtype=float))
                values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
                low, high = np.percentile(values, [10, 90])
                numbers += [low, values.mean(), high, np.ptp(scale(axis.get_view_interval()))]
            rows.append(" ".join(f"{number:.5g}" for number in numbers))
    return rows
