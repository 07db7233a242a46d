"""Designs as users give them: rows of numbers, values by name, a table, or a result."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.checks import Array, must_be
from .._core.designs import Designs
from .._core.result import Result
from .._core.space import Space
from .._tables.designs import columns_for, designs_in
from .calling import Outcome
from .evaluator import Evaluator
from .records import Record, from_table

Given: TypeAlias = ArrayLike | Mapping[str, Any] | pd.DataFrame | Result


def as_points(space: Space, given: Given) -> Array:
    """The designs as points of the box. One that is outside the bounds is an error."""
    return _checked_points(space, as_x(space, given))


def _checked_points(space: Space, x: Array) -> Array:
    if not len(x) or not np.isfinite(x).all():
        raise _malformed(space)
    outside = np.argwhere(~space.holds(x))
    if len(outside):
        i, j = outside[0]
        bounds = space.choices.get(j) or f"{space.low[j]:g} to {space.high[j]:g}"
        raise ValueError(
            f"{space.names[j]} = {x[i, j]:g} is outside its bounds, {bounds}."
        )
    return space.to_box(x)


def _malformed(space: Space) -> ValueError:
    sentences = [
        f"A design must give one finite number for each of {', '.join(space.names)}."
    ]
    sentences += [f"{space.names[j]} is {one}." for j, one in space.choices.items()]
    return ValueError(" ".join(sentences))


def _table_by_name(space: Space, given: Given) -> pd.DataFrame | None:
    """The designs as a table with a column for each variable, if they are one."""
    if isinstance(given, Result):
        given = given.table
    if isinstance(given, pd.Series):
        given = given.to_frame().T
    if not isinstance(given, pd.DataFrame):
        return None
    return given if len(columns_for(given, space.names)) == len(space.names) else None


def as_x(space: Space, given: Any) -> Array:
    """The designs as rows of `x`, by name if they have names, and else by position."""
    table = _table_by_name(space, given)
    if table is not None:
        return designs_in("x", table, space, columns_for(table, space.names))
    try:
        if isinstance(given, Result):
            given = given.x
        if isinstance(given, Mapping):
            given = pd.Series(_in_order(space, given), dtype=object)
        is_x_already = isinstance(given, np.ndarray) and given.dtype.kind == "f"
        if space.choices and not is_x_already:
            given = [space.read(row) for row in np.array(given, dtype=object, ndmin=2)]
        x = np.array(given, dtype=float, ndmin=2)
    except (KeyError, TypeError, ValueError):
        raise _malformed(space) from None
    if x.ndim != 2 or x.shape[1] != len(space.names):
        raise _malformed(space)
    return x


def _in_order(space: Space, design: Mapping[str, Any]) -> list[Any]:
    """The values of one design in the order of the columns, with vectors laid flat."""
    values = []
    for name, where in space.slots.items():
        if isinstance(where, int) and where in space.choices:
            values.append(design[name])  # A choice may be a tuple, and is still one.
        else:
            values.extend(np.ravel(design[name]))
    return values


def records_of(ev: Evaluator, what: str, given: Given) -> list[Record]:
    """A record for each given design. Those that come without outputs are pending."""
    if isinstance(given, Result) and set(given.problem.names) != set(ev.space.names):
        raise ValueError(f"{what} is from a different problem: its variables differ.")
    table = _table_by_name(ev.space, given)
    if table is not None:
        return from_table(what, table, ev.space, ev.measured, given)
    rows = enumerate(as_x(ev.space, given))
    return [Record(x, Outcome(), None, f"row {i}") for i, x in rows]


def starting_designs(
    ev: Evaluator, what: str, given: Given | None, must_match: bool = False
) -> Designs | None:
    """Any given designs that lie within the bounds, with today's outputs.

    Those whose record passes the gate cost nothing, and the others are evaluated. But
    if they `must_match`, it is an error that the model gives other outputs for them.
    """
    if given is None:
        return None
    records = records_of(ev, what, given)
    x = np.array([record.x for record in records]).reshape(-1, len(ev.space.names))
    inside = np.asarray(ev.space.holds(x).all(axis=1))
    if not inside.any():
        _checked_points(ev.space, x)  # This raises the error that says why.
    verdict = ev.admit(records)
    if must_match and verdict.mismatch:
        raise ValueError(f"{what} is from a different problem: {verdict.mismatch}.")
    ev.notice(what, verdict.notice(what, "cannot be used as they are"))

    sound = [record for record in verdict.passed if record.is_sound(ev.measured)]
    have = {record.x.tobytes() for record in sound}
    to_run = [r.x for r, ok in zip(records, inside) if ok and r.x.tobytes() not in have]
    if not to_run:
        return ev.accept(sound)
    # The model goes first, so that it, and not a table, says what the outputs are.
    fresh = ev(ev.space.to_box(np.array(to_run)))
    return ev.accept(sound) + fresh if sound else fresh


def adopt(ev: Evaluator, front: Result | None) -> Designs | None:
    """The designs of any earlier front, which must be one of the same model."""
    must_be("front", front, Result | None, "the Result of a method")
    return starting_designs(ev, "front", front, must_match=True)


def first_population(ev: Evaluator, size: int, start: Given | None) -> Designs:
    """The designs of `start`, and random ones to make at least `size`."""
    given = starting_designs(ev, "start", start)
    if given is None or given.failed.all():
        return ev.sample(size)
    if len(given) < size:
        return given + ev.sample(size - len(given))
    return given
