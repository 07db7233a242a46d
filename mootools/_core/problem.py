"""A design problem: a model, its variables, its objectives and its constraints."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .checks import Array, as_names, between, suggestion


class Limit(NamedTuple):
    """One side of a constraint, in the form g = sign * (output - value) <= 0, or g = 0."""

    output: str
    relation: str
    value: float

    @property
    def sign(self) -> float:
        return -1.0 if self.relation == ">=" else 1.0

    def __str__(self) -> str:
        return f"{self.output} {self.relation} {self.value:g}"


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A model with bounded variables, objectives and constraints.

    Parameters
    ----------
    model
        Takes the variables by name and returns a dict of numbers.
    variables
        ``{name: (low, high)}``. Bounds that are sequences make a vector variable.
    minimize, maximize
        The outputs that are objectives.
    constraints
        ``{output: (low, high)}``. None is no limit, and ``low == high`` is an equality.
    vectorized
        If true, each argument of the model gains a last axis with one entry per design.
    integers
        The variables that take whole values only.
    step
        The finite-difference step, as a share of each variable's range. For a noisy model, use about
        the square root of its relative noise.
    """

    model: Callable[..., Any]
    variables: Mapping[str, Any]
    minimize: Sequence[str] = ()
    maximize: Sequence[str] = ()
    constraints: Mapping[str, Any] = field(default_factory=dict)
    vectorized: bool = False
    integers: Sequence[str] = ()
    step: float = 1e-7

    def __post_init__(self) -> None:
        for name in ("minimize", "maximize", "integers"):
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
        for name in self.integers:
            if name not in self.variables:
                raise ValueError(
                    f"integers names {name!r}, but the variables are {', '.join(self.variables)}."
                    f"{suggestion(name, self.variables)}"
                )
        between("step", self.step, 1e-12, 0.1)
        _check_signature(self.model, list(self.variables))
        _ = self._bounds, self._limits  # Parsed now, so that a mistake is reported where it is made.

    def replace(self, **changes: Any) -> "Problem":
        """The same problem with some arguments changed."""
        return dataclasses.replace(self, **changes)

    @cached_property
    def objectives(self) -> list[str]:
        """The objectives in the order of `Result.f`: the minimised ones, then the maximised ones."""
        return [*self.minimize, *self.maximize]

    @cached_property
    def names(self) -> list[str]:
        """The variables in the order of `Result.x`, with a vector x as x[0], x[1], ..."""
        return [
            name + (f"[{i}]" if low.ndim else "")
            for name, (low, _) in self._bounds.items()
            for i in range(low.size)
        ]

    @cached_property
    def lower(self) -> Array:
        return np.hstack([low for low, _ in self._bounds.values()])

    @cached_property
    def upper(self) -> Array:
        return np.hstack([high for _, high in self._bounds.values()])

    @cached_property
    def _bounds(self) -> dict[str, tuple[Array, Array]]:
        return {n: _parse_bounds(n, pair, n in self.integers) for n, pair in self.variables.items()}

    @cached_property
    def _limits(self) -> list[Limit]:
        return [limit for name, pair in self.constraints.items() for limit in _parse_limits(name, pair)]

    @cached_property
    def _signs(self) -> Array:
        """Multiplies the objectives into the all-minimised form that the methods use, and back."""
        return np.repeat([1.0, -1.0], [len(self.minimize), len(self.maximize)])

    @cached_property
    def _whole(self) -> Array:
        return np.hstack([[n in self.integers] * low.size for n, (low, _) in self._bounds.items()])

    @cached_property
    def _slots(self) -> list[tuple[str, int | slice, bool]]:
        """For each argument of the model: its name, its columns of x, and whether it is an integer."""
        slots: list[tuple[str, int | slice, bool]] = []
        at = 0
        for name, (low, _) in self._bounds.items():
            slots.append((name, slice(at, at + low.size) if low.ndim else at, name in self.integers))
            at += low.size
        return slots

    def __repr__(self) -> str:
        parts = [f"{len(self.names)} variables"]
        parts += [f"minimize {', '.join(self.minimize)}"] * bool(self.minimize)
        parts += [f"maximize {', '.join(self.maximize)}"] * bool(self.maximize)
        parts += [f"subject to {', '.join(map(str, self._limits))}"] * bool(self._limits)
        return f"Problem({'; '.join(parts)})"


def _parse_bounds(name: str, pair: Any, whole: bool) -> tuple[Array, Array]:
    try:
        low, high = np.broadcast_arrays(*(np.array(side, dtype=float) for side in pair))
    except (TypeError, ValueError):
        low = high = np.empty(0)
    if low.ndim > 1 or not low.size:
        raise ValueError(
            f"The bounds of {name!r} are {pair!r}, but must be (low, high): "
            "two numbers, or two sequences of one length."
        )
    if not (np.isfinite(low).all() and np.isfinite(high).all()):
        raise ValueError(f"The bounds of {name!r} are {pair!r}, but both must be finite.")
    if (low > high).any():
        raise ValueError(f"The bounds of {name!r} are reversed: {pair!r}. Give them as (low, high).")
    if whole:
        low, high = np.array(np.ceil(low)), np.array(np.floor(high))
        if (low > high).any():
            raise ValueError(f"{name!r} is an integer, but its bounds {pair!r} hold no whole number.")
    return low, high


def _parse_limits(name: str, pair: Any) -> list[Limit]:
    try:
        low, high = pair
        low, high = -np.inf if low is None else float(low), np.inf if high is None else float(high)
    except (TypeError, ValueError):
        low = high = np.nan
    if not (low < np.inf and high > -np.inf):
        raise ValueError(
            f"The constraint on {name!r} is {pair!r}, but must be (low, high), with None for no limit."
        )
    if low > high:
        raise ValueError(f"The limits of the constraint on {name!r} are reversed: {pair!r}.")
    sides = [("==", low)] if low == high else [(">=", low), ("<=", high)]
    return [Limit(name, relation, value) for relation, value in sides if np.isfinite(value)]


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
