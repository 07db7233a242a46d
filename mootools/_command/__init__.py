"""The command line, with a folder for each subcommand.

Each has a SUMMARY, a DESCRIPTION, `declare` for its flags, and `run`. Read `reproduce/`
first: it is the one that runs the notebooks, and the only one that knows of papermill.
"""

import argparse
import errno
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from .._core.version import __version__
from . import choose, reproduce, suggest
from .option_files import expanded

SUBCOMMANDS = {"choose": choose, "suggest": suggest, "reproduce": reproduce}
FAILED = 1
MISUSED = 2  # As argparse has it.
INTERRUPTED = 130  # As a shell reports Ctrl-C.


class _Parser(argparse.ArgumentParser):
    """A parser whose errors take one line, without the usage before it."""

    def error(self, message: str) -> NoReturn:
        self.exit(MISUSED, f"mootools: {message}. See '{self.prog} --help'.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mootools", description="Choose one design among conflicting objectives."
    )
    parser.add_argument(
        "--version", action="version", version=f"mootools {__version__}"
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in SUBCOMMANDS.items():
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=module.DESCRIPTION,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        command.set_defaults(run=module.run)
        module.declare(command)
    return parser


def _write_utf8() -> None:
    """Rows that are piped must arrive whole, whatever the system's code page.

    A terminal keeps its own encoding, and shows ? for a glyph that it lacks.
    """
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="replace")


def _is_closed_pipe(error: Exception) -> bool:
    if isinstance(error, BrokenPipeError):
        return True
    if sys.platform != "win32" or not isinstance(error, OSError):
        return False
    return error.errno == errno.EINVAL and error.filename is None


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command with these arguments or the program's, and return its status."""
    _write_utf8()
    try:
        words = expanded(sys.argv[1:] if arguments is None else arguments)
        options = _parser().parse_args(words)
        options.run(options)
        sys.stdout.flush()
    except (ValueError, OSError) as error:
        if _is_closed_pipe(error):  # The reader, such as `head`, has had enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        print(f"mootools: {' '.join(str(error).split())}", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        print("mootools: interrupted", file=sys.stderr)
        return INTERRUPTED
    return 0
