"""Designs as users give them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .checks import Array
from .problem import Problem
from .result import Result


def as_points(problem: Problem, x: ArrayLike | Mapping[str, Any] | Result) -> Array:
    """Designs given as rows of numbers, by name, or as a result; checked against the bounds."""
    given: Any = x.x if isinstance(x, Result) else x
    try:
        if isinstance(given, pd.DataFrame | pd.Series) and set(problem.names) <= set(given.keys()):
            given = given[problem.names]
        elif isinstance(given, Mapping):
            given = np.hstack([given[name] for name in problem.variables])
        points = np.array(given, dtype=float, ndmin=2)
    except (KeyError, TypeError, ValueError):
        points = np.empty((0, 0))
    if points.ndim != 2 or points.shape[1] != len(problem.names) or not np.isfinite(points).all():
        raise ValueError(f"A design must give one finite number for each of {', '.join(problem.names)}.")
    rounding = 1e-12 * (problem.upper - problem.lower)
    for i, j in np.argwhere((points < problem.lower - rounding) | (points > problem.upper + rounding))[:1]:
        raise ValueError(
            f"{problem.names[j]} = {points[i, j]:g} is outside its bounds, "
            f"{problem.lower[j]:g} to {problem.upper[j]:g}."
        )
    return points
