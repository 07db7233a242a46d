"""`mootools choose`: rank a table of designs."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from ..._core.checks import count
from ..._tables.columns import free_name, labels, places
from ..._tables.keeping import replacing
from ..._tables.write import FORMATS, marks_of, write_table
from ..._workbench.choosing.candidates import Candidates, candidates
from ..._workbench.choosing.choose import ranking, steep_trade, sweep
from ..._workbench.choosing.explain import explain
from ..._workbench.choosing.explore import page
from ..._workbench.choosing.scores import METHODS
from ..._workbench.reading.digits import shown
from ..._workbench.reading.read import read_table
from .. import flags
from ..flags import MANY

SUMMARY = "rank a table of designs"
DESCRIPTION = """\
Drop the dominated rows of a table of designs and rank the rest, best first.

example:
  mootools choose drones.xlsx --minimize cost=0.6 --maximize range=0.4 \\
      --output report.html"""


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        type=flags.path,
        help="a text or Excel file with one design per row, up to 1 GB",
    )
    add(
        "--minimize",
        metavar="COLUMN=WEIGHT",
        help="objectives to make small; a weight left out is 1",
        **MANY,
    )
    add("--maximize", metavar="COLUMN=WEIGHT", help="objectives to make large", **MANY)
    add(
        "--limit",
        metavar='"COLUMN<=VALUE"',
        help="set aside the rows that break this; also >=, <, >, =, or COLUMN=TEXT",
        **MANY,
    )
    add(
        "--method",
        choices=METHODS,
        help="how to rank (default: balanced, unless --reference or --control)",
    )
    add(
        "--p",
        type=float,
        default=2,
        help="the norm of weighted_metric, from 1 to inf (default: 2)",
    )
    add(
        "--reference",
        metavar="COLUMN=VALUE",
        help="the design to get near, in every objective",
        **MANY,
    )
    add(
        "--control",
        metavar="COLUMN[=max]",
        help="rank by this column, least first unless =max",
    )
    add(
        "--group",
        nargs="*",
        metavar="COLUMN",
        help="the columns that name a design, whose rows are ranked by their means; "
        "with none, each row is a design",
    )
    add(
        "--sweep",
        action="store_true",
        help="also print how the pick changes as each weight moves",
    )
    add("--top", type=int, default=20, help="how many rows to print (default: 20)")
    add(
        "--output",
        type=flags.path,
        metavar="FILE",
        help="save the ranking as .csv, .tsv or .xlsx, or a page to explore as .html",
    )
    add(
        "--plot",
        type=flags.path,
        metavar="FILE",
        help="draw the designs and the pick as .png, .pdf or .svg",
    )
    add(
        "--skip-invalid",
        action="store_true",
        help="list rows with an empty or non-numeric objective, and go on",
    )
    flags.declare_layout(parser)


def run(options: argparse.Namespace) -> None:
    top = count("--top", options.top)
    flags.check_output(options.output, [*FORMATS, ".html"], options.file)
    flags.check_output(options.plot, [".png", ".pdf", ".svg"], options.file)
    found = _candidates(options)
    order, score = found.scores.rank(found.weights)

    if options.output:
        with replacing(options.output) as draft:
            if draft.suffix.lower() == ".html":
                source = {"file": str(options.file), "layout": flags.layout(options)}
                page(found, source).save(draft)
            else:
                ranked = _numbered(ranking(found, order, score))
                write_table(ranked, draft, *marks_of(found.table))
    if options.plot:
        with replacing(options.plot) as draft:
            _plot(found, ranking(found, order, score), draft)

    print(
        f"{len(order):,} of {len(found.table):,} designs are not dominated. "
        f"They are ranked among themselves, by the method {found.scores.method}. "
        "A lower score is better."
    )
    _print_ranking(_numbered(ranking(found, order[:top], score)))
    if len(order) > top:
        print(f"... and {len(order) - top:,} more: use --top or --output.")
    print(f"\n{explain(found, order)}")
    if trade := steep_trade(found, order[0]):
        print(trade)
    if options.sweep:
        _print_sweep(found)


def _candidates(options: argparse.Namespace) -> Candidates:
    smaller, larger = flags.objectives(options)
    control, maximize_control = flags.control(options.control)
    maximize = list(larger)
    if control and maximize_control:
        maximize.append(control)
    table = read_table(options.file, **flags.layout(options))
    constraints = flags.limits(options.limit, table)
    reference = flags.pairs("--reference", options.reference, table)
    return candidates(
        table,
        smaller | larger,
        maximize=maximize,
        constraints=constraints,
        method=options.method,
        p=options.p,
        reference=reference or None,
        control=control,
        skip_invalid=options.skip_invalid,
        group=options.group,
    )


def _numbered(ranked: pd.DataFrame) -> pd.DataFrame:
    """The ranking as it is shown and saved: with its ranks, and units in its header."""
    titled = ranked.rename(columns=ranked.attrs["titles"])
    titled.insert(0, free_name(titled, "rank"), np.arange(1, len(titled) + 1))
    return titled


def _plot(found: Candidates, ranked: pd.DataFrame, path: Path) -> None:
    import matplotlib

    from ..._drawing.style import styled
    from ...report.plots import ranked_table

    matplotlib.use("agg")  # It needs no screen.
    with styled():
        ranked_table(found.table, ranked, found.objectives).savefig(path)


def _print_ranking(ranked: pd.DataFrame) -> None:
    *columns, (_, scores) = ranked.items()
    cells = [shown(column) for _, column in columns]
    cells.append([f"{score:.4g}" for score in scores])
    print(pd.DataFrame(zip(*cells), columns=ranked.columns).to_string(index=False))


def _print_sweep(found: Candidates) -> None:
    print("\nThe pick as one weight moves:")
    for name, low, high, row in sweep(found).to_numpy():
        [label] = labels(found.table, np.array([row]), found.objectives)
        [place] = places(found.table, np.array([row]))
        pick = label if label == place else f"{label} ({place})"
        print(f"  {name} {low:.2f} to {high:.2f}: {pick}")
