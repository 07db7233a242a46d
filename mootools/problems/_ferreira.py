"""The test problems of Ferreira, Fonseca and Gaspar-Cunha (2007), and ZDT3."""

from collections.abc import Callable
from functools import partial

import moocore
import numpy as np

from .._core.checks import Array, count, one_of
from .._core.problem import BUILT_IN, Problem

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
    """The sum of the rows, rounded for a design alone as it is for one in a batch."""
    if rows[0].size > 1:
        return rows.sum(axis=0)
    return rows.cumsum(axis=0)[-1]  # `sum` would add a single column up in pairs.


def _zdt(shape: str, n: int) -> Problem:
    n = count("n_variables", n, least=2)
    variables = {"x": ([0] * n, [1] * n)}
    model = partial(_zdt_model, shape)
    version = f"{BUILT_IN}{shape}"
    return Problem(model, variables, ["f1", "f2"], vectorized=True, version=version)


def zdt1(n_variables: int = 30) -> Problem:
    """The problem ZDT1, whose front is the convex curve f2 = 1 - sqrt(f1).

    Parameters
    ----------
    n_variables : int, optional
        The length of the vector x, whose entries run from 0 to 1.

    Examples
    --------
    >>> mt.problems.zdt1()
    Problem(30 variables; minimize f1, f2)
    """
    return _zdt("zdt1", n_variables)


def zdt2(n_variables: int = 30) -> Problem:
    """The problem ZDT2, whose front is the concave curve f2 = 1 - f1².

    Parameters
    ----------
    n_variables : int, optional
        The length of the vector x, whose entries run from 0 to 1.

    Examples
    --------
    >>> mt.problems.zdt2(5)
    Problem(5 variables; minimize f1, f2)
    """
    return _zdt("zdt2", n_variables)


def zdt3(n_variables: int = 30) -> Problem:
    """The problem ZDT3, whose front is in five pieces.

    Parameters
    ----------
    n_variables : int, optional
        The length of the vector x, whose entries run from 0 to 1.

    Examples
    --------
    >>> mt.problems.zdt3(2).names
    ['x[0]', 'x[1]']
    """
    return _zdt("zdt3", n_variables)


def _dtlz2_model(m: int, x: Array) -> dict[str, Array]:
    radius = 1 + _sum_in_order((x[m - 1 :] - 0.5) ** 2)
    backwards = []
    for position in x[: m - 1]:
        backwards.append(radius * np.sin(position * (np.pi / 2)))
        cosine = np.sin((1 - position) * (np.pi / 2))  # Exactly 0 at the bound.
        radius = radius * cosine
    return {f"f{i + 1}": f for i, f in enumerate([radius, *reversed(backwards)])}


def dtlz2(n_variables: int = 12, n_objectives: int = 3) -> Problem:
    """The problem DTLZ2, whose front is the positive part of the unit sphere.

    Parameters
    ----------
    n_variables : int, optional
        The length of the vector x, whose entries run from 0 to 1.
    n_objectives : int, optional
        The dimension of that sphere's space.

    Examples
    --------
    >>> mt.problems.dtlz2()
    Problem(12 variables; minimize f1, f2, f3)
    """
    m = count("n_objectives", n_objectives, least=2)
    n = count("n_variables", n_variables, least=m)
    names = [f"f{i + 1}" for i in range(m)]
    variables = {"x": ([0] * n, [1] * n)}
    model = partial(_dtlz2_model, m)
    version = f"{BUILT_IN}dtlz2 of {m} objectives"
    return Problem(model, variables, names, vectorized=True, version=version)


def exact_front(name: str, points: int = 1000) -> Array:
    """Points of a test problem's true front, as an array with a row for each.

    Parameters
    ----------
    name : {"zdt1", "zdt2", "zdt3", "dtlz2"}
        The problem. DTLZ2 has three objectives here.
    points : int, optional
        About how many points to give, at most.

    Examples
    --------
    >>> mt.problems.exact_front("zdt2", 3).tolist()
    [[0.0, 1.0], [0.5, 0.75], [1.0, 0.0]]
    """
    one_of("name", name, [*SHAPES, "dtlz2"])
    points = count("points", points, least=2)
    if name == "dtlz2":
        side = int(np.sqrt(2 * points))
        i, j = np.triu_indices(side)
        grid = np.column_stack([i, j - i, side - 1 - j])
        return grid / np.linalg.norm(grid, axis=1, keepdims=True)
    f1 = np.linspace(0, 1, points)
    if name != "zdt2":
        f1 = f1**2  # Denser where the square root is steep.
    return moocore.filter_dominated(np.column_stack([f1, SHAPES[name](f1, f1)]))
