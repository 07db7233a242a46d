"""The best design for each objective on its own."""

from concurrent.futures import Executor

from .._core.checks import one_of
from .._core.evaluator import Evaluator
from .._core.journal import JournalPath
from .._core.problem import Problem
from .._core.result import Result
from .._gradient.anchors import find_anchors, survey
from .._gradient.landscape import Landscape
from .._population.anchors import evolve_anchors


def anchors(
    problem: Problem,
    *,
    solver: str = "sqp",
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Row i is best in objective i, and Pareto-optimal even where that best is not unique.

    `solver` is "sqp" or "ga", as for `nnc`.
    """
    one_of("solver", solver, ["sqp", "ga"])
    with Evaluator(problem, seed, executor, journal, max_calls, cache=solver == "sqp") as ev:
        if solver == "ga":
            return ev.result(evolve_anchors(ev)[0])
        land = Landscape(ev, "solver='sqp'")
        return ev.result(find_anchors(land, survey(land)), info={"noise": land.noise_by_name()})
