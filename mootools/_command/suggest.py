"""`mootools suggest`: say which designs to run next, from a table of those run."""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._calls.records import columns_for
from .._core.checks import count, must_name
from .._core.choices import OneOf
from .._core.notices import silence
from .._core.problem import Problem
from .._core.result import Result
from .._files.columns import as_numbers, column_named, places
from .._files.read import read_runs
from .._files.write import FORMATS, as_delimited, marks_of, write_table
from .._methods.control import control_function
from .._methods.nsga2 import nsga2
from .._methods.suggest import Suggestions, suggest
from .._methods.wsfm import wsfm
from . import flags
from .flags import MANY
from .keeping import refuse_to_lose_results

SUMMARY = "say which designs to run next"
DESCRIPTION = """\
Read the runs so far, and say which designs to run next. FILE is never changed, and
need not exist yet. A row with no outputs is under way, and one with "failed" for an
output has failed. The aim is the whole front, unless weights or --control name one
design.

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
        help="the variables: a range as width=20:80, or a list as metal=steel,brass",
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
    add("--limit", metavar='"COLUMN<=VALUE"', help="a limit; also >= and =", **MANY)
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
    flags.check_output(options.output, FORMATS, options.file)
    problem = _problem(options)
    method, settings = _aim(options, problem)
    runs = read_runs(options.file, **flags.layout(options))
    control, _ = flags.control(options.control)
    outputs = [*problem.objectives, *problem.constraints, *filter(None, [control])]
    _check_runs(runs, problem, outputs)
    if options.output:
        refuse_to_lose_results(options.output, options.file, runs, problem.names)
    if not options.file.exists():
        print(f"There is no file {options.file}, so these are the first runs.\n")

    with silence():  # The notices are printed below, in their place.
        step = suggest(method, problem, known=runs, count=wanted, seed=seed, **settings)
    rows = _rows_to_paste(step, runs, problem, outputs)
    delimiter, decimal = marks_of(runs)
    if options.output:
        write_table(rows, options.output, delimiter, decimal)

    _print_step(step, problem)
    if options.output:
        print(f"\nThe rows to paste under yours are in {options.output}.")
    elif len(rows):
        print(
            f"\nRows to paste under yours:\n{as_delimited(rows, delimiter, decimal)}",
            end="",
        )


# Reading the flags


def _problem(options: argparse.Namespace) -> Problem:
    variables: dict[str, Any] = {}
    for item in options.vary:
        name, values = _variable(item)
        if name in variables:
            raise ValueError(f"--vary names {name!r} twice.")
        variables[name] = values
    if not variables:
        raise ValueError("Name the variables, as in --vary width=20:80 teeth=17,19,23.")
    ranges = {n: v for n, v in variables.items() if not isinstance(v, OneOf)}
    must_name("--integer", options.integer, ranges, "the ranges in --vary are")
    must_name("--log", options.log, ranges, "the ranges in --vary are")
    for name in options.log:
        if ranges[name][0] <= 0:
            raise ValueError(f"--log names {name!r}, so its range must lie above 0.")

    smaller, larger = flags.objectives(options)
    limits = flags.limits(options.limit)
    for name, limit in limits.items():
        if isinstance(limit, str):
            raise ValueError(f"--limit on {name!r} needs a number, but got {limit!r}.")
    return Problem(
        None,
        variables,
        minimize=list(smaller),
        maximize=list(larger),
        constraints=limits,
        integers=options.integer,
        log=options.log,
    )


def _variable(item: str) -> tuple[str, Any]:
    """The name in NAME=LOW:HIGH or NAME=A,B,C, and its bounds or its choices."""
    malformed = ValueError(
        f"--vary takes NAME=LOW:HIGH or NAME=A,B,C, but got {item!r}."
    )
    name, _, text = item.partition("=")
    if not name.strip() or not text.strip():
        raise malformed
    if ":" in text and text.count(",") <= 2 and text.count(":") == 1:
        try:
            low, high = map(flags.number, text.split(":"))
        except ValueError:
            raise malformed from None
        if not -np.inf < low <= high < np.inf:
            raise ValueError(f"--vary {item} needs finite bounds, the lower first.")
        return name.strip(), (low, high)

    words = [word.strip() for word in text.split(",")]
    if len(words) < 2 and not flags.is_number(text) or not all(words) or ":" in text:
        raise malformed
    values: list[Any] = words
    if all(map(flags.is_number, words)):
        values = [int(w) if w.lstrip("-").isdigit() else float(w) for w in words]
    if len(set(values)) < len(values):
        raise ValueError(f"--vary {item} lists a value twice.")
    return name.strip(), OneOf(*values)


def _aim(
    options: argparse.Namespace, problem: Problem
) -> tuple[Callable[..., Result], dict[str, Any]]:
    """The method that the flags ask for, and its options."""
    control, maximize = flags.control(options.control)
    has_weights = any("=" in item for item in options.minimize + options.maximize)
    if control and has_weights:
        raise ValueError("--control and weights each name one design. Give only one.")
    if control:
        return control_function, {"maximize" if maximize else "minimize": control}
    if has_weights and len(problem.objectives) > 1:
        smaller, larger = flags.objectives(options)
        return wsfm, {"weights": smaller | larger}
    return nsga2, {"form": "robust"}


def _check_runs(runs: pd.DataFrame, problem: Problem, outputs: list[str]) -> None:
    """Refuse a table that lacks a column, or a number for a variable."""
    if not len(runs.columns):
        return
    columns = columns_for(runs, [*problem.names, *outputs])
    for flag, names in (("--vary", problem.names), ("An objective or limit", outputs)):
        for name in names:
            if name not in columns:
                try:
                    column_named(runs, name)
                except ValueError as error:
                    raise ValueError(f"{flag} names {name!r}. {error}") from None
    for j, name in enumerate(problem.names):
        if name in columns and j not in problem.space.choices:
            bad = np.flatnonzero(np.isnan(as_numbers(runs[columns[name]])))
            if len(bad):
                raise ValueError(f"{name!r} is no number in {places(runs, bad)[0]}.")


# Writing


def _rows_to_paste(
    step: Suggestions, runs: pd.DataFrame, problem: Problem, outputs: list[str]
) -> pd.DataFrame:
    """The suggestions in the user's columns, with all but the variables empty."""
    every = list(dict.fromkeys([*problem.names, *outputs]))
    columns = columns_for(runs, every)
    variables = step.table[problem.names].rename(columns=columns)
    return variables.reindex(columns=list(runs.columns) or every)


def _print_step(step: Suggestions, problem: Problem) -> None:
    shown = step.table[problem.names].copy()
    for column in step.table.columns[len(problem.names) :: 2]:
        name = column.removeprefix("expected ")
        pairs = zip(step.table[column], step.table[f"uncertainty of {name}"])
        if step.table[column].notna().any():
            shown[column] = [f"{value:.5g} ± {error:.2g}" for value, error in pairs]
    if len(shown):
        print(f"Run next:\n{_as_text(shown)}")
    if step.best is not None:
        best = step.best.table
        print(f"\nThe best so far, of {step.best.calls} runs:")
        print(_as_text(best.iloc[:: len(best) // (SHOWN_BEST + 1) + 1]))
        if len(best) > SHOWN_BEST:
            print(f"... of {len(best)} on the front. `mootools choose` ranks them.")
    if step.notices:
        print("", *step.notices, sep="\n")


def _as_text(table: pd.DataFrame) -> str:
    return table.to_string(index=False, na_rep="", float_format="{:.7g}".format)
