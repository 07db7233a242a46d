"""`mootools reproduce`: run the notebooks."""

import argparse

from ..._core.checks import count
from .. import flags
from ..flags import MANY

SUMMARY = "run the notebooks"
DESCRIPTION = """\
Run the notebooks, and write them with their figures and tables into DIR.

Nothing in DIR changes unless every notebook succeeds. A file that the run would
change, such as a notebook that you have edited, is first moved to DIR/replaced. With
any option but --only and --jobs, a DIR that already holds the collection is left as it
is, and the results go to a folder of their own under DIR/reruns.

A sweep puts each run in a folder under DIR/runs, and stacks their tables in
DIR/collected. It keeps the runs that succeed, and when repeated makes only the others.
A run with a Python file of yours is always made again, since what it reads may differ.

examples:
  mootools reproduce book
  mootools reproduce --list
  mootools reproduce study --only 02_dispersion -p dispersions "[0.05, 0.25]" \\
      --sweep seed 1 2 3 --sweep decision_generations 10 30
  mootools reproduce paper --only 03_i_beam --width 90mm --latex
"""


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "directory",
        metavar="DIR",
        type=flags.path,
        nargs="?",
        help="where the results go",
    )
    add(
        "--only",
        metavar="NAME",
        help="notebooks to run: a name from --list, a folder, part of one, or "
        "the name of a figure or table, such as martinez2009_fig12",
        **MANY,
    )
    add(
        "--list",
        action="store_true",
        help="list the notebooks with their parameters, and run nothing",
    )
    add(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set one",
    )
    add(
        "--sweep",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="one run for each value; if repeated, for each combination",
    )
    add("--width", default="", help="lay every figure out at this width, as in 90mm")
    add(
        "--style",
        action="append",
        default=[],
        help="a matplotlib style over ours, by name or file; it may be repeated",
    )
    add("--latex", action="store_true", help="save every table for booktabs too")
    add(
        "--jobs",
        type=int,
        help="how many notebooks to run at once (default: one per core)",
    )


def run(options: argparse.Namespace) -> None:
    # These are slow to import, and the other subcommands do not need them.
    from ...report.collection import parameters_in
    from ...report.options import Options
    from .delivery import reproduce
    from .planning import select
    from .sweep import sweep

    notebooks = select(options.only)
    if options.list:
        for name, path in notebooks.items():
            print(name)
            for parameter in parameters_in(path.read_bytes()).values():
                print(f"    {parameter.line}")
        return
    if options.directory is None:
        raise ValueError(
            "Give the folder for the results first, "
            "as in: mootools reproduce DIR --only wsfm"
        )
    jobs = None if options.jobs is None else count("--jobs", options.jobs)
    given = dict(options.parameter)
    latex = "yes" if options.latex else ""
    saving = Options(options.width, "\n".join(options.style), latex)
    saving.check()
    if options.sweep:
        swept = _swept(options.sweep, given)
        written = sweep(options.directory, notebooks, given, swept, jobs, saving)
    else:
        written = reproduce(options.directory, notebooks, given, jobs, saving)
    print(f"Written to {written}")


def _swept(sweeps: list[list[str]], given: dict[str, str]) -> dict[str, list[str]]:
    """The values of each parameter that is swept."""
    swept: dict[str, list[str]] = {}
    for name, *values in sweeps:
        if not values:
            raise ValueError(f"--sweep {name} needs values, as in --sweep seed 1 2 3.")
        if name in swept or name in given:
            raise ValueError(f"{name!r} is given twice, in --sweep or -p.")
        swept[name] = values
    return swept
