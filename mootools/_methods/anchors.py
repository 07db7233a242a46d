"""The best design for each objective on its own."""

from concurrent.futures import Executor

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.journal import JournalPath
from .._core.checks import Array, one_of
from .._core.declarations import Gives, SurrogateUse, on_surrogate
from .._core.designs import Designs
from .._core.problem import Problem
from .._core.result import Result
from .._gradient.anchors import Ends, own_objective, unbeaten
from .._gradient.basin_hopping import basin_hop
from .._gradient.dominance import undominated
from .._gradient.landscape import Landscape
from .._gradient.nadir import find_nadir
from .._gradient.sampling import first_look
from .._gradient.subproblem import Subproblem
from .._population.anchors import evolve_anchors
from .plan import follow

SPANS = 0.95  # Anchors that reach this share of the front's range span it.


@on_surrogate(SurrogateUse(Gives.DESIGNS))
def anchors(
    problem: Problem,
    *,
    solver: str = "sqp",
    max_calls: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    journal: JournalPath = None,
) -> Result:
    """Find the ends of the front: the best design in each objective.

    Parameters
    ----------
    problem : Problem
        The model, with its variables, objectives and constraints.
    solver : {"sqp", "ga"}, optional
        Local searches for a smooth model, or a genetic algorithm for whole numbers,
        choices and many local optima.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        Row i is best in objective i, and is Pareto-optimal even where that best is not
        unique. A notice says if the front reaches well beyond these designs. By SQP,
        ``info["noise"]`` has the noise measured in each output.

    Examples
    --------
    >>> mt.anchors(mt.problems.i_beam()).table["area"].round(1).tolist()
    [127.4, 850.0]
    """
    one_of("solver", solver, ["sqp", "ga"])
    by_sqp = solver == "sqp"
    with Evaluator(problem, seed, executor, journal, max_calls, cache=by_sqp) as ev:
        if not by_sqp:
            found, scale = evolve_anchors(ev)
            _tell_of_short_span(ev, found, np.where(found.m > 3, scale, 0))
            return ev.result(found)
        land = first_look(ev)
        found = follow(land, _Anchors(land))
        if not (land.doubt or ev.spent):
            _tell_of_short_span(ev, found, np.where(land.has_range, land.scale, 0))
        return ev.result(found, info={"noise": land.noise_by_name()})


class _Anchors:
    """The task of the plan whose answer is the ends themselves."""

    def __init__(self, land: Landscape) -> None:
        self.land = land

    def answer(self, ends: Ends) -> Designs:
        return ends.anchors

    def checked(self, ends: Ends) -> Designs:
        land = self.land
        for i, anchor in enumerate(ends.anchors):
            if not land.is_widened:
                basin_hop(land, own_objective(land, i), anchor)
        find_nadir(land, ends.designs)
        return ends.anchors

    def bettered(self, answer: Designs) -> Designs:
        return undominated(self.land, unbeaten(self.land, answer))

    def aims(self) -> list[Subproblem]:
        return []


def _tell_of_short_span(ev: Evaluator, found: Designs, ranges: Array) -> None:
    is_short = np.ptp(found.f, axis=0) < SPANS * ranges
    if is_short.any():
        names = ", ".join(np.array(ev.problem.objectives)[is_short])
        ev.notice(
            "span",
            f"The anchors do not span the front, which reaches beyond them in {names}. "
            "So do not take their worst values for the nadir point.",
        )
