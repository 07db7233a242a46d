"""The best design for each objective on its own."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from .._calls.evaluator import Evaluator
from .._calls.journal import JournalPath
from .._core.checks import one_of
from .._core.designs import Designs
from .._core.problem import Problem
from .._core.result import Result
from .._gradient.anchors import Ends, own_objective, unbeaten
from .._gradient.basin_hopping import basin_hop
from .._gradient.dominance import undominated
from .._gradient.landscape import Landscape
from .._gradient.nadir import find_nadir
from .._gradient.sampling import first_look
from .plan import ASKED_FOR, Task, follow

SPANS = 0.95  # Anchors that reach this share of the front's range span it.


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
        With "sqp", a population joins the local searches if they raise doubt. With
        "ga" it always does, which suits a model with many local optima.
    max_calls, seed, executor, journal : optional
        A cap on the model calls, the random seed, a pool that runs calls in parallel,
        and a file that records them. "Using your own model" describes each.

    Returns
    -------
    Result
        Row i is best in objective i, and is Pareto-optimal even where that best is not
        unique. A notice says if the front reaches well beyond these designs.
        ``info["noise"]`` has the noise measured in each output.

    Examples
    --------
    >>> mt.anchors(mt.problems.i_beam()).table["area"].round(1).tolist()
    [127.4, 850.0]
    """
    one_of("solver", solver, ["sqp", "ga"])
    with Evaluator(problem, seed, executor, journal, max_calls, cache=True) as ev:
        land = first_look(ev)
        if solver == "ga":
            land.distrust(ASKED_FOR)
        found = follow(land, _Anchors(land))
        is_short = land.has_range & (np.ptp(found.f, axis=0) < SPANS * land.scale)
        if is_short.any() and not (land.doubt or ev.spent):
            names = ", ".join(np.array(problem.objectives)[is_short])
            ev.notice(
                "span",
                "The anchors do not span the front, which reaches beyond them in "
                f"{names}. So do not take their worst values for the nadir point.",
            )
        return ev.result(found, info={"noise": land.noise_by_name()})


@dataclass
class _Anchors(Task):
    """The task of the plan whose answer is the ends themselves."""

    land: Landscape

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
