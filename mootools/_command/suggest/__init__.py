"""`mootools suggest`: say which designs to run next, from a table of those run."""

import argparse
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._core.checks import count
from ..._core.notices import counted, silence
from ..._tables.columns import as_text
from ..._tables.designs import columns_for
from ..._tables.keeping import replacing
from ..._tables.write import FORMATS, as_delimited, marks_of, write_table
from ..._workbench.reading.read import read_runs, read_table
from ..._workbench.suggesting.campaign import Round, next_round
from ..._workbench.suggesting.step import quietly
from ..._workbench.suggesting.suggest import next_table
from .. import flags
from ..flags import MANY
from . import rig
from .run_report import percentages, report
from .unentered import refuse_to_lose_results
from .variables import Variable, variables

SUMMARY = "say which designs to run next"
DESCRIPTION = """\
Read the runs so far, and say which designs to run next. FILE is never changed, and
need not exist yet. A row with an empty output is under way, and one with "failed" for
an output has failed. The aim is the whole front, unless weights or --control name one
design. @FILE stands for the options in that text file.

example:
  mootools suggest runs.xlsx --vary width=20:80 thickness=2,3,5,8 \\
      --minimize mass sag --limit "stress<=300" --output next.csv"""
SHOWN_BEST = 10  # Rows of a front that are printed.


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        type=flags.path,
        help="a text or Excel file, one run per row",
    )
    add(
        "--vary",
        metavar="NAME=VALUES",
        help="the variables: a range as width=20:80, in steps as heat=140:220:5, a "
        "list as metal=steel,brass, or only a name with --candidates",
        **MANY,
    )
    add(
        "--candidates",
        type=flags.path,
        metavar="FILE",
        help="a table of the designs that can be run; only its rows are suggested",
    )
    add(
        "--formula",
        metavar='"NAME=EXPRESSION"',
        help="an output that is arithmetic on the variables, and needs no column",
        **MANY,
    )
    add("--integer", metavar="NAME", help="variables that are whole numbers", **MANY)
    add("--log", metavar="NAME", help="variables that span several decades", **MANY)
    add(
        "--minimize",
        metavar="COLUMN[=WEIGHT]",
        help="objectives to make small; weights aim the runs at WSFM's design",
        **MANY,
    )
    add("--maximize", metavar="COLUMN[=WEIGHT]", help="those to make large", **MANY)
    add(
        "--limit",
        metavar='"COLUMN<=VALUE"',
        help="a limit on an output, a formula or a variable; also >= and =",
        **MANY,
    )
    add(
        "--control",
        metavar="COLUMN[=max]",
        help="aim at the Pareto design that is least in this, or with =max greatest",
    )
    add("--count", type=int, default=4, help="how many to suggest (default: 4)")
    add("--seed", type=int, default=0, help="the random seed (default: 0)")
    add(
        "--output",
        type=flags.path,
        metavar="FILE",
        help="save the rows to paste under yours, as .csv, .tsv or .xlsx",
    )
    add(
        "--report",
        type=flags.path,
        metavar="FILE",
        help="save what the runs have taught as one .html page",
    )
    flags.declare_layout(parser)


def run(options: argparse.Namespace) -> None:
    wanted = count("--count", options.count)
    seed = count("--seed", options.seed, least=0)
    for source in filter(None, [options.file, options.candidates]):
        flags.check_output(options.output, FORMATS, source)
        flags.check_output(options.report, [".html"], source)
    runs = read_runs(options.file, **flags.layout(options))
    candidates = options.candidates and read_table(
        options.candidates, encoding=options.encoding
    )
    varied = variables(options.vary, candidates, runs)
    campaign = rig.campaign(options, varied, runs, candidates)
    problem = campaign.problem
    if options.output:
        refuse_to_lose_results(options.output, options.file, runs, problem.names)

    with silence():  # The notices are printed below, in their place.
        found = next_round(campaign, wanted, seed)
    table = next_table(found)
    if not options.file.exists():
        print(f"There is no file {options.file}, so these are the first runs.\n")
    delimiter, decimal = marks_of(runs)
    designs = _as_spelt(table[problem.names], varied, decimal)
    rows = _rows_to_paste(designs, runs, found.ev.measured)
    if options.output:
        with replacing(options.output) as draft:
            write_table(rows, draft, delimiter, decimal)

    in_percent = percentages(runs, found)
    next_runs = _with_expectations(table, varied, found, in_percent)
    best = None
    if found.best is not None:
        best = _as_spelt(found.best.table, varied, in_percent=in_percent)
    if options.report:
        with quietly(), replacing(options.report) as draft:
            report(campaign, found, best, next_runs).save(draft)

    _print_round(found, best, next_runs)
    if options.report:
        print(f"\nThe report is in {options.report}.")
    if options.output:
        print(f"\nThe rows to paste under yours are in {options.output}.")
    elif len(rows):
        print(
            f"\nRows to paste under yours:\n{as_delimited(rows, delimiter, decimal)}",
            end="",
        )


def _as_spelt(
    table: pd.DataFrame,
    varied: dict[str, Variable],
    decimal: str = ".",
    in_percent: Sequence[str] = (),
) -> pd.DataFrame:
    """The table with each size as the user wrote it, such as 007 or 4 mm."""
    table = table.copy()
    for name, variable in varied.items():
        if variable.spellings:
            texts = [variable.spellings.get(v, as_text(v)) for v in table[name]]
            table[name] = [text.replace(".", decimal) for text in texts]
    for name in table.select_dtypes("number").columns.intersection(list(in_percent)):
        table[name] = [f"{100 * value:.7g}%" for value in table[name]]
    return table


def _rows_to_paste(
    designs: pd.DataFrame, runs: pd.DataFrame, outputs: list[str]
) -> pd.DataFrame:
    """The suggestions in the user's columns, with all but the variables empty."""
    every = list(dict.fromkeys([*designs.columns, *outputs]))
    renamed = designs.rename(columns=columns_for(runs, every))
    return renamed.reindex(columns=list(runs.columns) or every)


def _with_expectations(
    table: pd.DataFrame,
    varied: dict[str, Variable],
    found: Round,
    in_percent: list[str],
) -> pd.DataFrame:
    """The suggestions, with each expected value and its uncertainty in one cell."""
    shown = _as_spelt(table[list(varied)], varied, in_percent=in_percent)
    for column in table.columns[len(varied) :: 2]:
        name = column.removeprefix("expected ")
        pairs = zip(table[column], table[f"uncertainty of {name}"])
        if table[column].notna().any():
            fit = found.surrogate and found.surrogate.fits.get(name)
            widest = np.ptp(fit.y) if fit else np.inf
            k, sign = (100, " %") if name in in_percent else (1, "")
            shown[column] = [
                _plus_minus(k * value, k * error, k * widest) + sign
                for value, error in pairs
            ]
    return shown


def _plus_minus(value: float, uncertainty: float, widest: float) -> str:
    """The two, with no digits beyond the uncertainty's second.

    On a logarithmic scale an uncertainty can be many times all that was measured, and
    its size then means little.
    """
    if uncertainty > widest:
        return f"{float(f'{value:.2g}'):g} ± wide"
    if not 0 < uncertainty < np.inf:
        return f"{value:.6g}"
    decimals = 1 - int(np.floor(np.log10(uncertainty)))
    return f"{round(value, decimals) + 0.0:.6g} ± {round(uncertainty, decimals):g}"


def _print_round(
    found: Round, best: pd.DataFrame | None, next_runs: pd.DataFrame
) -> None:
    if len(next_runs):
        print(f"Run next:\n{_as_text(next_runs)}")
    if found.best is not None and best is not None:
        print(f"\nThe best so far, of {counted(found.best.calls, 'run')}:")
        print(_as_text(best.iloc[:: len(best) // (SHOWN_BEST + 1) + 1]))
        if len(best) > SHOWN_BEST:
            print(f"... of {len(best)} on the front. `mootools choose` ranks them.")
    if found.ev.notices():
        print("", *found.ev.notices(), sep="\n")


def _as_text(table: pd.DataFrame) -> str:
    return table.to_string(index=False, na_rep="", float_format="{:.7g}".format)
