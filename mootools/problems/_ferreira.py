"""The test problems of Ferreira, Fonseca and Gaspar-Cunha (2007), and ZDT3."""

from collections.abc import Callable
from functools import partial

import moocore
import numpy as np

from .._core.checks import Array, count, one_of
from .._core.problem import Problem

# f2 = g * h(f1, f1 / g), after Zitzler, Deb and Thiele (2000).
SHAPES: dict[str, Callable[[Array, Array], Array]] = {
    "zdt1": lambda f1, ratio: 1 - np.sqrt(ratio),
    "zdt2": lambda f1, ratio: 1 - ratio**2,
    "zdt3": lambda f1, ratio: 1 - np.sqrt(ratio) - ratio * np.sin(10 * np.pi * f1),
}


def _zdt_model(shape: str, x: Array) -> dict[str, Array]:
    g = 1 + 9 / (len(x) - 1) * _sum_in_order(x[1:])
    return {"f1": x[0], "f2": g * SHAPES[shape](x[0], x[0] / g)}


def _sum_in_order(rows: Array) -> Array:
    """A sum whose rounding is the same for a design alone as for that design in a batch."""
    return rows.sum(axis=0) if rows[0].size > 1 else rows.cumsum(axis=0)[-1]


def _zdt(shape: str, n: int) -> Problem:
    n = count("n_variables", n, least=2)
    return Problem(partial(_zdt_model, shape), {"x": ([0] * n, [1] * n)}, ["f1", "f2"], vectorized=True)


def zdt1(n_variables: int = 30) -> Problem:
    """A convex front, f2 = 1 - sqrt(f1)."""
    return _zdt("zdt1", n_variables)


def zdt2(n_variables: int = 30) -> Problem:
    """A concave front, f2 = 1 - f1²."""
    return _zdt("zdt2", n_variables)


def zdt3(n_variables: int = 30) -> Problem:
    """A front in five pieces."""
    return _zdt("zdt3", n_variables)


def _dtlz2_model(m: int, x: Array) -> dict[str, Array]:
    radius = 1 + _sum_in_order((x[m - 1 :] - 0.5) ** 2)
    backwards = []
    for position in x[: m - 1]:
        backwards.append(radius * np.sin(position * (np.pi / 2)))
        radius = radius * np.sin((1 - position) * (np.pi / 2))  # The cosine, but exactly 0 at the bound.
    return {f"f{i + 1}": f for i, f in enumerate([radius, *reversed(backwards)])}


def dtlz2(n_variables: int = 12, n_objectives: int = 3) -> Problem:
    """The front is the positive part of the unit sphere."""
    m = count("n_objectives", n_objectives, least=2)
    n = count("n_variables", n_variables, least=m)
    names = [f"f{i + 1}" for i in range(m)]
    return Problem(partial(_dtlz2_model, m), {"x": ([0] * n, [1] * n)}, names, vectorized=True)


def exact_front(name: str, points: int = 1000) -> Array:
    """Up to about `points` points of the front of "zdt1", "zdt2", "zdt3" or three-objective "dtlz2"."""
    one_of("name", name, [*SHAPES, "dtlz2"])
    points = count("points", points, least=2)
    if name == "dtlz2":
        side = int(np.sqrt(2 * points))
        i, j = np.triu_indices(side)
        grid = np.column_stack([i, j - i, side - 1 - j])
        return grid / np.linalg.norm(grid, axis=1, keepdims=True)
    f1 = np.linspace(0, 1, points) ** (1 if name == "zdt2" else 2)  # Denser where the square root is steep.
    return moocore.filter_dominated(np.column_stack([f1, SHAPES[name](f1, f1)]))
