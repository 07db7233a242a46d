"""What the surrogate must know of a method, which each declares beside its own code."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, TypeVar

from .checks import Array
from .problem import Problem
from .result import Result

Options = Mapping[str, Any]
Method = TypeVar("Method", bound=Callable[..., Any])
ATTRIBUTE = "_mootools_surrogate_use"


class Gives(Enum):
    """The kind of answer that a method gives."""

    DESIGNS = auto()  # One design for each set of weights or limits.
    REGION = auto()  # Designs around a preferred one, which comes first.
    SET = auto()  # Chosen designs along the front.
    FRONT = auto()  # As much of the front as it can find. The runs aim at that.
    UNKNOWN = auto()  # The method declares nothing. Each row is taken as an answer.
    NOTHING = auto()  # It is no search.


def from_scratch(front: Result) -> Options:
    return {}


def from_start(front: Result) -> Options:
    return {"start": front}


@dataclass(frozen=True)
class SurrogateUse:
    """How to run one method, with the options that the user gave, on a surrogate.

    Attributes
    ----------
    gives
        The kind of its answer.
    defaults
        Options that the user may override, such as less effort: the method begins
        from the surrogate's front, and not from nothing. A journal knows its run by
        them too, so they must not change.
    warm
        Gives the options by which it begins from that front.
    hurried
        More defaults, for the rounds of a loop whose answer only steers the next runs.
    control
        Maps any further output that it uses to the argument that names it.
    ceilings
        For each row of its answer, the most that each minimised objective may be.
    scales_by_ends
        Whether its answer depends on the front's ends, which then need real runs too.
    """

    gives: Gives
    defaults: Options = field(default_factory=dict)
    warm: Callable[[Result], Options] = from_scratch
    hurried: Options = field(default_factory=dict)
    control: Mapping[str, str] = field(default_factory=dict)
    ceilings: Array | None = None
    scales_by_ends: bool = False


Declaration = SurrogateUse | Callable[[Problem, Options], SurrogateUse]


def on_surrogate(declaration: Declaration) -> Callable[[Method], Method]:
    """Declare a method's use, or a function of its arguments that gives it."""

    def declare(method: Method) -> Method:
        setattr(method, ATTRIBUTE, declaration)
        return method

    return declare


def declared_use(method: Any, problem: Problem, options: Options) -> SurrogateUse:
    declared = getattr(method, ATTRIBUTE, SurrogateUse(Gives.UNKNOWN))
    return (
        declared if isinstance(declared, SurrogateUse) else declared(problem, options)
    )
