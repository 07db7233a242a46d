"""Constraints on the variables themselves, which become narrower bounds."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...._core.choices import OneOf
from ...._core.constraints import as_typed, interval
from ...._core.problem import Problem

STRICTLY = 1e-4  # A variable stays this share of its size away from a strict limit.


def narrowed(problem: Problem) -> Problem:
    """The problem with each constraint that names a variable moved into its bounds."""
    space = problem.space
    variables = dict(problem.variables)
    constraints = dict(problem.constraints)
    for name, pair in problem.constraints.items():
        if name not in space.names:
            continue
        j = space.names.index(name)
        if space.unordered[j]:
            raise ValueError(
                f"{name!r} is a list of names, so no number can limit it. List only "
                "the names that may be run."
            )
        low, high = interval(name, pair)
        if low < high and not space.whole[j]:
            span = space.high[j] - space.low[j]
            low = _with_clearance(">=", low, span)
            high = _with_clearance("<=", high, span)
        low, high = float(max(low, space.low[j])), float(min(high, space.high[j]))
        if space.integer[j]:
            low, high = float(np.ceil(low)), float(np.floor(high))
        owner = name if name in variables else name.rpartition("[")[0]
        values = _values(problem, j, low, high)
        if not len(values):
            raise ValueError(f"The limit on {name!r} allows none of its values.")
        if j in space.choices:
            variables[name] = OneOf(*values)
        elif owner == name:
            variables[name] = (low, high)
        else:
            bounds = np.array(np.broadcast_arrays(*variables[owner]), dtype=float)
            bounds[:, j - space.names.index(f"{owner}[0]")] = low, high
            variables[owner] = tuple(bounds)
        del constraints[name]
    return problem.replace(variables=variables, constraints=constraints)


def _with_clearance(relation: str, bound: float, span: float) -> float:
    """The limit, but if it is strict, moved inwards by an amount that can be set."""
    typed, number = as_typed(relation, bound)
    if typed == relation:
        return bound
    clearance = 10 ** np.floor(np.log10(STRICTLY * min(abs(number) or span, span) or 1))
    moved = number - clearance if typed == "<" else number + clearance
    return float(f"{moved:.15g}")


def _values(problem: Problem, j: int, low: float, high: float) -> list[Any]:
    """The choices of variable j between these bounds, or else its least value there."""
    space = problem.space
    if j in space.choices:
        return [value for value in space.choices[j].values if low <= value <= high]
    return [low] if low <= high else []


def holding(problem: Problem, held: Mapping[str, Any]) -> tuple[Problem, Problem]:
    """The problem with all its names, and with only the one that is `held` of each.

    The held name comes first in both, so that a design has the same `x` in the two.
    """
    every = dict(problem.variables)
    only = dict(problem.variables)
    for name, value in held.items():
        others = [other for other in every[name].values if other != value]
        every[name] = OneOf(value, *others)
        only[name] = OneOf(value)
    return problem.replace(variables=every), problem.replace(variables=only)
