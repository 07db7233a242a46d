"""`mootools choose`: rank a table of designs."""

import argparse
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import count, one_of
from .._tables.candidates import Candidates, candidates
from .._tables.choose import ranking, sweep
from .._tables.columns import free_name, labels, places
from .._tables.explain import explain
from .._tables.explore import page
from .._tables.read import read_table
from .._tables.scores import METHODS
from .._tables.write import FORMATS, write_table

SUMMARY = "rank a table of designs"
DESCRIPTION = """Drop the dominated rows of a table of designs and rank the rest, best first.

example:
  mootools choose drones.xlsx --minimize cost=0.6 --maximize range=0.4 --output report.html"""


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    many: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    add("file", metavar="FILE", type=Path, help="a text or Excel file with one design per row, up to 1 GB")
    add(
        "--minimize", metavar="COLUMN=WEIGHT", help="objectives to make small; a weight left out is 1", **many
    )
    add("--maximize", metavar="COLUMN=WEIGHT", help="objectives to make large", **many)
    add(
        "--limit",
        metavar='"COLUMN<=VALUE"',
        help="set aside the rows that break this; also >=, <, >, =",
        **many,
    )
    add("--method", choices=METHODS, help="how to rank (default: balanced, unless --reference or --control)")
    add("--p", type=float, default=2, help="the norm of weighted_metric, from 1 to inf (default: 2)")
    add("--reference", metavar="COLUMN=VALUE", help="the design to get near, in every objective", **many)
    add("--control", metavar="COLUMN[=max]", help="rank by this column, least first unless =max")
    add("--sweep", action="store_true", help="also print how the pick changes as each weight moves")
    add("--top", type=int, default=20, help="how many rows to print (default: 20)")
    add(
        "--output",
        type=Path,
        metavar="FILE",
        help="save the ranking as .csv, .tsv or .xlsx, or a page to explore as .html",
    )
    add("--plot", type=Path, metavar="FILE", help="draw the designs and the pick as .png, .pdf or .svg")
    add(
        "--skip-invalid",
        action="store_true",
        help="list rows with an empty or non-numeric objective, and go on",
    )
    add("--sheet", help="the sheet to read (default: the first with a table)")
    add("--header", type=int, metavar="LINE", help="the line with the column names (default: detected)")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or , (default: detected)")
    add("--encoding", help="the text encoding, such as cp1250 (default: detected)")


def run(options: argparse.Namespace) -> None:
    smaller, larger = _pairs("--minimize", options.minimize, 1), _pairs("--maximize", options.maximize, 1)
    if not smaller and not larger:
        raise ValueError("Name the objectives, as in --minimize cost=0.6 --maximize range=0.4.")
    for name in set(smaller) & set(larger):
        raise ValueError(f"{name!r} is in both --minimize and --maximize.")
    top = count("--top", options.top)
    for path, endings in ((options.output, [*FORMATS, ".html"]), (options.plot, [".png", ".pdf", ".svg"])):
        if path:
            one_of(f"The ending of {path.name}", path.suffix.lower(), endings)
            if path.exists() and options.file.exists() and path.samefile(options.file):
                raise ValueError(
                    f"{path} is the input file, and would lose its dominated rows. Choose another name."
                )
    control = options.control and options.control.removesuffix("=max").removesuffix("=min")
    how = {
        "maximize": [*larger, *([control] if control and options.control.endswith("=max") else [])],
        "constraints": _limits(options.limit),
        "reference": _pairs("--reference", options.reference) or None,
        "control": control,
    } | {key: getattr(options, key) for key in ("method", "p", "skip_invalid")}
    layout = {key: getattr(options, key) for key in ("sheet", "header", "decimal", "encoding")}
    found = candidates(table := read_table(options.file, **layout), smaller | larger, **how)
    order, score = found.scores.rank(found.weights)
    # A long ranking is slow to build, and only a file needs all of it.
    ranked = ranking(found, order if options.output or options.plot else order[:top], score)
    shown = ranked.rename(columns=table.attrs["titles"])
    shown.insert(0, free_name(shown, "rank"), np.arange(1, len(shown) + 1))
    _save(options, found, ranked, shown)

    print(f"{len(order):,} of {len(table):,} designs are not dominated. A lower score is better.")
    formats = {"float_format": "{:.10g}".format, "formatters": {shown.columns[-1]: "{:.4g}".format}}
    print(shown.head(top).to_string(index=False, na_rep="", **formats))
    if len(order) > top:
        print(f"... and {len(order) - top:,} more: use --top or --output.")
    print(f"\n{explain(found, order)}")
    if options.sweep:
        print("\nThe pick as one weight moves:")
        for name, low, high, row in sweep(found).to_numpy():
            at = np.array([row])
            (label,), (place,) = labels(table, at, found.objectives), places(table, at)
            print(f"  {name} {low:.2f} to {high:.2f}: {label}" + f" ({place})" * (label != place))


def _save(options: argparse.Namespace, found: Candidates, ranked: pd.DataFrame, shown: pd.DataFrame) -> None:
    if options.output and options.output.suffix.lower() == ".html":
        page(found).save(options.output)
    elif options.output:
        write_table(shown, options.output)
    if options.plot:
        from .._drawing.style import styled
        from ..report.plots import ranked_table

        options.plot.parent.mkdir(parents=True, exist_ok=True)
        with styled():
            ranked_table(found.table, ranked, found.objectives).savefig(options.plot)


def _pairs(flag: str, items: list[str], default: float | None = None) -> dict[str, float]:
    pairs: dict[str, float] = {}
    for item in items:
        name, _, value = item.rpartition("=") if "=" in item else (item, "", default)
        try:
            number = float(str(value).replace(",", "."))
        except ValueError:
            raise ValueError(f"{flag} takes COLUMN=NUMBER, but got {item!r}.") from None
        if name in pairs:
            raise ValueError(f"{flag} names {name!r} twice.")
        pairs[name] = number
    return pairs


def _limits(items: list[str]) -> dict[str, tuple[float, float]]:
    limits: dict[str, tuple[float, float]] = {}
    for item in items:
        try:
            name, relation, text = re.split(r"\s*([<>=]=?|≤|≥)\s*(?=[^<>=]*$)", item.strip(), maxsplit=1)
            value = float(text.replace(",", "."))
        except ValueError:
            raise ValueError(
                f'--limit takes "COLUMN<=NUMBER" or "COLUMN>=NUMBER", but got {item!r}.'
            ) from None
        if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
            raise ValueError(f"The number in --limit {item!r} is ambiguous. Write it without a comma.")
        value = {"<": np.nextafter(value, -np.inf), ">": np.nextafter(value, np.inf)}.get(relation, value)
        low, high = limits.get(name, (-np.inf, np.inf))
        limits[name] = (
            low if relation[0] in "<≤" else max(low, value),
            high if relation[0] in ">≥" else min(high, value),
        )
    return limits
