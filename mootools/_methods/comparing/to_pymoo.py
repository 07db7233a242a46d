"""Our problems for pymoo's methods."""

from typing import Any

from ..._core.problem import Problem, require_problem


def to_pymoo(problem: Problem) -> Any:
    """Turn a `Problem` into a pymoo problem: the inverse of `from_pymoo`.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.

    Returns
    -------
    pymoo.core.problem.Problem
        X is as `Result.x`. Whole numbers and choices are rounded before a call, and
        written back to X, so any algorithm for real variables runs. A genetic one with
        no repair gets one that rounds, so that it can remove duplicates. Within
        `compare`, X has logarithms and the positions of choices, as our methods search
        them. F has the objectives, the maximised ones negated. G and H have the
        inequalities and the equalities, each as a share of its bound, and for a whole
        array its worst entry. A failed call gives 1e30 in all three.

    Examples
    --------
    >>> mt.to_pymoo(mt.problems.i_beam()).n_ieq_constr
    1
    """
    require_problem(problem)
    try:
        from .pymoo_problem import PymooProblem
    except ModuleNotFoundError as error:
        if not str(error.name).startswith("pymoo"):
            raise
        raise ModuleNotFoundError(
            "to_pymoo needs pymoo, which is not installed: pip install pymoo",
            name="pymoo",
        ) from None
    return PymooProblem(problem)
