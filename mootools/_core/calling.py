"""One call of the user's model, and making numbers of what comes back."""

import dataclasses
import pickle
import re
import traceback
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from .checks import Array
from .problem import Problem


@dataclasses.dataclass(slots=True)
class Outcome:
    """What one call gave: a row of values for each design in it, or else an error."""

    names: tuple[str, ...] = ()
    values: Array | None = None
    error: str = ""
    exception: BaseException | None = None
    trace: str = ""

    def __reduce__(self) -> tuple[Any, ...]:
        # An exception that cannot be rebuilt in the parent process would break the whole pool.
        exception = None
        with suppress(Exception):
            exception = pickle.loads(pickle.dumps(self.exception))
        return Outcome, (self.names, self.values, self.error, exception, self.trace)

    def fault(self, row: int, used: Collection[str]) -> str:
        """Why this row is of no use to a run that needs these outputs, or nothing if it is sound."""
        if self.values is None:
            return self.error
        given = dict(zip(self.names, self.values[row].tolist()))
        bad = [f"{name} = {given[name]}" for name in used if name in given and not np.isfinite(given[name])]
        bad += [f"no number for {name}" for name in used if name not in given]
        return f"the model returned {', '.join(bad[:3])}" if bad else ""


def call(problem: Problem, x: Array) -> Outcome:
    """Call the model once: on all rows of x if it is vectorised, else on the single row."""
    try:
        with np.errstate(all="ignore"):
            returned = problem.model(**problem.space.arguments(x, problem.vectorized))
        if returned is None:
            return Outcome(error="the model returned None")
        return _as_numbers(_by_name(returned), len(x), problem)
    except (Exception, SystemExit) as error:  # A script that exits has failed on one design, no more.
        trace, own = "".join(traceback.format_exception(error)), isinstance(error, Exception)
        return Outcome(
            error=f"{type(error).__name__}: {error}", exception=error if own else None, trace=trace
        )


def _by_name(returned: Any) -> Mapping[str, Any]:
    if hasattr(returned, "items"):
        return returned if isinstance(returned, dict) else dict(returned.items())
    if hasattr(returned, "_asdict"):
        return returned._asdict()
    if dataclasses.is_dataclass(returned):
        return {f.name: getattr(returned, f.name) for f in dataclasses.fields(returned)}
    raise TypeError(
        f"The model returned a {type(returned).__name__}, but must return a dict such as "
        "{'mass': 1.5, 'cost': 20}, a dataclass or a named tuple."
    )


def _as_numbers(returned: Mapping[str, Any], rows: int, problem: Problem) -> Outcome:
    with suppress(TypeError, ValueError):  # The usual case, in one step: real numbers of one shape.
        block = np.array(list(returned.values()))
        if block.dtype.kind == "f" and block.shape[1:] == ((rows,) if problem.vectorized else ()):
            return Outcome(tuple(returned), block.reshape(-1, rows).T.astype(float, copy=False))
    if not (columns := dict(_columns(returned, rows, problem))):
        return Outcome(error=f"the model returned no numbers, only {returned!r}")
    return Outcome(tuple(columns), np.column_stack(list(columns.values())))


def _columns(returned: Mapping[str, Any], rows: int, problem: Problem) -> Iterator[tuple[str, Array]]:
    for name, given in returned.items():
        try:
            value = np.asarray(given)
            if value.dtype.kind == "c":  # A negative Python float to a fractional power.
                value = np.where(value.imag == 0, value.real, np.nan)
            if value.dtype.kind in "USO":
                value = np.vectorize(_number, otypes=[float])(value)
                if np.isnan(value).all() and str(given).strip().casefold() not in ("none", "nan"):
                    continue
            value = value.astype(float)
        except (TypeError, ValueError):
            continue
        if not problem.vectorized or not value.ndim:
            value = np.repeat(value[..., None], rows, axis=-1)
        if value.shape[-1] == rows:
            lines = value.reshape(-1, rows)
            yield from ((name if len(lines) == 1 else f"{name}[{i}]", line) for i, line in enumerate(lines))
        elif name in [used.partition("[")[0] for used in (*problem.objectives, *problem.constraints)]:
            raise TypeError(
                f"The output {name!r} has shape {value.shape}, but with vectorized=True its last axis "
                f"must have one entry for each of the {rows} designs."
            )


def _number(cell: Any) -> float:
    with suppress(TypeError, ValueError):
        return float(re.sub("[dD]", "e", cell) if isinstance(cell, str) else cell)  # Fortran writes 1.5D+03.
    return np.nan
