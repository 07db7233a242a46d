"""The flags that describe a table and its objectives, and how their values are read."""

import argparse
import os
import re
import stat
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import one_of
from .._tables.columns import as_numbers, column_named, matching, time_kind
from .._workbench.reading.amounts import read_amount, read_number

# A flag with these settings takes several values, and may be given several times.
MANY: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}

RELATION = re.compile(r"\s*([<>=]=?|≤|≥)\s*(?=[^<>=]*$)")  # The last one in a limit.
SECONDS_A_DAY = 86400


def path(text: str) -> Path:
    """A path as typed. A shell leaves ~ alone in quotes, and on Windows always."""
    return Path(os.path.expanduser(text))


def declare_layout(parser: argparse.ArgumentParser) -> None:
    """Add the flags that override what `read_table` detects."""
    add = parser.add_argument
    add("--sheet", help="the sheet to read (default: the active one)")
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
    names = ("sheet", "header", "decimal", "encoding", "delimiter")
    return {name: getattr(options, name) for name in names}


def check_output(file: Path | None, endings: Sequence[str], source: Path) -> None:
    """Refuse a file to write that has another ending, is the input, or is read-only."""
    if file is None:
        return
    one_of(f"The ending of {file.name}", file.suffix.lower(), endings)
    is_link = file.exists() and source.exists() and file.samefile(source)
    if is_link or file.resolve() == source.resolve():
        raise ValueError(
            f"{file} is the input file, and would lose rows. Choose another name."
        )
    if file.is_dir():
        raise IsADirectoryError(f"{file} is a folder. Choose another name.")
    if file.exists() and not file.stat().st_mode & stat.S_IWUSR:
        raise PermissionError(f"{file} is read-only, and was left as it is.")


def pairs(
    flag: str, items: list[str], table: pd.DataFrame | None = None
) -> dict[str, float]:
    """By column, the weights in COLUMN[=NUMBER], or the values in this table."""
    found: dict[str, float] = {}
    for item in items:
        name, equals, text = item.rpartition("=")
        if table is not None:
            value = read_amount(table, name, text) if equals else None
        elif equals:
            value = read_number(text, sizes=[1])
        else:
            name, value = item, 1
        if value is None:
            raise ValueError(f"{flag} takes COLUMN=NUMBER, but got {item!r}.")
        if name in found:
            raise ValueError(f"{flag} names {name!r} twice.")
        found[name] = value
    return found


def objectives(
    options: argparse.Namespace,
) -> tuple[dict[str, float], dict[str, float]]:
    """The weights of the objectives to minimise, and of those to maximise."""
    smaller = pairs("--minimize", options.minimize)
    larger = pairs("--maximize", options.maximize)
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


def limits(items: list[str], table: pd.DataFrame) -> dict[str, Any]:
    """The values of --limit as constraints, with all that name one column combined.

    Each is typed as its column of the table is written.
    """
    found: dict[str, Any] = {}
    for item in items:
        name, limit = _limit(item, table)
        earlier = found.setdefault(name, limit)
        if isinstance(limit, tuple) and isinstance(earlier, tuple):
            found[name] = (max(limit[0], earlier[0]), min(limit[1], earlier[1]))
        elif limit != earlier:
            raise ValueError(f"--limit names {name!r} twice.")
    return found


def _limit(item: str, table: pd.DataFrame) -> tuple[str, str | tuple[float, float]]:
    """The column that one limit names, and its text or its two bounds."""
    name, equals, text = (part.strip() for part in item.partition("="))
    text = text.removeprefix("=").strip()
    may_be_text = equals and text and not name.endswith(("<", ">", "!"))
    if may_be_text and _holds_words(table, name):
        return name, text

    parts = RELATION.split(item.strip(), maxsplit=1)
    value = read_amount(table, parts[0], parts[2]) if len(parts) == 3 else None
    if value is None and may_be_text:
        return name, text
    if value is None:
        raise ValueError(
            '--limit takes "COLUMN<=NUMBER", "COLUMN>=NUMBER" or "COLUMN=TEXT", '
            f"but got {item!r}."
        )
    name, relation, text = parts
    last = value + _rest_of_day(table, name, text)
    if relation in ("<=", "≤"):
        return name, (-np.inf, last)
    if relation in (">=", "≥"):
        return name, (value, np.inf)
    if relation == "<":
        return name, (-np.inf, np.nextafter(value, -np.inf))
    if relation == ">":
        return name, (np.nextafter(last, np.inf), np.inf)
    return name, (value, last)


def _holds_words(table: pd.DataFrame, name: str) -> bool:
    """Whether the named column is one of labels, such as 1.10, 007 or 4 mm and 1 in."""
    columns = [table[column] for column in matching(table, name)]
    return any(
        pd.api.types.is_string_dtype(c.dropna())
        and c.notna().any()
        and not time_kind(c)
        for c in columns
    )


def _rest_of_day(table: pd.DataFrame, name: str, text: str) -> float:
    """The seconds that a day lasts, if this is one and its column has times of day."""
    if time_kind(pd.Series([text])) != "date" or ":" in text:
        return 0
    seconds = as_numbers(table[column_named(table, name)])
    return SECONDS_A_DAY - 1 if (seconds % SECONDS_A_DAY > 0).any() else 0
