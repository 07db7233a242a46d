"""The command line, with one module for each subcommand."""

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from . import choose, reproduce


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mootools: {message}. See '{self.prog} --help'.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="mootools", description="Choose one design among conflicting objectives.")
    parser.add_argument("--version", action="version", version=f"mootools {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    style = argparse.RawDescriptionHelpFormatter
    for name, module in (("choose", choose), ("reproduce", reproduce)):
        command = commands.add_parser(
            name, help=module.SUMMARY, description=module.DESCRIPTION, formatter_class=style
        )
        command.set_defaults(run=module.run)
        module.declare(command)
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
