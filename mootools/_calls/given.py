"""Designs as users give them: rows of numbers, values by name, a table, or an earlier result."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.checks import Array
from .._core.designs import Designs
from .._core.result import Result
from .._core.space import Space
from .evaluator import Evaluator
from .fingerprint import fingerprint
from .journal import SAME_MODEL

Given: TypeAlias = ArrayLike | Mapping[str, Any] | pd.DataFrame | Result


def as_points(space: Space, given: Given) -> Array:
    """The designs as points of the box. One outside the bounds is an error."""
    x = _as_x(space, given)
    for i, j in np.argwhere(~space.holds(x))[:1]:
        bounds = space.choices.get(j) or f"{space.low[j]:g} to {space.high[j]:g}"
        raise ValueError(
            f"{space.names[j]} = {x[i, j]:g} is outside its bounds, {bounds}."
        )
    return space.to_box(x)


def _as_x(space: Space, given: Any) -> Array:
    if isinstance(given, Result):
        given = given.table if space.choices else given.x
    try:
        if isinstance(given, pd.DataFrame | pd.Series) and set(space.names) <= set(
            given.keys()
        ):
            given = given[space.names]
        elif isinstance(given, Mapping):
            single = {space.names[j] for j in space.choices}
            row = [
                v
                for n in space.slots
                for v in ([given[n]] if n in single else np.ravel(given[n]))
            ]
            given = pd.Series(row, dtype=object)
        if space.choices and not (
            isinstance(given, np.ndarray) and given.dtype.kind == "f"
        ):
            given = [space.read(row) for row in np.array(given, dtype=object, ndmin=2)]
        x = np.array(given, dtype=float, ndmin=2)
    except (KeyError, TypeError, ValueError):
        x = np.empty((0, 0))
    if (
        x.ndim != 2
        or x.shape[1] != len(space.names)
        or not len(x)
        or not np.isfinite(x).all()
    ):
        choices = "".join(
            f" {space.names[j]} is {choice}." for j, choice in space.choices.items()
        )
        raise ValueError(
            f"A design must give one finite number for each of {', '.join(space.names)}.{choices}"
        )
    return x


def inside(ev: Evaluator, what: str, given: Given) -> tuple[Array, Array]:
    """Which of the designs lie within today's bounds, and those as points of the box."""
    x = _as_x(ev.space, given)
    if not (rows := ev.space.holds(x).all(axis=1)).any():
        as_points(ev.space, given)
    if not rows.all():
        ev.notice(
            what,
            f"{(~rows).sum():,} designs of {what} lie outside the bounds, and were left out.",
        )
    return np.asarray(rows), ev.space.to_box(x[rows])


def adopt(ev: Evaluator, what: str, earlier: Result) -> Designs:
    """The designs of an earlier result on the same model, at no cost in calls."""
    if not isinstance(earlier, Result):
        raise TypeError(
            f"{what} must be the Result of a method, but is a {type(earlier).__name__}."
        )
    if earlier.problem.names != ev.space.names:
        raise ValueError(f"{what} is from a different problem: its variables differ.")
    rows, points = inside(ev, what, earlier)
    table = earlier.table[rows]
    outputs = pd.DataFrame(
        {name: table[label] for name, label in table.attrs["outputs"].items()}
    )
    if fingerprint(earlier.problem.model) != fingerprint(
        ev.problem.model
    ):  # One call tells if it matters.
        middle, used = len(points) // 2, list(ev.judge.used)
        now, then = ev(points[[middle]]), outputs.reindex(columns=used).iloc[middle]
        if now.failed[0] or not np.allclose(
            ev.named(now.outputs, used), then, rtol=SAME_MODEL, atol=0
        ):
            raise ValueError(
                f"{what} is from a different problem: the model gives other outputs for it."
            )
    return ev.accept(points, outputs)


def first_population(ev: Evaluator, size: int, start: Given | None) -> Designs:
    """The designs of `start`, and random ones to make at least `size`."""
    if start is None:
        return ev.sample(size)
    given = (
        adopt(ev, "start", start)
        if isinstance(start, Result)
        else ev(inside(ev, "start", start)[1])
    )
    if given.failed.all():
        return ev.sample(size)
    return given + ev.sample(size - len(given)) if len(given) < size else given
