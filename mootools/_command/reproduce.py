"""`mootools reproduce`: run the notebooks."""

import argparse

from .._core.checks import count
from . import flags
from .flags import MANY

SUMMARY = "run the notebooks"
DESCRIPTION = """\
Run the notebooks, and write them with their figures and tables into DIR.

Nothing in DIR changes unless every notebook succeeds. A file that the run would
change, such as a notebook that you have edited, is first moved to DIR/replaced. With
-p, a DIR that already holds the collection is left as it is, and the results go to a
folder of their own under DIR/reruns.

examples:
  mootools reproduce book
  mootools reproduce --list
  mootools reproduce mine --only wsfm/02_dispersion -p weights "[0.3, 0.7]" -p seeds 3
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
        help="notebooks to run: a name from --list, a folder, or part of a name",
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
        "--jobs",
        type=int,
        help="how many notebooks to run at once (default: one per core)",
    )


def run(options: argparse.Namespace) -> None:
    # These are slow to import, and the other subcommands do not need them.
    from ..report.collection import parameters_of
    from .runner import reproduce, select

    notebooks = select(options.only)
    if options.list:
        for name, path in notebooks.items():
            print(name)
            for parameter in parameters_of(path).values():
                print(f"    {parameter.line}")
        return
    if options.directory is None:
        raise ValueError(
            "Give the folder for the results first, "
            "as in: mootools reproduce DIR --only wsfm"
        )
    jobs = None if options.jobs is None else count("--jobs", options.jobs)
    written = reproduce(options.directory, notebooks, dict(options.parameter), jobs)
    print(f"Written to {written}")
