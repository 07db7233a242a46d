"""A design problem: a model, its variables, its objectives and its constraints."""

import dataclasses
import inspect
import pickle
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import cloudpickle
import numpy as np

from .checks import Array, as_names, between, count, must_be
from .constraints import Constraints
from .space import Space

SMALLEST_STEP = 1e-12  # A smaller finite difference is lost in rounding.
LARGEST_STEP = 0.1  # A larger one says little about the slope at a design.
SHORTEST_TIMEOUT = 1e-3  # Seconds. Passing a design to another process takes this.

# The problems that are being pickled right now, since a model may refer to its own.
_PICKLING: ContextVar[tuple["Problem", ...]] = ContextVar("pickling", default=())
BUILT_IN = "built-in "  # This begins the version of each of our own problems.


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A model with bounded variables, objectives and constraints.

    Parameters
    ----------
    model : callable or None
        Takes the variables by name and returns its outputs by name, as a dict, a
        dataclass or a named tuple. None is a model that is run elsewhere, for
        `suggest`.
    variables : dict
        ``{name: (low, high)}`` or ``{name: OneOf(...)}``. Bounds that are sequences
        make a vector variable.
    minimize, maximize : list of str
        The outputs that are objectives.
    constraints : dict, optional
        ``{output: (low, high)}``. None is no bound, and ``low == high`` an equality.
        On an output that is an array, it limits every entry.
    vectorized : bool, optional
        If true, each argument of the model gains a last axis, one entry per design.
    integers : list of str, optional
        The variables that take whole values only.
    step : float, optional
        The finite-difference step, as a share of each variable's range. By default it
        follows from the noise that a method measures in the model.
    log : list of str, optional
        The variables that are searched by their logarithm.
    timeout : float, optional
        Seconds after which a call is ended and counts as failed. The model then runs
        in a process of its own.
    version : str, optional
        Names the model; change it whenever the outputs change. Earlier calls of the
        same version are trusted, and those of another are not used. Without one, some
        earlier calls are run again as a check.

    Examples
    --------
    >>> def box(side, height):
    ...     return {"card": 4 * side * height, "volume": side**2 * height}
    >>> mt.Problem(
    ...     box,
    ...     variables={"side": (1, 5), "height": (1, 3)},
    ...     minimize=["card"],
    ...     maximize=["volume"],
    ...     constraints={"volume": (10, None)},
    ... )
    Problem(2 variables; minimize card; maximize volume; subject to volume >= 10)
    """

    model: Any
    variables: Mapping[str, Any]
    minimize: Sequence[str] = ()
    maximize: Sequence[str] = ()
    constraints: Mapping[str, Any] = field(default_factory=dict)
    vectorized: bool = False
    integers: Sequence[str] = ()
    step: float | None = None
    log: Sequence[str] = ()
    timeout: float | None = None
    version: str | None = None

    def __post_init__(self) -> None:
        # A frozen dataclass can tidy its own fields only through object.__setattr__.
        for name in ("minimize", "maximize", "integers", "log"):
            object.__setattr__(self, name, as_names(getattr(self, name)))
        for name in ("variables", "constraints"):
            given = getattr(self, name) or {}
            must_be(name, given, Mapping, "a dict such as {'d': (10, 50)}")
            object.__setattr__(self, name, dict(given))
        if not self.variables:
            raise ValueError(
                "variables is empty. Give bounds for each, such as {'d': (10, 50)}."
            )
        _check_objectives(self.objectives)
        count("objectives", len(self.objectives))
        if self.step is not None:
            between("step", self.step, SMALLEST_STEP, LARGEST_STEP)
        if self.timeout is not None:
            between("timeout", self.timeout, SHORTEST_TIMEOUT)
        if self.model is not None:
            _check_signature(self.model, list(self.variables))
        # Parse these now, so that a mistake is reported where it is made.
        _ = self.space
        _ = self.parsed_constraints

    def replace(self, **changes: Any) -> "Problem":
        """A copy of the problem in which these arguments are changed."""
        if "model" in changes and not self.has_users_version:
            changes.setdefault("version", None)  # Ours was for our own model.
        return dataclasses.replace(self, **changes)

    @cached_property
    def objectives(self) -> list[str]:
        """The objectives in the order of `Result.f`: minimised, then maximised."""
        return [*self.minimize, *self.maximize]

    @property
    def names(self) -> list[str]:
        """The variables in the order of `Result.x`, a vector x as x[0], x[1], ..."""
        return self.space.names

    @property
    def lower(self) -> Array:
        """The lower bound of each variable in `names`."""
        return self.space.low

    @property
    def upper(self) -> Array:
        """The upper bound of each variable in `names`."""
        return self.space.high

    # The next four are for the package's own methods.

    @property
    def has_users_version(self) -> bool:
        return self.version is not None and not str(self.version).startswith(BUILT_IN)

    @cached_property
    def space(self) -> Space:
        return Space(self.variables, self.integers, self.log)

    @cached_property
    def parsed_constraints(self) -> Constraints:
        return Constraints(self.constraints)

    @cached_property
    def signs(self) -> Array:
        # Multiplying by these turns the user's objectives into minimised ones and back.
        return np.repeat([1.0, -1.0], [len(self.minimize), len(self.maximize)])

    def __getstate__(self) -> dict[str, Any]:
        """The fields, packed by cloudpickle, since pickle cannot store a lambda."""
        state = {one.name: getattr(self, one.name) for one in dataclasses.fields(self)}
        under_way = _PICKLING.get()
        if self in under_way:
            return state
        token = _PICKLING.set((*under_way, self))
        try:
            return {"pickled": cloudpickle.dumps(state)}
        except (TypeError, RuntimeError, pickle.PicklingError):
            return state  # A copy needs no pickling, and pickle will name the obstacle.
        finally:
            _PICKLING.reset(token)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "pickled" in state:
            state = pickle.loads(state["pickled"])
        vars(self).update(state)

    def __repr__(self) -> str:
        parts = [f"{len(self.names)} variables"]
        if self.minimize:
            parts.append(f"minimize {', '.join(self.minimize)}")
        if self.maximize:
            parts.append(f"maximize {', '.join(self.maximize)}")
        if self.parsed_constraints.texts:
            parts.append(f"subject to {', '.join(self.parsed_constraints.texts)}")
        return f"Problem({'; '.join(parts)})"


def _check_objectives(objectives: list[str]) -> None:
    if not objectives:
        raise ValueError(
            "There is no objective. Name outputs of the model in minimize or maximize."
        )
    for name in objectives:
        if objectives.count(name) > 1:
            raise ValueError(
                f"The objective {name!r} is named twice in minimize and maximize."
            )


def _check_signature(model: Any, names: list[str]) -> None:
    """Refuse a model that cannot be called with these variables by name."""
    must_be("The model", model, Callable, "a function")
    try:
        signature = inspect.signature(model, follow_wrapped=False)
    except ValueError:  # Some compiled functions do not publish their arguments.
        return
    try:
        signature.bind(**dict.fromkeys(names))
    except TypeError as error:
        raise ValueError(
            f"The variables are {', '.join(map(str, names))}, but the model takes "
            f"{', '.join(signature.parameters) or 'no arguments'}: {error}."
        ) from None


def require_problem(problem: Any, needs_model: bool = True) -> Problem:
    """The argument itself, if it is a `Problem`. Anything else is refused."""
    if isinstance(problem, Problem):
        if needs_model and problem.model is None:
            raise ValueError(
                "This problem's model is None, so it cannot be called. To be told "
                "which designs to run elsewhere, use suggest."
            )
        return problem
    hint = "Is a call missing?"
    if hasattr(problem, "n_var"):
        hint = "Convert it with from_pymoo."
    raise TypeError(
        f"problem must be a mootools.Problem, but is a {type(problem).__name__}. {hint}"
    )
