"""Checks of users' arguments, each with an error that names the cause.

Every check takes `what` first: the argument's name, as the error should give it.
"""

import difflib
from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
PerObjective: TypeAlias = ArrayLike | Mapping[str, Any]
# By the argument that names an output, the factor that makes less of it better.
SIGN = {"minimize": 1.0, "maximize": -1.0}
TINY = 1e-300  # Keeps a division or a logarithm finite, and changes nothing else.
# The most of each thing that is counted. docs/api.md lists them.
LIMITS = {
    "variables": 5000,
    "objectives": 30,
    "pop_size": 100_000,
    "offspring": 100_000,
    "starts": 10_000,
    "probes": 2000,
    "subproblems": 20_000,
    "count": 500,  # Of suggestions: as many as a surrogate is fitted to.
    "rows of runs": 200_000,
    "runs of a sweep": 2000,
}


def suggestion(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the closest known name, or "" if none is close."""
    by_folded_name = {str(other).casefold(): other for other in known}
    close = difflib.get_close_matches(str(name).casefold(), by_folded_name, n=1)
    if not close:
        return ""
    return f" Did you mean {by_folded_name[close[0]]!r}?"


def must_name(
    what: str, given: Iterable[Any], known: Collection[Any], they_are: str
) -> None:
    """Refuse any given name that is not known. `they_are` leads in the known ones."""
    for name in given:
        if name not in known:
            listed = ", ".join(map(str, known))
            raise ValueError(
                f"{what} names {name!r}, but {they_are} {listed}."
                f"{suggestion(name, known)}"
            )


def one_of(what: str, value: object, choices: Sequence[object]) -> None:
    """Refuse a value that is not among the choices."""
    if value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(
            f"{what} is {value!r}, but must be one of {listed}."
            f"{suggestion(value, choices)}"
        )


def count(what: str, value: Any, least: int = 1) -> int:
    """The value as an int. It must be a whole number, from `least` to any limit."""
    if isinstance(value, float):
        whole = value.is_integer()
    else:
        whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or value < least:
        raise ValueError(
            f"{what} is {value!r}, but must be a whole number, at least {least}."
        )
    most = LIMITS.get(what.lstrip("-"), np.inf)
    if value > most:
        raise ValueError(f"{what} is {int(value):,}, but the limit is {most:,}.")
    return int(value)


def between(what: str, value: Any, low: float, high: float = np.inf) -> float:
    """The value as a float. It must be a number from `low` to `high`."""
    if isinstance(value, Real) and low <= float(value) <= high:
        return float(value)
    span = f"from {low:g} to {high:g}" if np.isfinite(high) else f"of at least {low:g}"
    raise ValueError(f"{what} is {value!r}, but must be a number {span}.")


def per_objective(what: str, given: Any, names: Sequence[str]) -> Array:
    """Rows of one finite number for each of the objectives in `names`.

    The user may give a list of numbers, a dict by name, or a list of either.
    """
    if isinstance(given, list | tuple) and given and isinstance(given[0], Mapping):
        return np.vstack([per_objective(what, row, names) for row in given])
    if isinstance(given, Mapping):
        must_name(what, given, names, "the objectives are")
        missing = [str(name) for name in names if name not in given]
        if missing:
            raise ValueError(f"{what} has no value for {', '.join(missing)}.")

    listed = ", ".join(map(str, names))
    try:
        rows = given
        if isinstance(given, Mapping):
            rows = np.column_stack(np.broadcast_arrays(*(given[n] for n in names)))
        rows = np.array(rows, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise ValueError(
            f"{what} is {given!r}, but must be one number for each of {listed}."
        ) from None
    if rows.ndim != 2 or rows.shape[1] != len(names) or not len(rows):
        values = rows.shape[-1] if rows.size else 0
        raise ValueError(
            f"{what} has {values} values, "
            f"but there are {len(names)} objectives: {listed}."
        )
    if not np.isfinite(rows).all():
        raise ValueError(f"{what} is {given!r}, but every value must be finite.")
    return rows


def weight_rows(weights: PerObjective | None, names: Sequence[str]) -> Array:
    """A row for each set of weights, scaled to sum to 1. None means equal weights."""
    if weights is None:
        weights = np.ones(len(names))
    rows = per_objective("weights", weights, names)
    if (rows < 0).any():
        raise ValueError(
            f"weights must not be negative, but one is {rows.min():g}. "
            "To prefer large values of an objective, maximize it."
        )
    if not rows.any(axis=1).all():
        raise ValueError("weights are all zero, but at least one objective must count.")
    return rows / rows.sum(axis=1, keepdims=True)


def one_weight_row(weights: PerObjective | None, names: Sequence[str]) -> Array:
    """The weights of a method that takes a single set, scaled to sum to 1."""
    rows = weight_rows(weights, names)
    if len(rows) > 1:
        raise ValueError(
            f"weights has {len(rows)} sets, but this method takes one set at a time."
        )
    return rows[0]


def as_names(names: str | Iterable[str] | None) -> tuple[str, ...]:
    """A tuple of names, whether the user gave none, one or several."""
    if names is None:
        return ()
    if isinstance(names, str):
        return (names,)
    return tuple(names)


def must_be(what: str, value: object, kind: Any, example: str) -> None:
    """Refuse a value that is not of this type. `example` says what would do."""
    if not isinstance(value, kind):
        raise TypeError(f"{what} must be {example}, but is a {type(value).__name__}.")
