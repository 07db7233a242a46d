"""`mootools suggest`: say which designs to run next, from a table of those run."""

import argparse

import pandas as pd

from .._calls.records import columns_for
from .._core.checks import between, count
from .._core.notices import silence
from .._files.cells import as_text
from .._files.read import read_runs, read_table
from .._files.write import FORMATS, as_delimited, marks_of, write_table
from .._methods.suggest import MOST_SUGGESTIONS, Suggestions, suggestions
from . import flags, rig
from .expressions import Sheet
from .flags import MANY
from .keeping import refuse_to_lose_results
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
    flags.declare_layout(parser)


def run(options: argparse.Namespace) -> None:
    wanted = count("--count", options.count)
    seed = count("--seed", options.seed, least=0)
    between("--count", wanted, 1, MOST_SUGGESTIONS)
    for source in filter(None, [options.file, options.candidates]):
        flags.check_output(options.output, FORMATS, source)
    runs = read_runs(options.file, **flags.layout(options))
    candidates = options.candidates and read_table(options.candidates)
    varied = variables(options.vary, candidates, runs)
    campaign = rig.campaign(options, varied, runs, candidates)
    problem = campaign.problem
    if options.output:
        refuse_to_lose_results(options.output, options.file, runs, problem.names)

    with silence():  # The notices are printed below, in their place.
        step = suggestions(campaign, wanted, seed)
    if not options.file.exists():
        print(f"There is no file {options.file}, so these are the first runs.\n")
    delimiter, decimal = marks_of(runs)
    formulas = (
        campaign.formulas.expressions if isinstance(campaign.formulas, Sheet) else {}
    )
    designs = _as_spelt(step.table[problem.names], varied, decimal)
    rows = _rows_to_paste(designs, runs, rig.measured(options, problem, formulas))
    if options.output:
        write_table(rows, options.output, delimiter, decimal)

    _print_step(step, varied)
    if options.output:
        print(f"\nThe rows to paste under yours are in {options.output}.")
    elif len(rows):
        print(
            f"\nRows to paste under yours:\n{as_delimited(rows, delimiter, decimal)}",
            end="",
        )


def _as_spelt(
    table: pd.DataFrame, varied: dict[str, Variable], decimal: str = "."
) -> pd.DataFrame:
    """The table with each size as the user wrote it, such as 007 or 4 mm."""
    table = table.copy()
    for name, variable in varied.items():
        if variable.spellings:
            texts = [variable.spellings.get(v, as_text(v)) for v in table[name]]
            table[name] = [text.replace(".", decimal) for text in texts]
    return table


def _rows_to_paste(
    designs: pd.DataFrame, runs: pd.DataFrame, outputs: list[str]
) -> pd.DataFrame:
    """The suggestions in the user's columns, with all but the variables empty."""
    every = [*designs.columns, *outputs]
    renamed = designs.rename(columns=columns_for(runs, every))
    return renamed.reindex(columns=list(runs.columns) or every)


def _print_step(step: Suggestions, varied: dict[str, Variable]) -> None:
    shown = _as_spelt(step.table[list(varied)], varied)
    for column in step.table.columns[len(varied) :: 2]:
        name = column.removeprefix("expected ")
        pairs = zip(step.table[column], step.table[f"uncertainty of {name}"])
        if step.table[column].notna().any():
            shown[column] = [f"{value:.5g} ± {error:.2g}" for value, error in pairs]
    if len(shown):
        print(f"Run next:\n{_as_text(shown)}")
    if step.best is not None:
        best = _as_spelt(step.best.table, varied)
        print(f"\nThe best so far, of {step.best.calls} runs:")
        print(_as_text(best.iloc[:: len(best) // (SHOWN_BEST + 1) + 1]))
        if len(best) > SHOWN_BEST:
            print(f"... of {len(best)} on the front. `mootools choose` ranks them.")
    if step.notices:
        print("", *step.notices, sep="\n")


def _as_text(table: pd.DataFrame) -> str:
    return table.to_string(index=False, na_rep="", float_format="{:.7g}".format)
