"""What the surrogate must know of each method."""

import inspect
from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

from ..._core.checks import Array
from ..._core.problem import Problem
from ..._core.result import Result
from ..._methods import scalarization
from ..._methods.anchors import anchors
from ..._methods.control import control_function, control_named
from ..._methods.epsilon_moga import epsilon_moga
from ..._methods.metaheuristics import metaheuristic
from ..._methods.nnc import nnc
from ..._methods.nsga2 import nsga2
from ..._methods.rnsga2 import rnsga2
from ..._methods.wsfm import wsfm

Options = Mapping[str, Any]


class Gives(Enum):
    """The kind of answer that a method gives."""

    DESIGNS = auto()  # One design for each set of weights or limits.
    REGION = auto()  # Designs around a preferred one, which comes first.
    SET = auto()  # Chosen designs along the front.
    FRONT = auto()  # As much of the front as it can find. The runs aim at that.
    UNKNOWN = auto()  # It is the user's own. Each row is taken as an answer.


class SurrogateUse(NamedTuple):
    """How to run one method, with the options that the user gave, on a surrogate."""

    gives: Gives
    # Options that the user may override, such as less effort: the method begins from
    # the surrogate's front, and not from nothing. A journal knows its run by them too,
    # so they must not change.
    defaults: Options = {}
    front_as: str = ""  # The argument by which it is given that front, if any.
    warm: Options = {}  # The options that go with that front.
    # More defaults, for the rounds of a loop whose answer only steers the next runs.
    hurried: Options = {}
    # Maps any further output that it uses to the argument that names it.
    control: Mapping[str, str] = {}
    # For each row of its answer, the most that each minimised objective may be.
    ceilings: Array | None = None
    # Whether its answer depends on the front's ends, which then need real runs too.
    scales_by_ends: bool = False


WHATEVER_THE_OPTIONS: dict[Callable[..., Result], SurrogateUse] = {
    anchors: SurrogateUse(Gives.DESIGNS),
    scalarization.weighted_sum: SurrogateUse(Gives.DESIGNS),
    scalarization.weighted_metric: SurrogateUse(Gives.DESIGNS),
    scalarization.min_max: SurrogateUse(Gives.DESIGNS),
    scalarization.goal_programming: SurrogateUse(Gives.DESIGNS),
    rnsga2: SurrogateUse(Gives.REGION, {"generations": 60}, "start"),
    nnc: SurrogateUse(Gives.SET, {"pop_size": 8, "generations": 10}, "start"),
    epsilon_moga: SurrogateUse(
        Gives.SET, {"generations": 100, "offspring": 20}, "start"
    ),
    metaheuristic: SurrogateUse(Gives.FRONT, {"generations": 20}),
}


def use_of(method: Any, problem: Problem, options: Options) -> SurrogateUse:
    method = inspect.unwrap(method)
    is_robust = options.get("form") != "published"
    if method is nsga2:
        return SurrogateUse(Gives.FRONT, {"generations": 20}, scales_by_ends=is_robust)
    if method is wsfm:
        return _use_of_wsfm(is_robust, options.get("solver"))
    if method is scalarization.epsilon_constraint:
        highest = scalarization.highest_allowed(problem, options.get("limits"))
        return SurrogateUse(Gives.DESIGNS, ceilings=highest)
    if method is control_function:
        name, argument = control_named(options.get("minimize"), options.get("maximize"))
        use = SurrogateUse(Gives.DESIGNS, control={name: argument})
        # Beyond these calls, a search mostly polishes the errors of an early fit.
        robust = use._replace(front_as="front", hurried={"max_calls": 8000})
        return robust if is_robust else use
    known = (use for ours, use in WHATEVER_THE_OPTIONS.items() if ours is method)
    return next(known, SurrogateUse(Gives.UNKNOWN))


def _use_of_wsfm(is_robust: bool, solver: str | None) -> SurrogateUse:
    if solver == "sqp":
        return SurrogateUse(Gives.REGION, front_as="start", scales_by_ends=True)
    use = SurrogateUse(Gives.REGION, {"generations": 10})
    # The surrogate's front has its ends by then, without those that only the fit's
    # errors make. The robust form would search for those again.
    warm = {"form": "published", "start": None}
    robust = use._replace(front_as="front", warm=warm, scales_by_ends=True)
    return robust if is_robust else use
