"""One call of the user's model, and making numbers of what comes back."""

import dataclasses
import pickle
import re
import traceback
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from .._core.checks import Array
from .._core.constraints import entries
from .._core.problem import Problem

NAMED_FAULTS = 3  # A message names this many bad outputs; more would bury the cause.


@dataclasses.dataclass(slots=True)
class Outcome:
    """What one call gave: a row of `values` for each design in it, or an `error`.

    It is `spoilt` if it failed on several designs at once, perhaps through only one.
    """

    names: tuple[str, ...] = ()
    values: Array | None = None
    error: str = ""
    exception: BaseException | None = None
    trace: str = ""
    spoilt: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        # An exception that the parent process cannot rebuild would break its pool.
        try:
            exception = pickle.loads(pickle.dumps(self.exception))
        except Exception:
            exception = None
        return Outcome, (self.names, self.values, self.error, exception, self.trace)

    def by_name(self, row: int = 0) -> dict[str, float]:
        """The outputs of one design. There are none if the call failed."""
        if self.values is None:
            return {}
        return dict(zip(self.names, self.values[row].tolist()))

    def as_returned(self, is_batch: bool) -> dict[str, Any]:
        """What a model would return to give this outcome, or raise."""
        if self.values is None:
            raise self.exception or RuntimeError(self.error)
        if is_batch:
            return dict(zip(self.names, self.values.T.copy()))
        return self.by_name()

    def fault(self, row: int, used: Collection[str]) -> str:
        """Why this row is useless to a run that needs these outputs, if it is."""
        if self.values is None:
            return self.error
        given = self.by_name(row)
        used = entries(used, given)
        faults = [
            f"{name} = {given[name]}"
            for name in used
            if name in given and not np.isfinite(given[name])
        ]
        faults += [f"no number for {name}" for name in used if name not in given]
        if not faults:
            return ""
        return f"the model returned {', '.join(faults[:NAMED_FAULTS])}"


def call(problem: Problem, x: Array) -> Outcome:
    """Call the model once: on all rows of x if it is vectorised, else on the one."""
    try:
        with np.errstate(all="ignore"):
            returned = problem.model(**problem.space.arguments(x, problem.vectorized))
        if returned is None:
            return Outcome(error="the model returned None")
        return _as_outcome(_by_name(returned), len(x), problem)
    except (Exception, SystemExit) as error:
        # A script that exits has failed on one design. Its exit is never raised again.
        return Outcome(
            error=f"{type(error).__name__}: {error}",
            exception=error if isinstance(error, Exception) else None,
            trace="".join(traceback.format_exception(error)),
        )


def _by_name(returned: Any) -> Mapping[str, Any]:
    """The outputs as a dict, whichever way the model named them."""
    if isinstance(returned, dict):
        return returned
    if hasattr(returned, "items"):
        return dict(returned.items())
    if hasattr(returned, "_asdict"):
        return returned._asdict()
    if dataclasses.is_dataclass(returned):
        fields = dataclasses.fields(returned)
        return {field.name: getattr(returned, field.name) for field in fields}
    raise TypeError(
        f"The model returned a {type(returned).__name__}, but must return a dict such "
        "as {'mass': 1.5, 'cost': 20}, a dataclass or a named tuple."
    )


def _as_outcome(returned: Mapping[str, Any], rows: int, problem: Problem) -> Outcome:
    """The outputs that are numbers, with a row for each of the designs."""
    block = _plain_block(returned, (rows,) if problem.vectorized else ())
    if block is not None:
        values = block.reshape(-1, rows).T.astype(float, copy=False)
        return Outcome(tuple(returned), values)

    columns: dict[str, Array] = {}
    for name, given in returned.items():
        value = _as_floats(given)
        if value is not None:
            columns |= _columns(name, value, rows, problem)
    if not columns:
        return Outcome(error=f"the model returned no numbers, only {returned!r}")
    return Outcome(tuple(columns), np.column_stack(list(columns.values())))


def _plain_block(returned: Mapping[str, Any], shape: tuple[int, ...]) -> Array | None:
    """The outputs as one array, if all are floats of this shape; else None."""
    if any(isinstance(value, np.ma.MaskedArray) for value in returned.values()):
        return None
    try:
        block = np.array(list(returned.values()))
    except (TypeError, ValueError):
        return None
    if block.dtype.kind == "f" and block.shape[1:] == shape:
        return block
    return None


def _as_floats(given: Any) -> Array | None:
    """One output as an array of floats, or None if it is text such as a status."""
    try:
        if isinstance(given, np.ma.MaskedArray):  # What lies under a mask is no output.
            given = np.where(np.ma.getmaskarray(given), np.nan, given.data)
        value = np.asarray(given)
        if value.dtype.kind == "c":  # A negative Python float to a fractional power.
            value = np.where(value.imag == 0, value.real, np.nan)
        if value.dtype.kind in "USO":  # Text or objects.
            value = np.vectorize(_number, otypes=[float])(value)
            says_missing = str(given).strip().casefold() in ("none", "nan")
            if np.isnan(value).all() and not says_missing:
                return None
        return value.astype(float)
    except (TypeError, ValueError):
        return None


def _number(cell: Any) -> float:
    if isinstance(cell, str):
        cell = re.sub("[dD]", "e", cell)  # Fortran writes 1.5D+03.
    try:
        return float(cell)
    except (TypeError, ValueError):
        return np.nan


def _columns(name: str, value: Array, rows: int, problem: Problem) -> dict[str, Array]:
    """The column of one output, or the columns g[0], g[1], ... of an array g."""
    if not problem.vectorized or not value.ndim:
        value = np.repeat(value[..., None], rows, axis=-1)
    if value.shape[-1] == rows:
        entries = value.reshape(-1, rows)
        if len(entries) == 1:
            return {name: entries[0]}
        return {f"{name}[{i}]": entry for i, entry in enumerate(entries)}

    used = [*problem.objectives, *problem.constraints]
    if name in [output.partition("[")[0] for output in used]:
        raise TypeError(
            f"The output {name!r} has shape {value.shape}, but with vectorized=True "
            f"its last axis must have one entry for each of the {rows} designs."
        )
    return {}
