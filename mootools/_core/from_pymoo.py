"""Problems written for pymoo."""

from functools import partial
from typing import Any

import numpy as np

from .checks import Array
from .problem import Problem
from .space import OneOf


def from_pymoo(problem: Any) -> Problem:
    """A pymoo problem as a `Problem`, with objectives f1, f2, ... and constraints g1, ... and h1, ...

    Its variable is the vector x. Mixed `vars` keep their names.
    """
    if not hasattr(problem, "n_obj"):
        raise TypeError(f"from_pymoo takes a pymoo problem, not a {type(problem).__name__}.")
    counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    names = {kind: [f"{kind.lower()}{i + 1}" for i in range(n)] for kind, n in counts.items() if n}
    limits = dict.fromkeys(names.get("G", []), (None, 0)) | dict.fromkeys(names.get("H", []), (0, 0))
    if mixed := getattr(problem, "vars", None):
        variables = {name: _variable(one) for name, one in mixed.items()}
        whole = [name for name, one in mixed.items() if one.vtype is int]
        return Problem(partial(_mixed, problem, names), variables, names["F"], (), limits, integers=whole)
    kind = np.dtype(problem.vtype).kind
    bounds = (0, 1) if kind == "b" and problem.xl is None else (problem.xl, problem.xu)
    if any(side is None for side in bounds):
        raise ValueError("from_pymoo needs a problem with the bounds xl and xu, or with `vars`.")
    variables = {"x": tuple(np.broadcast_to(side, problem.n_var) for side in bounds)}
    model = partial(_vector, problem, names, kind == "b")
    return Problem(model, variables, names["F"], (), limits, not problem.elementwise, ["x"] * (kind in "iub"))


def _variable(one: Any) -> Any:
    if one.vtype is bool:
        return OneOf(False, True)
    return OneOf(*one.options) if hasattr(one, "options") else one.bounds


def _vector(problem: Any, names: dict[str, list[str]], boolean: bool, x: Array) -> dict[str, Array]:
    return _outputs(problem, names, x.T.astype(bool) if boolean else x.T)


def _mixed(problem: Any, names: dict[str, list[str]], /, **design: Any) -> dict[str, Array]:
    return _outputs(problem, names, np.array([design]))


def _outputs(problem: Any, names: dict[str, list[str]], x: Array) -> dict[str, Array]:
    out = problem.evaluate(x, return_values_of=list(names), return_as_dictionary=True)
    return {name: out[kind][..., i] for kind in names for i, name in enumerate(names[kind])}
