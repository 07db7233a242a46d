"""Calling the user's model, here or on an executor, and making numbers of what comes back."""

import os
import pickle
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .checks import Array
from .problem import Problem


@dataclass(slots=True)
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

    def fault(self, row: int) -> str:
        """Why this row is of no use, or nothing if it is sound."""
        if self.values is None:
            return self.error
        bad = [f"{name} = {v}" for name, v in zip(self.names, self.values[row]) if not np.isfinite(v)]
        return f"the model returned {', '.join(bad[:3])}" if bad else ""


def call(problem: Problem, x: Array) -> Outcome:
    """Call the model once: on all rows of x if it is vectorised, else on the single row."""
    columns = x.T.copy() if problem.vectorized else x[0].copy()
    arguments = {}
    for name, where, whole in problem._slots:
        value = columns[where].astype(int) if whole else columns[where]
        arguments[name] = value if value.ndim else value.item()
    try:
        with np.errstate(all="ignore"):
            returned = problem.model(**arguments)
        if returned is None:
            return Outcome(error="the model returned None")
        return _as_numbers(returned, len(x), problem.vectorized)
    except Exception as error:
        trace = "".join(traceback.format_exception(error))
        return Outcome(error=f"{type(error).__name__}: {error}", exception=error, trace=trace)


def _as_numbers(returned: Any, rows: int, vectorized: bool) -> Outcome:
    if not hasattr(returned, "items"):
        raise TypeError(
            f"The model returned a {type(returned).__name__}, but must return a dict such as "
            "{'mass': 1.5, 'cost': 20}."
        )
    with suppress(TypeError, ValueError):  # The usual case, in one step: real numbers of one shape.
        block = np.array(list(returned.values()))
        if block.dtype.kind == "f" and block.shape[1:] == ((rows,) if vectorized else ()):
            return Outcome(tuple(returned), block.reshape(-1, rows).T)
    columns = dict(_columns(returned, rows, vectorized))
    if not columns:
        return Outcome(error=f"the model returned no numbers, only {returned!r}")
    return Outcome(tuple(columns), np.column_stack(list(columns.values())))


def _columns(returned: Mapping[str, Any], rows: int, vectorized: bool) -> Iterator[tuple[str, Array]]:
    for name, given in returned.items():
        value = np.asarray(given)
        if value.dtype.kind == "c":  # A negative Python float to a fractional power.
            value = np.where(value.imag == 0, value.real, np.nan)
        if value.dtype.kind in "US":
            continue
        try:
            value = value.astype(float)
        except (TypeError, ValueError):
            continue
        if not vectorized or not value.ndim:
            value = np.repeat(value[..., None], rows, axis=-1)
        if value.shape[-1] != rows:
            raise TypeError(
                f"The output {name!r} has shape {value.shape}, but with vectorized=True its last axis "
                f"must have one entry for each of the {rows} designs."
            )
        lines = value.reshape(-1, rows)
        for i, line in enumerate(lines):
            yield (name if len(lines) == 1 else f"{name}[{i}]"), line


def _call_pickled(problem: bytes, x: Array) -> Outcome:
    return call(pickle.loads(problem), x)


class Workers:
    """Hands calls to an executor and yields the outcomes as they end."""

    def __init__(self, problem: Problem, executor: Any) -> None:
        if hasattr(executor, "get_executor"):  # A Dask client, which would otherwise merge equal calls.
            executor = executor.get_executor(pure=False)
        if not hasattr(executor, "submit"):
            raise TypeError(
                f"executor is {executor!r}, but must be an executor such as ThreadPoolExecutor()."
            )
        self.executor = executor
        self.width: int = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        self.task: Callable[[Array], Outcome] = partial(call, problem)
        if isinstance(executor, ProcessPoolExecutor):
            import cloudpickle

            # Plain pickle cannot send a lambda, or a model from a notebook, to another process.
            with suppress(TypeError, RuntimeError, pickle.PicklingError):
                self.task = partial(_call_pickled, cloudpickle.dumps(problem))

    def run(self, batches: Sequence[Array]) -> Iterator[tuple[int, Outcome]]:
        futures = {}
        try:
            for i, x in enumerate(batches):
                futures[self.executor.submit(self.task, x)] = i
            for future in as_completed(futures):
                error = future.exception()
                if type(error).__name__ == "KilledWorker":  # Dask has tried this design on several workers.
                    yield futures[future], Outcome(error="the model killed every worker that ran it")
                else:
                    yield futures[future], future.result()
        except BrokenExecutor as error:
            error.add_note("A worker died and broke the pool. With journal=, the same call resumes.")
            raise
        finally:
            for future in futures:
                future.cancel()
