"""Checks of users' arguments, each with an error that names the cause, and notices to users."""

import difflib
import logging
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
PerObjective: TypeAlias = ArrayLike | Mapping[str, Any]

SILENT = ContextVar("silent", default=False)


def notify(text: str) -> None:
    if not SILENT.get():
        logging.getLogger("mootools").warning(text)


@contextmanager
def silence() -> Iterator[None]:
    """For a run within a run, whose notices and progress bar are not the user's concern."""
    token = SILENT.set(True)
    try:
        yield
    finally:
        SILENT.reset(token)


def suggestion(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the closest known name, or nothing if none is close."""
    folded = {str(k).casefold(): k for k in known}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    return f" Did you mean {folded[close[0]]!r}?" if close else ""


def must_name(what: str, given: Iterable[Any], known: Collection[Any], they_are: str) -> None:
    for name in given:
        if name not in known:
            listed = ", ".join(map(str, known))
            raise ValueError(f"{what} names {name!r}, but {they_are} {listed}.{suggestion(name, known)}")


def one_of(what: str, value: object, choices: Sequence[object]) -> None:
    if value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{what} is {value!r}, but must be one of {listed}.{suggestion(value, choices)}")


def count(what: str, value: Any, least: int = 1) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not whole or isinstance(value, bool) or value < least:
        raise ValueError(f"{what} is {value!r}, but must be a whole number, at least {least}.")
    return int(value)


def between(what: str, value: Any, low: float, high: float = np.inf) -> float:
    if not isinstance(value, Real) or not low <= float(value) <= high:
        span = f"from {low:g} to {high:g}" if np.isfinite(high) else f"of at least {low:g}"
        raise ValueError(f"{what} is {value!r}, but must be a number {span}.")
    return float(value)


def per_objective(what: str, given: Any, names: Sequence[str]) -> Array:
    """Rows of one finite number per objective, from a list, a list of lists or a dict by name."""
    listed = ", ".join(map(str, names))
    if isinstance(given, list | tuple) and given and all(isinstance(row, Mapping) for row in given):
        return np.vstack([per_objective(what, row, names) for row in given])
    by_name = isinstance(given, Mapping)
    if by_name:
        must_name(what, given, names, "the objectives are")
        if missing := [str(name) for name in names if name not in given]:
            raise ValueError(f"{what} has no value for {', '.join(missing)}.")
    try:
        rows = np.column_stack(np.broadcast_arrays(*(given[n] for n in names))) if by_name else given
        rows = np.array(rows, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise ValueError(f"{what} is {given!r}, but must be one number for each of {listed}.") from None
    if rows.ndim != 2 or rows.shape[1] != len(names) or not len(rows):
        raise ValueError(
            f"{what} has {rows.shape[-1] if rows.size else 0} values, "
            f"but there are {len(names)} objectives: {listed}."
        )
    if not np.isfinite(rows).all():
        raise ValueError(f"{what} is {given!r}, but every value must be finite.")
    return rows


def weight_rows(weights: PerObjective | None, names: Sequence[str]) -> Array:
    """Sets of weights, each scaled to sum to 1. None means equal weights."""
    rows = per_objective("weights", np.ones(len(names)) if weights is None else weights, names)
    if (rows < 0).any():
        raise ValueError(
            f"weights must not be negative, but one is {rows.min():g}. "
            "To prefer large values of an objective, maximize it."
        )
    if not rows.any(axis=1).all():
        raise ValueError("weights are all zero, but at least one objective must count.")
    return rows / rows.sum(axis=1, keepdims=True)


def one_weight_row(weights: PerObjective | None, names: Sequence[str]) -> Array:
    rows = weight_rows(weights, names)
    if len(rows) > 1:
        raise ValueError(f"weights has {len(rows)} sets, but this method takes one set at a time.")
    return rows[0]


def as_names(names: str | Iterable[str] | None) -> tuple[str, ...]:
    return () if names is None else (names,) if isinstance(names, str) else tuple(names)
