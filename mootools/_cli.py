"""The command line: `mootools choose` and `mootools reproduce`."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ._core.checks import count, one_of
from ._methods.choose import METHODS, choose, free_name, sweep_weights
from ._tables.read import lines_of, read_table
from ._tables.write import FORMATS, write_table

CHOOSE = """Drop the dominated rows of a table of designs and rank the rest, best first.

example:
  mootools choose drones.xlsx --minimize cost=0.6 --maximize range=0.4 --output ranked.xlsx"""
REPRODUCE = """Run the notebooks, and write them with their figures and tables into DIR.

Nothing in DIR changes unless every notebook succeeds. With -p, a DIR that already holds the collection
is left as it is, and the results go to a folder of their own under DIR/reruns.

examples:
  mootools reproduce book
  mootools reproduce --list
  mootools reproduce mine --only wsfm/02_dispersion -p weights "[0.3, 0.7]" -p seeds 3"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mootools: {message}. See '{self.prog} --help'.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="mootools", description="Choose one design among conflicting objectives.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    style = argparse.RawDescriptionHelpFormatter
    many: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}

    command = commands.add_parser(
        "choose", help="rank a table of designs", description=CHOOSE, formatter_class=style
    )
    command.set_defaults(run=_choose)
    add = command.add_argument
    add(
        "file", metavar="FILE", type=Path, help="a CSV, TSV or Excel file with one design per row, up to 1 GB"
    )
    add(
        "--minimize", metavar="COLUMN=WEIGHT", help="objectives to make small; a weight left out is 1", **many
    )
    add("--maximize", metavar="COLUMN=WEIGHT", help="objectives to make large", **many)
    add(
        "--method",
        choices=METHODS,
        help="how to rank (default: wsfm, or what --reference or --control implies)",
    )
    add("--p", type=float, default=2, help="the norm of weighted_metric, from 1 to inf (default: 2)")
    add(
        "--reference",
        metavar="COLUMN=VALUE",
        help="the design to get near: a value for each objective",
        **many,
    )
    add("--control", metavar="COLUMN[=max]", help="rank by this column, least first unless =max")
    add("--sweep", action="store_true", help="also print how the pick changes as each weight moves")
    add("--top", type=int, default=20, help="how many rows to print (default: 20)")
    add("--output", type=Path, metavar="FILE", help="save the whole ranking as .csv, .tsv or .xlsx")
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

    command = commands.add_parser(
        "reproduce", help="run the notebooks", description=REPRODUCE, formatter_class=style
    )
    command.set_defaults(run=_reproduce)
    add = command.add_argument
    add("directory", metavar="DIR", type=Path, nargs="?", help="where the results go")
    add(
        "--only",
        metavar="NAME",
        help="notebooks to run: a name from --list, a folder, or part of a name",
        **many,
    )
    add("--list", action="store_true", help="list the notebooks with their parameters, and run nothing")
    add(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter",
    )
    add("--jobs", type=int, help="how many notebooks to run at once (default: one per core)")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # A label must not fail for want of a glyph.
    try:
        options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        print(f"mootools: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("mootools: interrupted", file=sys.stderr)
        return 130
    return 0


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


def _choose(options: argparse.Namespace) -> None:
    smaller, larger = _pairs("--minimize", options.minimize, 1), _pairs("--maximize", options.maximize, 1)
    if not smaller and not larger:
        raise ValueError("Name the objectives, as in --minimize cost=0.6 --maximize range=0.4.")
    for name in set(smaller) & set(larger):
        raise ValueError(f"{name!r} is in both --minimize and --maximize.")
    top = count("--top", options.top)
    for path, endings in ((options.output, FORMATS), (options.plot, [".png", ".pdf", ".svg"])):
        if path:
            one_of(f"The ending of {path.name}", path.suffix.lower(), endings)
            if path.exists() and options.file.exists() and path.samefile(options.file):
                raise ValueError(
                    f"{path} is the input file, and would lose its dominated rows. Choose another name."
                )
    control = options.control and options.control.removesuffix("=max").removesuffix("=min")
    weights = smaller | larger
    how = {
        "maximize": [*larger, *([control] if control and options.control.endswith("=max") else [])],
        "method": options.method,
        "p": options.p,
        "reference": _pairs("--reference", options.reference) or None,
        "control": control,
        "skip_invalid": options.skip_invalid,
    }
    table = read_table(
        options.file, **{key: getattr(options, key) for key in ("sheet", "header", "decimal", "encoding")}
    )
    ranking = choose(table, weights, **how)
    shown = ranking.copy(deep=False)
    shown.insert(0, free_name(ranking, "rank"), np.arange(1, len(ranking) + 1))
    if options.output:
        write_table(shown, options.output)
    if options.plot:
        from .report.plots import ranked_table, styled

        options.plot.parent.mkdir(parents=True, exist_ok=True)
        with styled():
            ranked_table(table, ranking, weights).savefig(options.plot)
    print(f"{len(ranking):,} of {len(table):,} designs are not dominated. A lower score is better.")
    print(
        shown.head(top).to_string(
            index=False,
            na_rep="",
            float_format="{:.10g}".format,
            formatters={shown.columns[-1]: "{:.4g}".format},
        )
    )
    if len(ranking) > top:
        print(f"... and {len(ranking) - top:,} more: use --top or --output.")
    if options.sweep:
        print("\nThe pick as one weight moves:")
        stretches = sweep_weights(table.loc[ranking.index.sort_values()], weights, **how)
        for (name, low, high, pick), line in zip(
            stretches.to_numpy(), lines_of(table, stretches["pick"]) or []
        ):
            print(f"  {name} {low:.2f} to {high:.2f}: {table.loc[pick].iloc[0]} (line {line})")


def _reproduce(options: argparse.Namespace) -> None:
    from ._reproduce import parameters_of, reproduce, select

    notebooks = select(options.only)
    if options.list:
        for name, path in notebooks.items():
            print(name, *(f"    {line}" for _, line in parameters_of(path).values()), sep="\n")
    elif options.directory is None:
        raise ValueError("Give the folder for the results first, as in: mootools reproduce DIR --only wsfm")
    else:
        jobs = None if options.jobs is None else count("--jobs", options.jobs)
        print(f"Written to {reproduce(options.directory, notebooks, dict(options.parameter), jobs)}")
