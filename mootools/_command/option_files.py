"""@FILE: options that are kept in a text file, as they would be typed."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from .._workbench.reading.encoding import decode
from . import flags

# A shell's quotes, but no escapes, since a backslash divides a path on Windows.
QUOTED = r"\"[^\"]*\"|'[^']*'"
WORD = re.compile(rf"(?P<comment>#.*)|(?:{QUOTED}|[^\s\"'])+|(?P<open>[\"'])")
CONTINUATIONS = ("\\", "^", "`")  # What ends a line that goes on, in each shell.
TYPOGRAPHIC = str.maketrans("“”„‘’", '"""\'\'')
FILE_NAME = re.compile(r"@[^<>=]*\.[A-Za-z]\w*")


def expanded(arguments: Sequence[str]) -> list[str]:
    """The arguments, with the words of each @FILE in its place.

    The name of a column or a table may begin with @ too, and is left as it is.
    """
    early = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    early.add_argument("--encoding", nargs="?")
    encoding = early.parse_known_args(arguments)[0].encoding
    words = []
    for argument in arguments:
        file = flags.path(argument[1:])
        if not argument.startswith("@") or Path(argument).exists():
            words.append(argument)
        elif file.is_file():
            words += _words(file, encoding)
        elif FILE_NAME.fullmatch(argument):
            raise ValueError(f"There is no file {file} to take options from.")
        else:
            words.append(argument)
    return words


def _words(file: Path, encoding: str | None) -> list[str]:
    words = []
    text = decode(file.read_bytes(), file.name, encoding)
    for number, line in enumerate(text.splitlines(), start=1):
        for found in WORD.finditer(line.translate(TYPOGRAPHIC)):
            if found["open"]:
                raise ValueError(f"A quote is not closed in line {number} of {file}.")
            if not found["comment"] and found[0] not in CONTINUATIONS:
                words.append(re.sub(QUOTED, lambda quoted: quoted[0][1:-1], found[0]))
    return words
