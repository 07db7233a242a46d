"""A design problem: a model, its variables, its objectives and its constraints."""

import dataclasses
import inspect
import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import cloudpickle
import numpy as np

from .checks import Array, as_names, between
from .limits import Limits
from .space import Space

_PICKLING: ContextVar[tuple["Problem", ...]] = ContextVar("pickling", default=())


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A model with bounded variables, objectives and constraints.

    Parameters
    ----------
    model
        Takes the variables by name and returns its outputs by name: a dict, dataclass or named tuple.
    variables
        ``{name: (low, high)}`` or ``{name: OneOf(...)}``. Bounds that are sequences make a vector variable.
    minimize, maximize
        The outputs that are objectives.
    constraints
        ``{output: (low, high)}``. None is no limit, and ``low == high`` is an equality.
    vectorized
        If true, each argument of the model gains a last axis with one entry per design.
    integers
        The variables that take whole values only.
    step
        The finite-difference step, as a share of each variable's range. By default it follows from the
        noise that a method measures in the model.
    log
        The variables that are searched by their logarithm.
    timeout
        Seconds after which a call is ended and counts as failed. The model then runs in its own process.
    """

    model: Callable[..., Any]
    variables: Mapping[str, Any]
    minimize: Sequence[str] = ()
    maximize: Sequence[str] = ()
    constraints: Mapping[str, Any] = field(default_factory=dict)
    vectorized: bool = False
    integers: Sequence[str] = ()
    step: float | None = None
    log: Sequence[str] = ()
    timeout: float | None = None

    def __post_init__(self) -> None:
        for name in ("minimize", "maximize", "integers", "log"):
            object.__setattr__(self, name, as_names(getattr(self, name)))
        for name in ("variables", "constraints"):
            given = getattr(self, name) or {}
            if not isinstance(given, Mapping):
                raise TypeError(f"{name} is {given!r}, but must be a dict such as {{'d': (10, 50)}}.")
            object.__setattr__(self, name, dict(given))
        if not self.variables:
            raise ValueError("variables is empty. Give bounds for each, such as {'d': (10, 50)}.")
        if not self.objectives:
            raise ValueError("There is no objective. Name outputs of the model in minimize or maximize.")
        for name in self.objectives:
            if self.objectives.count(name) > 1:
                raise ValueError(f"The objective {name!r} is named twice in minimize and maximize.")
        if self.step is not None:
            between("step", self.step, 1e-12, 0.1)
        if self.timeout is not None:
            between("timeout", self.timeout, 1e-3)
        _check_signature(self.model, list(self.variables))
        _ = self.space, self.limits  # Parsed now, so that a mistake is reported where it is made.

    def replace(self, **changes: Any) -> "Problem":
        """The same problem with some arguments changed."""
        return dataclasses.replace(self, **changes)

    @cached_property
    def objectives(self) -> list[str]:
        """The objectives in the order of `Result.f`: the minimised ones, then the maximised ones."""
        return [*self.minimize, *self.maximize]

    @property
    def names(self) -> list[str]:
        """The variables in the order of `Result.x`, with a vector x as x[0], x[1], ..."""
        return self.space.names

    @property
    def lower(self) -> Array:
        return self.space.low

    @property
    def upper(self) -> Array:
        return self.space.high

    # The next three are for the package's own methods.

    @cached_property
    def space(self) -> Space:
        return Space(self.variables, self.integers, self.log)

    @cached_property
    def limits(self) -> Limits:
        return Limits(self.constraints)

    @cached_property
    def signs(self) -> Array:
        """Multiplies the objectives into the all-minimised form that the methods use, and back."""
        return np.repeat([1.0, -1.0], [len(self.minimize), len(self.maximize)])

    def __getstate__(self) -> dict[str, Any]:
        # Plain pickle cannot store a lambda, or send a notebook's function to another process.
        state = {f.name: getattr(self, f.name) for f in dataclasses.fields(self)}
        if self not in (busy := _PICKLING.get()):  # A model may refer to its own problem.
            token = _PICKLING.set((*busy, self))
            with suppress(TypeError, RuntimeError, pickle.PicklingError):
                state = {"pickled": cloudpickle.dumps(state)}
            _PICKLING.reset(token)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(pickle.loads(state["pickled"]) if "pickled" in state else state)

    def __repr__(self) -> str:
        parts = [f"{len(self.names)} variables"]
        parts += [f"minimize {', '.join(self.minimize)}"] * bool(self.minimize)
        parts += [f"maximize {', '.join(self.maximize)}"] * bool(self.maximize)
        parts += [f"subject to {', '.join(self.limits.texts)}"] * bool(self.limits.texts)
        return f"Problem({'; '.join(parts)})"


def _check_signature(model: Any, names: list[str]) -> None:
    if not callable(model):
        raise TypeError(f"The model must be a function, but is {model!r}.")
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


def require_problem(problem: Any) -> Problem:
    if not isinstance(problem, Problem):
        hint = "Convert it with from_pymoo." if hasattr(problem, "n_var") else "Is a call missing?"
        raise TypeError(f"problem must be a mootools.Problem, but is a {type(problem).__name__}. {hint}")
    return problem
