"""Problems written for pymoo."""

from functools import partial
from typing import Any

import numpy as np

from .checks import Array
from .choices import OneOf
from .problem import Problem


def from_pymoo(problem: Any) -> Problem:
    """Turn a pymoo problem into a `Problem`.

    Parameters
    ----------
    problem : pymoo.core.problem.Problem
        It needs the bounds `xl` and `xu`, or mixed variables in `vars`.

    Returns
    -------
    Problem
        Its variable is the vector x, but mixed variables keep their names. The
        objectives are f1, f2, ..., the inequalities g1, ... and the equalities h1, ...

    Examples
    --------
    >>> from pymoo.problems import get_problem
    >>> mt.from_pymoo(get_problem("bnh"))
    Problem(2 variables; minimize f1, f2; subject to g1 <= 0, g2 <= 0)
    """
    if not hasattr(problem, "n_obj"):
        raise TypeError(
            f"from_pymoo takes a pymoo problem, not a {type(problem).__name__}."
        )
    names = _output_names(problem)
    constraints: dict[str, Any] = dict.fromkeys(names.get("G", []), (None, 0))
    constraints |= dict.fromkeys(names.get("H", []), (0, 0))

    mixed = getattr(problem, "vars", None)
    if mixed:
        return Problem(
            partial(_mixed, problem, names),
            variables={name: _variable(one) for name, one in mixed.items()},
            minimize=names["F"],
            constraints=constraints,
            integers=[name for name, one in mixed.items() if one.vtype is int],
        )

    boolean = np.issubdtype(problem.vtype, np.bool_)
    whole = boolean or np.issubdtype(problem.vtype, np.integer)
    bounds = (problem.xl, problem.xu)
    if boolean and problem.xl is None:
        bounds = (0, 1)
    if any(side is None for side in bounds):
        raise ValueError(
            "from_pymoo needs a problem with the bounds xl and xu, or with `vars`."
        )
    return Problem(
        partial(_vector, problem, names, boolean),
        variables={"x": tuple(np.broadcast_to(side, problem.n_var) for side in bounds)},
        minimize=names["F"],
        constraints=constraints,
        vectorized=not problem.elementwise,
        integers=["x"] if whole else [],
    )


def _output_names(problem: Any) -> dict[str, list[str]]:
    """Our names for the columns of each of pymoo's arrays F, G and H that has any."""
    counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    return {
        kind: [f"{kind.lower()}{i + 1}" for i in range(count)]
        for kind, count in counts.items()
        if count
    }


def _variable(one: Any) -> Any:
    """The choices or the bounds of one of pymoo's mixed variables."""
    if one.vtype is bool:
        return OneOf(False, True)
    if hasattr(one, "options"):
        return OneOf(*one.options)
    return one.bounds


def _vector(
    problem: Any, names: dict[str, list[str]], boolean: bool, x: Array
) -> dict[str, Array]:
    """The model of a problem whose variables are one vector."""
    if boolean:
        x = x.astype(bool)
    return _outputs(problem, names, x.T)


def _mixed(
    problem: Any, names: dict[str, list[str]], /, **design: Any
) -> dict[str, Array]:
    """The model of a problem with named variables of mixed kinds."""
    return _outputs(problem, names, np.array([design]))


def _outputs(problem: Any, names: dict[str, list[str]], x: Array) -> dict[str, Array]:
    arrays = problem.evaluate(
        x, return_values_of=["F", "G", "H"], return_as_dictionary=True
    )
    outputs = {}
    for kind, columns in names.items():
        for i, name in enumerate(columns):
            outputs[name] = arrays[kind][..., i]
    return outputs
