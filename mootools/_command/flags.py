"""The flags that describe a table and its objectives, and how their values are read."""

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._core.checks import one_of
from .._workbench.reading.read import Layout

# A flag with these settings takes several values, and may be given several times.
MANY: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}

RELATION = re.compile(r"\s*([<>=]=?|≤|≥)\s*(?=[^<>=]*$)")  # The last one in a limit.
THOUSANDS_OR_DECIMALS = re.compile(r"-?[1-9]\d{0,2},\d{3}")


def path(text: str) -> Path:
    """A path as typed. A shell leaves ~ alone in quotes, and on Windows always."""
    return Path(os.path.expanduser(text))


def declare_layout(parser: argparse.ArgumentParser) -> None:
    """Add the flags that override what `read_table` detects."""
    add = parser.add_argument
    add("--sheet", help="the sheet to read (default: the first with a table)")
    add(
        "--header",
        type=int,
        metavar="LINE",
        help="the line with the column names (default: detected)",
    )
    add(
        "--decimal",
        choices=[".", ","],
        metavar="MARK",
        help="the decimal mark, . or , (default: detected)",
    )
    add("--encoding", help="the text encoding, such as cp1250 (default: detected)")
    add(
        "--delimiter",
        metavar="MARK",
        help="the character between cells, or tab (default: detected)",
    )


def layout(options: argparse.Namespace) -> dict[str, Any]:
    """The values of those flags, as arguments for `read_table`."""
    return {name: getattr(options, name) for name in Layout._fields}


def check_output(file: Path | None, endings: Sequence[str], source: Path) -> None:
    """Refuse a file to write that has another ending, or is the input."""
    if file is None:
        return
    one_of(f"The ending of {file.name}", file.suffix.lower(), endings)
    is_link = file.exists() and source.exists() and file.samefile(source)
    if is_link or file.resolve() == source.resolve():
        raise ValueError(
            f"{file} is the input file, and would lose rows. Choose another name."
        )


def number(text: str) -> float:
    """A number as typed, with either decimal mark."""
    return float(text.replace(",", "."))


def is_number(text: str) -> bool:
    try:
        return bool(np.isfinite(number(text)))
    except ValueError:
        return False


def pairs(
    flag: str, items: list[str], default: float | None = None
) -> dict[str, float]:
    """The numbers in COLUMN=NUMBER by column. A bare COLUMN gets the default."""
    found: dict[str, float] = {}
    for item in items:
        name, equals, text = item.rpartition("=")
        if not equals:
            name = item
            text = "" if default is None else str(default)
        try:
            value = number(text)
        except ValueError:
            raise ValueError(f"{flag} takes COLUMN=NUMBER, but got {item!r}.") from None
        if name in found:
            raise ValueError(f"{flag} names {name!r} twice.")
        found[name] = value
    return found


def objectives(
    options: argparse.Namespace,
) -> tuple[dict[str, float], dict[str, float]]:
    """The weights of the objectives to minimise, and of those to maximise."""
    smaller = pairs("--minimize", options.minimize, default=1)
    larger = pairs("--maximize", options.maximize, default=1)
    if not smaller and not larger:
        raise ValueError(
            "Name the objectives, as in --minimize cost=0.6 --maximize range=0.4."
        )
    for name in smaller:
        if name in larger:
            raise ValueError(f"{name!r} is in both --minimize and --maximize.")
    return smaller, larger


def control(given: str | None) -> tuple[str | None, bool]:
    """The column that --control names, if any, and whether it is to be maximised."""
    if not given:
        return None, False
    return given.removesuffix("=max").removesuffix("=min"), given.endswith("=max")


def limits(items: list[str]) -> dict[str, Any]:
    """The values of --limit as constraints, with all that name one column combined."""
    found: dict[str, Any] = {}
    for item in items:
        name, equals, text = (part.strip() for part in item.partition("="))
        text = text.removeprefix("=").strip()
        is_text = equals and text and not name.endswith(("<", ">", "!"))
        if is_text and not is_number(RELATION.split(item)[-1]):
            if found.setdefault(name, text) != text:
                raise ValueError(f"--limit names {name!r} twice.")
            continue
        name, low, high = _limit(item)
        earlier = found.get(name, (-np.inf, np.inf))
        if isinstance(earlier, str):
            raise ValueError(f"--limit names {name!r} twice.")
        found[name] = (max(low, earlier[0]), min(high, earlier[1]))
    return found


def _limit(item: str) -> tuple[str, float, float]:
    """The column that one limit names, and the least and greatest value it allows."""
    try:
        name, relation, text = RELATION.split(item.strip(), maxsplit=1)
        value = number(text)
    except ValueError:
        raise ValueError(
            '--limit takes "COLUMN<=NUMBER", "COLUMN>=NUMBER" or "COLUMN=TEXT", '
            f"but got {item!r}."
        ) from None
    if THOUSANDS_OR_DECIMALS.fullmatch(text):
        raise ValueError(
            f"The number in --limit {item!r} is ambiguous. Write it without a comma."
        )
    if relation in ("<=", "≤"):
        return name, -np.inf, value
    if relation in (">=", "≥"):
        return name, value, np.inf
    if relation == "<":
        return name, -np.inf, np.nextafter(value, -np.inf)
    if relation == ">":
        return name, np.nextafter(value, np.inf), np.inf
    return name, value, value
