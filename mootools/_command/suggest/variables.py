"""Reading --vary: a variable's range, its grid or its choices."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._core.choices import OneOf
from ..._tables.columns import as_numbers, as_text, column_named, folded
from ..._tables.designs import columns_for
from ..._tables.numbers import are_labels, looks_numeric
from ..._tables.units import split_amount
from ..._workbench.reading.amounts import read_amount

CHOICE = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^,]*?))\s*(,|$)""")
MISTYPED_RANGE = re.compile(r"[-+]?[\d.]+\s*(-|–|\.\.+|to)\s*[-+]?[\d.]+")
LOCANTS = re.compile(r"(^|,)\s*(\d+|N),(\d+|N)'?-[A-Za-z]")  # As in 1,4-dioxane.
HOW_TO_QUOTE = (
    "Quote a choice that has a comma or a colon, as in "
    "--vary \"solvent='1,4-dioxane',water\"."
)
Reader = Callable[[str], float | None]  # Gives the number that a text means.


class Variable(NamedTuple):
    """The `values` as `Problem` takes them, and the `step` of a grid, if any.

    `spellings` maps a number to how the user wrote it, where Python would not.
    """

    values: Any
    step: float | None = None
    spellings: dict[float, str] = {}
    is_whole: bool = False


def variables(
    items: list[str], candidates: pd.DataFrame | None, runs: pd.DataFrame
) -> dict[str, Variable]:
    """The variables of --vary, by name. Those with no values have the candidates'."""
    if not items:
        raise ValueError("Name the variables, as in --vary width=20:80 teeth=17,19,23.")
    found = {}
    for item in items:
        name, equals, text = (part.strip() for part in item.partition("="))
        if name in found:
            raise ValueError(f"--vary names {name!r} twice.")
        if name and text:
            amount = partial(read_amount, runs, name)
            found[name] = _range(item, text, amount) or _choices(item, text, amount)
        elif name and not equals and candidates is not None:
            found[name] = _from_tables(name, candidates, runs)
        else:
            raise _malformed(item)
    return found


def _malformed(item: str) -> ValueError:
    return ValueError(
        "--vary takes NAME=LOW:HIGH, NAME=LOW:HIGH:STEP or NAME=A,B,C, or with "
        f"--candidates only a NAME, but got {item!r}. {HOW_TO_QUOTE}"
    )


def _range(item: str, text: str, amount: Reader) -> Variable | None:
    """The range in LOW:HIGH or LOW:HIGH:STEP, or None if the text is none."""
    parts = [part.strip() for part in text.split(":")]
    is_quantity = all(map(_is_amount, parts))
    has_number = any(
        re.fullmatch(r"[-+.,\d]+|-?inf", p) or looks_numeric(p) for p in parts
    )
    if len(parts) == 1 or not (has_number or is_quantity):
        return None
    if text[0] in "'\"" or ",'" in text or ',"' in text:
        return None
    numbers = [number for number in map(amount, parts) if number is not None]
    if len(numbers) < len(parts) or len(parts) > 3:
        raise _malformed(item)
    low, high, *steps = numbers
    step = steps[0] if steps else None
    if not -np.inf < low <= high < np.inf:
        raise ValueError(f"--vary {item} needs finite bounds, the lower first.")
    if step is not None and not 0 < step <= high - low:
        raise ValueError(
            f"--vary {item} needs a step above 0, and no wider than the range. "
            f"{HOW_TO_QUOTE}"
        )
    return Variable((low, high), step)


def _choices(item: str, text: str, amount: Reader) -> Variable:
    """The choices in A,B,C. They are sizes if all are numbers, of one unit or none."""
    words = []
    is_quoted = False
    for double, single, bare, comma in CHOICE.findall(text):
        words.append(double or single or bare)
        is_quoted |= bool(double or single)
        if not comma:
            break
    if not all(words) or MISTYPED_RANGE.fullmatch(text):
        raise _malformed(item)
    if not is_quoted and LOCANTS.search(text):
        raise ValueError(f"--vary {item} is ambiguous. {HOW_TO_QUOTE}")

    values: list[Any] = words
    if not is_quoted and all(map(_is_amount, words)):
        numbers = [amount(word) for word in words]
        has_one_unit = len({split_amount(word)[1] for word in words}) == 1
        if has_one_unit and not are_labels(words):
            is_whole = all(re.fullmatch(r"-?\d+[^\d.%]*", word) for word in words)
            values = [int(n) if is_whole else n for n in numbers if n is not None]
    if len(set(values)) < len(values):
        raise ValueError(f"--vary {item} lists a value twice.")
    spellings = {v: word for v, word in zip(values, words) if str(v) != word}
    return Variable(OneOf(*values), spellings=spellings)


def _is_amount(text: str) -> bool:
    number, _ = split_amount(text)
    return looks_numeric(number)


def _from_tables(name: str, candidates: pd.DataFrame, runs: pd.DataFrame) -> Variable:
    """A variable with all the values that the candidates and the runs have."""
    try:
        listed = candidates[column_named(candidates, name)].dropna()
    except ValueError as error:
        raise ValueError(f"--candidates needs a column for {name!r}. {error}") from None
    if not len(listed):
        raise ValueError(f"--candidates has no values for {name!r}.")
    columns = [listed, *(runs[c].dropna() for c in columns_for(runs, [name]).values())]

    # One stray word among numbers is a mistake, which is reported with its line.
    is_numeric = np.isfinite(as_numbers(listed)).mean() > 0.5
    if is_numeric and not are_labels(list(map(as_text, listed))):
        numbers = np.hstack([as_numbers(column) for column in columns])
        numbers = numbers[np.isfinite(numbers)]
        is_whole = bool((numbers == numbers.round()).all())
        return Variable((numbers.min(), numbers.max()), is_whole=is_whole)
    by_meaning: dict[str, str] = {}
    for column in columns:
        for cell in column.unique():
            by_meaning.setdefault(folded(as_text(cell)), as_text(cell))
    # Two candidates that differ only in case, such as Co and CO, are two choices.
    return Variable(OneOf(*sorted({*map(as_text, listed), *by_meaning.values()})))
