"""Problems written for pymoo."""

from functools import partial
from typing import Any

import numpy as np

from .checks import Array
from .problem import Problem


def from_pymoo(problem: Any) -> Problem:
    """A pymoo problem as a `Problem`: variable x, objectives f1, f2, ..., constraints g1, ... and h1, ..."""
    if not hasattr(problem, "n_obj"):
        raise TypeError(f"from_pymoo takes a pymoo problem, not a {type(problem).__name__}.")
    if getattr(problem, "vars", None) is not None or problem.xl is None or problem.xu is None:
        raise ValueError("from_pymoo needs a problem with the bounds xl and xu, and without mixed `vars`.")
    counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    names = {kind: [f"{kind.lower()}{i + 1}" for i in range(n)] for kind, n in counts.items() if n}
    whole = problem.vtype is not None and np.dtype(problem.vtype).kind in "iub"
    return Problem(
        partial(_model, problem, names),
        variables={"x": tuple(np.broadcast_to(b, problem.n_var) for b in (problem.xl, problem.xu))},
        minimize=names["F"],
        constraints=dict.fromkeys(names.get("G", []), (None, 0)) | dict.fromkeys(names.get("H", []), (0, 0)),
        vectorized=not problem.elementwise,
        integers=["x"] * whole,
    )


def _model(problem: Any, names: dict[str, list[str]], x: Array) -> dict[str, Array]:
    out = problem.evaluate(x.T, return_values_of=list(names), return_as_dictionary=True)
    return {name: out[kind][..., i] for kind in names for i, name in enumerate(names[kind])}
